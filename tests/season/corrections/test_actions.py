import datetime as dt

import pytest

from smolttrap.errors import SmolttrapError
from smolttrap.season.corrections import actions
from smolttrap.season.corrections.sheets import Sheet, SheetLine, enter_sheet
from smolttrap.store.corrections import history, take_back
from smolttrap.store.records import journals, record_lines
from tests.season.logbook import date, findings, result_of, steady_week, warned

FIRST_CATCH = "st01:j1:5"
PAPER = Sheet(date("05-09"), (SheetLine("catch", "coho", 58), SheetLine("catch", "coho", 2, dead=True)))


@pytest.fixture
def book(project):
    book = steady_week()
    book.into(project)
    return book


@pytest.mark.parametrize(
    ("correct", "catch", "estimate"),
    [
        (lambda project: actions.void(project, [FIRST_CATCH], why="test fish"), 600, 3000),
        (lambda project: actions.amend(project, "j1:5", {"count": "10"}, why="a slip"), 610, 3050),
        (lambda project: actions.amend(project, "7", {"released": 79}, why="miscounted"), 700, 2800),
        (lambda project: actions.exclude_trial(project, "2025-05-02-uc", why="otter"), 700, None),
        (lambda project: enter_sheet(project, PAPER, why="flat battery"), 760, 3800),
        (lambda project: actions.add_note(project, "High water"), 700, 3500),
    ],
)
def test_a_correction_counts_until_taken_back_and_changes_no_record(project, book, correct, catch, estimate):
    made = correct(project)
    total = result_of(project).total
    assert (total.catch, total.estimate) == (catch, estimate)
    take_back(project, made.id[:6], why="wrong", who="B")
    assert result_of(project).total.estimate == 3500
    assert [(entry.taken_back, bool(entry.who and entry.why)) for entry in history(project)] == [
        (True, True),
        (False, True),
    ]
    assert list(record_lines(project, journals(project)[0])) == [line.rstrip() for line in book.lines]


def test_taking_back_can_be_taken_back(project, book):
    undone = take_back(project, actions.void(project, [FIRST_CATCH], why="a").id, why="b")
    take_back(project, undone.id, why="c")
    assert result_of(project).total.catch == 600


def test_voiding_an_undo_restores_the_fish(project, book):
    undo = book.undo("05-08 08:05", FIRST_CATCH)
    book.into(project)
    actions.void(project, [undo], why="pressed by a sleeve")
    assert result_of(project).total.catch == 700


def test_an_orphan_can_be_given_its_trial(project, book):
    orphan = book.recap("05-09 08:00", 5, "LP")
    book.into(project)
    actions.reassign(project, [orphan], "2025-05-02-UC", why="wrong mark in force")
    assert result_of(project).strata[0].recaptured == 24
    assert not findings(project, "orphan-recapture")


@pytest.mark.parametrize(
    ("correct", "words"),
    [
        (lambda project: actions.void(project, ["j1:999"], why="x"), "no record 'j1:999'"),
        (lambda project: actions.void(project, ["j1:2"], why="x"), "is a boot record"),
        (lambda project: actions.void(project, [FIRST_CATCH], why=" "), "needs a reason"),
        (lambda project: actions.amend(project, "5", {"count": "-3"}, why="x"), "count: input should be"),
        (lambda project: actions.amend(project, "5", {"colour": "red"}, why="x"), "what, count, fish"),
        (lambda project: actions.amend(project, "5", {"fish": "pike"}, why="x"), "no class 'pike'"),
        (lambda project: actions.reassign(project, ["5"], "2025-05-02-UC", why="x"), "is no recapture"),
        (lambda project: actions.exclude_trial(project, "UC", why="x"), "latest are: 2025-05-02-UC"),
        (lambda project: enter_sheet(project, Sheet(date("05-04")), why="x"), "count for 2025-05-04 already"),
        (lambda project: enter_sheet(project, Sheet(dt.date(205, 5, 4)), why="x"), "Check the year"),
        (lambda project: take_back(project, "zz", why="x"), "does not name one correction"),
    ],
)
def test_a_mistaken_correction_is_refused_with_its_remedy(project, book, correct, words):
    with pytest.raises(SmolttrapError, match=words):
        correct(project)
    assert history(project) == []


def test_a_sheet_is_held_back_if_the_station_had_that_day_after_all(project, book):
    enter_sheet(project, PAPER, why="thought the station was down")
    book.visit("05-09 08:00", 60)
    book.into(project)
    assert result_of(project).total.catch == 760
    assert warned(result_of(project), "paper sheet is held back")


def test_an_additional_sheet_adds_to_the_day(project, book):
    enter_sheet(project, Sheet(date("05-08"), PAPER.lines, additional=True), why="died mid-visit")
    assert result_of(project).days[-1].catch == 160


def test_a_sheet_follows_its_trap_and_its_entries_can_be_amended(project, book):
    sheet = enter_sheet(project, PAPER, why="flat battery")
    project.change_settings(lambda settings: setattr(settings.traps[0], "name", "Left bank"))
    actions.amend(project, f"{sheet.id}:1", {"count": 8}, why="misread")
    assert result_of(project).total.catch == 710


def test_a_sheets_release_collects_only_later_recaptures(project, book):
    lines = SheetLine("recap", "coho", 1, "UC"), SheetLine("release", "coho", 80, "UC")
    enter_sheet(project, Sheet(date("05-09"), lines), why="paper")
    enter_sheet(project, Sheet(date("05-10"), (SheetLine("recap", "coho", 9, "UC"),)), why="paper")
    assert [(one.released, one.recaptured) for one in result_of(project).strata] == [(99, 20), (80, 9)]
