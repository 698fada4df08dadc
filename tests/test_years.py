"""Seasons are found from the data, and nothing crosses from one to the next."""

import csv
import datetime as dt
from xml.etree import ElementTree

import pytest

from smolttrap import SmolttrapError, check_project, estimate, export_project, import_tables, write_report
from smolttrap.analysis.side_by_side import curves
from smolttrap.season.corrections.sheets import Sheet, SheetLine, enter_sheet
from smolttrap.store.settings import Permit, Trap
from smolttrap.years import seasons_of


def days(*spans):
    pairs = [list(map(dt.date.fromisoformat, span.split())) for span in spans]
    return [first + dt.timedelta(n) for first, last in pairs for n in range((last - first).days + 1)]


def found(dates, start="", catch=lambda date: 1):
    seasons = seasons_of({date: catch(date) for date in dates}, start)
    own = {season.name: list(filter(season.covers, dates)) for season in seasons}
    assert sum(map(len, own.values())) == len(dates)
    return {name: f"{fished[0]} {fished[-1]}" for name, fished in own.items()}


@pytest.mark.parametrize(
    "seasons",
    [
        {"2024": "2024-04-01 2024-06-15", "2025": "2025-03-20 2025-06-01"},
        {"2024": "2023-11-01 2024-06-15", "2025": "2024-10-20 2025-06-01"},
        {"2023": "2023-03-01 2023-11-15", "2024": "2024-02-20 2024-11-30"},
        {"2024": "2023-11-01 2024-06-15", "2025": "2024-11-01 2024-11-07"},
        {"2025": "2025-05-01 2025-05-05", "2026": "2026-04-15 2026-04-16"},
        {"2001": "2001-04-01 2001-06-01", "2019": "2019-04-01 2019-06-01"},
        {"2024": "2023-09-30 2024-09-30"},
    ],
)
def test_seasons_are_parted_where_the_trap_was_idle(seasons):
    assert found(days(*seasons.values())) == seasons


def test_a_long_outage_parts_nothing():
    dates = days("2022-11-01 2023-06-15", "2023-11-01 2023-11-20", "2024-04-20 2024-06-01")
    assert found(dates) == {"2023": "2022-11-01 2023-06-15", "2024": "2023-11-01 2024-06-01"}
    assert list(found(days("2024-03-01 2024-04-30", "2024-10-01 2024-11-15"))) == ["2024"]


def test_a_trap_that_fishes_all_year_is_parted_when_its_catch_is_lowest():
    dates = days("2021-10-01 2024-09-30")
    lowest = found(dates, catch=lambda date: 0 if date.month in (9, 10) else 100)
    assert lowest == {f"{year}": f"{year - 1}-10-01 {year}-09-30" for year in (2022, 2023, 2024)}
    assert found(dates, "07-01")["2023"] == "2022-07-01 2023-06-30"


@pytest.fixture
def programme(tmp_path):
    """Ten days a year of 100, 200 and 300 fish. Efficiency is a fifth, then unknown, then a tenth."""
    folder = tmp_path / "programme"
    folder.mkdir()
    rows = (f"{2022 + n}-04-{day:02},Mill,coho,{100 * n}\n" for n in (1, 2, 3) for day in range(1, 11))
    (folder / "catch.csv").write_text("date,site,species,unmarked\n" + "".join(rows))
    trials = "date,site,species,released,recaptured\n2023-04-02,Mill,coho,99,19\n2025-04-02,Mill,coho,99,9\n"
    (folder / "trials.csv").write_text(trials)
    return folder


RUNS = {"2023": 5000, "2024": None, "2025": 30000}


def runs(path, **options):
    return {result.season: result.total.estimate for result in estimate(path, **options)}


def test_each_season_has_its_own_trials_and_run(programme):
    assert runs(programme) == pytest.approx(RUNS)
    assert runs(programme, season=2023) == {"2023": 5000}
    assert runs(programme, season="latest") == {"2025": 30000}
    assert list(runs(programme, start=dt.date(2024, 1, 1))) == ["2024", "2025"]
    with pytest.raises(SmolttrapError, match="seasons: 2023, 2024 and 2025"):
        runs(programme, season="2026")


def test_the_days_between_two_dates_are_one_estimate(programme):
    (result,) = estimate(programme, start=dt.date(2023, 1, 1), end=dt.date(2025, 12, 31))
    assert (result.season, result.total.catch) == ("", 6000)
    assert "several-seasons" in [notice.code for notice in result.notices]


