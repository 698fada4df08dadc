import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from smolttrap.estimators.cautions import (
    Adjusted,
    DoubtfulAssumption,
    ImpossibleInputError,
    NoEstimate,
    SparseData,
)
from smolttrap.estimators.closed_form import pooled, roper, simple, stratified, two_site
from tests.estimators.tables import assert_coded, assert_sound, columns, strata

METHODS = [stratified, two_site, roper, simple, pooled]
# Eskelin's (2004) released, recaptured and unmarked fish, with each date's four trials added together.
DEEP_CREEK_2002 = [
    (300, 46, 1175),
    (299, 80, 1340),
    (300, 95, 949),
    (300, 115, 1215),
    (399, 125, 1871),
    (300, 76, 1426),
    (300, 71, 1394),
    (300, 114, 712),
    (300, 72, 290),
    (299, 60, 187),
    (300, 69, 101),
]
DEEP_CREEK_2002_UNMARKED = [unmarked for _, _, unmarked in DEEP_CREEK_2002]


@pytest.fixture
def akalura(published):
    return strata(published / "akalura-1997.csv")


@pytest.fixture
def holding_tests(published):
    held, survived = columns(published / "akalura-1997.csv", "held", "survived")
    return {"held": held, "survived": survived}


@pytest.fixture
def deep_creek(published):
    """Releases and recaptures: a row a date, a column a treatment."""
    counts = columns(published / "deep-creek-2002" / "trials.csv", "released", "recaptured")
    return np.reshape(counts, (2, 11, 4))


def kinds(run):
    return {type(warning) for warning in run.warnings}


class TestPublishedFigures:
    def test_akalura_matches_carlson_tables_5_and_7(self, akalura):
        run = stratified(*akalura)
        assert [round(stratum.estimate) for stratum in run.strata] == [63_991, 74_161, 40_709, 19_501, 8_092]
        # The paper adds rounded strata, and so prints 206,454 and 225,233.
        assert (run.total.estimate, run.total.se) == approx((206_453.4, 9_581.0), abs=0.05)
        assert (run.total.lower, run.total.upper) == approx((187_675, 225_232), abs=0.5)
        assert [round(100 * share.estimate, 1) for share in run.efficiency] == [20.5, 20.4, 16.6, 18.3, 6.0]
        assert run.total.lower < 193_064 < run.total.upper  # the weir's count
        assert run.warnings == ()

    def test_akalura_with_mark_survival_matches_carlson_tables_3_and_5(self, akalura, holding_tests):
        run = stratified(*akalura, **holding_tests)
        releases = [m / share.estimate for m, share in zip(akalura[1], run.efficiency, strict=True)]
        assert releases == approx([468, 550, 488, 530, 489])
        assert [round(stratum.estimate) for stratum in run.strata] == [61_499, 74_161, 38_283, 19_501, 7_610]
        assert run.total.estimate == approx(201_053.6, abs=0.05)
        assert kinds(run) == {Adjusted}

    def test_two_site_is_carlson_equations_1_and_2(self, akalura):
        released, recaptured, unmarked = np.array(akalura)
        run = two_site(*akalura)
        expected = (unmarked + recaptured + 1) * (released + 1) / (recaptured + 1) - 1
        assert [stratum.estimate for stratum in run.strata] == approx(expected)
        assert (run.total.estimate, run.total.se) == approx((206_453.4 + 2_606, 9_581.0), abs=0.05)

    def test_pooled_is_carlson_equation_6_on_the_sums_of_table_4(self, akalura):
        run = pooled(*akalura)
        assert run.total.estimate == approx(39_360 * 2_607 / 427)
        assert run.groups == ((0, 1, 2, 3, 4),)

    def test_south_umpqua_matches_roper_table_2(self, published):
        week = strata(published / "south-umpqua-week-a.csv")
        run = roper(*week)
        estimates = [311.00, 675.92, 790.73, 850.81, 331.54, 136.50, 83.00]
        variances = [10462.61, 30705.36, 12198.21, 18318.84, 2467.29, 912.07, 574.08]
        assert [day.estimate for day in run.strata] == approx(estimates, abs=0.005)
        assert [day.se**2 for day in run.strata] == approx(variances, abs=0.005)
        assert (run.total.estimate, run.total.se**2) == approx((3_179.50, 75_638.46), abs=0.005)
        assert (run.total.lower, run.total.upper) == approx((2_641, 3_718), abs=1)
        assert roper(*np.sum(week, axis=1)).total.estimate == approx(3_493.96, abs=0.005)

    def test_south_umpqua_matches_roper_table_3(self, published):
        week = strata(published / "south-umpqua-week-b.csv")
        assert roper(*week).total.estimate == approx(2_007.7, abs=0.05)
        assert roper(*np.sum(week, axis=1)).total.estimate == approx(2_056.6, abs=0.05)

    def test_deep_creek_2002_is_within_three_fish_of_eskelins_estimate(self, deep_creek):
        total = simple(*deep_creek.sum(axis=2), DEEP_CREEK_2002_UNMARKED).total
        assert total.estimate == approx(40_785, abs=3)
        assert total.estimate == approx(sum(u * marks / m for marks, m, u in DEEP_CREEK_2002))

    def test_deep_creek_2002_is_carlsons_formula_worked_by_hand_on_eskelins_counts(self, deep_creek):
        """40,371.2 is not Eskelin's figure: it is Carlson's equations 6 and 7 on the thesis's counts."""
        by_hand = [
            1175 * (300 + 1) / (46 + 1),  # 7,525.00
            1340 * (299 + 1) / (80 + 1),  # 4,962.96
            949 * (300 + 1) / (95 + 1),  # 2,975.51
            1215 * (300 + 1) / (115 + 1),  # 3,152.72
            1871 * (399 + 1) / (125 + 1),  # 5,939.68
            1426 * (300 + 1) / (76 + 1),  # 5,574.36
            1394 * (300 + 1) / (71 + 1),  # 5,827.69
            712 * (300 + 1) / (114 + 1),  # 1,863.58
            290 * (300 + 1) / (72 + 1),  # 1,195.75
            187 * (299 + 1) / (60 + 1),  # 919.67
            101 * (300 + 1) / (69 + 1),  # 434.30
        ]
        variance = sum(
            (marks + 1) * (u + m + 1) * (marks - m) * u / ((m + 1) ** 2 * (m + 2))
            for marks, m, u in DEEP_CREEK_2002
        )
        assert (sum(by_hand), variance**0.5) == approx((40_371.2, 1_529.4), abs=0.05)
        run = stratified(*deep_creek.sum(axis=2), DEEP_CREEK_2002_UNMARKED)
        assert [stratum.estimate for stratum in run.strata] == approx(by_hand)
        assert (run.total.estimate, run.total.se**2) == approx((sum(by_hand), variance))

    def test_deep_creek_2002_by_treatment(self, deep_creek):
        # Eskelin's appendix C differs: it drops 24 June's catch and swaps the last two night trials.
        totals = [simple(*deep_creek[:, :, k], DEEP_CREEK_2002_UNMARKED).total.estimate for k in range(4)]
        released, recaptured = deep_creek
        assert totals == approx(DEEP_CREEK_2002_UNMARKED @ (released / recaptured))
        assert totals == approx([34_861, 38_416, 59_514, 66_705], abs=0.5)


