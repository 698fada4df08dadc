"""Which season a date belongs to. Seasons are parted at the same time each year, when the trap is idle."""

import datetime as dt
import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise
from operator import ne

from smolttrap.study import ONE_DAY, Study

LATEST = "latest"

_YEAR_DAYS = 365
_LONGEST_SINGLE_DAYS = 380  # a year's table often overlaps the next by a few visits
_BETWEEN_SEASONS_DAYS = 120
_NEARLY_A_YEAR_DAYS = 335
_PAUSE_DAYS = 60  # a longer absence may lie between two seasons
IN_SERVICE_DAYS = 30  # a shorter absence is an outage
_NEAR_DAYS = 45  # how far a year's own break may lie from the usual time
_FEW_DAYS = 2
_COMMON_YEAR = 2001


@dataclass(frozen=True)
class Season:
    """A site's seasons leave no date out: `start` and `end` reach into the idle time between them.

    The name is the year of the last day fished. `cut` says that the trap fished on through the start, and
    that nobody chose that date. `pause` is the first and last day of a long time not fished, at which it
    could as well have been parted. `lone` are its days, if they are so few that their year may be wrong.
    """

    name: str = ""
    start: dt.date = dt.date.min
    end: dt.date = dt.date.max
    cut: bool = False
    pause: tuple[dt.date, dt.date] | None = None
    lone: tuple[dt.date, ...] = ()

    def covers(self, date: dt.date | None) -> bool:
        """What has no date belongs to every season."""
        return date is None or self.start <= date <= self.end


def month_and_day(text: str) -> tuple[int, int]:
    """Of a start such as `10-01`. Raises `ValueError`."""
    try:
        written = re.fullmatch(r"(\d\d?)-(\d\d?)", text.strip())
        date = dt.date(_COMMON_YEAR, *map(int, written.groups() if written else (0, 0)))
    except ValueError:
        raise ValueError(f"{text!r} is not a month and day, such as 10-01 for 1 October") from None
    return date.month, date.day


def seasons_of(catch: Mapping[dt.date, int], start: str = "") -> list[Season]:
    """From the catch of each day fished. Without a `start`, as month and day, the data decide."""
    dates = sorted(catch)
    if not dates:
        return [Season()]
    if start:
        starts = _yearly(dates, *month_and_day(start))
    elif _is_single(dates):
        starts = []
    else:
        starts = [_in_a_break(date, dates) for date in _yearly(dates, *_quietest_day(catch))]
    # A year without fishing goes to the season after it.
    firsts = {bisect_right(dates, first - ONE_DAY): first for first in reversed(starts)}
    cuts = sorted((at, first) for at, first in firsts.items() if 0 < at < len(dates))
    edges = list(pairwise([(0, dt.date.min), *cuts, (len(dates), None)]))
    years = _years([dates[at:stop] for (at, _), (stop, _) in edges])
    seasons = []
    for year, ((at, first), (stop, following)) in zip(years, edges, strict=True):
        assert first
        cut = bool(at) and not start and (dates[at] - dates[at - 1]).days <= IN_SERVICE_DAYS
        last = following - ONE_DAY if following else dt.date.max
        pause = None if start else _pause(dates[at:stop])
        lone = tuple(dates[at:stop]) if cuts and stop - at <= _FEW_DAYS else ()
        seasons.append(Season(str(year), first, last, cut, pause, lone))
    return seasons


def _years(seasons: list[list[dt.date]]) -> list[int]:
    """Of two that end in one year, the later takes the next, as an autumn does that has no spring yet.

    Where that would shift the names of several, the earlier takes the year in which it began.
    """
    ends = [dates[-1].year for dates in seasons]
    later = list(accumulate(ends, lambda year, end: max(end, year + 1)))
    earlier = list(accumulate(reversed(ends), lambda year, end: min(end, year - 1)))[::-1]
    if any(year < dates[0].year for year, dates in zip(earlier, seasons, strict=True)):
        return later
    return min(later, earlier, key=lambda years: sum(map(ne, years, ends)))


def _pause(dates: list[dt.date]) -> tuple[dt.date, dt.date] | None:
    date, later = max(pairwise(dates), key=lambda pair: pair[1] - pair[0], default=(dates[0], dates[0]))
    return (date + ONE_DAY, later - ONE_DAY) if (later - date).days > _PAUSE_DAYS else None


def seasons_at(study: Study, site: str, start: str = "") -> list[Season]:
    """The fish that a programme marks are those whose year it keeps."""
    marked = {trial.fish_class.species for trial in study.trials} - {""}
    catch = Counter(dict.fromkeys((day.date for day in study.days if day.site == site and day.fished), 0))
    for row in study.catches:
        if row.site == site and row.unmarked:
            catch[row.date] += row.unmarked * (not marked or row.fish_class.species in marked)
    return seasons_of(catch, start)


