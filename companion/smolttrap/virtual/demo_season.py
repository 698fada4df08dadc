"""Deep Creek 2002 as a crew would have keyed it in.

The daily catch and the trials are Eskelin's (2004). The sensor traces, the time of each visit and
recapture, and the hour at which debris stopped the cone are simulated.
"""

import csv
import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.resources import files
from zoneinfo import ZoneInfo

ZONE = ZoneInfo("America/Anchorage")
MARKS = ["UC", "LC", "LP", "RP", "DC"]
PLACES = {"400m": 400, "1500m": 1500}

VISIT_TIME = dt.time(8)
CONE_STOPS = dt.datetime(2002, 6, 15, 0, 30, tzinfo=ZONE)
CONE_CLEARED = dt.datetime.combine(CONE_STOPS.date(), VISIT_TIME, ZONE)
_FIRST_MORNING_SHARE = 0.83  # of a trial's recaptures; the rest come a day later
_SINGLE_PRESSES = 50  # beyond that many, the crew counts by the net
_NETFUL = 25
_DAY = dt.timedelta(days=1)


@dataclass(frozen=True)
class Happening:
    """At `when` the river changes to `river`, and then the crew presses `keys`."""

    when: dt.datetime
    keys: list[str] = field(default_factory=list)
    river: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class _Trial:
    when: dt.datetime
    mark: str
    place: int
    released: int
    recaptured: int


def deep_creek_2002() -> list[Happening]:
    catch = {dt.date.fromisoformat(row["date"]): int(row["unmarked"]) for row in _table("catch.csv")}
    trials = [_trial(row) for row in _table("trials.csv")]
    recaptures = _recaptures_by_day(trials)
    first, last = _morning(min(catch) - _DAY), _morning(max(catch))
    work: list[tuple[dt.datetime, _Trial | dt.date]] = [(trial.when, trial) for trial in trials]
    work += [(_morning(day), day) for day in catch]
    crew = _Crew()
    season = [*_weather(first, last), Happening(first, crew.trap("set"))]
    for when, job in sorted(work, key=lambda pair: pair[0]):
        keys = crew.release(job) if isinstance(job, _Trial) else crew.visit(when, catch[job], recaptures[job])
        season.append(Happening(when, keys))
    season.append(Happening(last, crew.trap("pulled")))
    return sorted(season, key=lambda happening: happening.when)


class _Crew:
    """Turns work into keys, keeping track of the mark in force as the display would show it."""

    def __init__(self) -> None:
        self._mark = 0

    def visit(self, when: dt.datetime, unmarked: int, recaptures: Counter[str]) -> list[str]:
        keys = _tallies("catch", unmarked)
        for mark, count in recaptures.items():
            keys += self._choose(mark) + _tallies("recap", count)
        found, debris = ("3", "4") if when == CONE_CLEARED else ("1", "2")
        staff_mm = round(_river(when)["gauge_mm"], -1)
        return [*keys, "menu", "1", found, debris, *str(staff_mm), "enter", "enter", "1", "enter"]

    def release(self, trial: _Trial) -> list[str]:
        marking = self._choose(trial.mark) + _tallies("mark", trial.released)
        return [*marking, "menu", "2", "enter", "enter", str(trial.place + 1), "enter"]

    def trap(self, event: str) -> list[str]:
        return ["menu", "4", "2", "1" if event == "set" else "2", "enter"]

    def _choose(self, mark: str) -> list[str]:
        steps = (MARKS.index(mark) - self._mark) % len(MARKS)
        self._mark = MARKS.index(mark)
        return ["code"] * steps


def _tallies(button: str, count: int) -> list[str]:
    netfuls = max(0, count - _SINGLE_PRESSES) // _NETFUL
    netfuls -= netfuls == 2  # just two like batches would pass for one entered twice
    return [button] * (count - netfuls * _NETFUL) + [*str(_NETFUL), button] * netfuls


def _recaptures_by_day(trials: list[_Trial]) -> dict[dt.date, Counter[str]]:
    """All of a trial's recaptures come before its mark is used again."""
    by_day: dict[dt.date, Counter[str]] = defaultdict(Counter)
    for trial in trials:
        day = trial.when.date() + (_DAY if trial.when.time() > VISIT_TIME else dt.timedelta())
        soon_reused = any(
            other.mark == trial.mark and trial.when < other.when < _morning(day + _DAY) for other in trials
        )
        early = trial.recaptured if soon_reused else round(trial.recaptured * _FIRST_MORNING_SHARE)
        by_day[day] += Counter({trial.mark: early})
        by_day[day + _DAY] += Counter({trial.mark: trial.recaptured - early})
    return by_day


def _weather(first: dt.datetime, last: dt.datetime) -> Iterator[Happening]:
    hours = (first + dt.timedelta(hours=hour) for hour in range((last - first).days * 24 + 1))
    return (Happening(when, river=_river(when)) for when in (*hours, CONE_STOPS))


def _river(when: dt.datetime) -> dict[str, int]:
    """Snowmelt ebbing into summer, with a freshet on the night of the debris."""
    days = (when - CONE_STOPS) / _DAY
    afternoon = math.cos((when.hour + when.minute / 60 - 17) / 24 * math.tau)
    gauge_mm = 380 + 140 * math.exp(-days / 25) + 110 * math.exp(-((days / 1.2) ** 2)) - 12 * afternoon
    return {
        "gauge_mm": round(gauge_mm),
        "temp_cc": round(1_100 + 9 * days + 190 * afternoon + 70 * math.sin(days / 2.3)),
        "rpm_c": 0 if CONE_STOPS <= when < CONE_CLEARED else round(90 + gauge_mm),
        "battery_mv": round(12_850 + 300 * afternoon),
    }


def _morning(day: dt.date) -> dt.datetime:
    return dt.datetime.combine(day, VISIT_TIME, ZONE)


def _trial(row: dict[str, str]) -> _Trial:
    when = dt.datetime.fromisoformat(f"{row['date']}T{row['time']}").replace(tzinfo=ZONE)
    place = list(PLACES.values()).index(int(row["distance_m"]))
    return _Trial(when, row["mark"], place, int(row["released"]), int(row["recaptured"]))


def _table(name: str) -> list[dict[str, str]]:
    text = (files("smolttrap") / "data" / "deep-creek-2002" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))
