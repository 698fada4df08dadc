"""One simulated season, as different programmes would keep it. Every layout has the same fish."""

import datetime as dt

from tests.readers.samples import save

DAYS = [dt.date(2025, 4, 10) + dt.timedelta(days=day) for day in range(8)]
COUNTS = [4, 18, 55, 90, 72, 40, 15, 6]
DAILY = list(zip(DAYS, COUNTS, strict=True))
# Released on the third and the fifth day, and recaptured over the two days after each.
RELEASED = dict.fromkeys(DAYS, 0) | {DAYS[2]: 50, DAYS[4]: 60}
BACK = dict.fromkeys(DAYS, 0) | {DAYS[3]: 8, DAYS[4]: 2, DAYS[5]: 9, DAYS[6]: 3}
TOTALS = 300, 110, 22


def table(headings, rows):
    return "\n".join([headings, *(",".join(map(str, row)) for row in rows), ""])


def daily(headings, row):
    return table(headings, (row(day, count) for day, count in DAILY))


def many(headings, rows):
    return table(headings, (row for day, count in DAILY for row in rows(day, count)))


def written(folder, tables):
    for name, text in tables.items():
        save(folder / (name if "." in name else f"{name}.csv"), text)
    return folder


def totals(result):
    strata = result["strata"]
    return result["total"]["catch"], sum(s["released"] for s in strata), sum(s["recaptured"] for s in strata)


def tagged(day, count, mark, tally, again):
    """Rows of tag, event and fish."""
    first = DAYS[2] if day <= DAYS[4] else DAYS[4]
    earlier = sum(BACK[other] for other in DAYS if first < other < day)
    yield from ((f"3DD.{day:%m%d}{fish:06}", mark, 1) for fish in range(RELEASED[day]))
    yield "", tally, count - RELEASED[day]
    yield from ((f"3DD.{first:%m%d}{earlier + fish:06}", again, 1) for fish in range(BACK[day]))


CATCH = daily("date,count", lambda day, count: (day, count))
TRIALS = "date,released,recaptured\n2025-04-12,50,10\n2025-04-14,60,12\n"
RELEASES = "Release Date,Mark,Number Released\n2025-04-12,UC,50\n2025-04-14,LC,60\n"
CLIP = {day: "UC" if day <= DAYS[4] else "LC" for day in DAYS}

