"""Flow from its file to an estimate, a project and an export, on a simulated river."""

import datetime as dt
import shutil

import numpy as np
import pytest

import smolttrap
from smolttrap.sources import load, load_cases

DAYS, OUT = 70, range(30, 34)
DATES = [dt.date(2026, 3, 1) + dt.timedelta(days=day) for day in range(DAYS)]
CMS = 10 * np.exp(np.sin(np.arange(DAYS) / 1.7)).round(2)


def write_flow(path, days=range(DAYS), gauge="08ZZ001", times=1):
    rows = [f"{gauge},1,{DATES[day]:%Y/%m/%d},{CMS[day] * times:.2f}," for day in days]
    path.write_text("\n".join([" ID,PARAM,Date,Value,SYM", *rows]))
    return path


@pytest.fixture
def flow(tmp_path):
    return write_flow(tmp_path / "gauge.csv")


@pytest.fixture
def folder(tmp_path):
    """2,000 fish pass each day, and efficiency falls as flow rises."""
    chance, efficiency = np.random.default_rng(1), 1 / (1 + 9 * (CMS / 10) ** 0.8)
    folder = tmp_path / "study"
    folder.mkdir()
    catch = [
        f"{DATES[day]},{chance.binomial(2000, efficiency[day])}" for day in range(DAYS) if day not in OUT
    ]
    trials = [f"{DATES[day]},500,{chance.binomial(500, efficiency[day + 1])}" for day in range(0, DAYS, 7)]
    (folder / "catch.csv").write_text("\n".join(["date,unmarked", *catch]))
    (folder / "trials.csv").write_text("\n".join(["date,released,recaptured", *trials]))
    return folder


@pytest.fixture
def mill(tmp_path, folder):
    with smolttrap.Project.create(tmp_path / "mill") as project:
        smolttrap.import_tables(project, [folder])
        yield project


def flows_at(path, **options):
    (case,) = load_cases(path, **options)
    return list(case.series.conditions.get("flow_cms", ()))


def total(path, **options):
    (result,) = smolttrap.estimate(path, **options)
    return result.total


def told(path, **options):
    return {notice.code: notice.text for notice in smolttrap.estimate(path, **options)[0].notices}


def test_named_found_or_zipped_it_reaches_every_day_even_with_the_trap_out(folder, flow):
    assert flows_at(folder, flow=flow) == pytest.approx(CMS)
    shutil.copy(flow, folder / "download.txt")
    for path in (folder, shutil.make_archive(folder, "zip", folder)):
        assert flows_at(path) == pytest.approx(CMS)
        reading = load(path).reading.as_json()
        assert [one["table"][-12:] for one in reading["tables"] if one["holds"] == "flow"] == ["download.txt"]
        assert reading["files_not_used"] == []
    assert flows_at(folder, reading=smolttrap.ReadOptions(ignore=["download.txt"])) == []


def test_the_textbook_figure_is_untouched(folder, flow):
    assert total(folder, flow=flow).estimate == total(folder).estimate


def test_the_daily_model_is_surer_and_holds_the_truth(folder, flow):
    plain, gauged = total(folder, method="daily"), total(folder, method="daily", flow=flow)
    assert gauged.lower < 2000 * DAYS < gauged.upper
    assert gauged.upper - gauged.lower < plain.upper - plain.lower


def test_the_spline_takes_it_unasked_as_by_name(folder, flow):
    unasked = total(folder, method="spline", flow=flow)
    assert unasked == total(folder, method="spline", flow=flow, covariates=("flow",))
    assert unasked != total(folder, method="spline")


def test_diagnose_tests_it(folder, flow, cli):
    (result,) = cli("diagnose", folder, "--flow", flow, "--json").json["results"]
    assert result["regression"]["covariates"] == ["flow_cms"]
    assert result["regression"]["terms"][1]["coefficient"] < 0


def test_a_column_asked_for_by_name_is_not_taken_twice(folder):
    lines = (folder / "catch.csv").read_text().splitlines()[1:]
    rows = [f"{line},{CMS[DATES.index(dt.date.fromisoformat(line[:10]))]:.2f}" for line in lines]
    totals = []
    for heading in ("flow_cfs", "flow"):
        (folder / "catch.csv").write_text("\n".join([f"date,unmarked,{heading}", *rows]))
        totals.append(total(folder, method="daily", covariates=(heading,)))
    assert totals[0] == totals[1]


def test_days_without_flow_are_told(folder, tmp_path):
    some = write_flow(tmp_path / "some.csv", range(10, DAYS))
    assert "10 of the 66 days fished: 1–10 Mar 2026" in told(folder, flow=some)["flow-missing"]
    few = write_flow(tmp_path / "few.csv", range(10))
    assert "flow-not-used" in told(folder, flow=few, method="daily")
    (tmp_path / "old.csv").write_text("date,flow_cms\n2025-03-01,4\n")
    assert "any day of 1 Mar–9 May 2026" in told(folder, flow=tmp_path / "old.csv")["flow-missing"]


