"""The full limits. Their coverage on simulated and real seasons is tested in tests/benchmarks."""

import datetime as dt
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smolttrap.analysis.case import cases_of
from smolttrap.analysis.full_limits import efficiency_of
from smolttrap.analysis.options import Options
from smolttrap.analysis.planning import plan_before_season
from smolttrap.choices import METHODS
from smolttrap.study import StrataTable, StratumRow
from tests.analysis.studies import only_result, study

CATCH = [200] * 70
STEADY = [(day, 1000, 200) for day in range(2, 70, 7)]
ERRATIC = [(day, 1000, 300 if day % 2 else 100) for day in range(2, 70, 7)]
QUICK = [name for name, method in METHODS.items() if not method.is_model]


def table(*rows):
    return StrataTable("made up", [StratumRow(str(number), *row) for number, row in enumerate(rows, 1)])


def widening(total):
    return (total.full_upper - total.full_lower) / (total.upper - total.lower)


@pytest.mark.parametrize("method", [*QUICK, "spline"])
def test_every_method_gets_limits_that_are_wider_and_skewed(method):
    total = only_result(table(*((1000, again, 1400) for _, _, again in ERRATIC)), method=method).total
    assert total.full_se > total.se and widening(total) > 2
    assert total.full_upper - total.estimate >= total.estimate - total.full_lower > 0


def test_the_daily_models_own_limits_are_its_full_ones():
    total = only_result(study(CATCH, ERRATIC), method="daily").total
    assert (total.full_se, total.full_lower, total.full_upper) == (total.se, total.lower, total.upper)


def test_steady_trials_add_little_and_one_trial_cannot_show_steadiness():
    assert 1 <= widening(only_result(study(CATCH, STEADY)).total) < 1.25
    assert widening(only_result(study(CATCH, [(30, 10_000, 2000)])).total) > 10


def test_the_goal_is_judged_on_the_full_error():
    result = only_result(study(CATCH, ERRATIC))
    assert result.total.cv < 0.1 < result.total.full_cv
    assert "cv-goal" in [notice.code for notice in result.notices]


@pytest.mark.parametrize("trials", [50, 400], ids=["each alone", "taken together"])
def test_the_sd_of_efficiency_is_recovered(trials):
    rng = np.random.default_rng(5)
    logits = -1.5 + 0.6 * rng.standard_normal(trials)
    again = rng.binomial(500, 1 / (1 + np.exp(-logits))).tolist()
    whole = Options(start=dt.date.min, end=dt.date.max)
    (case,) = cases_of(study([10] * 410, [(day, 500, one) for day, one in enumerate(again)]), whole)
    assert efficiency_of(case).sd == pytest.approx(logits.std(), rel=0.3)


def test_a_higher_confidence_widens_the_limits_and_leaves_the_error():
    usual, sure = (only_result(study(CATCH, ERRATIC), confidence=level).total for level in (0.9, 0.99))
    assert sure.full_lower < usual.full_lower < usual.full_upper < sure.full_upper
    assert sure.full_se == pytest.approx(usual.full_se)


def test_a_plan_that_is_followed_gives_the_error_that_it_promised():
    plan, rng = plan_before_season(0.1, 0.2), np.random.default_rng(3)
    nightly = 0.1 * rng.gamma(plan.nightly_cv**-2, plan.nightly_cv**2, (2000, 70))
    again = rng.binomial(plan.marks_per_trial, nightly[:, : plan.trials]).sum(axis=1)
    errors = nightly.mean(axis=1) * (plan.trials * plan.marks_per_trial + 1) / (again + 1) - 1
    assert 0.16 < 2 * errors.std() <= 0.2
    assert plan.trials > 5 and plan.marks_per_trial < plan.marks


def test_a_goal_that_no_trials_can_reach_is_said_to_be():
    plan = plan_before_season(0.1, 0.02)
    assert plan.marks and plan.trials is None and "every night would not" in plan.advice


COUNTS = st.one_of(st.integers(0, 3), st.integers(0, 300), st.integers(0, 10**9))


@pytest.mark.filterwarnings("error")
@given(
    st.lists(st.tuples(COUNTS, COUNTS, st.one_of(st.none(), COUNTS)), min_size=1, max_size=6),
    st.sampled_from(QUICK),
    st.booleans(),
)
def test_any_counts_give_finite_limits_around_the_estimate(rows, method, by_day):
    trials = [(day, again + lost, again) for day, (again, lost, _) in enumerate(rows)]
    catch = [row[2] for row in rows]
    counts = [(*trial[1:], own) for trial, own in zip(trials, catch, strict=True)]
    result = only_result(study([*catch, 0], trials) if by_day else table(*counts), method=method)
    json.dumps(result.as_json(), allow_nan=False)
    for one in (result.total, *result.strata):
        assert (one.full_se is None) == (one.se is None)
        if one.estimate:
            assert one.full_se >= one.se and math.isfinite(one.full_upper)
            assert 0 <= one.full_lower <= one.estimate <= one.upper <= one.full_upper


@pytest.mark.parametrize(
    ("data", "method"),
    [
        (study(CATCH, STEADY), "stratified"),
        (study(CATCH, ERRATIC), "daily"),
        (study(CATCH, STEADY[:2]), "daily"),
        (table((100, 20, 50), (100, 25, 80)), "stratified"),
        (table((100, 20, 50), (None, None, 80)), "spline"),
        (
            StrataTable(
                "",
                [
                    StratumRow("1", 100, 30, 50, recaptured_in=(20, 10)),
                    StratumRow("2", 100, 20, 50, recaptured_in=(0, 20)),
                ],
            ),
            "darroch",
        ),
    ],
)
def test_the_method_that_suits_is_named(data, method):
    assert only_result(data).suited.method == method


def test_efficiency_is_said_to_change_only_where_the_trials_show_it():
    alike = [(day, 100, 10) for day, _, _ in STEADY[:4]]
    assert "cannot show" in only_result(study(CATCH, alike)).suited.why
    assert "efficiency changes" in only_result(study(CATCH, ERRATIC)).suited.why
