"""Small made-up seasons, in which every day is fully fished."""

import datetime as dt

from smolttrap.analysis.case import cases_of
from smolttrap.analysis.options import Options
from smolttrap.study import Catch, Day, FishClass, Length, Recapture, Study, Trial

NIGHT, NOON = dt.time(22), dt.time(12)


def date(day):
    return dt.date(2026, 5, 1) + dt.timedelta(day)


def trial(day, released, recaptured, name="", **details):
    return Trial(name or f"T{day}", "", date(day), FishClass(), released, recaptured, **details)


def recapture(name, day, count):
    return Recapture(name, date(day), count)


def length(day, what, fork_mm, count):
    return Length("", date(day), FishClass(), what, fork_mm, count)


def season(catch, trials, *, recaptures=(), lengths=(), moved_on=None, gauge=None, **options):
    days = [
        Day("", "", date(day), 1.0, date(day), moved=day == moved_on, gauge_m=gauge[day] if gauge else None)
        for day in range(len(catch))
    ]
    catches = [Catch("", "", date(day), FishClass(), count) for day, count in enumerate(catch)]
    study = Study("made up", days, catches, list(trials), list(recaptures), list(lengths))
    (case,) = cases_of(study, Options(**options))
    return case
