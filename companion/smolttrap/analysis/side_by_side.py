"""The seasons of one site and fish class, side by side."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from smolttrap import wording
from smolttrap.analysis.case import Case
from smolttrap.analysis.comparison import cumulative
from smolttrap.analysis.estimating import estimate_case
from smolttrap.analysis.results import Result, Total
from smolttrap.wording import limits, number, percent

_YEAR_DAYS = 365.25


@dataclass(frozen=True)
class SeasonCurve:
    """The fish that had passed by the end of each day. `first` is an ordinal date in the year compared."""

    season: str
    first: int
    passed: list[float]

    @property
    def ends(self) -> range:
        return range(self.first + 1, self.first + 1 + len(self.passed))


def with_other_seasons(case: Case, result: Result) -> list[Result]:
    """`result` is the case's own. Oldest first."""
    return sorted([result, *map(estimate_case, case.other_seasons())], key=lambda one: one.season)


def histories(results: Iterable[Result]) -> list[list[Result]]:
    """The results of each site and class that has several seasons, and an estimate in one of them."""
    grouped: defaultdict[object, dict[str, Result]] = defaultdict(dict)
    for result in results:
        grouped[result.source, result.site, result.fish_class][result.season] = result
    return [
        list(own.values())
        for own in grouped.values()
        if len(own) > 1 and any(result.total.estimate for result in own.values())
    ]


def season_columns(results: Sequence[Result]) -> dict[str, list[str]]:
    """A table of them, by its headings."""
    totals = [result.total for result in results]
    return {
        "Season": [result.season for result in results],
        "Days": [number(len(result.days)) if result.days else "" for result in results],
        "Catch": [number(total.catch) for total in totals],
        "Trials": [number(result.trials) for result in results],
        "Run": ["none" if total.estimate is None else number(total.estimate) for total in totals],
        "Full limits": [limits(total.full_lower, total.full_upper) for total in totals],
        "Filled": [percent(total.filled_share, 0) for total in totals],
        **{
            f"{share}% by": [_day(result.timing.get(share)) for result in results]
            for share in ("10", "50", "90")
        },
    }


def _day(date: dt.date | None) -> str:
    return wording.day(date) if date else ""


def curves(results: Sequence[Result], season: str) -> list[SeasonCurve]:
    """Of that season and those before it, all laid on its calendar.

    Names do not say how many years apart two are, so each is laid where it is nearest to the longest.
    """
    drawn = [(one, passed) for one in results if one.season <= season and (passed := cumulative(one))]
    if not drawn:
        return []
    longest = max((result for result, _ in drawn), key=lambda result: len(result.days))
    last = next((one for one in results if one.season == season and one.days), drawn[-1][0])

    def years_on(result: Result) -> int:
        middle, usual = (one.days[len(one.days) // 2].date for one in (result, longest))
        return round((middle - usual).days / _YEAR_DAYS)

    def first(result: Result) -> int:
        date = result.days[0].date
        return date.replace(date.year + years_on(last) - years_on(result), day=1).toordinal() + date.day - 1

    return [SeasonCurve(result.season, first(result), passed) for result, passed in drawn]


def rulers(totals: Sequence[Total], columns: int, *, from_zero: bool = False) -> list[str]:
    """Each total's full limits as a bar of text, all on one scale."""
    known = [value for total in totals for value in (total.full_lower, total.full_upper) if value is not None]
    low, high = 0.0 if from_zero else min(known, default=0.0), max(known, default=0.0)

    def place(value: float) -> int:
        return min(max(round((value - low) / (high - low or 1) * (columns - 1)), 0), columns - 1)

    def ruler(total: Total) -> str:
        if total.estimate is None or total.full_lower is None or total.full_upper is None:
            return ""
        left, right = place(total.full_lower), place(total.full_upper)
        cells = ["─" if left < column < right else " " for column in range(columns)]
        cells[left], cells[right], cells[place(total.estimate)] = "├", "┤", "●"
        return "".join(cells)

    return list(map(ruler, totals))