def test_the_terminal_sets_the_years_side_by_side(programme, cli):
    lines = [" ".join(line.split()) for line in cli("estimate", programme).out.splitlines()]
    assert "Mill 2024 coho 2,000 none – – –" in lines
    assert any(line.startswith("2023 10 1 0% 1 Apr 5 Apr 9 Apr") for line in lines)
    assert "Fish passed by each date: ● 2025, · earlier seasons" in lines


def test_the_report_is_of_one_season_with_the_others_beside_it(programme, project, tmp_path):
    import_tables(project, [programme])
    write_report(project, tmp_path / "latest.html")
    write_report(project, tmp_path / "first.html", season="2023")
    latest, first = ((tmp_path / f"{name}.html").read_text("utf-8") for name in ("latest", "first"))
    assert "1 Apr 2025 to 10 Apr 2025" in latest and "2023-04-02" not in latest
    assert "1 Apr 2023 to 10 Apr 2023" in first and "30,000" in first
    assert "Fish passed by each date" in latest


def test_the_export_has_a_row_and_a_plot_for_the_seasons(programme, project, tmp_path):
    import_tables(project, [programme])
    out = tmp_path / "out"
    export_project(project, out, ["study"])
    with (out / "seasons.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["season"], row["trials"], row["estimate"]) for row in csv.DictReader(file)]
    assert rows == [("2023", "1", "5000.0"), ("2024", "0", ""), ("2025", "1", "30000.0")]
    assert [ElementTree.parse(plot).getroot().tag[-3:] for plot in (out / "plots").iterdir()] == ["svg"] * 2
    assert runs(out) == pytest.approx(RUNS)


def test_a_project_goes_on_into_its_second_year(project, cli):
    def change(settings):
        settings.traps.append(Trap(name="Mill", site="Mill"))
        settings.permits.append(Permit(species="coho", handled=450))

    project.change_settings(change)
    more = {1: [SheetLine("release", "coho", 99, "UC")], 2: [SheetLine("recap", "coho", 19, "UC")]}
    for date in days("2025-05-01 2025-05-05", "2026-04-15 2026-04-16"):
        enter_sheet(project, Sheet(date, (SheetLine("catch", "coho", 100), *more.get(date.day, ()))), why="x")
    assert [(one.season, one.total.catch) for one in estimate(project.folder)] == [
        ("2025", 500),
        ("2026", 200),
    ]
    assert {(one.code, one.severity): one.text for one in check_project(project)} == {
        ("no-recent-trial", "warning"): "There has been no trial yet, so there is no estimate.",
        ("permit-limit", "note"): "In 2025: 500 coho handled, of the 450 that the permit allows.",
    }
    assert "permit" not in cli("check", project.folder).out
    assert "permit" in cli("check", project.folder, "--season", "2025").out


@pytest.mark.parametrize(
    "seasons",
    [
        {"2023": "2022-11-01 2023-06-30", "2024": "2023-10-20 2023-11-05"},
        {"2023": "2022-11-15 2023-07-31", "2024": "2023-10-20 2023-10-22"},
    ],
)
def test_a_trap_that_is_back_in_at_its_usual_time_has_begun_a_new_season(seasons):
    assert found(days(*seasons.values())) == seasons


def test_one_late_autumn_does_not_shift_the_names_of_those_after_it():
    seasons = {
        "2021": "2021-09-01 2022-01-05",
        "2022": "2022-09-01 2022-12-15",
        "2023": "2023-09-01 2023-12-15",
    }
    assert found(days(*seasons.values())) == seasons


def fished(folder, *spans):
    """Ten fish a day, at an efficiency of a fifth."""
    (folder / "catch.csv").write_text("date,unmarked\n" + "".join(f"{date},10\n" for date in days(*spans)))
    trials = "".join(f"{span[:10]},99,19\n" for span in spans)
    (folder / "trials.csv").write_text("date,released,recaptured\n" + trials)
    return folder


def test_two_runs_of_one_calendar_year_are_not_added_in_silence(tmp_path, cli):
    fished(tmp_path, "2023-04-01 2023-04-10", "2023-11-01 2023-11-05")
    assert "break of 11 Apr–31 Oct 2023" in cli("estimate", tmp_path).out
    assert runs(tmp_path, season_start="10-01") == {"2023": 500, "2024": 250}
    assert "break of" not in cli("estimate", tmp_path, "--season-start", "01-01").out


def test_dates_asked_for_neither_join_nor_rename_the_seasons_of_tables(tmp_path):
    fished(tmp_path, "2022-12-22 2023-01-10", "2023-01-11 2023-01-20", "2023-12-22 2023-12-31")
    start = dt.date(2023, 1, 11)
    assert runs(tmp_path, start=start) == {"2023": 500, "2024": 500}
    assert runs(tmp_path, end=dt.date(2022, 12, 31)) == {"2023": 500}
    assert runs(tmp_path, start=start, end=dt.date(2023, 12, 31), season="2024") == {"2024": 500}


def test_dated_strata_are_parted_by_the_same_rules_as_days(tmp_path):
    table = tmp_path / "strata.csv"
    rows = (f"{start},99,19,100\n" for start in ("2021-12-25", "2022-01-01", "2022-12-25", "2023-01-01"))
    table.write_text("start,released,recaptured,unmarked\n" + "".join(rows))
    assert runs(table) == {"2022": 1000, "2023": 1000}
    assert runs(table, season_start="01-01") == {"2021": 500, "2022": 1000, "2023": 500}
    (both,) = estimate(table, start=dt.date(2021, 1, 1), end=dt.date(2023, 12, 31))
    assert both.season == "" and "several-seasons" in [notice.code for notice in both.notices]


def test_a_season_written_as_two_years_is_named_by_the_second(tmp_path):
    table = tmp_path / "strata.csv"
    table.write_text("season,week,released,recaptured,unmarked\n2021-22,1,99,19,100\n2022-23,1,99,19,200\n")
    assert runs(table) == {"2022": 500, "2023": 1000}
    assert runs(table, season="2022") == runs(table, season="2021-22") == {"2022": 500}
    table.write_text(table.read_text() + "2022-23,2,99,190,200\n")
    assert runs(table, season="2022") == {"2022": 500}
    with pytest.raises(SmolttrapError, match="row 4"):
        runs(table, season="2023")


def test_curves_are_laid_on_one_calendar_whatever_their_names(tmp_path):
    results = estimate(
        fished(tmp_path, "2019-11-01 2019-12-20", "2020-11-01 2021-03-10", "2023-11-01 2023-11-05")
    )
    assert [result.season for result in results] == ["2019", "2021", "2023"]
    assert [curve.first for curve in curves(results, "2023")] == [dt.date(2023, 11, 1).toordinal()] * 3


def test_a_diagnosis_names_its_season(programme, cli):
    assert [one["season"] for one in cli("diagnose", programme, "--json").json["results"]] == ["2023", "2025"]


def test_what_is_wrong_with_one_seasons_records_stays_in_that_season(project, tmp_path):
    project.change_settings(lambda settings: settings.traps.append(Trap(name="Mill", site="Mill")))
    more = {1: [SheetLine("release", "coho", 99, "UC")], 2: [SheetLine("recap", "coho", 19, "UC")]}
    for date in days("2024-05-01 2024-05-03", "2025-05-01 2025-05-03"):
        stray = [SheetLine("recap", "coho", 1, "RP")] * (date == dt.date(2024, 5, 3))
        lines = (SheetLine("catch", "coho", 100), *more.get(date.day, ()), *stray)
        enter_sheet(project, Sheet(date, lines), why=f"Typed in for {date.year}")
    export_project(project, tmp_path / "out", ["study"])
    for path in project.folder, tmp_path / "out":
        stakes = [
            [notice.stake for notice in result.notices if "not matched to any release" in notice.text]
            for result in estimate(path)
        ]
        assert stakes == [[pytest.approx(1500 / 20)], []]
    write_report(project, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Typed in for 2025" in page and "Typed in for 2024" not in page
    assert "other seasons list 3 entries" in page


def test_a_sheet_under_the_wrong_year_is_missed_by_its_own_season(project):
    project.change_settings(lambda settings: settings.traps.append(Trap(name="Mill", site="Mill")))
    for date in days("2025-05-01 2025-05-03", "2015-05-04 2015-05-04", "2025-05-05 2025-05-07"):
        enter_sheet(project, Sheet(date, (SheetLine("catch", "coho", 100),)), why="paper")
    (result,) = estimate(project.folder, season="latest")
    assert any("4 May 2015 stands alone" in text for text in result.warnings)
