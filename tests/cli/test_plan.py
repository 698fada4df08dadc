import math

import pytest
from pytest import approx


@pytest.fixture
def plan(cli):
    def run(*arguments):
        (result,) = cli("plan", *arguments, "--json").json["results"]
        return result

    return run


@pytest.mark.parametrize(("error", "efficiency"), [("15%", "10%"), ("0.15", "0.1"), ("15", "10")])
def test_carlsons_plan_however_shares_are_written(plan, error, efficiency):
    result = plan("--error", error, "--efficiency", efficiency, "--shares", "20,35,25,15,5")
    assert (result["marks"], result["total_marks"], result["stratum_error"]) == (465, 2_325, approx(0.3))


def test_the_answer_comes_first(cli):
    first, *rest = cli("plan", "--error", "25%", "--efficiency", "10%").out.splitlines()
    assert first.startswith("Release ") and "nights, spread over the run, for a run within ±25.0%" in first
    assert rest[2].startswith("Mark 661 fish, for a run within ±25.0%")


def test_during_a_season_the_trials_give_the_efficiency(plan, published):
    result = plan(published / "akalura-1997.csv", "--error", "30%")
    assert result["efficiency"] == approx(426 / 2_606)
    assert result["marks"] == math.ceil(46.48 * 2_606 / 426)
    assert result["marks_if_low"] > result["marks"]


def test_trials_that_scatter_call_for_more_marks(plan, published):
    result = plan(published / "deep-creek-2002", "--error", "30%")
    assert result["dispersion"] > 4
    assert result["recaptures"] == approx(46.48 * result["dispersion"], rel=1e-3)
    assert any("more releases" in finding for finding in result["findings"])


def test_a_target_that_the_season_has_already_missed_gives_a_reason(plan, published):
    result = plan(published / "akalura-1997.csv", "--error", "5%", "--passed", "90%")
    assert result["marks"] is None
    assert "No marking can reach" in result["warnings"][0]


def test_a_season_without_recaptures_needs_a_guess(plan, tmp_path):
    table = tmp_path / "strata.csv"
    table.write_text("stratum,released,recaptured,unmarked\n1,40,0,100\n", encoding="utf-8")
    assert "--efficiency" in plan(table)["warnings"][0]
    assert plan(table, "--efficiency", "10%", "--error", "30%")["marks"] == 465


@pytest.mark.parametrize(
    "arguments",
    [
        "",
        "--efficiency 0",
        "--efficiency 150%",
        "--efficiency nan",
        "--efficiency 0.1 --shares 0,0",
        "--efficiency 0.1 --shares 1,x",
        "--efficiency 0.1 --shares 1,1 --strata 3",
        "--efficiency 0.1 --confidence 100%",
    ],
)
def test_wrong_usage(cli, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    assert cli("plan", *arguments.split()).status == 2
