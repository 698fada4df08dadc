import pytest

from smolttrap.season.loading import load_study
from smolttrap.store.project import Project
from tests.readers.agency.river import steady_river
from tests.readers.samples import CATCH, STRATA, TRIALS, figures, save, save_folder
from tests.season.logbook import new_project, steady_week


@pytest.fixture
def project(tmp_path):
    Project.create(tmp_path / "mill").close()
    return tmp_path / "mill"


@pytest.fixture
def tables(tmp_path):
    return save_folder(tmp_path / "tables", catch=CATCH, trials=TRIALS)


@pytest.fixture
def station_project(tmp_path):
    with new_project(tmp_path / "station") as project:
        steady_week().into(project)
    return project.folder


def held(folder):
    """Unmarked fish, and fish released."""
    with Project.open(folder) as project:
        study = load_study(project)
    return sum(catch.unmarked or 0 for catch in study.catches), sum(trial.released for trial in study.trials)


def test_an_import_estimates_as_its_source_does(cli, project, published):
    source = published / "deep-creek-2002"
    summary = cli("import", project, source, "--json").json
    assert (summary["new_fish"], summary["new_trials"], summary["sites"]) == (10_660, 44, ["mill"])
    imported, direct = (figures(cli("estimate", path, "--json"))[0] for path in (project, source))
    assert imported == direct | {"site": "mill"}


def test_a_dry_run_changes_no_file(cli, project, tables):
    before = {path: path.read_bytes() for path in project.iterdir()}
    summary = cli("import", project, tables, "--dry-run", "--json").json
    assert (summary["id"], summary["new_fish"]) == (None, 100)
    assert {path: path.read_bytes() for path in project.iterdir()} == before


def test_the_second_time_adds_nothing_however_the_file_was_saved(cli, project, tables):
    cli("import", project, tables, tables)
    save(tables / "catch.csv", CATCH.replace(",", ";").upper(), "utf-16")
    assert "Nothing is new" in cli("import", project, tables).out
    assert held(project) == (100, 99)


def test_a_table_that_has_grown_adds_its_new_rows(cli, project, tables):
    cli("import", project, tables)
    save_folder(tables, catch=CATCH + "2026-05-16,5\n", trials=TRIALS + "2026-05-13,50,9\n")
    summary = cli("import", project, tables / "catch.csv", tables / "trials.csv", "--json").json
    assert [summary[key] for key in ("new_days", "new_trials", "days_held", "trials_held")] == [1, 1, 4, 1]
    assert held(project) == (105, 149)


def test_an_import_can_be_taken_back_and_made_again(cli, project, tables):
    command = cli("import", project, tables).out.split("smolttrap ")[-1].split()
    assert cli(*command, "--project", project, "--why", "wrong river").status == 0
    assert held(project) == (0, 0)
    cli("import", project, tables)
    assert held(project) == (100, 99)


@pytest.mark.parametrize(
    ("changed", "conflict"),
    [
        (
            {"catch": CATCH.replace("30", "31") + "2026-05-16,5\n"},
            "2026-05-14, mill: 30 in the project and 31 here",
        ),
        ({"catch": "date,unmarked,fished\n2026-05-12,10,0.5\n"}, "fished is 1 in the project and 0.5 here"),
        ({"catch": "date,trap,unmarked\n2026-05-12,left,10\n"}, "only one of the two names its trap"),
        ({"catch": "date,species,unmarked\n2026-05-12,coho,10\n"}, "2026-05-12"),
        (
            {"trials": TRIALS.replace("19", "20")},
            "19 recaptured of 99 in the project and 20 recaptured of 99",
        ),
    ],
)
def test_a_conflict_stops_the_whole_import(cli, project, tables, changed, conflict):
    cli("import", project, tables)
    outcome = cli("import", project, save_folder(tables, **changed))
    assert outcome.status == 1
    assert conflict in outcome.err
    assert held(project) == (100, 99)


def test_one_bad_source_stops_the_good_one_too(cli, project, tables, tmp_path):
    bad = save_folder(tmp_path / "bad", catch="date,unmarked\n2026-06-01,lots\n")
    assert cli("import", project, tables, bad).status == 1
    assert held(project) == (0, 0)


