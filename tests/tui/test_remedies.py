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
    assert COMMANDS.keys() - TITLES.keys() == {"confirm", "estimate", "init", "option", "recipe"}


def slipped_digit(book):
    book.visit("05-09 08:00", 9000)
    return "large-batch", "A batch of", {"Count": "90"}


def release_not_logged(book):
    book.mark("05-08 09:00", 40, "LC")
    book.visit("05-11 08:00", 100)
    return "never-released", "No release is recorded", {}


def wrong_mark(book):
    book.release("05-08 20:00", 30, "LC")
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


def wrong_class(book):
    book.catch("05-09 08:00", 100, "chin")
    book.end("05-09 08:00")
    return "wrong-class", "On 9 May there were", {}


def batch_doubled(book):
    book.catch("05-09 08:00", 97)
    book.visit("05-09 08:00", 97)
    return "repeated-batch", "The same batch", {}


def release_logged_late(book):
    book.visit("05-09 08:00", 100, 9, "LC")
    book.release("05-09 08:30", 45, "LC")
    return "orphan-recapture", "No release fits", {}


def class_forgotten(book):
    book.end("05-09 08:00")
    return "small-count", "On 9 May there were", {"Unmarked, alive": "90"}


def setting_not_logged(book):
    book.write("05-08 08:10", "trap", event="pulled")
    book.visit("05-11 08:00", 100)
    return "set-not-logged", "The trap was logged as pulled", {"From": "2025-05-10"}


SLIPS = slipped_digit, release_not_logged, wrong_mark, clock_set_an_hour_on, class_not_listed


@pytest.mark.parametrize(
    "slip", [*SLIPS, wrong_class, batch_doubled, release_logged_late, class_forgotten, setting_not_logged]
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
        assert "could be borrowed. Press a for Options." in user.prose
        await user.press("a", "ctrl+s")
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


async def test_the_timeline_says_why_and_takes_a_correction(project):
    book = steady_week()
    book.cone("05-08 10:00", "stopped")
    book.visit("05-09 08:00", 4)
    book.cone("05-09 08:30", "turning")
    book.visit("05-10 08:00", 100)
    book.into(project)
    async with using(project.folder) as user:
        await user.press("l", "down")
        assert "8 May 10:00 9 May 08:30 fishing ? crew" in user.prose
        assert "found normal, so the cone log is not believed. The evidence disagrees" in user.prose
        await user.press("enter")
        await user.save({"It was": "stopped: really stopped", "Why": "a log was in it"})
        assert "9 May 08:30 stopped correction a log was in it" in user.prose
    assert result_of(project).total.estimate == pytest.approx(9 * 500, rel=0.01)


async def test_a_finding_is_confirmed_and_a_pull_taken_back(mill):
    async with using(mill) as user:
        await user.press("6")
        await user.click("A batch of 900")
        await user.press("y")
        await user.save({"How you know": "a school of fry"})
        assert "A batch of 900" not in user.prose
        await user.press("8")
        await user.click("Take back a pull")
        await user.press("enter")
        await user.save({"Station": "st02: Weir", "Why": "another project's"})
        assert "Weir" not in user.prose
