"""Simulated tables that are easy to misread. Each has the fish of `layouts.TOTALS`."""

import shlex
from itertools import accumulate

import pytest

from tests.readers.layouts import (
    BACK,
    CATCH,
    COUNTS,
    DAILY,
    DAYS,
    RELEASED,
    TOTALS,
    TRIALS,
    daily,
    many,
    table,
    tagged,
    totals,
    written,
)
from tests.readers.samples import read
from tests.readers.test_recognition import results

SO_FAR = dict(zip(DAYS, accumulate(COUNTS), strict=True))
OUT = DAYS[5]


def sheet(headings, row):
    return {"season": daily(headings, lambda day, n: (day, *row(day, n, RELEASED[day], BACK[day])))}


def catch(headings, rows, trials=TRIALS):
    return {"catch": many(headings, lambda day, n: [(day, *row) for row in rows(day, n)]), "trials": trials}


def fish(headings, mark, tally, again):
    return {
        "fish": many(
            headings,
            lambda day, n: [
                (day, 90, *codes)
                for _, codes, count in tagged(day, n, mark, tally, again)
                for _ in range(count)
            ],
        )
    }


SAME_FISH = {
    "new fish beside their total with recaptures": sheet(
        "Date,Total Catch,New,Marked,Recaps", lambda day, n, out, back: (n + back, n, out, back)
    ),
    "fish examined": sheet(
        "Date,Marked,Examined,Recaptured", lambda day, n, out, back: (out, n + back, back)
    ),
    "fish examined, by week": {"weeks": "Week,Marked,Examined,Recaptured\n1,50,177,10\n2,60,145,12\n"},
    "a running total": sheet(
        "Date,Fish,Total Catch,Marked,Recaps", lambda day, n, out, back: (n, SO_FAR[day], out, back)
    ),
    "bycatch beside unnamed fish": sheet(
        "date,total_unmarked,n_chinook_fry,n_chinook_smolts,n_marked_released,n_recaps",
        lambda day, n, out, back: (n, 2, 1, out, back),
    ),
    "marks out and in": sheet("Date,New Fish,Marks Out,Marks In", lambda day, *counts: counts),
    "clips": sheet("Date,No. smolts,No. clipped,No. clipped recaptured", lambda day, *counts: counts),
    "recycled fish": sheet("Date,First-time captures,Recycled,Recaptures", lambda day, *counts: counts),
    "marked beside unmarked": sheet("Date,Unmarked,Released,Marked", lambda day, *counts: counts),
    "two traps": sheet(
        "Date,Lower trap unmarked,Upper trap marked,Lower trap recaptures", lambda day, *counts: counts
    ),
    "letters, and dates without their year": {
        "strata": "year,strata,strata_start,strata_end,m,n,u\n2025,1,04-10,04-13,10,50,167\n"
        "2025,2,04-14,04-17,12,60,133\n"
    },
    "the dead beside the live": catch("Date,Live Count,Mort Count", lambda day, n: [(n - 2, 2)]),
    "the dead of each species": catch(
        "Date,Coho Live,Coho Dead,Chum Live,Chum Dead", lambda day, n: [(n - 2, 2, 5, 1)]
    ),
    "a plus count for each species": catch(
        "Date,Coho Measured,Coho Plus Count,Chum Measured,Chum Plus Count", lambda day, n: [(3, n - 3, 5, 1)]
    ),
    "the day's total beside each fish": catch(
        "Date,FL,Catch", lambda day, n: [(90 + each, n) for each in range(3)]
    ),
    "a row for all stages": catch(
        "Date,Species,Stage,Count",
        lambda day, n: [("Coho", "smolt", n - 1), ("Coho", "parr", 1), ("Coho", "All", n)],
    ),
    "actual beside estimated": catch("Date,Actual Catch,Total Catch", lambda day, n: [(n, n + 7)]),
    "recaptures in the remarks": catch(
        "Date,FL,Count,Comments",
        lambda day, n: [(90, 1, "no recap"), ("", n - 1, ""), *[(91, 1, "recap")] * BACK[day]],
    ),
    "adipose clips beside the unmarked": catch("Date,Unmarked,Ad-clipped", lambda day, n: [(n, 7)]),
    "subtotals": {
        "catch": table(
            "Date,Catch", [*DAILY[:4], ("Week 1 total", 167), *DAILY[4:], ("Week 2 total", 133), ("", 300)]
        ),
        "trials": TRIALS,
    },
    "the date on every other row": {
        "catch": many("Date,Species,Count", lambda day, n: [(day, "Chum", 3), ("", "Coho", n)]),
        "trials": TRIALS,
    },
    "dates across": {
        "catch": table(f"Species,{','.join(map(str, DAYS))},Total", [("Coho", *COUNTS, 300)]),
        "trials": TRIALS,
    },
    "a whole sheet across": {
        "season": table(
            f"Day,{','.join(map(str, DAYS))}",
            [("Catch", *COUNTS), ("Marked", *RELEASED.values()), ("Recaps", *BACK.values())],
        )
    },
    "trials flagged for use": {
        "catch": CATCH,
        "trials": "Date,Released,Recaptured,Use in model\n2025-04-12,50,10,1\n2025-04-13,90,1,0\n"
        "2025-04-14,60,12,1\n",
    },
    "upstream and downstream": fish("Date,FL,Recap,US/DS", ("N", "US"), ("N", "DS"), ("Y", "DS")),
}


