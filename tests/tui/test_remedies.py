"""A remedy on screen is a key that opens its form, filled in."""

import gc

import pytest

from smolttrap.collector import collector_paused
from smolttrap.errors import SmolttrapError
from smolttrap.notices import COMMANDS
from smolttrap.tui.app import SmolttrapApp, run_app
from smolttrap.tui.main_screen import MainScreen
from smolttrap.tui.offers import TITLES
from tests.season.logbook import findings, result_of, steady_week
from tests.tui.driving import using

pytestmark = pytest.mark.usefixtures("steady_band")


def test_every_action_within_a_project_has_a_form():
    assert COMMANDS.keys() - TITLES.keys() == {"estimate", "init", "option"}


def slipped_digit(book):
    book.visit("05-09 08:00", 9000)
    return "large-batch", "A batch of", {"Count": "90"}


def release_not_logged(book):
    book.mark("05-08 09:00", 40, "LC")
    book.visit("05-11 08:00", 100)
    return "never-released", "No release is recorded", {}


def wrong_mark(book):
    book.visit("05-09 08:00", 100, 2, "RP")
    return "orphan-recapture", "No release fits", {}


def clock_set_an_hour_on(book):
    book.clock_error = -3600
    book.visit("05-09 08:00", 100)
    book.set_clock("05-09 09:00")
    return "clock", "The clock was", {}


def class_not_listed(book):
    book.catch("05-08 08:01", 3, "sthd")
    return "unknown-class", "The station's class", {"Species": "steelhead"}


@pytest.mark.parametrize(
    "slip", [slipped_digit, release_not_logged, wrong_mark, clock_set_an_hour_on, class_not_listed]
)
async def test_one_key_opens_the_form_that_settles_a_finding(project, slip):
    book = steady_week()
    code, words, typed = slip(book)
    book.into(project)
    async with using(project.folder) as user:
        await user.press("6")
        await user.click(words)
        assert "Press f for" in user.prose
        await user.press("f")
        reasons = [str(label.content) for label in user.app.screen.query("Label")]
        await user.save(typed | {label: "asked the crew" for label in reasons if label.startswith("Why")})
    project.change_settings()
    assert findings(project, code) == []


async def test_a_warning_of_the_estimate_opens_the_options_with_its_choice(project):
    book = steady_week()
    book.catch("05-08 08:01", 5, "chin")
    book.into(project)
    async with using(project.folder) as user:
        await user.press("c", "down", "enter", "w")
        assert "could be borrowed. Press 1 for Options." in user.prose
        await user.press("1", "ctrl+s")
    assert result_of(project, species="Chinook", stage="fry").total.estimate == 5 * 100 / 20


async def test_a_refusal_points_to_the_field_that_mends_it(project, tmp_path):
    (tmp_path / "catch.csv").write_text("date,unmarked\n03/04/2025,5\n04/04/2025,7\n")
    async with using(project.folder) as user:
        await user.press("I")
        await user.save({"Folder or file": str(tmp_path / "catch.csv")})
        assert "Say which: see Dates are, above." in user.prose
        await user.save({"Dates are": "day first"})
        await user.press("ctrl+s")
        assert "Added 2 trap days, 12 unmarked fish" in user.told


async def test_a_refusal_that_another_form_mends_has_a_key(project, mill):
    async with using(project.folder) as user:
        await user.press("I")
        await user.save({"Folder or file": str(mill)})
        assert "Merge it into this one. Press F2 for Pull from." in user.prose
        await user.press("f2", "ctrl+s")
        assert "new records from" in user.prose


def test_a_fault_in_the_ui_is_explained_and_the_collector_runs_again(mill, monkeypatch):
    run = SmolttrapApp.run
    monkeypatch.setattr(SmolttrapApp, "run", lambda app: run(app, headless=True))
    monkeypatch.setattr(MainScreen, "action_reload", lambda screen: 1 / 0)
    with (
        pytest.raises(SmolttrapError, match="ZeroDivisionError: division by zero"),
        collector_paused() as resume,
    ):
        run_app(mill, on_shown=resume)
    assert gc.isenabled()
