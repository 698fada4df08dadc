import csv
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from smolttrap.estimators.cautions import ImpossibleInputError
from smolttrap.estimators.results import Estimate
from smolttrap.surveys.removal import carle_strub, zippin
from smolttrap.surveys.removal_survey import expand_to_reach, removal_survey
from smolttrap.surveys.single_pass import CalibrationUnit, FirstPassRegression, MeanProbability
from tests.surveys.truth import assert_sane, bias, coverage


@pytest.mark.parametrize(("method", "name"), [(zippin, "Zippin"), (carle_strub, "CarleStrub")])
@pytest.mark.parametrize(
    "case", ["fsa_help_2pass", "fsa_help_3pass", "fsa_help_4pass", "edge_first_pass_only"]
)
def test_matches_fsa_but_no_limit_is_below_the_catch(public, method, name, case):
    rows = csv.DictReader((public / "removal/data.csv").read_text(encoding="utf-8").splitlines())
    catches = [int(row["catch"]) for row in rows if row["case"] == case]
    peer = json.loads((public / "removal/expected.json").read_text(encoding="utf-8"))[case][name]
    result = method(catches)
    assert (result.estimate, result.se, result.upper) == approx((peer["No"], peer["No.se"], peer["No.UCI"]))
    assert result.lower == approx(max(peer["No.LCI"], sum(catches)))
    assert result.details["capture_probability"] == approx(peer["p"])


@pytest.mark.parametrize("method", [zippin, carle_strub])
@pytest.mark.parametrize(
    ("catches", "reason"),
    [
        ((100, 75, 240), "do not decline"),
        ((50, 50, 50), "do not decline"),
        ((0, 0, 5), "do not decline"),
        ((500, 500, 499), "decline too little"),
        ((10**8, 10**8 - 1), "decline too little"),
        ((0, 0, 0), "No fish"),
        ((12,), "two passes"),
    ],
)
def test_catches_that_say_nothing_get_a_reason(method, catches, reason):
    result = method(catches)
    if result.estimate is None:
        assert reason in result.warnings[0]
    else:  # Carle and Strub's prior can hold a slight decline to a finite figure
        assert (method, catches) == (carle_strub, (500, 500, 499))
        assert "rule out no number" in result.warnings[0]


@pytest.mark.parametrize("catches", [(5, -1), (5.5, 2), (np.nan, 1), (10**12, 1)])
def test_impossible_catches_are_refused(catches):
    with pytest.raises(ImpossibleInputError):
        zippin(catches)


def test_the_profile_limit_is_that_of_three_binomials_and_is_told_when_it_matters():
    catches, totals, chances = np.array([77, 50, 37]), np.arange(164, 500), np.linspace(0.1, 0.7, 600)
    present = totals[:, None, None] - (catches.cumsum() - catches)
    profile = stats.binom.logpmf(catches, present, chances[:, None]).sum(2).max(1)
    limit = totals[profile > profile.max() - 1.9207].max()
    assert zippin(catches).details["profile_upper"] == limit
    assert str(limit) in zippin(catches).warnings[0]
    assert zippin([200, 60, 17]).warnings == ()


@given(st.lists(st.integers(0, 8) | st.integers(0, 10**6), max_size=6))
def test_any_catches_give_sane_figures_or_a_reason(catches):
    assert_sane(zippin(catches), sum(catches))
    assert_sane(carle_strub(sorted(catches, reverse=True)), sum(catches))


UNITS = [
    CalibrationUnit(*unit)
    for unit in [(4, 6, 0.6), (9, 12, 0.8), (15, 22, 0.7), (30, 38, 0.75), (3, 3, 1), (22, 33, 0.65)]
]


def test_cross_validation_is_that_of_refitting_without_each_unit():
    first, abundance, chance = np.array(UNITS).T
    by_line, by_mean = [], []
    for others in ~np.eye(len(UNITS), dtype=bool):
        by_line += [
            *np.polyval(np.polyfit(first[others] ** 0.5, abundance[others] ** 0.5, 1), first[~others] ** 0.5)
        ]
        by_mean += [*(first[~others] / chance[others & (chance < 1)].mean())]
    model = FirstPassRegression.fit(UNITS)
    assert model.error == approx(np.mean((np.square(by_line) + model.line.scatter - abundance) ** 2))
    assert MeanProbability.fit(UNITS).error == approx(np.mean((by_mean - abundance) ** 2))


