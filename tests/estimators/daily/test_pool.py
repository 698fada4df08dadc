"""The pool, on trials drawn from a known level, slope and noise."""

import numpy as np
import pytest
from scipy.special import expit, logit

from smolttrap.estimators.daily.pool import Fishing, Setup, TriedSeason, pool_for

DAYS, LEVEL = 80, logit(0.05)
WEST, EAST = Setup(frozenset({"west"})), Setup(frozenset({"east"}))


def fishing(year, setup=WEST, river=None):
    return Fishing(year, [setup], np.zeros(DAYS, int), river)


def seasons(levels, *, slope=0.0, scatter=0.2, setups=None, released=1000, seed=1):
    rng, days = np.random.default_rng(seed), np.arange(2, DAYS, 5)
    made = []
    for year, level in enumerate(levels):
        river = rng.normal(size=DAYS)
        chance = expit(level + slope * river[days] + rng.normal(0, scatter, len(days)))
        counts = np.full(len(days), float(released)), rng.binomial(released, chance).astype(float)
        made.append(TriedSeason(fishing(year, setups[year] if setups else WEST, river), 1.0 * days, *counts))
    return made


def level_sd(pool):
    return np.linalg.norm(pool.basis.mean(axis=0))


@pytest.mark.parametrize("scatter", [0.2, 0.7])
def test_it_finds_the_level_the_slope_and_the_scatter(scatter):
    river = np.sin(np.arange(DAYS))
    pool = pool_for(fishing(12, river=river), seasons([LEVEL] * 12, slope=-0.6, scatter=scatter))
    assert pool.centre.mean() == pytest.approx(LEVEL, abs=0.15)
    assert pool.slope == pytest.approx(-0.6, abs=0.12)
    assert np.polyfit(river, pool.centre, 1)[0] == pytest.approx(-0.6, abs=0.12)
    assert pool.scatter.median == pytest.approx(scatter, rel=0.25)


def test_trials_that_mostly_have_no_recapture_still_give_the_level():
    pool = pool_for(fishing(12), seasons([logit(0.002)] * 12, released=300))
    assert pool.efficiency == pytest.approx(0.002, rel=0.25)


@pytest.mark.parametrize("year_sd", [0.3, 1.0])
def test_a_new_season_is_as_unsure_as_seasons_differ(year_sd):
    pool = pool_for(fishing(16), seasons(LEVEL + year_sd * np.tile([1, -1], 8)))
    assert year_sd < level_sd(pool) < 1.4 * year_sd


def test_one_other_season_cannot_show_that_seasons_are_alike():
    one, many = (level_sd(pool_for(fishing(count), seasons([LEVEL] * count))) for count in (1, 12))
    assert one > 0.6 > 0.3 > many


def test_each_position_keeps_its_own_level_and_a_new_one_is_less_sure():
    others = seasons([LEVEL, LEVEL + 1.5] * 5, setups=[WEST, EAST] * 5)
    west, east, moved = (pool_for(fishing(10, one), others) for one in (WEST, EAST, Setup(WEST.traps, 1)))
    assert (west.centre.mean(), east.centre.mean()) == pytest.approx((LEVEL, LEVEL + 1.5), abs=0.2)
    assert level_sd(moved) > 2 * level_sd(west)


def test_there_is_no_pool_without_recaptures():
    assert pool_for(fishing(1), []) is None
    assert pool_for(fishing(3), seasons([-20] * 3)) is None
