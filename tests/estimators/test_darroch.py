import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from smolttrap.estimators.cautions import ImpossibleInputError
from smolttrap.estimators.closed_form import pooled
from smolttrap.estimators.darroch import darroch, pooling_steps
from smolttrap.estimators.rank_reduction import MOST_STRATA_SEARCHED, RecaptureTable, best_merge
from tests.estimators.tables import assert_coded, assert_sound, recapture_table, strata


def delayed_recaptures(rng, released, efficiency, delays=(0.6, 0.3, 0.1)):
    """Fish that would pass after the last stratum pass in it."""
    size = len(released)
    matrix = np.zeros((size, size), int)
    for row, marks in enumerate(released):
        for delay, passing in enumerate(rng.multinomial(marks, delays)):
            column = min(row + delay, size - 1)
            matrix[row, column] += rng.binomial(passing, efficiency[column])
    return matrix


@pytest.mark.parametrize("name", ["conne-1991", "darr-example"])
def test_pooling_matches_darr_and_the_standard_error_matches_recapr(public, name):
    expected = json.loads((public / name / "expected.json").read_text(encoding="utf-8"))
    run = darroch(*recapture_table(public / name / "strata.csv"))
    assert [len(group) for group in run.groups] == expected["group_sizes"]
    assert [share.estimate for share in run.efficiency] == approx(expected["efficiency"])
    assert [stratum.estimate for stratum in run.strata] == approx(expected["estimates"])
    assert (run.total.estimate, run.total.se) == approx((expected["total"], expected["se"]))
    assert run.total.se > expected["se_printed_by_darr"]


def test_standard_errors_match_the_spread_of_simulated_seasons():
    rng = np.random.default_rng(11)
    released, efficiency, passage = [3_000] * 3, np.array([0.3, 0.2, 0.4]), [2_000, 9_000, 500]
    runs = [
        darroch(released, delayed_recaptures(rng, released, efficiency), rng.binomial(passage, efficiency))
        for _ in range(500)
    ]
    figures = [(run.total, *run.strata, *run.efficiency) for run in runs]
    estimates = np.array([[figure.estimate for figure in row] for row in figures])
    errors = np.array([[figure.se for figure in row] for row in figures])
    assert estimates.mean(axis=0) == approx([sum(passage), *passage, *efficiency], rel=0.02)
    assert errors.mean(axis=0) == approx(estimates.std(axis=0), rel=0.1)


def test_recaptures_within_their_stratum_give_catch_over_efficiency():
    run = darroch([100, 200], [[20, 0], [0, 50]], [300, 400])
    assert [stratum.estimate for stratum in run.strata] == approx([1_500, 1_600])


def test_a_zero_on_the_diagonal_joins_the_next_stratum_and_the_last_joins_the_one_before():
    run = darroch([100] * 5, np.diag([30, 0, 30, 30, 0]), [50] * 5)
    assert run.groups == ((0,), (1, 2), (3, 4))
    assert "merged into 3" in run.warnings[0]


@pytest.mark.parametrize(
    "matrix",
    [[[20, 20], [20, 20]], [[20, 40], [0, 20]], [[0, 30], [0, 0]]],
    ids=["singular", "negative efficiency", "empty diagonal"],
)
def test_one_stratum_left_is_the_pooled_estimate(matrix):
    run = darroch([100, 100], matrix, [300, 400])
    assert run.groups == ((0, 1),)
    assert run.total == pooled([200], [np.sum(matrix)], [700]).total


def test_a_trap_that_misses_nothing_gives_the_catch():
    run = darroch([30, 70], [[23, 7], [0, 70]], [300, 400])
    assert run.groups == ((0,), (1,))
    assert (run.total.estimate, run.total.se) == approx((700, 0), abs=1e-4)


@pytest.mark.parametrize("table", [([], [], []), ([9, 9], [[0, 0], [0, 0]], [5, 5])])
def test_no_recaptures_give_a_reason(table):
    run = darroch(*table)
    assert run.total.estimate is None
    assert "No marked fish" in run.warnings[0]


