"""Small studies made in memory. Day 0 is Monday 5 May 2025."""

import datetime as dt

from smolttrap.analysis.estimating import estimate_study
from smolttrap.analysis.options import Options
from smolttrap.study import Catch, Day, FishClass, Study, Trial

COHO = FishClass("coho", "natural", "smolt")


def day(index):
    return dt.date(2025, 5, 5) + dt.timedelta(index)


def study(catches, trials, fished=None, moved=(), trap="", fish=COHO):
    """`None` is a day left out. A trial is (day, released, recaptured)."""
    counted = [(index, day(index), count) for index, count in enumerate(catches) if count is not None]
    return Study(
        "made up",
        [
            Day("", trap, date, (fished or {}).get(index, 1.0), date, moved=index in moved)
            for index, date, _ in counted
        ],
        [Catch("", trap, date, fish, count) for _, date, count in counted],
        [
            Trial(f"T{number}", "", day(index), fish, *counts)
            for number, (index, *counts) in enumerate(trials, 1)
        ],
    )


def only_result(data, **options):
    (result,) = estimate_study(data, Options(**options))
    return result