def test_another_species_may_follow_in_its_own_file(cli, project, tmp_path):
    for species, count in (("coho", 10), ("chum", 3), ("chum", 3)):
        table = save(tmp_path / "catch.csv", f"date,species,unmarked\n2026-05-12,{species},{count}\n")
        assert cli("import", project, table).status == 0
    assert held(project) == (13, 0)


def test_next_years_trials_may_reuse_the_ids(cli, project, tables):
    for year in ("2025", "2026", "2026"):
        trials = f"trial,date,released,recaptured\n1,{year}-05-13,99,19\n"
        cli("import", project, save_folder(tables, catch=CATCH.replace("2026", year), trials=trials))
    assert held(project) == (200, 198)


def test_paper_days_join_a_stations_trap_and_class(cli, station_project, tmp_path):
    sheet = save(tmp_path / "catch.csv", "date,species,unmarked\n2025-05-08,Coho,100\n2025-05-09,Coho,100\n")
    assert cli("import", station_project, sheet, "--json").json["new_fish"] == 100
    (result,) = figures(cli("estimate", station_project, "--json"))
    assert (result["total"]["catch"], result["total"]["estimate"]) == (800, 4000)
    save(sheet, "date,species,unmarked\n2025-05-07,coho,90\n")
    assert "100 in the project and 90 here" in cli("import", station_project, sheet).err


def test_a_projects_own_export_adds_nothing(cli, station_project, tmp_path):
    cli("export", station_project, "--to", tmp_path / "out", "--format", "study")
    assert cli("import", station_project, tmp_path / "out", "--json").json["id"] is None


def test_tables_without_a_site_need_one_when_there_are_several(cli, project, tables):
    for site in ("Upper", "Lower"):
        cli("import", project, tables, "--site", site)
    outcome = cli("import", project, tables)
    assert (outcome.status, "Upper and Lower: --site" in outcome.err) == (2, True)
    assert cli("import", project, tables, "--site", "lower", "--json").json["id"] is None
    assert held(project) == (200, 198)


def test_agency_tables_by_season_with_every_row_accounted_for(cli, project, tmp_path):
    folder = steady_river(tmp_path / "river").save()
    summary = cli("import", project, folder, "--to", "2026-05-13", "--json").json
    catch = next(table for table in summary["tables"] if table["table"].endswith("catch.csv"))
    assert (catch["rows"], catch["used"]) == (4, 2)
    assert catch["unused"] == [{"reason": "outside the dates asked for", "count": 2, "rows": ["4-5"]}]
    assert "Added 2 trap days, 200 unmarked fish and 0 trials" in cli("import", project, folder).out
    assert figures(cli("estimate", project, "--json")) == figures(cli("estimate", folder, "--json"))


def test_a_strata_table_needs_dates(cli, project, published, tmp_path):
    assert "a start and an end" in cli("import", project, published / "south-umpqua-week-a.csv").err
    cli("import", project, published / "akalura-1997.csv")
    total = figures(cli("estimate", project, "--json"))[0]["total"]
    assert (round(total["estimate"], 1), round(total["se"], 1)) == (206_453.4, 9581.0)
    overlapping = save(tmp_path / "t.csv", STRATA.replace("05-05", "05-04"))
    assert "overlap" in cli("import", project, overlapping).err


def test_the_reading_flags(cli, project, tmp_path):
    table = save(tmp_path / "sheet.csv", "date;smolts\n03/04/2026;1.234\n")
    flags = "--column", "unmarked=smolts", "--date-order", "dmy", "--decimal", "comma"
    assert cli("import", project, table, *flags, "--from", "2026-04-01", "--json").json["new_fish"] == 1234
    assert cli("import", project, table, "--column", "smolts").status == 2


def test_classes_that_the_table_keeps_apart_stay_apart(cli, station_project, tmp_path):
    sheet = save(
        tmp_path / "catch.csv", "date,species,stage,unmarked\n2025-05-09,coho,smolt,7\n2025-05-09,coho,,2\n"
    )
    assert [cli("import", station_project, sheet, "--json").json["new_fish"] for _ in range(2)] == [9, 0]
    assert figures(cli("estimate", station_project, "--stage", "smolt", "--json"))[0]["total"]["catch"] == 707


def test_several_sheets_of_catch_at_once(cli, project, tmp_path):
    sheets = [save(tmp_path / f"week{n}.csv", CATCH.replace("-05-", f"-0{n}-")) for n in (5, 6)]
    assert cli("import", project, *sheets, "--json").json["new_fish"] == 200