class TestBootstrap:
    def test_akalura_matches_a_long_run_of_carlsons_procedure(self, akalura):
        # The paper's own 1,000 draws gave 9,441, 188,865 and 225,030.
        total = stratified(*akalura, interval="bootstrap", draws=200_000).total
        assert total.estimate == approx(206_453.4, abs=0.05)
        assert total.se == approx(9_700, rel=0.01)
        assert (total.lower, total.upper) == approx((188_720, 226_700), rel=0.002)

    def test_akalura_with_mark_survival_matches_carlson_table_7(self, akalura, holding_tests):
        total = stratified(*akalura, **holding_tests, interval="bootstrap").total
        assert total.se == approx(9_518, rel=0.04)
        assert (total.lower, total.upper) == approx((183_361, 220_318), rel=0.005)

    @pytest.mark.parametrize("method", [stratified, pooled])
    def test_a_small_holding_test_adds_its_binomial_error(self, method):
        exact = method([8_000], [2_000], [50_000]).total
        tested = method([10_000], [2_000], [50_000], held=[25], survived=[20], interval="bootstrap").total
        assert tested.estimate == exact.estimate
        assert tested.cv**2 == approx(exact.cv**2 + 0.2 / (0.8 * 25), rel=0.05)

    def test_the_seed_decides_the_figures(self, akalura):
        first, again, other = (stratified(*akalura, interval="bootstrap", seed=seed) for seed in (1, 1, 2))
        assert first == again
        assert first.total.se != other.total.se

    @pytest.mark.parametrize("released", [10_000, 300_000_000])
    def test_billions_of_fish_agree_with_the_normal_interval(self, released):
        counts = [released], [released // 50], [600_000_000]
        drawn = stratified(*counts, interval="bootstrap").total
        assert drawn.se == approx(stratified(*counts).total.se, rel=0.04)


@pytest.mark.parametrize(("interval", "confidence"), [("normal", 0.95), ("normal", 0.8), ("bootstrap", 0.9)])
def test_limits_hold_a_known_run_as_often_as_they_claim(interval, confidence):
    rng = np.random.default_rng(4)
    passage, efficiency, released = [4_000, 9_000, 2_500], [0.1, 0.2, 0.15], [400, 400, 400]
    seasons = 500
    held = 0
    for seed in range(seasons):
        counts = released, rng.binomial(released, efficiency), rng.binomial(passage, efficiency)
        total = stratified(*counts, confidence=confidence, interval=interval, draws=400, seed=seed).total
        held += total.lower <= sum(passage) <= total.upper
    assert held / seasons == approx(confidence, abs=3 * np.sqrt(confidence * (1 - confidence) / seasons))


class TestEdges:
    @pytest.mark.parametrize("method", METHODS)
    @pytest.mark.parametrize(
        ("counts", "reason"),
        [
            (([], [], []), "were released"),
            (([0, 0], [0, 0], [50, 60]), "were released"),
            (([40, 40], [0, 0], [50, 60]), "were recaptured"),
        ],
    )
    def test_no_trial_or_no_recapture_gives_a_reason(self, method, counts, reason):
        run = method(*counts)
        assert all(figure.estimate is None for figure in (run.total, *run.strata))
        assert kinds(run) == {NoEstimate}
        assert reason in run.warnings[0]

    def test_catch_without_a_release_leaves_no_total_but_keeps_the_other_strata(self):
        run = stratified([99, 0], [9, 0], [50, 60], labels=["May", "June"])
        assert [figure.estimate for figure in (*run.strata, run.total)] == [500, None, None]
        assert "stratum June" in run.warnings[0]

    def test_a_stratum_without_recaptures_is_flagged_or_for_simple_refused(self):
        counts = [99, 9], [9, 0], [50, 6]
        assert stratified(*counts).total.estimate == 560
        assert "far above the upper limit" in stratified(*counts).warnings[0]
        assert simple(*counts).total.estimate is None

    def test_a_stratum_without_recaptures_gets_normal_limits_in_place_of_a_bootstrap(self):
        counts = [99, 99], [20, 0], [500, 500]
        run = stratified(*counts, interval="bootstrap")
        assert run.total == stratified(*counts).total
        assert "limits are normal" in run.warnings[-1]

    @pytest.mark.parametrize("method", [stratified, roper, simple])
    @pytest.mark.parametrize("interval", ["normal", "bootstrap"])
    def test_a_stratum_without_catch_adds_nothing(self, method, interval):
        alone = method([100], [20], [500], interval=interval).total
        assert method([100, 0, 30], [20, 0, 0], [500, 0, 0], interval=interval).total == alone

    def test_no_catch_at_all_is_zero_with_a_caution(self):
        run = stratified([100], [20], [0])
        assert (run.total.estimate, kinds(run)) == (0, {SparseData})

    @pytest.mark.parametrize("method", [roper, simple])
    @pytest.mark.parametrize("unmarked", [5, 30])
    def test_ropers_variance_is_replaced_once_recaptures_reach_the_catch(self, method, unmarked):
        run = method([100], [30], [unmarked])
        assert run.total.se == stratified([100], [30], [unmarked]).total.se
        assert kinds(run) == {Adjusted}

    def test_ropers_variance_is_doubted_just_short_of_that(self):
        assert kinds(roper([100], [30], [32])) == {DoubtfulAssumption}

    def test_the_lower_limit_stops_at_the_fish_in_hand(self):
        assert stratified([10], [1], [40]).total.lower == 40
        assert two_site([10], [1], [40]).total.lower == 50

    def test_recaptures_overrule_a_holding_test(self):
        run = stratified([100], [30], [200], held=[10], survived=[0])
        assert run.total.estimate == 200
        assert any("holding test says" in warning for warning in run.warnings)

    @pytest.mark.parametrize(
        ("counts", "options", "message"),
        [
            (([10, 10], [2, 11], [5, 5]), {}, r"recaptured \(11\) than released \(10\) in row 2"),
            (([10], [2], [-1]), {}, "unmarked must be a count"),
            (([10], [None], [1]), {}, "recaptured must be a count"),
            (([10], [2], [10**400]), {}, "unmarked must be counts"),
            (([10, 10], [2], [1]), {}, "released has 2, recaptured has 1"),
            (([10], [2], [1]), {"confidence": 95}, "between 0 and 1"),
            (([10], [2], [1]), {"interval": "exact"}, "normal or bootstrap"),
            (([10], [2], [1]), {"seed": -1}, "seed"),
            (([10], [2], [1]), {"held": [5]}, "held and survived"),
            (([10], [2], [1]), {"held": [5], "survived": [6]}, "than held"),
        ],
    )
    def test_impossible_input_is_named(self, counts, options, message):
        with pytest.raises(ImpossibleInputError, match=message):
            stratified(*counts, **options)


COUNTS = st.one_of(st.integers(0, 12), st.integers(0, 10**3), st.integers(0, 10**10), st.floats(0.01, 50))
STRATUM = st.tuples(COUNTS, COUNTS, COUNTS, st.integers(0, 20), st.integers(0, 20))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
@given(st.lists(STRATUM, min_size=1, max_size=4), st.sampled_from(["normal", "bootstrap"]))
def test_any_counts_give_sound_figures_or_a_reason(method, rows, interval):
    first, second, unmarked, third, fourth = np.array(rows, dtype=float).T
    released, recaptured = np.maximum(first, second), np.minimum(first, second)
    tests = {"held": np.maximum(third, fourth), "survived": np.minimum(third, fourth)}
    run = method(released, recaptured, unmarked, **tests, interval=interval, draws=100)
    assert_coded(run)
    assert_sound(run.total, unmarked.sum())
    for stratum, efficiency, group in zip(run.strata, run.efficiency, run.groups, strict=True):
        assert_sound(stratum, unmarked[list(group)].sum())
        assert_sound(efficiency)
