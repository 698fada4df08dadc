"""Trials at the ends of a season or of a trap's position, and seasons chosen by their dates."""

import datetime as dt
from dataclasses import replace

import pytest

from smolttrap.errors import SmolttrapError
from smolttrap.project_view import view_of
from smolttrap.study import Recapture, StrataTable, StratumRow
from tests.analysis.studies import day, only_result, study
from tests.season.logbook import date, new_project, result_of, steady_week, warned


@pytest.fixture
def week(tmp_path):
    with new_project(tmp_path / "mill") as project:
        steady_week().into(project)
        yield project


def test_tonights_release_does_not_double_the_estimate(tmp_path):
    book = steady_week()
    book.release("05-08 20:00", 99, "LC")
    with new_project(tmp_path / "mill") as project:
        book.into(project)
        result = result_of(project)
        assert result.total.estimate == 3500
        assert warned(result, "Not used yet: trial 2025-05-08-LC")
        book.visit("05-09 08:00", 100, 20, "LC")
        book.into(project)
        assert result_of(project, method="pooled").total.estimate == pytest.approx(800 * 199 / 40)


@pytest.mark.parametrize("released_on", [-5, 6, 9])
@pytest.mark.parametrize("fished", [{}, {4: 0.5}])
def test_a_trial_that_no_trap_watched_has_not_failed(released_on, fished):
    alone = only_result(study([100] * 7, [(0, 99, 19)], fished))
    result = only_result(study([100] * 7, [(0, 99, 19), (released_on, 99, 0)], fished))
    assert result.total == alone.total
    assert warned(result, "Not used: trial T2")


@pytest.mark.parametrize(("released_on", "recaptured"), [(-1, 0), (5, 0), (6, 20)])
def test_a_trial_that_was_watched_counts_whatever_came_back(released_on, recaptured):
    result = only_result(study([100] * 7, [(0, 99, 19), (released_on, 100, recaptured)]), method="pooled")
    assert result.total.estimate == pytest.approx(700 * 200 / (20 + recaptured))


@pytest.mark.parametrize("rule", ["release", "midway", "week"])
def test_a_trial_on_the_eve_of_a_move_measures_the_new_position(rule):
    result = only_result(study([100] * 6, [(0, 99, 19), (2, 99, 49)], moved=[3]), strata=rule)
    assert [stratum.estimate for stratum in result.strata] == [1500, 600]


def test_recaptures_show_that_a_day_without_a_count_was_searched():
    data = study([100] * 7, [(2, 99, 19)])
    data.catches[3] = replace(data.catches[3], unmarked=None)
    assert warned(only_result(data), "Not used: trial T1")
    data.recaptures.append(Recapture("T1", day(3), 19))
    assert only_result(data).total.estimate == 3500


def test_a_trial_in_the_small_hours_before_a_move_measures_the_old_one():
    data = study([100] * 6, [(2, 99, 19), (3, 99, 49)], moved=[3])
    data.trials[0] = replace(data.trials[0], time=dt.time(0, 30))
    assert [stratum.estimate for stratum in only_result(data).strata] == [1500, 600]


def test_a_second_trap_that_comes_late_is_pointed_out():
    data = study([100] * 7, [(4, 99, 19)], trap="left")
    assert not warned(only_result(data), "number of traps")
    right = study([None] * 3 + [100] * 4, [], trap="right")
    data.days += right.days
    data.catches += right.catches
    assert warned(only_result(data), f"The number of traps in service changed ({day(3).day} May)")


def test_the_spline_is_not_blamed_for_strata_that_it_keeps_apart():
    recaptured = [2, 60, 3, 55, 1, 70]
    table = StrataTable("t", [StratumRow(str(n), 300, r, 10 * r) for n, r in enumerate(recaptured, 1)])
    assert warned(only_result(table), "Trials vary more")
    assert not warned(only_result(table, method="spline"), "Trials vary more")


@pytest.mark.parametrize("gaps", ["fill", "ignore"])
def test_a_table_without_any_count_is_not_a_run_of_none(gaps):
    result = only_result(StrataTable("t", [StratumRow(label, 100, 10, None) for label in "12"]), gaps=gaps)
    assert result.total.estimate is None
    assert warned(result, "No catch was counted")


def test_a_stratum_left_out_has_no_estimate_and_one_that_caught_none_has():
    rows = [StratumRow(str(n), 99, 19, count) for n, count in enumerate([100, None, 0], 1)]
    result = only_result(StrataTable("t", rows), gaps="ignore")
    assert [stratum.estimate for stratum in result.strata] == [500, None, 0]


def save_dates(project, **dates):
    project.change_settings(lambda settings: vars(settings.estimate).update(dates))


def test_saved_dates_choose_the_season_everywhere_and_say_so(week, cli, tmp_path):
    save_dates(week, start=date("05-02"), end=date("05-05"))
    cli("export", week.folder, "--to", tmp_path / "out", "--format", "study")
    (exported,) = cli("estimate", tmp_path / "out", "--json").json["results"]
    result = result_of(week)
    assert result.total.estimate == view_of(week).result.total.estimate == 2000
    assert exported["total"]["estimate"] == 2000
    assert warned(result, "Only the days from 2025-05-02 to 2025-05-05")


def test_dates_asked_for_come_before_those_saved(week):
    save_dates(week, start=date("05-03"), end=date("05-05"))
    assert result_of(week, end=date("05-04")).total.catch == 200
    later = result_of(week, start=date("05-06"))
    assert (later.total.catch, warned(later, "Only the days")) == (300, False)


def test_saved_dates_are_in_order_and_may_find_nothing(week):
    with pytest.raises(SmolttrapError, match="lies after the last"):
        save_dates(week, start=date("05-06"), end=date("05-05"))
    save_dates(week, start=date("06-01"))
    assert "no catch that fits" in view_of(week).trouble.text
