import pytest

from smolttrap.season.loading import load_study
from smolttrap.sources import estimate
from smolttrap.store.settings import Site
from tests.season.logbook import Logbook, findings, result_of, steady_week, warned


def trials(project):
    return {trial.id: (trial.released, trial.recaptured) for trial in load_study(project).trials}


def test_a_reused_mark_goes_to_its_latest_release(project):
    book = steady_week()
    book.recap("05-09 08:00", 1)
    book.end("05-09 08:00")
    book.release("05-09 20:00", 50)
    book.release("05-09 20:00", 60, "LC")
    book.recap("05-10 08:00", 7, "LC")
    book.visit("05-10 08:00", recaps=5)
    book.into(project)
    assert trials(project) == {"2025-05-02-UC": (99, 20), "2025-05-09-LC": (60, 7), "2025-05-09-UC": (50, 5)}
    assert not findings(project, "ambiguous-recapture")


def test_two_buckets_with_one_mark_are_one_trial(project):
    book = Logbook()
    book.release("05-01 20:00", 10)
    book.release("05-01 20:30", 15)
    book.visit("05-02 08:00", 5, recaps=12)
    book.into(project)
    assert trials(project) == {"2025-05-01-UC": (25, 12)}


def test_ambiguous_and_orphan_recaptures_are_shown(project):
    book = Logbook()
    book.release("05-01 20:00", 50)
    book.visit("05-02 08:00", 10, recaps=8)
    book.release("05-02 20:00", 50)
    orphan = book.recap("05-03 08:00", 2, "RP")
    book.visit("05-03 08:00", 10, recaps=9)
    book.visit("05-18 08:00", 10, recaps=1)  # too late for either
    book.into(project)
    assert findings(project, "ambiguous-recapture")[0].trials == ("2025-05-02-UC", "2025-05-01-UC")
    assert (orphan,) in [finding.records for finding in findings(project, "orphan-recapture")]
    result = result_of(project)
    assert warned(result, "3 recaptures are not matched")
    assert warned(result, "9 recaptures are matched to one of two")


def test_a_sites_traps_share_its_trials(project):
    left, right = steady_week(), Logbook(station="st02", name="Right")
    for day in range(2, 9):
        right.visit(f"05-0{day} 08:10", 100, 20 if day == 3 else 0)
    left.into(project)
    right.into(project)
    project.change_settings(lambda settings: setattr(settings.traps[1], "site", "Mill"))
    assert result_of(project).total.estimate == pytest.approx(1400 * 100 / 40)


def test_marks_from_upstream_are_releases_for_the_trap_below(project):
    lower = Logbook(station="st02", name="Lower")
    lower.visit("05-03 08:00", 40)
    lower.visit("05-04 08:00", 40, recaps=9)
    steady_week().into(project)
    lower.into(project)
    assert findings(project, "orphan-recapture")
    project.change_settings(lambda settings: settings.sites.append(Site(name="Lower", marks_from=["Mill"])))
    assert [(one.site, one.total.estimate) for one in estimate(project.folder)] == [
        ("Lower", 800),
        ("Mill", 3500),
    ]
    assert not findings(project, "orphan-recapture")


def test_a_trial_is_provisional_while_recaptures_may_come(project):
    book = Logbook()
    book.release("05-01 20:00", 50)
    book.visit("05-02 08:00", 10, recaps=8)
    book.into(project)
    assert "provisional" in result_of(project).strata[0].flags
    book.write("05-02 09:00", "trap", event="pulled")
    book.into(project)
    assert "provisional" not in result_of(project).strata[0].flags


def test_marking_and_undone_presses_add_no_fish(project):
    book = steady_week()
    book.mark("05-08 09:00", 40)
    slip = book.catch("05-09 08:00", 1000)
    book.boot("05-09 08:01")
    book.undo("05-09 08:02", slip)
    book.undo("05-09 08:02", slip)
    book.into(project)
    assert result_of(project).total.catch == 700


def test_another_classs_trials_are_borrowed_only_when_asked(project):
    book = steady_week()
    book.catch("05-09 08:00", 10, "chin")
    book.into(project)
    alone = result_of(project, species="chinook")
    assert alone.total.estimate is None
    assert warned(alone, "--borrow")
    borrowed = result_of(project, species="CHINOOK", borrow="coho")
    assert borrowed.total.estimate == pytest.approx(50)
    assert warned(borrowed, "borrowed from 1 trial of coho")


def test_a_holding_test_adjusts_its_release_on_request(project):
    book = steady_week()
    book.write("05-08 09:00", "holding", fish="coho", mark="UC", held=99, survived=79)
    book.into(project)
    assert result_of(project).total.estimate == pytest.approx(3500)
    assert result_of(project, mark_survival=True).total.estimate == pytest.approx(700 * 80 / 20)
