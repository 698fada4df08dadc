import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from smolttrap.estimators.cautions import DoubtfulAssumption, ImpossibleInputError
from smolttrap.surveys.movement import Route, movement, predicted_recaptures
from tests.estimators.tables import assert_coded
from tests.surveys.truth import assert_sane, bias, coverage

# Mitro (1999), Tables 5.4 and 5.5, with the recaptures that he predicts.
HENRYS_FORK, TABLE_5_5 = zip(
    (Route("autumn", "BC", "BC", 1228, 0.060, 54), 74.4094),
    (Route("autumn", "BC", "HE", 1228, 0.142, 2), 1.6043),
    (Route("autumn", "LC", "BC", 1686, 0.060, 2), 0.9307),
    (Route("autumn", "LC", "LC", 1686, 0.033, 77), 56.1888),
    (Route("autumn", "LC", "PR", 1686, 0.050, 1), 0.7756),
    (Route("autumn", "HS", "LC", 204, 0.033, 1), 0.0619),
    (Route("autumn", "HS", "HS", 204, 0.045, 10), 9.2709),
    (Route("autumn", "PR", "PR", 123, 0.050, 5), 6.2109),
    (Route("spring", "BC", "BC", 2106, 0.181, 47), 46.9988),
    (Route("spring", "BC", "PR", 2106, 0.143, 2), 2.7707),
    (Route("spring", "LC", "BC", 1720, 0.181, 2), 2.8900),
    (Route("spring", "LC", "PR", 1720, 0.143, 2), 2.2832),
    (Route("spring", "HS", "PR", 749, 0.143, 2), 0.9854),
    (Route("spring", "HE", "PR", 917, 0.143, 1), 1.2064),
    (Route("spring", "PR", "PR", 191, 0.143, 1, "move"), 0.4147),
    strict=True,
)
PUBLISHED = {"stay autumn": 1.0099, "stay spring": 0.0776, "move": 0.0092}


def test_the_published_rates_predict_table_5_5():
    """Four of its spring cells leave out the summer's marks that stayed until autumn, and could move too."""
    overlooked = {
        ("BC", "PR"): (1228 * 1.0099 * 0.0092 + 1228 * 0.0092 * 0.0092) * 0.143,
        ("LC", "BC"): (1686 * 1.0099 * 0.0092 + 1686 * 0.0092 * (0.0776 - 0.0092)) * 0.181,
        ("LC", "PR"): (1686 * 1.0099 * 0.0092 + 1686 * 0.0092 * 0.0092) * 0.143,
        ("HS", "PR"): (204 * 1.0099 * 0.0092 + 204 * 0.0092 * 0.0092) * 0.143,
    }
    for route, printed, ours in zip(
        HENRYS_FORK, TABLE_5_5, predicted_recaptures(HENRYS_FORK, PUBLISHED), strict=True
    ):
        missing = overlooked.get((route.marked_in, route.found_in), 0) if route.period == "spring" else 0
        assert ours == approx(printed + missing, abs=1e-4), route


def test_movement_is_lower_once_summer_marks_may_also_move_in_winter():
    """The thesis lets only the autumn's marks move, so its 0.0092 spreads the same movers over fewer fish."""
    rates = movement(HENRYS_FORK).rates
    assert (rates["stay autumn"].estimate, rates["stay spring"].estimate) == approx((1.0, 0.078), rel=0.02)
    assert 0.006 < rates["move"].estimate < 0.007


def simulate(random, chances=(0.05, 0.1, 0.08)):
    """Fish by fish: 60% stay and then 30%, 5% go to each other section, and the rest die."""
    marks, routes = np.zeros((3, 3), int), []
    for period, stay in (("1", 0.6), ("2", 0.3)):
        fates = np.column_stack([np.where(np.eye(3), stay, 0.05), [0.9 - stay] * 3])
        marks = random.multinomial(marks + 800 * np.eye(3, dtype=int), fates).sum(1)[:, :3]
        for (origin, place), caught in np.ndenumerate(random.binomial(marks, chances)):
            routes.append(Route(period, "ABC"[origin], "ABC"[place], 800, chances[place], caught))
    return routes


def test_recovers_simulated_rates():
    random = np.random.default_rng(1990)
    fits = [movement(simulate(random)) for _ in range(150)]
    for name, truth in {"stay 1": 0.6, "stay 2": 0.3, "move": 0.05}.items():
        rates = [fit.rates[name] for fit in fits]
        assert abs(bias(rates, truth)) < 0.04
        assert coverage(rates, truth) > 0.92


def test_no_mover_gives_the_poisson_upper_limit():
    rate = movement([Route("", "A", "A", 500, 0.1, 30), Route("", "A", "B", 500, 0.2, 0)]).rates["move"]
    assert (rate.estimate, rate.upper) == approx((0, 3.689 / 100), rel=1e-3)


def test_a_poor_fit_widens_the_limits():
    result = movement([Route("", "A", "A", 1000, 0.1, 20), Route("", "B", "B", 1000, 0.1, 80)])
    assert isinstance(result.warnings[0], DoubtfulAssumption)
    assert result.rates["stay"].se > 5 * 0.05


def test_data_that_say_nothing_get_a_reason():
    assert "No fish was recaptured" in movement([Route("", "A", "A", 50, 0.1, 0)]).warnings[0]
    unsampled = [Route("1", "A", "A", 50, 0, 0), Route("2", "A", "A", 0, 0.5, 9)]
    assert "cannot tell the rates apart" in movement(unsampled).warnings[0]


@pytest.mark.parametrize(
    ("route", "problem"),
    [
        (Route("", "A", "A", 50, 0.1, 1), "listed twice"),
        (Route("", "A", "B", 51, 0.1, 1), "differs"),
        (Route("", "A", "B", 50, 10, 1), "from 0 to 1"),
        (Route("", "A", "B", 50, 0, 1), "none could be caught"),
        (Route("", "A", "B", 50, 0.1, 49), "ever released"),
    ],
)
def test_impossible_routes_are_refused(route, problem):
    with pytest.raises(ImpossibleInputError, match=problem):
        movement([Route("", "A", "A", 50, 0.1, 3), route])


@given(st.lists(st.sampled_from([0, 0, 1, 20]), min_size=8, max_size=8))
def test_any_recaptures_give_sane_figures_or_a_reason(counts):
    ends = [(period, origin, place) for period in "12" for origin in "AB" for place in "AB"]
    result = movement([Route(*end, 100, 0.2, count) for end, count in zip(ends, counts, strict=True)])
    for rate in result.rates.values() if any(counts) else ():
        assert_sane(rate)
    assert_coded(result)
    assert any(counts) or result.warnings
