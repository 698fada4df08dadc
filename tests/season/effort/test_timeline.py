"""One order decides between sources. The river gives 100 coho a day at 20%, so a day is 500 of the run."""

from itertools import pairwise

import pytest

from smolttrap.errors import UsageError
from smolttrap.season.corrections.actions import confirm
from smolttrap.season.corrections.sheets import Sheet, SheetLine, enter_sheet
from smolttrap.season.corrections.traps import state_trap
from smolttrap.store.corrections import take_back
from smolttrap.store.merge import pull_project
from tests.season.logbook import date, days_of, findings, new_project, notice_of, result_of, steady_week


def trap(book, when, event, cone=None):
    book.write(when, "trap", event=event)
    if cone:
        book.cone(when, cone)


def fishing_on(book, first, last=20):
    for day in range(first, last + 1):
        book.visit(f"05-{day:02} 08:00", 100)
    return book


def run(project):
    return result_of(project).total.estimate


WHOLE_RUN = pytest.approx(19 * 500, rel=0.01)  # 2 to 20 May


def test_a_logged_pull_stands_when_the_box_is_emptied_next_morning(project):
    book = steady_week()
    trap(book, "05-08 17:00", "pulled", "stopped")
    book.visit("05-09 08:00", 17)
    trap(book, "05-14 08:00", "set", "turning")
    fishing_on(book, 15).into(project)
    assert [day.state for day in result_of(project).days[8:13]] == ["not fished"] * 5
    assert run(project) == WHOLE_RUN


@pytest.mark.parametrize("kind", ["screw", "fan"])
@pytest.mark.parametrize("logged", [("pulled",), ("set",), ("pulled", "late set")])
def test_half_a_record_of_a_flood_is_enough_and_is_pointed_out(project, kind, logged):
    book = steady_week(trap=kind)
    if "pulled" in logged:
        trap(book, "05-08 08:10", "pulled")
    book.cone("05-08 08:10", "stopped")
    book.cone("05-14 08:00", "turning")
    if "set" in logged:
        trap(book, "05-14 08:00", "set")
    if "late set" in logged:
        trap(book, "05-15 07:58", "set")
    fishing_on(book, 15).into(project)
    assert run(project) == WHOLE_RUN
    guessed = findings(project, "set-not-logged") + findings(project, "pull-not-logged")
    assert len(guessed) == ((kind, logged) != ("screw", ("set",)))  # there the cone log has the same


def test_a_flood_that_nobody_logged_can_be_said_on_one_laptop_and_reaches_another(project, tmp_path):
    fishing_on(steady_week(trap="fan"), 15).into(project)
    assert run(project) == 13 * 500
    assert notice_of(project, "long-set").stake == pytest.approx(6 * 500)
    (finding,) = findings(project, "effort-assumed")
    assert finding.remedy.arguments == {
        "state": "pulled",
        "trap": "Mill",
        "start": "2025-05-08T08:00",
        "end": None,
    }
    made = state_trap(project, "pulled", date("05-08"), date("05-14"), why="flood")
    assert (run(project), findings(project, "long-set"), findings(project, "effort-assumed")) == (
        WHOLE_RUN,
        [],
        [],
    )
    with new_project(tmp_path / "other") as other:
        pull_project(other, project.folder)
        assert run(other) == WHOLE_RUN
    take_back(project, made.id, why="wrong trap")
    assert run(project) == 13 * 500


@pytest.fixture
def lost_magnet(project):
    book = steady_week()
    book.cone("05-08 10:00", "stopped")
    book.visit("05-09 08:00", 100)
    book.cone("05-09 08:30", "turning")
    fishing_on(book, 10).into(project)
    return project


