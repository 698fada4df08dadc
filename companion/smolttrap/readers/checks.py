"""Checks of sense that the readers share."""

import datetime as dt
from collections.abc import Callable, Sequence
from statistics import median

from smolttrap.errors import SmolttrapError
from smolttrap.notices import Notice, Remedy
from smolttrap.readers.options import ReadOptions
from smolttrap.readers.tables import limits
from smolttrap.readers.tables.table import Table
from smolttrap.readers.tables.units import FAHRENHEIT, celsius

_LONE_DAYS = 120
_NEIGHBOURLY_DAYS = 14
_FEWEST_FOR_A_SEASON = 3
_COLDEST_C = -2
FREEZING_F = 32


def check_at_most(
    table: Table, index: int, part: tuple[str, int | None], whole: tuple[str, int | None]
) -> None:
    if part[1] is not None and whole[1] is not None and part[1] > whole[1]:
        table.refuse(
            [index], f"more {part[0]} ({part[1]:,}) than {whole[0]} ({whole[1]:,}).", "Correct the row."
        )


def take_off_recaptures(table: Table, counts: list[int | None], recaptured: Sequence[int | None]) -> None:
    for at, back in enumerate(recaptured):
        if back and (count := counts[at]) is not None:
            check_at_most(table, at, ("recaptured", back), ("caught", count))
            counts[at] = max(count - back, 0)


def check_years(table: Table, dates: Sequence[dt.date], options: ReadOptions) -> None:
    """Refuse a mistyped year, which would stretch the season. `--from` and `--to` together overrule this."""
    distinct = sorted({date for date in set(dates) if options.covers(date)})
    if len(distinct) >= _FEWEST_FOR_A_SEASON and not (options.start and options.end):
        for lone in lone_dates(distinct):
            index = dates.index(lone)
            if any(_same_but_for_year(lone, other) for other in dates[max(0, index - 1) : index + 2]):
                table.refuse(
                    [index],
                    f"{lone} is in a different year from the rows beside it.",
                    Remedy(
                        "Correct the year or, if it is right, give the season's first and last day.",
                        "option",
                        start=None,
                        end=None,
                    ),
                    code="mistyped-year",
                )
                distinct.remove(lone)
    check_span(distinct, lambda date: str(table.row(dates.index(date))))


def check_span(distinct: list[dt.date], where: Callable[[dt.date], str]) -> None:
    if distinct and distinct[-1].year - distinct[0].year > limits.MOST_YEARS:
        middle = distinct[len(distinct) // 2]
        furthest = max(distinct[0], distinct[-1], key=lambda date: abs(date - middle))
        raise SmolttrapError(
            f"{where(furthest)}: with {furthest} the dates span over {limits.MOST_YEARS} years, which is "
            "the limit.",
            Remedy(
                "Correct the year, or choose a season by its first and last day.",
                "option",
                start=None,
                end=None,
            ),
            code="mistyped-year",
        )


def lone_dates(distinct: list[dt.date]) -> list[dt.date]:
    """Those of some ordered dates that are months away from any other."""
    padded = [dt.date.min, *distinct, dt.date.max]
    return [
        date
        for before, date, after in zip(padded, distinct, padded[2:], strict=False)
        if min(date - before, after - date).days > _LONE_DAYS
    ]


def _same_but_for_year(date: dt.date, other: dt.date) -> bool:
    years, days = divmod(abs(date - other).days + _NEIGHBOURLY_DAYS, 365.25)
    return years >= 1 and days <= 2 * _NEIGHBOURLY_DAYS


def water_temperatures(table: Table, name: str) -> list[float | None]:
    """In Celsius. No salmon stream is over 32 °C or under 32 °F, so the figures tell their scale."""
    values = table.numbers(name, lenient=True)
    known = [value for value in values if value is not None]
    middle = median(known) if known else 0
    if middle < _COLDEST_C and table.unit(name) in FAHRENHEIT:
        table.notices.append(
            Notice(
                "temperature-scale",
                f"{table.place}: {table.heading(name)} is too low for °F, and was read as °C.",
            )
        )
        return [None if value is None else round(value * 1.8 + FREEZING_F, 6) for value in values]
    if middle < FREEZING_F:
        return values
    table.notices.append(
        Notice(
            "temperature-scale",
            f"{table.place}: {table.heading(name)} is too high for °C, and was read as °F.",
        )
    )
    return [None if value is None else celsius(value) for value in values]
