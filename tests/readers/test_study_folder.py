import datetime as dt

import pytest

from smolttrap.study import FishClass
from tests.readers.samples import (
    CATCH,
    TRIALS,
    read,
    refusal,
    save,
    save_folder,
    save_workbook,
    warnings_of,
)


def may(day):
    return dt.date(2026, 5, day)


@pytest.fixture
def folder(tmp_path):
    return lambda **tables: save_folder(tmp_path, **{"catch": CATCH, "trials": TRIALS} | tables)


def test_the_published_season(published):
    study = read(published / "deep-creek-2002")
    assert sum(catch.unmarked for catch in study.catches) == 10_660
    assert (sum(t.released for t in study.trials), sum(t.recaptured for t in study.trials)) == (3397, 923)
    assert len({trial.id for trial in study.trials}) == 44
    assert study.days[0].extra == {"adipose_clipped": "74"}
    assert (study.trials[2].time, study.trials[2].distance_m, study.trials[2].mark) == (
        dt.time(12),
        400,
        "LP",
    )


def test_the_states_of_a_day_stay_apart(folder):
    study = read(
        folder(
            catch="date,unmarked,fished\n2026-05-12,0,1\n2026-05-13,0,0\n2026-05-14,,1\n2026-05-15,4,50%\n"
        )
    )
    assert [(day.fished, day.counted_on) for day in study.days] == [
        (1, may(12)),
        (0, None),
        (1, None),
        (0.5, may(15)),
    ]
    assert {catch.date: catch.unmarked for catch in study.catches if catch.date != may(13)} == {
        may(12): 0,
        may(15): 4,
    }


def test_fish_of_a_day_said_not_to_be_fished_are_kept(folder):
    study = read(folder(catch="date,unmarked,fished\n2026-05-12,3,no\n2026-05-13,5,yes\n"))
    assert [catch.unmarked for catch in study.catches] == [3, 5]
    assert [day.fished for day in study.days] == [0, 1]


def test_a_blank_share_fished_is_pointed_out(folder):
    study = read(folder(catch="date,unmarked,fished\n2026-05-12,3,0.5\n2026-05-13,5,\n"))
    assert study.days[1].fished == 1
    assert "row 3: fished is blank" in warnings_of(study)


def test_classes_share_their_day_and_names_have_one_spelling(folder):
    catch = (
        "date,site,species,origin,unmarked\n"
        "2026-05-12,Mill Creek,Coho,Wild,3\n2026-05-12,mill  creek,chum,H,\n"
        "2026-05-13,MILL CREEK,coho,natural,4\n"
    )
    study = read(folder(catch=catch))
    coho, chum = FishClass("Coho", "natural"), FishClass("chum", "hatchery")
    assert [(catch.fish_class, catch.unmarked) for catch in study.catches] == [
        (coho, 3),
        (chum, None),
        (coho, 4),
    ]
    assert [day.site for day in study.days] == ["Mill Creek"] * 2
    assert study.trials[0].site == "Mill Creek"


@pytest.mark.parametrize(
    ("heading", "value", "warned"),
    [("temp_c", 10, False), ("Temp (°F)", 50, False), ("temp_c", 50, True), ("temp_f", 10, True)],
)
def test_temperatures_on_either_scale_and_under_either_label(folder, heading, value, warned):
    study = read(folder(catch=f"date,unmarked,{heading},gauge_ft\n2026-05-12,3,{value},2\n"))
    assert (study.days[0].temp_c, study.days[0].gauge_m) == (pytest.approx(10), 0.6096)
    assert bool(study.notices) == warned


def test_a_mapped_column_keeps_its_unit(folder):
    path = folder(catch="date,unmarked,Level (ft),Stage\n2026-05-12,3,2,4\n")
    assert read(path, columns={"gauge_m": "level ft"}).days[0].gauge_m == 0.6096
    study = read(path, columns={"gauge_ft": "stage"})
    assert (study.days[0].gauge_m, study.catches[0].fish_class) == (1.2192, FishClass())


def test_river_stage_is_not_taken_for_life_stage(folder):
    path = folder(catch="date,unmarked,Stage\n" + "".join(f"2026-05-1{n},3,1.{n}\n" for n in range(8)))
    study = read(path)
    assert ({catch.fish_class for catch in study.catches}, study.days[0].extra) == (
        {FishClass()},
        {"Stage": "1.0"},
    )


def test_two_visits_in_a_day_are_added_up_but_a_copied_row_is_refused(folder):
    study = read(folder(catch=CATCH + "2026-05-15,2\n"))
    assert study.catches[-1].unmarked == 42
    assert "row 6: 2026-05-15 has more than one row" in warnings_of(study)
    assert "row 6: this duplicates row 5" in refusal(folder(catch=CATCH + "2026-05-15,40\n"))


