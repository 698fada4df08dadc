"""A sheet changes only the day, classes and facts that it names. 100 coho a day at 20% are 500 of the run."""

import datetime as dt

import pytest

from smolttrap.errors import SmolttrapError
from smolttrap.season.corrections.sheets import Sheet, SheetLine, enter_sheet
from smolttrap.season.loading import load_study
from smolttrap.sources import estimate
from smolttrap.store.merge import pull_project
from tests.season.logbook import date, findings, new_project, result_of, steady_week


def enter(project, day, *lines, **details):
    return enter_sheet(
        project, Sheet(date(day), tuple(SheetLine(*line) for line in lines), **details), why="paper"
    )


def on_the_9th(project, species):
    day = next(day for day in result_of(project, species=species).days if day.date == date("05-09"))
    return day.catch, round(day.filled)


@pytest.fixture
def two_classes(project):
    """With 40 fry on the days beside the 9th, which the test writes."""

    def write(ninth):
        book = steady_week()
        book.catch("05-08 08:00", 40, "chin")
        book.end("05-08 08:00")
        ninth(book)
        book.catch("05-10 08:00", 40, "chin")
        book.visit("05-10 08:00", 100)
        book.into(project)
        return project

    return write


@pytest.mark.parametrize("time", [None, dt.time(14)])
def test_a_sheet_counts_a_day_that_was_not_counted_for_its_class_alone(two_classes, time):
    project = two_classes(lambda book: book.end("05-09 08:00", uncounted=True))
    enter(project, "05-09", ("catch", "coho", 500), time=time)
    assert (on_the_9th(project, "coho"), on_the_9th(project, "Chinook")) == ((500, 0), (None, 40))
    enter(project, "05-09", ("catch", "chin", 0))
    assert (on_the_9th(project, "coho"), on_the_9th(project, "Chinook")) == ((500, 0), (0, 0))
    assert findings(project, "not-counted") == []


@pytest.mark.parametrize("uncounted", [True, False])
def test_one_class_may_go_uncounted(two_classes, uncounted):
    project = two_classes(lambda book: book.visit("05-09 08:00", 70, uncounted=uncounted))
    enter(project, "05-09", ("uncounted", "chin", 0))
    assert (on_the_9th(project, "coho"), on_the_9th(project, "Chinook")) == ((70, 0), (None, 40))


def test_recaptures_on_paper_do_not_make_the_catch_a_zero(two_classes):
    project = two_classes(lambda book: book.end("05-09 08:00", uncounted=True))
    enter(project, "05-09", ("recap", "coho", 1, "UC"))
    assert on_the_9th(project, "coho") == (None, 100)


def test_another_class_is_added_to_a_counted_day_and_the_same_class_is_refused(two_classes):
    project = two_classes(lambda book: book.visit("05-09 08:00", 70, found="stopped"))
    fished = load_study(project).days[-2].fished
    enter(project, "05-09", ("catch", "chin", 12))
    assert (on_the_9th(project, "coho")[0], on_the_9th(project, "Chinook")[0]) == (70, 12)
    assert load_study(project).days[-2].fished == fished
    with pytest.raises(SmolttrapError, match=r"already \(coho\)"):
        enter(project, "05-09", ("catch", "coho", 70))


def test_only_the_lines_that_the_station_had_after_all_are_held_back(project):
    book = steady_week()
    book.into(project)
    enter(project, "05-09", ("catch", "coho", 60), ("catch", "chin", 5), ("release", "coho", 30, "LC"))
    book.visit("05-09 08:00", 60)
    book.into(project)
    assert [result.total.catch for result in estimate(project.folder)] == [5, 760]
    assert [trial.released for trial in load_study(project).trials] == [99, 30]
    assert "already: catch 60 coho." in findings(project, "sheet-held-back")[0].text


def test_an_additional_sheet_typed_on_two_laptops_counts_once(project, tmp_path):
    with new_project(tmp_path / "other") as other:
        for laptop in (project, other):
            steady_week().into(laptop)
            enter(laptop, "05-08", ("catch", "coho", 33), additional=True)
    pull_project(project, other.folder)
    assert (result_of(project).total.catch, len(findings(project, "sheet-held-back"))) == (733, 1)


def test_a_release_is_not_refused_because_another_class_had_that_mark(project):
    steady_week().into(project)
    enter(project, "05-02", ("release", "chin", 50, "uc"))
    assert {(trial.fish_class.species, trial.mark) for trial in load_study(project).trials} == {
        ("coho", "UC"),
        ("Chinook", "UC"),
    }
    with pytest.raises(SmolttrapError, match="have a release on"):
        enter(project, "05-02", ("release", "coho", 99, "UC"))


def test_recaptures_without_a_time_precede_that_mornings_release(project):
    book = steady_week()
    book.release("05-08 08:30", 50)
    book.into(project)
    enter(project, "05-08", ("recap", "coho", 1, "UC"))
    assert [trial.recaptured for trial in load_study(project).trials] == [20, 0]


def test_lengths_and_dead_recaptures_come_from_paper(project, cli):
    steady_week().into(project)
    lines = "--lengths", "coho=98,102,98", "--dead-recap", "coho/UC=2"
    assert (
        cli("correct", "sheet", "-p", project.folder, "--date", "2025-05-04", *lines, "--why", "x").status
        == 0
    )
    study = load_study(project)
    assert [(one.fork_mm, one.count) for one in study.lengths] == [(98, 2), (102, 1)]
    assert (study.trials[0].recaptured, result_of(project).total.catch) == (21, 700)