LAYOUTS = {
    "headings in other words": {
        "daily": daily("SampleDate,TotalFishCaught,WaterTemp_C,Crew", lambda day, n: (day, n, 7.5, "AB")),
        "efficiency": "Release Date,# Marked Released,# Recaptured,Efficiency\n4/12/2025,50,10,0.2\n"
        "4/14/2025,60,12,0.2\n",
    },
    "a stage for a heading": {"smolts": daily("Date,Smolts", lambda *row: row), "tests": TRIALS},
    "day, month and year apart": {
        "catch": daily("Year,Month,Day,N", lambda day, n: (day.year, day.month, day.day, n)),
        "trials": TRIALS,
    },
    "day of the year": {
        "catch": daily("year,julian day,catch", lambda day, n: (2025, f"{day:%j}", n)),
        "trials": TRIALS,
    },
    "the year in the title": {
        "catch": "Simulated Brook smolt trap 2025\n\n"
        + daily("Date,Catch", lambda day, n: (f"{day:%d-%b}", n)),
        "trials": TRIALS,
    },
    "a total beside its parts": {
        "catch": daily("Date,Coho,Chum,Total", lambda day, n: (day, n, 2, n + 2)),
        "trials": TRIALS.replace("date,", "species,date,").replace("\n2", "\nCOH,2"),
    },
    "blanks for noughts": {
        "catch": daily(
            "Date,Coho smolts,Coho fry,Comments", lambda day, n: (day, *((n, "") if n > 9 else ("", n)), "")
        ),
        "trials": TRIALS,
    },
    "live and dead": {"catch": daily("Date,Live,Morts", lambda day, n: (day, n - 1, 1)), "trials": TRIALS},
    "measured and plus counts": {
        "catch": daily("Date,No. measured,Plus count", lambda day, n: (day, min(n, 20), n - min(n, 20))),
        "trials": TRIALS,
    },
    "a row a fish, and no count": {
        "fish": many("Date,Species,FL (mm)", lambda day, n: [(day, "Coho", 90)] * n),
        "trials": TRIALS,
    },
    "a row a fish, with a column of plus counts": {
        "fish": many(
            "Date,Species,Length,Plus Count",
            lambda day, n: [*[(day, "Coho", 90, "")] * 3, (day, "Coho", "", n - 3)],
        ),
        "trials": TRIALS,
    },
    "a count that is blank for one fish": {
        "fish": many(
            "Date,Fork Length,Number", lambda day, n: [(day, 90, ""), (day, 90, ""), (day, "", n - 2)]
        ),
        "trials": TRIALS,
    },
    "the date once a day": {
        "fish": many("Date,Length,Count", lambda day, n: [(day, 90, 1), ("", 91, 1), ("", "", n - 2)]),
        "trials": TRIALS,
    },
    "plus counts in a table of their own": {
        "measured": many("Date,Length", lambda day, n: [(day, 90)] * 3),
        "plus counts": daily("Date,Count", lambda day, n: (day, n - 3)),
        "trials": TRIALS,
    },
    "a sample of lengths beside the counts": {
        "daily": CATCH,
        "biodata": many("Date,Length,Weight", lambda day, n: [(day, 90, 7.1)] * 3),
        "trials": TRIALS,
    },
    "a daily sheet": {
        "season": daily(
            "Date,Unmarked,Marks Released,Recaptures,Flow",
            lambda day, n: (day, n, RELEASED[day] or "", BACK[day] or "", 3),
        )
    },
    "a daily sheet with each release's total on its row": {
        "season": daily(
            "Date,Catch,Marked,Recaps", lambda day, n: (day, n, RELEASED[day] or "", RELEASED[day] // 5 or "")
        )
    },
    "a daily sheet under two rows of headings": {
        "season": "Date,Coho,,,Chum,,\n"
        + daily(
            ",Catch,Marked,Recaps,Catch,Marked,Recaps",
            lambda day, n: (day, n, RELEASED[day], BACK[day], 9, 0, 0),
        )
    },
    "recaptures on the daily sheet, and releases apart": {
        "daily": daily("Date,Maiden,Recaps", lambda day, n: (day, n, BACK[day])),
        "releases": RELEASES,
    },
    "marks on the daily sheet and in the trials too": {
        "daily": daily("Date,Catch,Marked,Recaps", lambda day, n: (day, n, RELEASED[day], BACK[day])),
        "efficiency": TRIALS,
    },
    "recaptures known by their clip": {
        "catch": many("Date,Mark,Count", lambda day, n: [(day, "none", n), (day, CLIP[day], BACK[day])]),
        "releases": RELEASES,
    },
    "recaptures flagged among the fish": {
        "catch": many(
            "Date,Length,Count,Recap", lambda day, n: [(day, "", n, 0), *[(day, 90, 1, 1)] * BACK[day]]
        ),
        "releases": RELEASES,
    },
    "marked and unmarked as values": {
        "catch": many(
            "Date,Mark status,Count", lambda day, n: [(day, "Unmarked", n), (day, "Marked", BACK[day])]
        ),
        "trials": TRIALS,
    },
    "a table of recaptures by mark": {
        "catch": CATCH,
        "releases": RELEASES,
        "recaps": table("Date,Mark,Count", ((day, CLIP[day], n) for day, n in BACK.items() if n)),
    },
    "a column for each day after release": {
        "catch": CATCH,
        "trials": "Date,Released,Day 1,Day 2,Day 3\n2025-04-12,50,8,2,0\n2025-04-14,60,9,3,\n",
    },
    "a release written again for each day": {
        "catch": CATCH,
        "trials": "Release date,Released,Recapture date,Recaptured\n2025-04-12,50,2025-04-13,8\n"
        "2025-04-12,50,2025-04-14,2\n2025-04-14,60,2025-04-15,9\n,,2025-04-16,3\n",
    },
    "a release written again for each trap": {
        "catch": many("Date,Trap,Count", lambda day, n: [(day, "left", n - 2), (day, "right", 2)]),
        "trials": "Date,Trap,Released,Recaptured\n2025-04-12,left,50,9\n2025-04-12,right,50,1\n"
        "2025-04-14,left,60,12\n2025-04-14,right,60,0\n",
    },
    "a column for each trap": {
        "catch": daily("Date,Trap 1,Trap 2", lambda day, n: (day, n - 2, 2)),
        "trials": TRIALS,
    },
    "a log of marks": {
        "catch": CATCH,
        "marks": daily("Date,Released,Recaptured", lambda day, n: (day, RELEASED[day], BACK[day])),
    },
    "events in batches": {
        "events": many(
            "Date,Type,Number",
            lambda day, n: [
                (day, "Catch", n),
                (day, "Release", RELEASED[day]),
                (day, "Recapture", BACK[day]),
            ],
        )
    },
    "tags, coded by a letter": {
        "fish": many(
            "Date,PIT tag,Code,N", lambda day, n: [(day, *row) for row in tagged(day, n, "M", "C", "R")]
        )
    },
    "tags, as PTAGIS has them": {
        "events": many(
            "Event Date,Species Run Rear Type,Tag Code,Event Type Name,nfish",
            lambda day, n: [
                (f"{day:%m/%d/%Y} 08:30", "25W", *row) for row in tagged(day, n, "Mark", "Tally", "Recapture")
            ],
        )
    },
    "fish that take their date from the visit": {
        "fish": daily("SampleID,Species,Count", lambda day, n: (f"S{day.day}", "Coho", n)),
        "samples": daily("SampleID,Date,Status", lambda day, n: (f"S{day.day}", day, "fishing")),
        "trials": TRIALS,
    },
    "a table for each month": {
        "catch March": table("Date,Count", DAILY[:3]),
        "catch April": table("Date,Count", DAILY[3:]),
        "trials": TRIALS,
    },
    "a table for each of a site's traps": {
        "left bank": daily("Date,Count", lambda day, n: (day, n - 2)),
        "right bank": daily("Date,Count", lambda day, n: (day, 2)),
        "trials": TRIALS,
    },
    "a copy of the table": {"2025 catch": CATCH, "2025 catch - Copy": CATCH, "trials": TRIALS},
    "a hatchery's releases beside the trials": {
        "daily catch": CATCH,
        "efficiency": TRIALS,
        "hatchery releases": "Date,Number released\n2025-04-11,250000\n",
    },
    "catch and trials by week": {
        "weekly catch": "Week,Catch\n15,77\n16,223\n",
        "efficiency": "Week,Released,Recaptured\n15,50,10\n16,60,12\n",
    },
    "day and night apart": {
        "catch": daily("Date,Day catch,Night catch", lambda day, n: (day, 1, n - 1)),
        "trials": TRIALS,
    },
    "runs beside their total": {
        "catch": daily("Date,Unmarked Coho Catch,Fall,Spring,Min FL", lambda day, n: (day, n, n - 1, 1, 35)),
        "trials": TRIALS,
    },
    "a column for each mark": {
        "catch": daily(
            "Date,Catch,UC recaps,LC recaps",
            lambda day, n: (day, n, *(BACK[day] * (CLIP[day] == mark) for mark in ("UC", "LC"))),
        ),
        "releases": RELEASES,
    },
    "marked beside unmarked": {
        "catch": daily("Date,Unmarked,Marked", lambda day, n: (day, n, BACK[day])),
        "releases": RELEASES,
    },
    "the mark given and the mark seen": {
        "fish": many(
            "Date,FL,Count,Mark applied,Mark observed",
            lambda day, n: [
                (day, 90, fish, *marks) for _, marks, fish in tagged(day, n, ("UC", ""), ("", ""), ("", "UC"))
            ],
        )
    },
    "tags and nothing else": {
        "fish": many(
            "Date,PIT,Count", lambda day, n: [(day, tag, fish) for tag, _, fish in tagged(day, n, "", "", "")]
        )
    },
    "the trials beside the catch": {
        "season": table(
            "Date,Catch,Release date,Released,Recaptured",
            ((*row, trial) for row, trial in zip(DAILY, TRIALS.splitlines()[1:] + [",,"] * 6, strict=True)),
        )
    },
    "trials that have only their week": {
        "catch": daily("Date,Week,Catch", lambda day, n: (day, 15 + (day > DAYS[3]), n)),
        "efficiency": "Week,Released,Recaptured\n15,50,10\n16,60,12\n",
    },
    "counts by period": {
        "catch": "Start date,End date,Catch\n2025-04-10,2025-04-13,167\n2025-04-14,2025-04-17,133\n",
        "trials": TRIALS,
    },
}