def test_the_crew_outranks_the_cone_log_and_the_estimate_gives_the_other_figure(lost_magnet):
    assert run(lost_magnet) == 19 * 500
    other = 19 * 500 + notice_of(lost_magnet, "cone-sensor").stake
    assert (
        f"If the cone had stopped, the run would be {other:,.0f}."
        in notice_of(lost_magnet, "cone-sensor").text
    )
    (finding,) = findings(lost_magnet, "cone-sensor")
    state_trap(lost_magnet, **finding.remedy.arguments, why="it had jammed")
    assert (run(lost_magnet), findings(lost_magnet, "cone-sensor")) == (pytest.approx(other, abs=1), [])


def test_a_finding_that_is_confirmed_leaves_the_checks_and_the_estimate(lost_magnet):
    confirm(lost_magnet, "cone-sensor", date=date("05-09"), why="the magnet was on the deck")
    assert findings(lost_magnet, "cone-sensor") == []
    assert "cone-sensor" not in [notice.code for notice in result_of(lost_magnet).notices]


def test_an_empty_livebox_bears_the_cone_log_out(project):
    book = steady_week()
    book.cone("05-08 08:10", "stopped")
    book.end("05-14 07:55")
    book.cone("05-14 08:00", "turning")
    fishing_on(book, 15).into(project)
    assert run(project) == WHOLE_RUN
    assert "so the log is believed" in findings(project, "cone-sensor")[0].text


@pytest.mark.parametrize(("found", "fished"), [(None, 0.5), ("normal", 1)])
def test_a_sheet_that_does_not_say_how_the_trap_was_found_is_no_statement(project, found, fished):
    book = steady_week()
    book.cone("05-08 23:45", "stopped")  # 12 hours of day and 3.75 of night: 27 of 54
    book.cone("05-09 08:00", "turning")
    fishing_on(book, 10).into(project)
    enter_sheet(project, Sheet(date("05-09"), (SheetLine("catch", "coho", 50),), found=found), why="paper")
    assert days_of(project)["05-09"].fished == pytest.approx(fished)


def test_a_usual_catch_from_a_cone_logged_as_stopped_is_doubted(project):
    book = steady_week()
    book.cone("05-08 10:00", "stopped")
    book.cone("05-09 05:00", "turning")
    fishing_on(book, 9).into(project)
    assert f"the run would be {19 * 500:,}" in notice_of(project, "catch-without-effort").text


def test_keys_tried_in_the_workshop_are_pointed_out(project):
    book = steady_week(start="04-20 08:00")
    trial_run = book.catch("04-21 14:00", 3)
    book.write("05-01 08:00", "trap", event="set")
    book.into(project)
    assert trial_run in findings(project, "counted-before-set")[0].remedy.arguments["records"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("sunk", "2025-05-03"), "cannot be 'sunk'"),
        (("stopped", "2025-05-03"), "until when"),
        (("pulled", "2025-05-04", "2025-05-03"), "No time passes"),
        (("pulled", "3 May"), "not a date"),
        (("moved", "2025-05-03", "2025-05-04"), "no end"),
    ],
)
def test_what_cannot_have_happened_is_refused(project, arguments, words):
    steady_week().into(project)
    with pytest.raises(UsageError, match=words):
        state_trap(project, *arguments, why="x")


def test_the_timeline_says_why(lost_magnet, cli):
    state_trap(lost_magnet, "half-cone", "2025-05-12", "2025-05-14", why="debris")
    stretches = cli("timeline", lost_magnet.folder, "--json").json["stretches"]
    assert [(one["state"], one["source"], one["disputed"]) for one in stretches] == [
        ("fishing", "cone log", False),
        ("fishing", "crew", True),
        ("fishing", "cone log", False),
        ("half cone", "correction", False),
        ("fishing", "cone log", False),
    ]
    assert all(one["end"] == after["start"] for one, after in pairwise(stretches))
    assert "debris" in cli("timeline", lost_magnet.folder).out


def test_no_trial_is_asked_for_once_the_trap_is_out(project):
    book = fishing_on(steady_week(), 9)
    book.into(project)
    assert findings(project, "no-recent-trial")
    trap(book, "05-20 09:00", "pulled", "stopped")
    book.into(project)
    assert findings(project, "no-recent-trial") == []