@pytest.mark.parametrize("times", [1000, 0])
def test_a_lone_wild_flow_is_told(folder, flow, times):
    assert "flow-spike" not in told(folder, flow=flow)
    usual = f"{DATES[20]:%Y/%m/%d},{CMS[20]:.2f}"
    flow.write_text(flow.read_text().replace(usual, f"{DATES[20]:%Y/%m/%d},{CMS[20] * times:.2f}"))
    assert told(folder, flow=flow)["flow-spike"].startswith("The flow on 21 Mar 2026 is")


def test_a_file_that_only_lies_there_cannot_stop_an_estimate(folder):
    (folder / "flow.csv").write_text("date,flow\n2026-03-01,4\n")
    assert "which unit" in told(folder)["flow-not-used"]
    assert flows_at(folder) == []


def test_dated_strata_take_the_mean_of_their_days(tmp_path, flow):
    table = tmp_path / "weeks.csv"
    table.write_text(
        "stratum,start,released,recaptured,unmarked\n1,2026-03-01,90,9,50\n2,2026-03-08,90,12,70\n"
    )
    (case,) = load_cases(table, flow=flow)
    means = [float(row.extra["flow_cms"]) for row in case.table.rows]
    assert means == pytest.approx([CMS[:7].mean(), CMS[7:14].mean()])


def test_each_site_takes_its_own_rows(tmp_path):
    (tmp_path / "catch.csv").write_text("date,site,unmarked\n2026-03-01,Mill,5\n2026-03-01,Deer,7\n")
    (tmp_path / "trials.csv").write_text("date,site,released,recaptured\n2026-03-01,Mill,50,5\n")
    (tmp_path / "flow.csv").write_text("date,site,flow_cms\n2026-03-01,mill,1\n2026-03-01,Deer,2\n")
    assert [flows_at(tmp_path, site=site) for site in ("Mill", "Deer")] == [[1], [2]]
    write_flow(tmp_path / "flow.csv")
    assert "flow-shared" in told(tmp_path)


def test_an_import_is_revised_and_taken_back(mill, flow, tmp_path):
    first = smolttrap.import_tables(mill, [flow])
    assert (first.new_flows, smolttrap.import_tables(mill, [flow]).id) == (DAYS, None)
    revised = smolttrap.import_tables(mill, [write_flow(tmp_path / "later.csv", range(5), times=2)])
    assert [notice.code for notice in revised.notices] == ["flows-differ"]
    assert flows_at(mill.folder) == pytest.approx([*2 * CMS[:5], *CMS[5:]])
    smolttrap.take_back(mill, revised.id, why="wrong file")
    assert flows_at(mill.folder) == pytest.approx(CMS)
    smolttrap.take_back(mill, first.id, why="wrong river")
    assert flows_at(mill.folder) == []


def test_two_gauges_in_a_season_are_told(mill, flow, tmp_path):
    smolttrap.import_tables(mill, [flow])
    smolttrap.import_tables(mill, [write_flow(tmp_path / "other.csv", range(5), "08ZZ002", 3)])
    assert "flow-of-two-gauges" in told(mill.folder)


def test_flow_may_come_before_the_catch_and_merges_between_laptops(tmp_path, folder, flow, cli):
    cli("init", tmp_path / "one")
    shutil.copytree(tmp_path / "one", tmp_path / "two")
    assert "the flow of 70 days" in cli("import", tmp_path / "one", "--flow", flow).out
    cli("import", tmp_path / "two", folder)
    cli("pull", tmp_path / "two", "--project", tmp_path / "one")
    assert flows_at(tmp_path / "two") == pytest.approx(CMS)


def test_a_project_and_its_export_give_the_folders_figures(mill, folder, tmp_path):
    flow = write_flow(tmp_path / "most.csv", range(3, DAYS))
    expected = total(folder, method="daily", flow=flow)
    assert total(mill.folder, method="daily", flow=flow) == expected
    smolttrap.import_tables(mill, [flow])
    out = smolttrap.export_project(mill, tmp_path / "out").folder
    for path in (mill.folder, out, out / "season.xlsx"):
        assert total(path, method="daily") == expected
    assert "flow-missing" in told(out)
    assert flows_at(out / "camp")[3:] == pytest.approx(CMS[3:])


def test_the_report_plots_it(mill, flow, tmp_path):
    smolttrap.import_tables(mill, [flow])
    smolttrap.write_report(mill, tmp_path / "report.html")
    assert "Flow, m³/s" in (tmp_path / "report.html").read_text(encoding="utf-8")