@pytest.mark.parametrize(
    ("areas", "reach_units", "estimate", "se"),
    [
        ([(2264, 983.6), (1496, 375.0)], 25, 47_000, 9_932),
        ([(2497, 442.0), (3117, 1237.6)], 25, 70_175, 8_766),
        ([(2383, 286.8), (2183, 407.9)], 40, 91_320, 4_490),
    ],
)
def test_expansion_reproduces_table_3_7(areas, reach_units, estimate, se):
    """The thesis's limits are normal, which two areas cannot justify: ours are by t, and wider."""
    result = expand_to_reach([Estimate(*area) for area in areas], reach_units)
    assert (result.estimate, result.se) == approx((estimate, se), rel=5e-4)  # it prints four digits
    assert result.upper > estimate + 1.96 * se


def simulate(random, sampled=50, with_three_passes=12):
    """The thesis's reach: 10,000 fish in 533 units, and capture probabilities from Beta(11.14, 4.0341)."""
    weights = np.maximum(random.normal(1, 0.5, 533), 0)
    fish = random.multinomial(10_000, weights / weights.sum())[:sampled]
    chance, left, passes = random.beta(11.14, 4.0341, sampled), fish, []
    for _ in range(3):
        passes.append(random.binomial(left, chance))
        left = left - passes[-1]
    return fish, [
        unit[: 3 if at < with_three_passes else 1] for at, unit in enumerate(np.transpose(passes).tolist())
    ]


@pytest.mark.parametrize(("predict", "replicates"), [("regression", 400), ("mean-probability", 1200)])
def test_single_passes_recover_a_simulated_reach_and_its_units(predict, replicates):
    """The mean probability runs 1.5% low, and its coverage of about 93.5% takes more replicates to show."""
    random, reaches, held = np.random.default_rng(4), [], []
    for _ in range(replicates):
        fish, catches = simulate(random)
        result = removal_survey(catches, predict=predict, reach_units=533)
        reaches.append(result.reach)
        held += [
            unit.lower <= truth <= unit.upper
            for unit, truth in zip(result.units[12:], fish[12:], strict=True)
        ]
    assert abs(bias(reaches, 10_000)) < 0.03
    assert coverage(reaches, 10_000) > 0.92
    assert np.mean(held) > 0.92


CALIBRATION = [[30, 9, 3], [12, 5, 1], [21, 6, 2], [7, 2, 1]]


def test_a_reach_counts_empty_units_and_those_that_were_not_depleted():
    result = removal_survey([*CALIBRATION, [0, 0, 0], [4, 9, 9]], reach_units=6)
    assert result.units[4].estimate == 0
    assert result.units[5].lower >= 22
    assert result.reach.estimate == approx(sum(unit.estimate for unit in result.units))
    assert result.reach.details["among_se"] == 0


def test_single_passes_without_a_calibration_get_a_reason_and_so_does_the_reach():
    result = removal_survey([[30, 9, 3], [12]], reach_units=10)
    assert "needs a calibration" in result.units[1].warnings[0]
    assert result.reach.estimate is None


def test_a_reach_is_no_smaller_than_its_sample():
    with pytest.raises(ImpossibleInputError, match="4 were sampled"):
        removal_survey(CALIBRATION, reach_units=3)


@given(
    st.lists(st.lists(st.integers(0, 40), min_size=1, max_size=3), max_size=4),
    st.sampled_from(["regression", "mean-probability"]),
)
def test_any_units_give_sane_figures_or_a_reason(units, predict):
    result = removal_survey(CALIBRATION + units, predict=predict, reach_units=20)
    for estimate, catches in zip(result.units, CALIBRATION + units, strict=True):
        assert_sane(estimate, sum(catches))
    assert_sane(result.reach, sum(map(sum, CALIBRATION + units)))
