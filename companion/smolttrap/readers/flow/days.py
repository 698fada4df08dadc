"""A gauge's readings, as the mean flow of each day in cubic metres a second."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache
from statistics import fmean, median
from typing import NamedTuple

from smolttrap.errors import SmolttrapError
from smolttrap.notices import Notice, Remedy
from smolttrap.readers.flow.file import FlowFile, GaugeReading
from smolttrap.readers.options import FLOW_UNITS, DateOrder, DecimalMark, ReadOptions
from smolttrap.readers.tables import dates, numbers
from smolttrap.readers.tables.cells import key, quoted
from smolttrap.readers.tables.units import CONVERSIONS
from smolttrap.readers.words.flow import unit_in
from smolttrap.season.effort.calendar import Calendar
from smolttrap.wording import count_of, listing

_STAMP = re.compile(r"(.+?)(?:T|,? +)(\d\d?:\d\d.*)|(\d{8}|\S+[-/.]\d+) (\d{4})")
_IN_UTC = re.compile(r"(?:z|utc|gmt|[-+]00:?(?:00)?)$", re.IGNORECASE)
_NO_FLOW = ("dry", "zfl")
_MOST_CMS = 300_000  # more than the Amazon's
_ALL_NINES = re.compile(r"9{5,}(?:[.,][09]+)?")
_FLAGS = {
    "affected by ice": re.compile(r"\b(?:B|(?i:ice))\b"),
    "estimated": re.compile(r"\b(?:[eE]|(?i:estimated))\b"),
    "provisional": re.compile(r"\b(?:P|(?i:provisional))\b"),
}


class DayFlow(NamedTuple):
    """Of two for one day, that with the higher `rank` is used: a day's own mean, and then the fuller."""

    flow_cms: float
    rank: tuple[bool, int]


def daily_flows(
    file: FlowFile, readings: list[GaugeReading], options: ReadOptions, calendar: Calendar | None
) -> tuple[dict[dt.date, DayFlow], list[Notice]]:
    """What was done is noted in the file's account. With no `calendar`, the river's time zone is unknown."""
    stamps = [_split(reading.when) for reading in readings]
    moment = _moment_reader(file, {day for day, _ in stamps}, options)
    flow = _flow_reader(file, {reading.value for reading in readings}, options)
    is_daily = len({clock[:5] for _, clock in stamps if clock}) < 2
    by_day: defaultdict[dt.date, dict[tuple[str, str], float]] = defaultdict(dict)
    flagged: defaultdict[str, set[dt.date]] = defaultdict(set)
    codes, repeated, in_utc = Counter[str](), set(), False
    for reading, (day, clock) in zip(readings, stamps, strict=True):
        try:
            when = moment(day, clock)
        except ValueError as problem:
            text = f"{file.place}, row {reading.row}: {quoted(reading.when)} {problem.args[0]}."
            raise SmolttrapError(text, code="bad-cell") from None
        is_utc = not is_daily and bool(_IN_UTC.search(reading.zone or clock))
        in_utc |= is_utc
        date = when.date() if is_daily or not calendar else _trap_day(when, calendar, is_utc=is_utc)
        if (value := flow(reading.value, reading.unit)) is None:
            codes[reading.value] += 1
            file.set_aside(reading.row, "no flow given")
        elif by_day[date].setdefault((reading.when, reading.zone), value) != value:
            if is_daily:
                repeated.add(date)
            file.set_aside(reading.row, "a second flow for the same time")
        else:
            flagged[reading.flags].add(date)
    days = {
        date: DayFlow(round(fmean(own.values()), 9), (is_daily, len(own))) for date, own in by_day.items()
    }
    file.account.notes += _notes(days, codes, flagged)
    if not is_daily and days:
        zone = f"in {calendar.zone} time" if in_utc and calendar else "by the file's own clock"
        file.account.notes.append(f"Its readings are averaged over each day, {zone}.")
    notices = []
    if in_utc and (not calendar or calendar.zone is dt.UTC):
        text = f"{file.place.title} is timed in UTC, so its days may be hours off the river's."
        notices.append(Notice("flow-in-utc", text, Remedy("Give the time zone.", "option", flow_zone=None)))
    if repeated:
        text = (
            f"{file.place.title} has two flows for {count_of(len(repeated), 'day')} "
            f"({listing(map(str, sorted(repeated)), 3)}). The first of each is used."
        )
        notices.append(Notice("flows-differ", text, Remedy("Delete the wrong rows.")))
    return days, notices


def _split(when: str) -> tuple[str, str]:
    found = _STAMP.fullmatch(when)
    return (found[1] or found[3], found[2] or found[4]) if found else (when, "")


