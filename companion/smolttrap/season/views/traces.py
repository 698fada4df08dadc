"""A trap's readings, outages and visits over time, for plotting. Instants are Unix seconds."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.flow import FLOW, with_flows
from smolttrap.season.effort.calendar import DAY_SECONDS, Calendar
from smolttrap.season.effort.spans import Span, subtract, union
from smolttrap.season.records.trap_season import TrapSeason
from smolttrap.season.site_season import SiteSeason
from smolttrap.study import Day
from smolttrap.years import Season

READINGS = ("rpm", "temp_c", "gauge_m")
_NOON = dt.time(12)
_GAP_STEPS = 2.5  # a wait of this many usual steps between readings is a gap


@dataclass(frozen=True)
class Trace:
    """Readings in order of time. `daily` ones come from visits or tables, not from a sensor."""

    time: Floats
    value: Floats
    daily: bool = False

    def thinned(self, window: Span, slices: int) -> tuple[Floats, Floats]:
        """The points of a line through the window, with NaN wherever readings are missing.

        Each slice keeps its lowest and its highest reading, so no stop and no spike is smoothed away.
        """
        first, stop = np.searchsorted(self.time, window)
        within = slice(max(first - 1, 0), stop + 1)
        time, value = self.time[within], self.value[within]
        if len(time) < 2:
            return time, value
        width = (window.end - window.start) / slices
        step = DAY_SECONDS if self.daily else float(np.median(np.diff(self.time[-1000:])))
        gaps = np.flatnonzero(np.diff(time) > max(_GAP_STEPS * step, width)) + 1
        edges = np.flatnonzero(np.diff((time - window.start) // width)) + 1
        starts = np.unique([0, *edges, *gaps])
        kept = np.unique(
            [
                start + extreme
                for start, part in zip(starts, np.split(value, starts[1:]), strict=True)
                for extreme in (part.argmin(), part.argmax())
            ]
        )
        breaks = np.searchsorted(kept, gaps)
        return np.insert(time[kept], breaks, np.nan), np.insert(value[kept], breaks, np.nan)


@dataclass(frozen=True)
class Conditions:
    """`extent` is the time that anything is known of. `out` is time out of the water, or not fished."""

    trap: str
    calendar: Calendar
    extent: Span
    traces: dict[str, Trace]
    stopped: list[Span]
    out: list[Span]
    visits: list[int]

    def window(self, days: int | None, end: int | None = None) -> Span:
        """So many days from noon to noon, which keeps each night whole, up to `end`; or the whole extent."""
        if days is None:
            return self.extent
        earliest, latest = (self._noon_from(edge) for edge in (self.extent.start + 1, self.extent.end))
        end = latest if end is None else self._noon_from(end - DAY_SECONDS // 2)
        end = min(max(end, self.calendar.days_before(earliest, 1 - days)), latest)
        return Span(self.calendar.days_before(end, days), end)

    def _noon_from(self, instant: int) -> int:
        noon = self.calendar.instant(self.calendar.local(instant).date(), _NOON)
        return noon if noon >= instant else self.calendar.days_before(noon, -1)


def conditions_at(season: SiteSeason, year: Season | None = None) -> list[Conditions]:
    """For each trap of which anything is known, imported ones included, in one `year` or in all."""
    recorded = {trap.trap.name: trap for trap in season.traps}
    found, flow = [], _flow(season)
    for name in dict.fromkeys([*recorded, *(day.trap for day in season.study.days)]):
        days = sorted((day for day in season.study.days if day.trap == name), key=lambda day: day.date)
        if conditions := _conditions(name, recorded.get(name), days, season.calendar, year or Season()):
            found.append(replace(conditions, traces=conditions.traces | flow))
    return found


def _flow(season: SiteSeason) -> dict[str, Trace]:
    """The site's, if it has any. A gauge's goes on while the trap is out."""
    days = with_flows(season.study, season.study.flows).days
    known = {day.date: day.flow_cms for day in days if day.flow_cms is not None}
    known |= {flow.date: flow.flow_cms for flow in season.study.flows}
    noons = [season.calendar.instant(date, _NOON) for date in sorted(known)]
    values = [known[date] for date in sorted(known)]
    return {FLOW: Trace(np.array(noons, float), np.array(values), True)} if known else {}


def _conditions(
    name: str, trap: TrapSeason | None, days: list[Day], calendar: Calendar, year: Season
) -> Conditions | None:
    traces = {reading: _trace(reading, trap, days, calendar) for reading in READINGS}
    if trap and trap.events:
        visits = [visit.start for visit in trap.visits]
        stopped, out = subtract(trap.timeline.log.stopped, trap.timeline.log.pulled), trap.timeline.log.pulled
    else:
        visits = [calendar.instant(day.date, _NOON) for day in days if day.counted_on == day.date]
        whole = (
            [Span(calendar.day_span(days[0].date).start, calendar.day_span(days[-1].date).end)]
            if days
            else []
        )
        stopped, out = [], subtract(whole, union(calendar.day_span(day.date) for day in days if day.fished))
    times = [*visits, *(int(time) for one in traces.values() for time in (*one.time[:1], *one.time[-1:]))]
    times = [time for time in times if year.covers(calendar.trap_day(time))]
    if not times:
        return None
    extent = Span(min(*times, max(times) - DAY_SECONDS // 2), max(times))
    return Conditions(name, calendar, extent, traces, stopped, out, visits)


def _trace(reading: str, trap: TrapSeason | None, days: list[Day], calendar: Calendar) -> Trace:
    if trap and (sensed := Trace(*trap.samples.plausible(reading))).time.size:
        return sensed
    known = [day for day in days if getattr(day, reading) is not None]
    noons = [calendar.instant(day.date, _NOON) for day in known]
    return Trace(np.array(noons, float), np.array([getattr(day, reading) for day in known], float), True)