@pytest.mark.parametrize("name", SAME_FISH)
def test_each_gives_the_same_fish_with_or_without_its_drafted_recipe(tmp_path, cli, name):
    flags = ("--species", "coho") if "Coho" in "".join(SAME_FISH[name].values()) else ()
    assert list(map(totals, results(cli, written(tmp_path, SAME_FISH[name]), *flags))) == [TOTALS]
    assert cli("recipe", tmp_path).status == 0
    assert list(map(totals, results(cli, tmp_path, *flags))) == [TOTALS]


@pytest.mark.parametrize(
    "tables",
    [
        catch("Date,Coho UM,Coho AD", lambda day, n: [(n, 7)]),
        catch("Date,Mark Status,Count", lambda day, n: [("UM", n), ("AD", 7)]),
    ],
)
def test_unmarked_fish_beside_adipose_clips_are_natural(tmp_path, cli, tables):
    assert list(map(totals, results(cli, written(tmp_path, tables), "--origin", "natural"))) == [TOTALS]


def shares(folder):
    return {day.date: day.fished for day in read(folder).days}


def with_one_day(headings, usual, odd):
    return catch(f"Date,{headings},Catch", lambda day, n: [(odd,) if day == OUT else (usual, n)])


@pytest.mark.parametrize(
    ("headings", "usual", "odd", "share"),
    [
        ("Trap Down", "N", "Y,0", 0),
        ("Outage", "FALSE", "TRUE,40", 0.5),
        ("Hours Out", "0", "6,40", 0.75),
        ("Downtime (hrs)", "0", "24,0", 0),
        ("Fishing Minutes", "1440", "360,40", 0.25),
        ("% of day sampled", "100", "25,40", 0.25),
        ("Soak time", "24:00", "6:00,40", 0.25),
        ("Hours of trapping", "24", "6,40", 0.25),
        ("Time Set,Time Pulled", "20:00,06:00", "20:00,22:00,40", 0.2),
        ("Start Time,End Time", "08:00,09:30", "08:00,08:20,40", 1),  # the crew's times
        ("Species", "Coho", "No fish,", 1),
    ],
)
def test_the_share_fished(tmp_path, headings, usual, odd, share):
    written(tmp_path, with_one_day(headings, usual, odd))
    assert shares(tmp_path) == pytest.approx(dict.fromkeys(DAYS, 1) | {OUT: share})
    assert not share or all(day.counted_on for day in read(tmp_path).days)


@pytest.mark.parametrize("listed", [f"Date,Reason\n{OUT},flood\n", f"Start,End,Reason\n{OUT},{OUT},flood\n"])
def test_a_list_of_outages(tmp_path, listed):
    written(tmp_path, with_one_day("Crew", "AB", "AB,0") | {"outages": listed})
    assert shares(tmp_path) == dict.fromkeys(DAYS, 1) | {OUT: 0}


def test_a_flow_meters_set_time_is_not_the_traps(tmp_path):
    rows = daily(
        "sample_date,sample_time,flow_set_time,trap_start_date,trap_start_time,count",
        lambda day, n: (day, "18:00", 300, day, "12:00", n),
    )
    assert set(shares(written(tmp_path, {"catch": rows, "trials": TRIALS})).values()) == {0.25}


def test_a_trial_is_dated_by_its_release_and_not_its_marking(tmp_path):
    trials = "Mark Date,Release Date,Released,Recaptured\n2025-04-11,2025-04-12,50,10\n"
    assert [trial.date for trial in read(written(tmp_path, {"catch": CATCH, "trials": trials})).trials] == [
        DAYS[2]
    ]


