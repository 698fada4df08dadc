"""`--method daily` from the command line and the analysis layer, on real and simulated seasons."""

import json
from dataclasses import replace

import pytest

from benchmarks.simulator import SCENARIOS, simulate
from smolttrap.analysis.estimating import estimate_study
from smolttrap.analysis.methods.daily import why_they_differ
from smolttrap.analysis.options import Options
from smolttrap.errors import UsageError
from smolttrap.wording import days

SHORT = {"days": (42, 42), "recaptures_dated": 1}


def estimate(study, method="daily", **options):
    (result,) = estimate_study(study, Options(method=method, **options))
    return result


def short_season(name, seed=0):
    return simulate(replace(SCENARIOS[name], **SHORT), seed)


@pytest.fixture(scope="module")
def steady():
    study = short_season("steady").study
    return study, estimate(study)


def test_deep_creek_2002_is_near_the_thesis_and_less_sure_than_it(cli, published):
    (result,) = cli("estimate", published / "deep-creek-2002", "--method", "daily", "--json").json["results"]
    total = result["total"]
    assert total["estimate"] == pytest.approx(40_785, rel=0.08)
    assert total["se"] > 1.5 * 1_529  # the stratified SE, from trials with a dispersion of 4.4
    assert total["mean"] == pytest.approx(total["estimate"], rel=0.03)
    assert total["ess"] > 200
    assert len(result["strata"]) == 11
    assert all(stratum["lower"] >= stratum["unmarked"] for stratum in result["strata"])
    assert result["timing"]["10"] < result["timing"]["50"] < result["timing"]["90"]


def test_deep_creek_2001_holds_the_smolt_to_adult_estimate(cli, published):
    (result,) = cli("estimate", published / "deep-creek-2001", "--method", "daily", "--json").json["results"]
    assert result["total"]["lower"] < 41_409 < result["total"]["upper"]


def test_conne_agrees_with_btspas(cli, public):
    expected = json.loads((public / "conne-1987" / "expected.json").read_text(encoding="utf-8"))["total"]
    (result,) = cli("estimate", public / "conne-1987", "--method", "daily", "--json").json["results"]
    figures = [result["total"][name] for name in ("lower", "estimate", "upper")]
    assert figures == pytest.approx([expected[name] for name in ("q2.5", "q50", "q97.5")], rel=0.05)


@pytest.mark.parametrize("river", ["feather-2023", "tisdale-2023"])
def test_agency_seasons_hold_the_stratified_estimate(cli, public, river):
    selection = ("estimate", public / river, "--species", "chinook salmon", "--origin", "natural", "--json")
    textbook, daily = (cli(*selection, "--method", name).json["results"] for name in ("stratified", "daily"))
    assert daily
    for usual, modelled in zip(textbook, daily, strict=True):
        total = modelled["total"]
        assert total["catch"] < total["lower"] < usual["total"]["estimate"] < total["upper"]


def test_a_strata_table_is_told_what_it_lacks(cli, published):
    (result,) = cli("estimate", published / "akalura-1997.csv", "--method", "daily", "--json").json["results"]
    assert result["total"]["estimate"] is None
    assert "needs the catch of each day" in result["warnings"][0]


def test_the_daily_band_holds_the_true_days():
    season = short_season("outage at the peak")
    result = estimate(season.study)
    held = [day.lower <= truth <= day.upper for day, truth in zip(result.days, season.passage, strict=True)]
    assert sum(held) >= 0.85 * len(held)
    assert all(day.lower >= (day.catch or 0) for day in result.days)


def test_gaps_ignored_are_left_out():
    season = short_season("outage at the peak")
    result = estimate(season.study, gaps="ignore")
    missed = [day.catch is None for day in result.days]
    assert any(missed)
    assert [day.estimate is None for day in result.days] == missed
    assert result.total.upper < season.total


def test_mark_survival_takes_the_dead_off_the_releases(steady):
    study, plain = steady
    tested = replace(study, trials=[replace(trial, held=100, survived=80) for trial in study.trials])
    result = estimate(tested, mark_survival=True)
    assert result.total.estimate == pytest.approx(0.8 * plain.total.estimate, rel=0.02)
    assert any("holding tests" in warning for warning in result.warnings)


def test_discharge_stands_in_for_the_gauge_and_any_column_can_be_named():
    study = short_season("freshets").study

    def with_column(name, value):
        renamed = [
            replace(day, gauge_m=None, extra={name: repr(value(day.gauge_m))} if day.gauge_m else {})
            for day in study.days
        ]
        return replace(study, days=renamed)

    assert estimate(with_column("discharge", lambda gauge: 10**gauge)).total.estimate == pytest.approx(
        estimate(study).total.estimate, rel=0.001
    )
    own = with_column("level", float)
    assert estimate(own, covariates=("level",)).total != estimate(own).total
    with pytest.raises(UsageError, match=r"no numbers under depth .* It has level"):
        estimate(own, covariates=("depth",))


def test_why_they_differ_blames_an_unlucky_trial(steady):
    study, _ = steady
    trials = list(study.trials)
    trials[2] = replace(trials[2], recaptured=trials[2].recaptured // 2)
    unlucky = replace(study, trials=trials, recaptures=[])
    textbook = estimate(unlucky, "stratified")
    (stratum,) = (stratum for stratum in textbook.strata if trials[2].id in stratum.trials)
    blame = f"lower, most of all in {days(stratum.start, stratum.end)}, where the textbook takes the measured"
    assert f"{blame} {trials[2].recaptured / trials[2].released:.1%}" in why_they_differ(
        estimate(unlucky), textbook
    )


def test_why_they_differ_blames_a_gap(steady):
    study, daily = steady
    textbook = estimate(study, "stratified")
    strata, extra = list(textbook.strata), textbook.total.estimate
    strata[2] = replace(strata[2], estimate=strata[2].estimate + extra, filled=1.0)
    overfilled = replace(textbook, strata=strata, total=replace(textbook.total, estimate=2 * extra))
    assert why_they_differ(daily, overfilled).endswith("puts fewer fish in the time not fished.")


def test_why_they_differ_speaks_of_the_limits_when_the_estimates_agree(steady):
    _, daily = steady
    total = daily.total
    narrow = replace(daily, total=replace(total, full_upper=(total.lower + total.upper) / 2))
    assert "agree within 3%, but the daily limits are 2.0 times as wide" in why_they_differ(daily, narrow)
    assert "narrower" in why_they_differ(narrow, daily)
    assert "about as wide" in why_they_differ(daily, daily)
    assert why_they_differ(daily, replace(daily, total=replace(total, estimate=None))) == ""