def _trap_day(when: dt.datetime, calendar: Calendar, *, is_utc: bool) -> dt.date:
    """A time that is not in UTC is the gauge's own, and so the river's."""
    return calendar.trap_day(when.replace(tzinfo=dt.UTC if is_utc else calendar.zone).timestamp())


def _moment_reader(file: FlowFile, days: set[str], options: ReadOptions) -> Callable[[str, str], dt.datetime]:
    """A download need not write its dates as the programme's tables do, so its own evidence comes first."""
    doubtful = sorted(filter(dates.needs_order, days))
    orders: list[DateOrder] = dates.orders_possible(doubtful) if doubtful else ["ymd"]
    if len(orders) > 1 and not options.date_order:
        ways = " or the ".join(dates.ORDER_WORDS[order] for order in orders)
        raise SmolttrapError(
            f"{file.place}: {quoted(doubtful[0])} is ambiguous: these dates could have the {ways}.",
            Remedy("Say which.", "option", date_order=orders),
            code="bad-cell",
        )
    order = options.date_order if len(orders) > 1 and options.date_order else orders[0]
    day_of, time_of = cache(lambda text: dates.parse_moment(text, order)), cache(dates.parse_time)
    return lambda day, clock: dt.datetime.combine(day_of(day), time_of(clock)) if clock else day_of(day)


def _flow_reader(file: FlowFile, texts: set[str], options: ReadOptions) -> Callable[[str, str], float | None]:
    decimal = _decimal_mark(file, texts, options)

    @cache
    def flow(text: str, unit: str) -> float | None:
        if key(text) in _NO_FLOW:
            return 0.0
        if own := unit_in(text):
            text = re.sub(r"\s*[A-Za-z].*", "", text)
        try:
            value, beside = numbers.parse_number(text, decimal)
        except ValueError:
            return None
        if beside or value < 0 or _ALL_NINES.fullmatch(text):
            return None
        if not (used := own or unit or options.flow_unit):
            raise SmolttrapError(
                f"{file.place} does not say in which unit its flow is: ft³/s or m³/s. Any other, such as "
                "L/s, must be converted first.",
                Remedy("Put it in the heading, as flow_cfs, or say which.", "option", flow_unit=FLOW_UNITS),
                code="flow-unit-needed",
            )
        note = f"Its unit is {_unit_name(used)}, as {'it says' if own or unit else 'you said'}."
        file.account.notes += [note] * (note not in file.account.notes)
        cms = CONVERSIONS["cms"][used](value)
        return cms if cms < _MOST_CMS else None

    return flow


def _unit_name(unit: str) -> str:
    return "m³/s" if CONVERSIONS["cms"][unit](1) == 1 else "kcfs" if unit == "kcfs" else "ft³/s"


def _decimal_mark(file: FlowFile, texts: set[str], options: ReadOptions) -> DecimalMark:
    doubtful, shown = sorted(filter(numbers.reads_two_ways, texts)), numbers.marks_shown(texts)
    if len(shown) == 1:
        return shown.pop()
    if not doubtful or (file.separator == "," and not shown):
        return "point"
    if options.decimal:
        return options.decimal
    raise SmolttrapError(
        f"{file.place}: {quoted(doubtful[0])} could have a decimal mark or a thousands mark.",
        Remedy("Say which the decimal mark is.", "option", decimal=["point", "comma"]),
        code="bad-cell",
    )


def _notes(days: dict[dt.date, DayFlow], codes: Counter[str], flagged: dict[str, set[dt.date]]) -> list[str]:
    notes = []
    if days:
        first, last = min(days), max(days)
        lacking = (last - first).days + 1 - len(days)
        less = f", less {count_of(lacking, 'day')}" if lacking else ""
        notes.append(f"It runs from {first} to {last}{less}.")
        usual = median(day.rank[1] for day in days.values())
        if thin := sum(day.rank[1] < usual / 2 for day in days.values()):
            notes.append(f"With under half the usual readings: {count_of(thin, 'day')}.")
    if codes:
        shown = (f"{quoted(code) if code else 'a blank'} ({count:,})" for code, count in codes.most_common())
        notes.append(f"Taken as unknown: {listing(shown)}.")
    marked = {
        meaning: set[dt.date]().union(*(own for flags, own in flagged.items() if form.search(flags)))
        for meaning, form in _FLAGS.items()
    }
    if told := [f"{meaning} on {count_of(len(own), 'day')}" for meaning, own in marked.items() if own]:
        notes.append(f"Used, though {listing(told)}.")
    return notes
