"""How numbers, dates and users' text are put into words, the same on every screen and page."""

import datetime as dt
from collections.abc import Iterable

UNKNOWN = "–"
_CONTROLS = {code: "\ufffd" for code in (*range(32), *range(127, 160)) if chr(code) not in "\n\t"}


def printable(text: str) -> str:
    """`text` without the control characters that a terminal would obey."""
    return text.translate(_CONTROLS)


def number(value: float | None, decimals: int = 0) -> str:
    return UNKNOWN if value is None else f"{value:,.{decimals}f}"


def roughly(value: float) -> str:
    """To two figures."""
    return number(float(f"{value:.2g}"))


def limits(lower: float | None, upper: float | None) -> str:
    return UNKNOWN if lower is None else f"{number(lower)}–{number(upper)}"


def percent(share: float | None, decimals: int = 1) -> str:
    return UNKNOWN if share is None else f"{share:.{decimals}%}"


def count_of(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def day(date: dt.date, year: bool = False) -> str:
    return f"{date.day} {date:%b}" + f" {date.year}" * year


def days(start: dt.date | None, end: dt.date | None, year: bool = False) -> str:
    """A run of days, as in `3–9 Jun`, `30 May–2 Jun` or `30 Dec 2024–2 Jan 2025`."""
    if start is None or end is None:
        return UNKNOWN
    if start == end:
        return day(start, year)
    same_month = start.replace(day=1) == end.replace(day=1)
    return f"{start.day if same_month else day(start, year and start.year != end.year)}–{day(end, year)}"


def needs_years(dates: Iterable[dt.date]) -> bool:
    return len({date.year for date in dates}) > 1


def moment(when: dt.datetime) -> str:
    """A local time, always with its zone."""
    return f"{day(when)} {when:%H:%M %Z}"


def listing(items: Iterable[str], most: int = 5) -> str:
    """`a, b and c`; a long list ends in `and 4 more`."""
    words = list(items)
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def duration(seconds: float) -> str:
    for unit, length, least in (("days", 86_400, 2), ("hours", 3600, 1.5), ("minutes", 60, 1.5)):
        if seconds >= least * length:
            return f"{seconds / length:,.{0 if unit == 'minutes' else 1}f} {unit}"
    return count_of(round(seconds), "second")
