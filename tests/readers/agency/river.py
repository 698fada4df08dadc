"""A simulated river, written as CAMP tables. Times are like `05-12 09:00`, in 2026 unless a year is given."""

import csv
from itertools import count

from smolttrap.readers.options import ReadOptions
from smolttrap.readers.source import read_together


def _time(when):
    return when and f"{when if len(when) > 11 else '2026-' + when}:00Z".replace(" ", "T")


class River:
    def __init__(self, folder):
        self.folder = folder
        self.tables = {"trap": [], "catch": [], "release": [], "recapture": []}
        self._ids = count(300)

    def visit(self, when, fish=0, site="Mill Bar", trap="RL", **columns):
        where = {
            "trapVisitID": next(self._ids),
            "visitTime": _time(when),
            "siteName": site,
            "subSiteName": trap,
        }
        usual = {
            "visitType": "Continue trapping",
            "fishProcessed": "Processed fish" if fish else "No fish were caught",
            "trapFunctioning": "Trap functioning normally",
            "includeCatch": "Yes",
        }
        self.tables["trap"].append(where | usual | columns)
        if fish:
            self.fish(where, fish)
        return where

    def start(self, when, **columns):
        return self.visit(
            when, visitType="Start trap & begin trapping", fishProcessed="Not applicable", **columns
        )

    def fish(self, where, n, table="catch", **columns):
        usual = {"commonName": "Chinook salmon", "fishOrigin": "Natural", "lifeStage": "Fry", "releaseID": 0}
        self.tables[table].append({"catchRawID": next(self._ids), **where, **usual, "n": n, **columns})

    def release(self, when, released, place="Upstream ramp", **columns):
        row = {
            "releaseID": next(self._ids),
            "releaseTime": _time(when),
            "commonName": "Chinook salmon",
            "markedFishOrigin": "Natural",
            "releaseSite": place,
            "nReleased": released,
            "includeAnalysis": "Yes",
        } | columns
        self.tables["release"].append(row)
        return row["releaseID"]

    def recapture(self, where, release, n):
        self.fish(where, n, "recapture", releaseID=release, markType="Elastomer")

    def save(self):
        self.folder.mkdir(exist_ok=True)
        empty = {
            "release": ["releaseID", "releaseTime", "nReleased"],
            "recapture": ["trapVisitID", "commonName", "n"],
        }
        for name, rows in self.tables.items():
            columns = list(dict.fromkeys(column for row in rows for column in row)) or empty[name]
            with (self.folder / f"mill_{name}.csv").open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, columns, restval="NA")
                writer.writeheader()
                writer.writerows(rows)
        return self.folder

    def read(self, **options):
        """The study. Afterwards `unused` has the rows that each table left out, by reason."""
        reading = read_together([self.save()], ReadOptions(**options), whole=True)
        self.unused = {
            account.table.rpartition("_")[2].removesuffix(".csv"): account.unused
            for account in reading.accounts
            if account.unused
        }
        return reading.content


def steady_river(folder):
    """100 fish a day from 12 to 15 May, and 19 recaptured of 99 released: a run of 2,000."""
    river = River(folder)
    river.start("05-11 09:00")
    river.visits = [river.visit(f"05-{day} 09:00", 100) for day in range(12, 16)]
    river.trial = river.release("05-12 18:00", 99)
    river.recapture(river.visits[1], river.trial, 19)
    return river


def caught(study):
    return sum(catch.unmarked for catch in study.catches)


def effort(study):
    """By day of the month: the share fished, and the day on which it was counted."""
    return {day.date.day: (day.fished, day.counted_on and day.counted_on.day) for day in study.days}