def season_on(date: dt.date, seasons: Sequence[Season]) -> Season:
    return seasons[bisect_right(seasons, date, key=lambda season: season.start) - 1]


def parted(study: Study, site: str, seasons: Sequence[Season]) -> dict[Season, Study]:
    """The site's rows, season by season. A set goes with its visit, and a recapture with its release."""
    parts = {season: Study(study.source) for season in seasons}
    starts, listed = [season.start for season in seasons], list(parts.values())

    def part(date: dt.date) -> Study:
        return listed[bisect_right(starts, date) - 1]

    def is_here(name: str) -> bool:
        return not name or not site or name.strip().casefold() == site.strip().casefold()

    for day in (day for day in study.days if day.site == site):
        part(day.counted_on or day.date).days.append(day)
    for catch in (catch for catch in study.catches if catch.site == site):
        part(catch.date).catches.append(catch)
    for length in (length for length in study.lengths if is_here(length.site)):
        part(length.date).lengths.append(length)
    released = {trial.id: trial.date for trial in study.trials if is_here(trial.site)}
    for trial in (trial for trial in study.trials if is_here(trial.site)):
        part(trial.date).trials.append(trial)
    for recapture in (row for row in study.recaptures if row.trial in released):
        part(released[recapture.trial]).recaptures.append(recapture)
    for season, own in parts.items():
        own.notices = [notice for notice in study.notices_at(site) if season.covers(notice.date)]
        own.doubts = [
            doubt for doubt in study.doubts if doubt.notice.site == site and season.covers(doubt.notice.date)
        ]
    return parts


def _is_single(dates: list[dt.date]) -> bool:
    longest_break = max(((later - date).days for date, later in pairwise(dates)), default=0)
    span = (dates[-1] - dates[0]).days
    # A trap that is back in at about the time of year when it began has begun again.
    allowed = _PAUSE_DAYS if span >= _NEARLY_A_YEAR_DAYS else _BETWEEN_SEASONS_DAYS
    return dates[0].year == dates[-1].year or (span <= _LONGEST_SINGLE_DAYS and longest_break <= allowed)


def _yearly(dates: list[dt.date], month: int, day: int) -> list[dt.date]:
    return [dt.date(year, month, day) for year in range(max(dates[0].year, 2), dates[-1].year + 1)]


def _in_a_break(first: dt.date, dates: list[dt.date]) -> dt.date:
    """A year in which the trap fished past the usual time is parted where it did stop, if that is near."""
    near = dt.timedelta(_NEAR_DAYS)
    breaks = [
        (date, later)
        for date, later in pairwise(dates)
        if (later - date).days > IN_SERVICE_DAYS and date - near < first <= later + near
    ]
    if not breaks or any(date < first <= later for date, later in breaks):
        return first
    date, later = max(breaks, key=lambda pair: pair[1] - pair[0])
    return date + (later - date) // 2


def _quietest_day(catch: Mapping[dt.date, int]) -> tuple[int, int]:
    """The middle of the longest time of year that is never fished; or else the emptiest first of a month."""
    dates = sorted(catch)
    serving = Counter(map(_day_of_year, _in_service(dates)))
    twice = range(2 * _YEAR_DAYS)
    idle = [list(days) for busy, days in groupby(twice, lambda day: day % _YEAR_DAYS in serving) if not busy]
    if len(longest := max(idle, key=len, default=[])) > IN_SERVICE_DAYS:
        date = dt.date(_COMMON_YEAR, 1, 1) + longest[len(longest) // 2] % _YEAR_DAYS * ONE_DAY
        return date.month, date.day
    fish: defaultdict[int, float] = defaultdict(float)
    for date, count in catch.items():
        fish[_day_of_year(date)] += count**0.5  # so that one great year does not decide alone
    all_fish, all_days = sum(fish.values()) or 1, serving.total()

    def busyness(month: int) -> float:
        first = _day_of_year(dt.date(_COMMON_YEAR, month, 1))
        near = [day % _YEAR_DAYS for day in range(first - IN_SERVICE_DAYS, first + IN_SERVICE_DAYS)]
        return sum(fish[day] / all_fish + serving[day] / all_days / 4 for day in near)

    return min(range(1, 13), key=lambda month: round(busyness(month), 9)), 1


def _in_service(dates: list[dt.date]) -> Iterable[dt.date]:
    for date, later in pairwise([*dates, dates[-1] + ONE_DAY]):
        days = (later - date).days
        yield from (date + day * ONE_DAY for day in range(days if days <= IN_SERVICE_DAYS else 1))


def _day_of_year(date: dt.date) -> int:
    """From 0, with 29 February taken as the 28th."""
    common = dt.date(_COMMON_YEAR, date.month, min(date.day, 28) if date.month == 2 else date.day)
    return (common - dt.date(_COMMON_YEAR, 1, 1)).days
