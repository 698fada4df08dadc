import numpy as np
import pytest

from smolttrap.analysis.strata.gaps import fill_gaps
from smolttrap.study import Recapture
from tests.analysis.studies import day, only_result, study
from tests.season.logbook import warned

TRIAL = [(0, 999, 199)]  # every fish caught stands for five


def test_a_gap_is_filled_from_its_neighbours_and_widens_the_interval():
    whole = only_result(study([100] * 6 + [150] + [200] * 6, TRIAL)).total
    result = only_result(study([100] * 6 + [None] + [200] * 6, TRIAL))
    assert (result.total.catch, result.total.estimate) == (1800, pytest.approx(whole.estimate))
    assert result.total.se > whole.se
    assert result.total.lower < whole.lower < whole.upper < result.total.upper
    assert result.total.filled_share == pytest.approx(150 / 1950)
    assert warned(result, "7.7% of the estimate is filled in")


def test_ignoring_gaps_gives_the_plain_figure_and_says_so():
    result = only_result(study([100, None, 50, 100], TRIAL, fished={2: 0.5}), gaps="ignore")
    assert result.total.estimate == pytest.approx(1250)
    assert warned(result, "is ignored (2 days)")


@pytest.mark.parametrize(("fished", "catch", "full"), [(0.5, 30, 60), (0.5, 0, 0), (0.02, 9, 9 + 98)])
def test_a_part_fished_day_is_expanded_unless_barely_fished(fished, catch, full):
    result = only_result(study([100] * 8 + [catch, 100], TRIAL, fished={8: fished}))
    assert result.total.estimate == pytest.approx(5 * (900 + full))


def test_a_true_zero_is_never_filled():
    assert only_result(study([100, 0, 0, 100], TRIAL)).total.estimate == pytest.approx(1000)


@pytest.mark.parametrize(
    ("catches", "words"),
    [
        ([0, 0, 0, 5, None, None, None, 5, 90, 500, 90, 0, 0, 0], "long gap was filled in (9–11 May)"),
        ([0, 0, 0, 90, 500, None, 400, 90, 0, 0, 0], "touches the peak of the run (10 May)"),
        ([300, 500, 400, 90, 0, 0, 0], "already under way"),
        ([0, 0, 0, 90, 500, 400], "still going"),
        ([0, 0, 0, 90, 5, 5] + [None] * 40 + [5, 0, 0, 0], "40 days not fished could not be filled"),
    ],
)
def test_the_user_is_told_where_filling_is_weak(catches, words):
    assert warned(only_result(study(catches, TRIAL)), words)


def test_a_whole_run_draws_no_warning_but_that_one_trial_is_too_few():
    result = only_result(study([0, 0, 0, 90, 500, 90, 0, 0, 0], TRIAL))
    assert result.total.cv < 0.1
    assert [notice.code for notice in result.notices] == ["cv-goal"]


def test_a_trial_whose_recapture_days_were_not_fished_is_not_used():
    result = only_result(study([100] * 9 + [None] + [100] * 4, [*TRIAL, (8, 1000, 3)]))
    assert result.total.estimate == pytest.approx(7000)
    assert warned(result, "Not used: trial T2")


def test_a_trial_half_fished_counts_half_its_release():
    data = study([100] * 9 + [50] + [100] * 4, [*TRIAL, (8, 1000, 100)], fished={9: 0.5})
    data.recaptures = [Recapture("T1", day(1), 199), Recapture("T2", day(9), 100)]
    result = only_result(data)
    assert (result.strata[1].released, result.strata[1].efficiency) == (1000, pytest.approx(0.2, rel=0.01))


def test_one_trap_out_is_made_up_by_its_own_usual_share():
    strong, weak = study([90] * 10, TRIAL, trap="A"), study([10] * 7 + [None, 10, 10], [], trap="B")
    strong.days += weak.days
    strong.catches += weak.catches
    assert only_result(strong).days[7].filled == pytest.approx(10, abs=1)


@pytest.mark.parametrize(("noise", "length"), [(0.2, 1), (0.5, 1), (0.5, 3), (0.7, 6)])
def test_the_error_of_filling_holds_the_hidden_catch(noise, length):
    rng, held, seasons = np.random.default_rng(4), 0, 300
    for _ in range(seasons):
        wobble = np.convolve(rng.normal(0, noise, 72), [0.8, 0.5, 0.33], "valid")
        truth = rng.poisson(300 * np.exp(wobble - 0.5 * np.linspace(-3, 3, 70) ** 2)).astype(float)
        share, start = np.ones(70), rng.integers(20, 45)
        share[start : start + length] = 0
        filling = fill_gaps(truth * share, share, np.zeros(70, bool))
        held += abs(filling.added.sum() - truth @ (1 - share)) <= 1.96 * filling.variance(np.ones(70)) ** 0.5
    assert 0.88 <= held / seasons <= 0.995


def test_two_site_counts_marked_fish_that_passed_an_idle_trap():
    data = study([100] * 9 + [None] + [100] * 4, [*TRIAL, (8, 1000, 3)])
    assert only_result(data, method="two-site").total.estimate == pytest.approx(7000 + 999 + 1000)