def test_a_transposed_matrix_is_doubted():
    assert "before that of their release" in darroch([99, 99], [[20, 0], [5, 20]], [50, 50]).warnings[0]


@pytest.mark.parametrize(
    ("matrix", "message"), [([[1, 2]], "a row and a column"), ([[6, 6], [0, 1]], r"recaptured \(12\)")]
)
def test_an_impossible_matrix_is_named(matrix, message):
    with pytest.raises(ImpossibleInputError, match=message):
        darroch([10, 10], matrix, [5, 5])


@pytest.mark.parametrize("delays", [(1.0,), (0.5, 0.3, 0.2)])
def test_the_bounded_search_finds_the_merge_that_trying_all_would(delays):
    rng = np.random.default_rng(2)
    for size in rng.integers(3, 16, 60):
        released = rng.integers(5, 200, size)
        matrix = delayed_recaptures(rng, released, [0.2] * size, delays) + np.eye(size)
        table = RecaptureTable.checked(released + 1, matrix, released)
        conditions = [np.linalg.cond(table.merged(first).recaptures) for first in range(size - 1)]
        assert conditions[best_merge(table)] == approx(min(conditions), rel=1e-9)


def test_daily_strata_too_many_to_search_still_recover_a_known_run():
    rng, size = np.random.default_rng(3), MOST_STRATA_SEARCHED + 30
    released = np.full(size, 80)
    matrix = delayed_recaptures(rng, released, [0.2] * size, (0.5, 0.3, 0.2))
    run = darroch(released, matrix, rng.binomial(1000, 0.2, size))
    assert len(run.groups) < MOST_STRATA_SEARCHED
    assert run.total.estimate == approx(1000 * size, abs=3 * run.total.se)


@st.composite
def tables(draw):
    size = draw(st.integers(1, 5))
    scale = draw(st.sampled_from([1, 7, 10**8]))
    cells = np.array(
        draw(st.lists(st.integers(0, 3), min_size=size * (size + 2), max_size=size * (size + 2)))
    )
    *matrix, lost, unmarked = scale * cells.reshape(-1, size)
    return np.sum(matrix, axis=1) + lost, matrix, unmarked


@pytest.mark.filterwarnings("error")
@given(tables())
def test_any_table_gives_sound_figures_or_a_reason(table):
    steps = pooling_steps(*table)
    for run in (darroch(*table), steps.final):
        assert_coded(run)
        assert_sound(run.total, table[2].sum())
        assert [index for group in run.groups for index in group] == list(range(len(table[0])))
        for stratum, efficiency, group in zip(run.strata, run.efficiency, run.groups, strict=True):
            assert_sound(stratum, table[2][list(group)].sum())
            assert_sound(efficiency)
            assert (efficiency.upper or 0) <= 1


class TestPoolingSteps:
    def test_akalura_keeps_only_its_last_stratum_apart(self, published):
        # By Carlson's table 4, efficiency was 17 to 21% in the first four strata and 6% in the last.
        released, recaptured, unmarked = strata(published / "akalura-1997.csv")
        steps = pooling_steps(released, np.diag(recaptured), unmarked)
        assert steps.complete_mixing.statistic == approx(55.25, abs=0.005)
        assert [len(run.groups) for run in (steps.pooled, steps.initial)] == [1, 5]
        assert steps.final.groups == ((0, 1, 2, 3), (4,))
        assert steps.final.total.estimate == approx(38_863 * 2_086 / 395 + 497 * 520 / 31)

    @pytest.mark.parametrize(
        ("recaptured", "unmarked"),
        [([40, 42, 39], [100, 900, 300]), ([20, 60, 40], [200, 600, 400])],
        ids=["complete mixing", "equal proportions"],
    )
    def test_either_test_alone_allows_pooling(self, recaptured, unmarked):
        steps = pooling_steps([200] * 3, np.diag(recaptured), unmarked)
        assert steps.complete_mixing.rejects() != steps.equal_proportions.rejects()
        assert steps.final.total == steps.pooled.total
        assert steps.final.total.se < steps.initial.total.se
