"""The daily estimator on small made-up seasons whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from smolttrap.estimators.cautions import (
    Adjusted,
    DoubtfulAssumption,
    ImpossibleInputError,
    NoEstimate,
    SparseData,
)
from smolttrap.estimators.daily import DailySeason, Release, fit_daily
from smolttrap.estimators.daily.covariates import usable_covariates
from smolttrap.estimators.daily.travel import possible_travel
from tests.estimators.tables import assert_coded

DAY = np.arange(40)
RUN = np.round(5000 * np.exp(-(((DAY - 20) / 10) ** 2))).astype(int)


def season_of(efficiency=0.2, fished=1.0, passage=RUN, delay=1, trial_days=DAY[2:-2:4], **more):
    """Every count is what it is expected to be, so that a fit has no bad luck to plead."""
    fished = np.broadcast_to(fished, DAY.shape)
    chance = efficiency * fished
    catch = np.where(fished > 0, np.round(passage * chance), np.nan)
    releases = [Release(day, 1000, round(1000 * chance[day + delay])) for day in trial_days]
    return DailySeason(catch, fished, releases, **more)


def assert_finds(posterior, truth, within, days=slice(None)):
    lower, median, upper = np.quantile(posterior.passage[:, days].sum(axis=1), [0.025, 0.5, 0.975])
    assert lower < truth[days].sum() < upper
    assert median == pytest.approx(truth[days].sum(), rel=within)


def said(posterior, kind):
    return " ".join(warning for warning in posterior.warnings if isinstance(warning, kind))


@pytest.mark.parametrize("efficiency", [0.03, 0.2, 0.9])
def test_a_steady_season(efficiency):
    posterior = fit_daily(season_of(efficiency))
    assert_finds(posterior, RUN, within=0.02)
    assert np.median(posterior.efficiency, axis=0) == pytest.approx(efficiency, rel=0.05)
    assert not posterior.warnings


def test_a_seed_fixes_the_draws():
    first, again, other = (fit_daily(season_of(), draws=100, seed=seed).passage for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_an_outage_at_the_peak_is_bridged_and_its_trial_left_out():
    posterior = fit_daily(season_of(fished=np.where((DAY >= 18) & (DAY < 24), 0, 1.0)))
    assert_finds(posterior, RUN, within=0.08, days=slice(18, 24))
    assert "leaves out 1 of 9 trials" in said(posterior, Adjusted)


def test_half_cone_halves_catch_and_recaptures_alike():
    posterior = fit_daily(season_of(fished=np.where(DAY < 20, 1.0, 0.5)))
    assert_finds(posterior, RUN, within=0.02)
    assert np.median(posterior.efficiency[:, 20:]) == pytest.approx(0.2, rel=0.03)


def test_only_the_sum_of_a_set_is_fitted():
    daily = season_of(counted_on=DAY // 4 * 4 + 3)
    evenly = replace(daily, catch=daily.catch.reshape(-1, 4).mean(axis=1).repeat(4))
    totals = [fit_daily(season, draws=200).passage.sum(axis=1) for season in (daily, evenly)]
    assert totals[0] == pytest.approx(totals[1])
    assert np.median(totals[0]) == pytest.approx(RUN.sum(), rel=0.02)


def test_a_trap_move_is_a_step_in_efficiency():
    posterior = fit_daily(season_of(np.where(DAY < 17, 0.05, 0.3), moves=[17]))
    assert np.median(posterior.efficiency, axis=0)[[16, 17]] == pytest.approx([0.05, 0.3], rel=0.1)


@pytest.mark.parametrize("reading", ["gauge", "rpm"])
def test_a_reading_reveals_fish_that_the_catch_hides(reading):
    water = np.zeros(len(DAY))
    water[[7, 8, 19, 20, 21, 22, 31]] = 1
    passage = (RUN * 2**water).astype(int)  # twice the fish at half the efficiency: no sign in the catch
    readings = np.where(np.isin(DAY, [0, 11, 12, 21, 39]), np.nan, 3 + water)
    posterior = fit_daily(season_of(0.2 / 2**water, passage=passage, **{reading: readings}))
    assert_finds(posterior, passage, within=0.1, days=slice(20, 23))


def test_a_slip_of_the_pen_is_a_hole_and_a_thin_or_flat_series_is_not_used():
    rpm = 3 + np.sin(DAY)
    slipped, holed = (season_of(rpm=np.where(DAY == 9, value, rpm)) for value in (175, np.nan))
    assert usable_covariates(slipped)[0].values == pytest.approx(usable_covariates(holed)[0].values)
    assert not usable_covariates(season_of(gauge=np.where(DAY < 15, rpm, np.nan), rpm=np.full(40, 3.0)))


@pytest.mark.parametrize("delay", [0, 1])
def test_undated_recaptures_are_put_to_the_day_that_the_catch_points_to(delay):
    efficiency = 0.2 * np.exp(np.random.default_rng(1).normal(0, 0.35, len(DAY)))
    posterior = fit_daily(season_of(efficiency, delay=delay))
    assert posterior.details["travel_days"] == pytest.approx(delay, abs=0.15)
    assert_finds(posterior, RUN, within=0.04)


def test_travel_time_allows_for_days_not_fished():
    # Half pass on each of two days, and the second release's second day was not fished.
    releases = [Release(2, 500, 100, {3: 50, 4: 50}), Release(10, 500, 50, {11: 50})]
    season = replace(season_of(fished=np.where(DAY == 12, 0, 1.0)), releases=releases)
    (travel,) = possible_travel(season)
    assert travel.shares == pytest.approx([0, 0.5, 0.5], abs=0.001)


def test_recaptures_after_the_last_day_are_not_put_to_its_effort():
    (trial,) = replace(season_of(), releases=[Release(38, 500, 100, {39: 60, 40: 40})]).trials
    assert (trial.recaptured, trial.by_day) == (60, {39: 60})


def test_fish_counted_on_a_day_of_no_effort_are_kept_and_days_left_out_add_none():
    season = season_of(fished=np.where(DAY < 4, 0, 1.0), left_out=DAY < 3)
    season.catch[[2, 3]] = 70, 90_000
    passage = fit_daily(season, draws=100).passage
    assert (passage[:, :3] == [0, 0, 70]).all()
    assert (passage[:, 3] >= 90_000).all()


def test_ess_matches_the_scatter_between_seeds():
    season = season_of(0.2 * np.exp(np.random.default_rng(2).normal(0, 0.3, len(DAY))), trial_days=DAY[5::9])
    fits = [fit_daily(season, draws=500, seed=seed) for seed in range(12)]
    totals = np.log([fit.passage.sum(axis=1) for fit in fits])
    claimed = totals.std() / np.sqrt(np.mean([fit.ess for fit in fits]))
    assert 0.4 < totals.mean(axis=1).std(ddof=1) / claimed < 1.4
    assert all(fit.ess <= 500 and fit.rhat is None for fit in fits)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"releases": []}, "No marked fish met a fishing trap"),
        ({"releases": [Release(60, 100, 20)]}, "No marked fish met a fishing trap"),
        ({"releases": [Release(5, 100, 0)]}, "No marked fish were recaptured"),
        ({"releases": [Release(5, 100, 1)]}, "cannot support an estimate"),
        ({"fished": np.where(DAY < 4, 1.0, 0)}, "at least 5 counts"),
        ({"catch": np.ones(4000), "fished": np.ones(4000)}, "Choose one season"),
    ],
)
def test_data_that_cannot_support_an_estimate_get_none(change, reason):
    posterior = fit_daily(replace(season_of(), **change))
    assert not len(posterior.passage)
    assert reason in said(posterior, NoEstimate)


def test_thin_data_are_said_to_be_thin():
    posterior = fit_daily(replace(season_of(moves=[30]), releases=[Release(1, 100, 5)]))
    for words in ("few recaptures (5)", "fewer than 4 days", "from any trial", "no recaptures", "rough size"):
        assert words in said(posterior, SparseData)


def test_releases_of_one_day_that_disagree_are_doubted():
    releases = [Release(day, 1000, recaptured) for day in (5, 15, 25, 35) for recaptured in (100, 300)]
    assert "how a group is released" in said(
        fit_daily(replace(season_of(), releases=releases)), DoubtfulAssumption
    )


@pytest.mark.parametrize(
    "impossible",
    [
        lambda: Release(0, 10, 11),
        lambda: Release(0, -1, 0),
        lambda: Release(3, 10, 2, {2: 2}),
        lambda: Release(3, 10, 2, {4: 3}),
        lambda: replace(season_of(), catch=-RUN),
        lambda: replace(season_of(), fished=np.full(40, 1.5)),
        lambda: season_of(gauge=np.ones(3)),
        lambda: season_of(counted_on=DAY - 1),
        lambda: fit_daily(season_of(), draws=1),
    ],
)
def test_impossible_input_is_refused(impossible):
    with pytest.raises(ImpossibleInputError):
        impossible()


def eight(*values):
    return st.lists(st.sampled_from(values), min_size=8, max_size=8).map(np.array)


@pytest.mark.filterwarnings("error")
@settings(max_examples=12)
@given(
    eight(0.0, 1.0, 40.0, 1e12, np.nan),
    eight(1.0, 0.5, 1e-6),
    eight(0.0, 1.0, 175.0, 1e300, np.nan),
    st.lists(st.tuples(st.integers(-1, 7), st.sampled_from([50, 1, 0, 100])), min_size=1, max_size=3),
)
def test_wild_seasons_give_finite_figures_or_a_reason(catch, fished, gauge, trials):
    releases = [Release(day, 100, recaptured) for day, recaptured in trials]
    posterior = fit_daily(DailySeason(catch, fished, releases, gauge=gauge), draws=100)
    assert_coded(posterior)
    assert bool(len(posterior.passage)) != bool(said(posterior, NoEstimate))
    assert np.isfinite(posterior.passage).all()
    assert (posterior.passage >= np.nan_to_num(catch)).all()
    assert ((posterior.efficiency > 0) & (posterior.efficiency <= 1)).all()