@pytest.mark.parametrize("year", [2025, 2062, 1926])
def test_a_mistyped_year_is_refused_unless_the_season_is_given(folder, year):
    path = folder(catch=CATCH.replace("2026-05-14", f"{year}-05-14"))
    assert f"catch.csv, row 4: {year}-05-14 is in a different year" in refusal(path)
    assert read(path, start=may(1), end=may(31)).days


def test_many_seasons_are_no_mistake_but_have_a_limit(folder):
    rows = CATCH.partition("\n")[2]
    assert len(read(folder(catch=CATCH + rows.replace("2026", "2027"))).days) == 8
    assert "span over 60 years" in refusal(folder(catch=CATCH + rows.replace("2026", "1926")))


def test_the_catch_settles_the_order_of_the_trials_dates(folder):
    path = folder(
        catch="date,unmarked\n12/05/2026,1\n13/05/2026,2\n", trials=TRIALS.replace("2026-05-13", "12/05/2026")
    )
    assert read(path).trials[0].date == may(12)


RECAPTURES = "trial,date,recaptured\n7.0,2026-05-14,15\n7,2026-05-15,4\n8,2026-05-15,2\n"


def test_recaptures_belong_to_their_trial_and_orphans_are_shown(folder):
    study = read(folder(trials="trial,date,released\n7,2026-05-13,99\n", recaptures=RECAPTURES))
    assert study.trials[0].recaptured == 19
    assert [(row.trial, row.date, row.recaptured) for row in study.recaptures] == [
        ("7", may(14), 15),
        ("7", may(15), 4),
    ]
    assert "2 recaptures went unused, because no trial is listed as 8" in warnings_of(study)


def test_ids_are_made_unique(folder):
    trials = "trial,date,released,recaptured\n"
    trials += "A,2026-05-12,9,1\nA,2026-05-13,9,2\nA (2),2026-05-14,9,3\n,2026-05-14,9,4\n"
    assert [trial.id for trial in read(folder(trials=trials)).trials] == ["A", "A (3)", "A (2)", "2026-05-14"]


def test_a_time_in_words_is_a_grouping(folder):
    (trial,) = read(
        folder(trials="date,time,released,recaptured,excluded\n2026-05-13,night,9,12,yes\n")
    ).trials
    assert (trial.time, trial.extra, bool(trial.excluded)) == (None, {"time": "night"}, True)


NUMBERED = "trial,date,released,recaptured\n7,2026-05-13,99,19\n"


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"catch": CATCH + ",7\n"}, "catch.csv, row 6: date is blank"),
        ({"catch": "date,unmarked,fished\n2026-05-12,3,24\n"}, "row 2: fished is 24"),
        ({"catch": "date,unmarked,dead\n2026-05-12,3,4\n"}, "more dead (4) than unmarked (3)"),
        (
            {"catch": "date,species,unmarked,fished\n2026-05-12,a,3,1\n2026-05-12,b,3,0.5\n"},
            "row 3: fished differs",
        ),
        ({"catch": "date,site,unmarked\n2026-05-12,A,3\n2026-05-12,B,3\n"}, "Give every row its site"),
        ({"catch": CATCH.replace("unmarked", "wrigglers")}, "--column unmarked=HEADING"),
        ({"trials": TRIALS.replace("99", "9")}, "trials.csv, row 2: more recaptured (19) than released (9)"),
        ({"trials": NUMBERED + "7,2026-05-13,99,19\n"}, "row 3: this duplicates row 2"),
        ({"trials": NUMBERED.replace("19", "18"), "recaptures": RECAPTURES}, "18 recaptured here, but 19"),
        (
            {"trials": NUMBERED.replace("05-13", "05-15"), "recaptures": RECAPTURES},
            "2026-05-14 cannot be right",
        ),
    ],
)
def test_what_cannot_be_is_refused(folder, tables, cause):
    assert cause in refusal(folder(**tables))


def test_the_tables_may_be_of_any_kind_and_name(tmp_path, folder):
    expected = read(folder())
    save(tmp_path / "mixed" / "Mill Catch 2026.TSV", CATCH.replace(",", "\t"))
    save(tmp_path / "mixed" / "~$releases.xlsx", "a spreadsheet's lock file")
    save_workbook(tmp_path / "mixed" / "releases.xlsx", Sheet1=TRIALS)
    save(tmp_path / "mixed" / "scratch.csv", "trial,date,recaptured\n1,2026-05-14,3\n")
    workbook = save_workbook(tmp_path / "mixed" / "book.xlsx", Trials=TRIALS, Catch=CATCH)
    for study in (read(tmp_path / "mixed"), read(workbook)):
        assert (study.catches, study.trials, study.notices) == (expected.catches, expected.trials, [])


def test_part_of_a_folder_is_not_a_season(tmp_path, folder):
    assert "Name the folder" in refusal(folder() / "catch.csv")
    (tmp_path / "catch.csv").unlink()
    assert "Add the table of catch" in refusal(tmp_path)
    (tmp_path / "trials.csv").unlink()
    assert "holds no tables" in refusal(tmp_path)
    assert "does not exist" in refusal(tmp_path / "nowhere")
