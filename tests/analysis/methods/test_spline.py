import json

import numpy as np
import pytest
from pytest import approx

from smolttrap.analysis.case import cases_of
from smolttrap.analysis.methods.spline_layout import layout_of
from smolttrap.analysis.options import Options
from smolttrap.estimators.spline import fit
from smolttrap.study import Day, Recapture, StrataTable, StratumRow
from tests.analysis.studies import day, only_result, study


@pytest.mark.parametrize(
    ("path", "options", "parts"),
    [
        ("junction-city-2003/strata.csv", ["--jump-after", "22,39"], "strata"),
        ("conne-1987", ["--days"], "days"),
    ],
)
def test_agrees_with_btspas(cli, public, path, options, parts):
    expected = json.loads((public / path.split("/")[0] / "expected.json").read_text(encoding="utf-8"))
    (result,) = cli("estimate", public / path, "--method", "spline", *options, "--json").json["results"]
    total = result["total"]
    for ours, theirs in {"estimate": "q50", "lower": "q2.5", "upper": "q97.5", "mean": "mean"}.items():
        assert total[ours] == approx(expected["total"][theirs], rel=0.015)
    assert total["ess"] > expected["bulk_ess_of_total"]
    assert total["rhat"] < 1.01
    for ours, theirs in zip(result[parts], expected["strata"], strict=True):
        assert ours["estimate"] == approx(theirs["q50"], abs=0.15 * theirs["sd"] + 1)


def dated(data, *recaptures):
    data.recaptures = [Recapture(trial, day(index), count) for trial, index, count in recaptures]
    return data


def layout(data, **options):
    (case,) = cases_of(data, Options(method="spline", **options))
    return layout_of(case)


class TestLayout:
    def test_dated_recaptures_make_each_day_a_stratum(self):
        data = study([10, 20, None, 40, 50], [(0, 100, 12), (0, 50, 4), (3, 80, 9)], fished={3: 0.5})
        days = layout(dated(data, ("T1", 1, 10), ("T1", 3, 2), ("T2", 1, 4), ("T3", 4, 9)))
        assert days.released.tolist() == [150, 0, 0, 80, 0]
        assert days.recaptured[[0, 3]].tolist() == [[0, 14, 0, 2], [0, 9, 0, 0]]
        assert days.fished.tolist() == [1, 1, 0, 0.5, 1]
        assert np.isnan(days.unmarked[2])

    def test_a_recapture_listed_before_its_release_is_kept_and_the_user_told(self):
        first = StratumRow("1", 100, 13, 50, recaptured_in=(10, 3))
        rows = layout(StrataTable("made up", [first, StratumRow("2", 100, 16, 60, recaptured_in=(4, 12))]))
        assert rows.recaptured.tolist() == [[10, 3], [16, 0]]
        assert "before their release (4)" in rows.notices[0].text

    def test_a_release_before_the_first_day_adds_days_that_are_left_out(self):
        days = layout(dated(study([10, 20, 30], [(-1, 100, 12)]), ("T1", 0, 12)))
        assert days.recaptured[0].tolist() == [0, 12]
        assert days.left_out.tolist() == [True, False, False, False]
        assert days.stratum_of.tolist() == [1, 2, 3]

    def test_recaptures_of_a_long_set_are_spread_over_it(self):
        data = study([10, None, 60, 30], [(0, 100, 12)])
        data.days.append(Day("", "", day(1), 0.5, day(2)))
        assert layout(dated(data, ("T1", 2, 12))).recaptured[0].tolist() == [0, 4, 8]

    def test_a_recapture_with_no_usable_date_is_kept_and_the_user_told(self):
        data = study([10, 20, 30, 40, 50], [(0, 100, 20), (2, 100, 5)])
        days = layout(dated(data, ("T1", 1, 20), ("T2", 0, 2)))
        assert days.recaptured[2].tolist() == [0, 5]
        assert "without a usable date (5)" in days.notices[0].text

    def test_recaptures_after_the_days_selected_are_not_moved_into_them(self):
        data = dated(study([10, 20, 30, 40], [(1, 100, 20)]), ("T1", 2, 15), ("T1", 3, 5))
        assert layout(data, end=day(2)).recaptured.sum() == 15

    def test_without_dates_the_strata_are_the_usual_ones_with_gaps_filled(self):
        strata = layout(study([10, 10, 10, 30, 30, 30, None, 30], [(0, 100, 20), (2, 100, 10)]))
        assert strata.unmarked.tolist() == [30, 150]
        assert strata.recaptured.tolist() == [[20], [10]]
        assert strata.stratum_of.tolist() == [0, 0, 0, 1, 1, 1, 1, 1]