DOUBTS = {
    "other gear": catch(
        "Date,Method,FL,Count", lambda day, n: [("RST", 90, 1), ("RST", "", n - 1), ("seine", 80, 9)]
    ),
    "deleted rows": catch(
        "Date,Deleted,FL,Count", lambda day, n: [("no", 90, 1), ("no", "", n - 1), ("yes", 80, 9)]
    ),
    "a release on each row of its recaptures": {
        "catch": CATCH.replace("date", "Date"),
        "trials": table(
            "Trial,Date,Released,Recaptured",
            [(1, DAYS[3], 50, 8), (1, DAYS[4], 50, 2), (2, DAYS[5], 60, 9), (2, DAYS[6], 60, 3)],
        ),
    },
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_stops_with_a_choice_that_works(tmp_path, cli, name):
    stopped = cli("estimate", written(tmp_path, DOUBTS[name]))
    assert stopped.status != 0
    choice = shlex.split(stopped.err[stopped.err.index(" --") :].strip().rstrip("."))[:2]
    assert list(map(totals, results(cli, tmp_path, *choice))) == [TOTALS]


def test_a_column_that_says_no_only_on_empty_days_is_asked_about(tmp_path, cli):
    assert "fished=op" in cli("estimate", written(tmp_path, with_one_day("op", "1", "0,0"))).err


@pytest.mark.parametrize(
    ("tables", "code"),
    [
        (with_one_day("Start Time,End Time", "08:00,08:00", "08:00,14:00,40"), "times-not-used"),
        (
            {"catch": CATCH, "trials": "Date,Released,Recaptured,Notes\n2025-04-12,50,1,invalid\n"},
            "trial-doubted",
        ),
        (
            {"catch": CATCH, "trials": "Date,Marked,Morts before release,Recaptured\n2025-04-12,50,4,9\n"},
            "marked-as-released",
        ),
    ],
)
def test_what_cannot_be_settled_is_warned_of(tmp_path, tables, code):
    assert code in {notice.code for notice in read(written(tmp_path, tables)).notices}


SHEET = sheet("Date,Catch,Marked,Recaps", lambda day, *counts: counts)["season"]
EARLIER = SHEET.replace("2025", "2022")
WEEKS = "Year,Week,Catch,Marked,Recaps\n2022,1,5oo,9,1\n2022,2,7,9,1\n2025,1,167,50,10\n2025,2,133,60,12\n"


@pytest.mark.parametrize(
    "text",
    [
        EARLIER.replace(",55,", ",5s,") + SHEET.partition("\n")[2],
        EARLIER.replace("2022-04-11", "2022-O4-11") + SHEET.partition("\n")[2],
        WEEKS,
    ],
)
def test_a_fault_stops_only_its_own_season(tmp_path, cli, text):
    written(tmp_path, {"years": text})
    for season in ("2025", "latest"):
        (result,) = results(cli, tmp_path, "--season", season)
        assert totals(result) == TOTALS
        assert "fault-elsewhere" in {notice["code"] for notice in result["notices"]}
    assert cli("estimate", tmp_path, "--season", "2022").status != 0
    assert cli("estimate", tmp_path).status != 0


def test_a_year_mistyped_within_the_season_still_stops_it(tmp_path, cli):
    written(tmp_path, {"season": SHEET.replace("2025-04-11", "2015-04-11")})
    assert "different year" in cli("estimate", tmp_path, "--season", "2025").err


@pytest.mark.parametrize(
    "tables",
    [
        catch("Date,Species,Count", lambda day, n: [("Coho", n), ("Sculpin", "many" if day == OUT else 2)]),
        catch("Date,Coho,Sculpin", lambda day, n: [(n, "many" if day == OUT else 2)]),
    ],
)
def test_a_fault_stops_only_its_own_species(tmp_path, cli, tables):
    assert list(map(totals, results(cli, written(tmp_path, tables), "--species", "coho"))) == [TOTALS]
    assert "'many'" in cli("estimate", tmp_path, "--species", "sculpin").err


def test_brood_years_are_seasons_of_strata(tmp_path, cli):
    written(tmp_path, {"weeks": WEEKS.replace("Year", "Brood Year").replace("5oo", "50")})
    assert list(map(totals, results(cli, tmp_path))) == [(57, 18, 2), TOTALS]
