"""The simulator, and a seeded slice of the study in docs/daily.md."""

from collections import Counter
from statistics import fmean

import pytest

from benchmarks.accuracy import Outcome, Record, tables, try_method
from benchmarks.real_rivers import herringer_seasons, north_fork_seasons, odd_and_even, thinning
from benchmarks.simulator import BROKEN_ASSUMPTIONS, SCENARIOS, simulate

SEEDS = range(20_000, 20_003)


def test_daily_holds_the_truth_and_outscores_stratified():
    daily, stratified = (
        [try_method(method, scenario, SEEDS) for scenario in SCENARIOS.values()]
        for method in ("daily", "stratified")
    )
    # Of 45 seasons, honest 95% limits miss more than 5 about one time in 40.
    assert sum(outcome.covers for record in daily for outcome in record.outcomes) >= 40
    assert abs(fmean(record.bias for record in daily)) < 0.08
    assert sum(record.interval_score for record in daily) <= 0.7 * sum(
        record.as_published.interval_score for record in stratified
    )


def test_the_textbook_is_right_in_the_simulators_steady_seasons_and_too_sure_in_its_noisy_ones():
    steady, noisy = (try_method("stratified", SCENARIOS[name], range(80)) for name in ("steady", "noisy"))
    assert abs(steady.bias) < 0.015
    assert steady.as_published.coverage >= 0.88
    assert noisy.as_published.coverage < 0.8


def test_the_full_limits_hold_the_truth_and_outscore_the_published_ones():
    records = [try_method("stratified", scenario, range(20_000, 20_020)) for scenario in SCENARIOS.values()]
    assert fmean(record.coverage for record in records) >= 0.93
    assert sum(record.interval_score for record in records) <= 0.85 * sum(
        record.as_published.interval_score for record in records
    )


def test_the_full_limits_reconcile_real_trials(public):
    pairs = odd_and_even(list(herringer_seasons(public)), "stratified")
    assert pairs.compared >= 18 and pairs.published < 0.9 * pairs.compared <= pairs.full
    thinned = thinning(list(north_fork_seasons(public)), "stratified")
    assert thinned.compared >= 70 and thinned.published < 0.9 * thinned.compared <= thinned.full


def test_the_north_fork_is_read_as_its_own_tally_has_it(public):
    (fall,) = (one for one in north_fork_seasons(public) if "2019-07" < str(one.trials[0].date) < "2020")
    assert sum(catch.unmarked for catch in fall.catches) == 5_322
    assert (len(fall.trials), sum(trial.released for trial in fall.trials)) == (
        63,
        2_952 - 2,
    )  # two lack a tag code
    assert sum(trial.recaptured for trial in fall.trials) == pytest.approx(1_082, abs=2)


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_simulated_study_agrees_with_its_truth(name):
    season = simulate(SCENARIOS[name], 1)
    study = season.study
    assert study == simulate(SCENARIOS[name], 1).study
    expected = (season.passage * season.efficiency) @ [day.fished for day in study.days]
    assert sum(catch.unmarked for catch in study.catches) == pytest.approx(expected, abs=4 * expected**0.5)
    assert {catch.date for catch in study.catches} == {day.counted_on for day in study.days} - {None}
    dated = Counter()
    for recapture in study.recaptures:
        dated[recapture.trial] += recapture.recaptured
    assert not dated or all(dated[trial.id] == trial.recaptured for trial in study.trials)


def test_the_tables_count_a_refusal_as_a_miss_and_keep_broken_assumptions_out_of_the_sum():
    record = Record(3, [Outcome(1.0, 0.9, 1.1), Outcome(1.2, 1.1, 1.3)])  # scores 0.2 and 0.2 + 40 × 0.1
    lines = list(tables({"daily": dict.fromkeys(SCENARIOS | BROKEN_ASSUMPTIONS, record)}))
    assert {"| steady | 33.3% |", "| steady | +10.0% |", "| steady | 2.20 |"} <= set(lines)
    assert f"| **sum** | {2.2 * len(SCENARIOS):.2f} |" in lines
    assert "no estimate from `daily`: 16" in lines[-1]
