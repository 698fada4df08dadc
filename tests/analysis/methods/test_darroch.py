import pytest
from pytest import approx

from smolttrap.analysis.estimating import estimate_case
from smolttrap.analysis.methods.recapture_matrix import RecaptureMatrix
from tests.analysis.diagnostics.seasons import recapture, season, trial

TRIALS = [trial(0, 200, 50), trial(3, 200, 40)]
RECAPTURES = [recapture("T0", 1, 30), recapture("T0", 3, 10), recapture("T0", 4, 10), recapture("T3", 5, 40)]


def test_recaptures_count_in_the_stratum_of_their_day():
    case = season([100] * 8, TRIALS, recaptures=RECAPTURES, method="darroch")
    assert RecaptureMatrix.of(case).recaptures.tolist() == [[40, 10], [0, 40]]
    # 40 b₂ = 200, and 40 b₁ + 10 b₂ = 200.
    assert [stratum.estimate for stratum in estimate_case(case).strata] == approx([400 * 3.75, 400 * 5])


def test_undated_recaptures_stay_with_their_release_and_the_user_is_told():
    case = season([100] * 8, TRIALS, recaptures=RECAPTURES[2:3], method="darroch")
    assert RecaptureMatrix.of(case).recaptures.tolist() == [[40, 10], [0, 40]]
    assert any("without a date (80)" in warning for warning in estimate_case(case).warnings)


def test_a_fish_back_on_its_release_date_stays_with_its_release():
    case = season([100] * 8, TRIALS, recaptures=[recapture("T3", 3, 40)])
    assert RecaptureMatrix.of(case).recaptures.tolist() == [[50, 0], [0, 40]]


def test_nothing_is_merged_across_a_trap_move():
    trials = [trial(0, 99, 9), trial(1, 100, 0), trial(4, 99, 39)]
    result = estimate_case(season([100] * 8, trials, moved_on=4, method="darroch"))
    assert [stratum.label for stratum in result.strata] == ["1–2", "3"]
    assert result.total.estimate == approx(400 * 200 / 10 + 400 * 100 / 40)
    assert result.total.se**2 == approx(sum(stratum.se**2 for stratum in result.strata))


def test_a_position_without_recaptures_leaves_no_total():
    result = estimate_case(season([100] * 8, TRIALS[:1], moved_on=4, method="darroch"))
    assert result.total.estimate is None
    assert "trap was moved" in result.warnings[0]


def test_holding_tests_reduce_the_releases():
    trials = [trial(0, 200, 50, held=50, survived=45), trial(3, 200, 40)]
    result = estimate_case(season([100] * 8, trials, method="darroch", mark_survival=True))
    assert result.total.estimate == approx(400 * 180 / 50 + 400 * 200 / 40)


@pytest.mark.parametrize("gaps", ["fill", "ignore"])
def test_a_table_with_unknown_cells_still_gives_an_estimate(cli, tmp_path, gaps):
    table = tmp_path / "strata.csv"
    rows = "1,100,50,20,0,0\n2,,,,,\n3,100,50,0,0,20\n"
    heading = "stratum,released,unmarked,recaptured_in_1,recaptured_in_2,recaptured_in_3\n"
    table.write_text(heading + rows, encoding="utf-8")
    (result,) = cli("estimate", table, "--method", "darroch", "--gaps", gaps, "--json").json["results"]
    assert result["total"]["estimate"] == approx(750 if gaps == "fill" else 500)