@pytest.fixture
def briefly(monkeypatch):
    monkeypatch.setattr(fit, "MOST_SWEEPS", 60)


@pytest.fixture
def estimate(cli, tmp_path):
    def run(table, *options):
        (tmp_path / "strata.csv").write_text(table.replace(" ", "\n"), encoding="utf-8")
        return cli("estimate", tmp_path / "strata.csv", "--method", "spline", "--json", *options)

    return run


FLOWS = (
    "stratum,released,recaptured,unmarked,flow a,900,360,400,10 b,900,90,100,50 c,900,350,390,10 "
    "d,,,100,50 e,900,95,105,50 f,900,200,220, g,900,365,405,10"
)


@pytest.mark.usefixtures("briefly")
class TestOptions:
    def test_a_covariate_gives_the_efficiency_of_a_stratum_without_a_trial(self, estimate):
        (result,) = estimate(FLOWS, "--covariates", "Flow").json["results"]
        assert result["strata"][3]["efficiency"] == approx(0.1, abs=0.015)
        assert any("Blanks in Flow" in warning for warning in result["warnings"])

    @pytest.mark.parametrize(
        ("option", "message"),
        [
            ("--covariates", "no numbers under x. It has flow"),
            ("--jump-after", "no stratum x. Choose from a to g"),
        ],
    )
    def test_an_unknown_name_is_wrong_usage(self, estimate, option, message):
        outcome = estimate(FLOWS, option, "x")
        assert outcome.status == 2
        assert message in outcome.json["error"]

    def test_recaptures_in_later_strata_count_toward_those(self, estimate):
        # Half of each release passes in the next stratum, and every efficiency is 20%.
        header = "stratum,released,unmarked,recaptured_in_1,recaptured_in_2,recaptured_in_3"
        (result,) = estimate(f"{header} 1,4000,200,400,400,0 2,4000,200,0,400,400 3,4000,200,0,0,400").json[
            "results"
        ]
        assert result["strata"][2]["efficiency"] == approx(0.2, abs=0.02)

    def test_mark_survival_reduces_the_releases(self, estimate):
        table = "stratum,released,recaptured,unmarked,held,survived 1,4000,400,1000,100,50"
        (result,) = estimate(table, "--mark-survival").json["results"]
        assert result["total"]["estimate"] == approx(5000, rel=0.02)

    def test_a_jump_after_a_date_keeps_a_gap_on_its_own_side(self):
        trials = [(index, 500, 100) for index in range(12)]
        data = study([20] * 5 + [None] + [2000] * 6, [*trials[:4], *trials[6:]])
        dated(data, *((trial.id, (trial.date - day(0)).days, 100) for trial in data.trials))
        result = only_result(data, method="spline", jump_after=(day(5).isoformat(),))
        assert result.days[5].estimate == approx(100, rel=0.3)

    def test_a_moved_trap_has_its_own_level_of_efficiency(self):
        data = study(
            [100] * 5 + [25] * 5,
            [(index, 900, 360 if index < 5 else 90) for index in (0, 2, 6, 8)],
            moved=[5],
        )
        dated(data, *((trial.id, (trial.date - day(0)).days, trial.recaptured) for trial in data.trials))
        days = only_result(data, method="spline").days
        assert [days[4].efficiency, days[5].efficiency] == approx([0.4, 0.1], rel=0.15)

    def test_filled_days_widen_the_limits_of_a_fit_by_stratum(self):
        catch, trials = [900] * 12, [(0, 20_000, 4000), (6, 20_000, 4000)]
        whole = only_result(study(catch, trials), method="spline")
        catch[5:7] = None, None
        filled = only_result(study(catch, trials), method="spline")
        ignored = only_result(study(catch, trials), method="spline", gaps="ignore")
        assert [whole.total.estimate, filled.total.estimate] == approx([54_000] * 2, rel=0.01)
        assert ignored.total.estimate == approx(45_000, rel=0.01)
        assert filled.total.se > 2 * whole.total.se
        assert (filled.days[0].estimate, filled.days[0].lower) == (approx(4500, rel=0.02), None)


def test_no_recaptures_give_null_and_a_reason(estimate):
    outcome = estimate("stratum,released,recaptured,unmarked 1,50,0,10 2,50,0,20")
    (result,) = outcome.json["results"]
    assert result["total"]["estimate"] is None
    assert "No marked fish was recaptured" in result["warnings"][0]
