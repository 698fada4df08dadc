"""Where the axes are labelled."""

import datetime as dt
import math
from itertools import product

from smolttrap import wording
from smolttrap.season.effort.calendar import DAY_SECONDS, Calendar

Ticks = list[tuple[float, str]]

_ROUND_STEPS = {1: 1.0, 2: 1.0, 5: 1.0, 2.5: 1.15, 4: 1.2, 3: 1.2, 1.5: 1.3}  # and how much each is disliked
_DAY_STEPS = (1, 2, 3, 7, 14, 28, 56, 91, 182, 364)
_LABEL_COLUMNS = 8


def value_ticks(
    low: float, high: float, rows: int, *, standing: bool, anchor: float = 0.0
) -> tuple[float, float, list[float]]:
    """The values at the bottom and top edges, which take in `low` to `high`, and the values to label.

    A label is true of the middle of its row; or, for bars `standing` on the bottom edge, of its top.
    A scale that puts `anchor` in the middle of a row is preferred.
    """
    high = high if high > low else low + 1
    power = math.floor(math.log10((high - low) / rows))
    scales = []
    for decade, (step, cost), rows_apart in product(range(3), _ROUND_STEPS.items(), _rows_apart(rows)):
        gap = step * 10.0 ** (power + decade)
        first, row = math.floor(low / gap + 1e-9) * gap, gap / rows_apart
        bottom = first if standing else first - row / 2
        if bottom + row * rows >= high:
            values = [first + row * index for index in range(0, rows + standing, rows_apart)]
            miss = abs(math.remainder(anchor / row, 1))
            scales.append((row * cost * (1 + 2 * miss), bottom, bottom + row * rows, values[standing:]))
    return min(scales)[1:]


def _rows_apart(rows: int) -> range:
    """Few enough for two labels, and not so few that they crowd."""
    return range(1 + rows // 6, 1 + max(rows // 2, 1))


def date_ticks(first: int, stop: int, columns: int) -> Ticks:
    """For an axis of ordinal dates, on which a day lasts from its number to the next."""
    least = (stop - first) * _LABEL_COLUMNS / columns
    step = next((step for step in _DAY_STEPS if step >= least), math.ceil(least))
    dates = map(dt.date.fromordinal, range(first, stop, step))
    return [
        (date.toordinal() + 0.5, f"{date:%b %Y}" if stop - first > 400 else wording.day(date))
        for date in dates
    ]


def time_ticks(calendar: Calendar, start: int, end: int, columns: int) -> Ticks:
    """For an axis of Unix seconds. A date stands at the midnight that begins it."""
    first, last = (calendar.local(instant).date().toordinal() for instant in (start, end))
    least_hours = (end - start) / 3600 * _LABEL_COLUMNS / columns
    hours = next((step for step in (1, 2, 3, 4, 6, 12) if step >= least_hours), 24)
    if end - start > 3 * DAY_SECONDS or hours == 24:
        days = date_ticks(first + 1, max(last, first + 1) + 1, columns)
        ticks = [(calendar.instant(dt.date.fromordinal(int(x)), dt.time()), label) for x, label in days]
    else:
        ticks = [
            (calendar.instant(date, dt.time(hour)), f"{hour:02}:00" if hour else wording.day(date))
            for date in map(dt.date.fromordinal, range(first, last + 1))
            for hour in range(0, 24, hours)
        ]
    return [(instant, label) for instant, label in ticks if start <= instant <= end]
