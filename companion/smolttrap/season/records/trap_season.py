"""One trap's season, from its stations' records and its paper sheets."""

import datetime as dt
from dataclasses import dataclass, replace
from operator import attrgetter

from smolttrap.season.effort.calendar import DAY_SECONDS, Calendar
from smolttrap.season.effort.days import TrapLog, Visit, daily_rows
from smolttrap.season.effort.spans import Span
from smolttrap.season.records.active_corrections import ActiveCorrections, sheet_events
from smolttrap.season.records.events import Event, FishClasses, Samples
from smolttrap.season.records.station_log import StationLog, read_station
from smolttrap.season.records.trap_log import trap_log
from smolttrap.season.records.visits import RecordedVisit, gather_visits
from smolttrap.store.corrections import Correction
from smolttrap.store.project import Project
from smolttrap.store.settings import Settings, Trap
from smolttrap.store.stations import trap_of_sheet
from smolttrap.study import Catch, Day

_USUAL_VISIT = dt.time(9)


@dataclass(frozen=True)
class TrapSeason:
    """`events` and `visits` are in order of time; undone and voided events are there too, with their status.

    `doubted_stops` are stops in the cone log that the crew's word contradicts. `held_back` are paper sheets
    for a day that was counted already.
    """

    trap: Trap
    stations: list[StationLog]
    events: list[Event]
    samples: Samples
    visits: list[RecordedVisit]
    log: TrapLog
    days: list[Day]
    catches: list[Catch]
    doubted_stops: list[Span]
    held_back: list[Correction]

    @property
    def latest(self) -> int | None:
        """The time of the last record."""
        return max(
            (*(event.time for event in self.events[-1:]), *map(int, self.samples.time[-1:])), default=None
        )


def calendar_of(settings: Settings) -> Calendar:
    rules = settings.season
    return Calendar(settings.zone, rules.day_ends, rules.night_starts, rules.night_ends, rules.night_weight)


def read_trap(project: Project, trap: Trap, corrections: ActiveCorrections) -> TrapSeason:
    settings = project.settings
    calendar, classes = calendar_of(settings), FishClasses(settings)
    stations = [read_station(project, station, corrections.shifts) for station in trap.stations]
    events: list[Event] = []
    visits: list[RecordedVisit] = []

    def visits_in(stream: list[Event]) -> list[RecordedVisit]:
        corrections.apply(stream)
        return gather_visits(stream, classes, calendar, settings.season.visit_gap_hours * 3600)

    for station in stations:
        visits += visits_in(station.events)
        events += station.events
    held_back = []
    claimed = _claims(visits, events, calendar) if corrections.sheets else set()
    # Newest first: of one sheet typed in on two laptops, the later counts.
    for sheet in sorted(corrections.sheets, key=lambda sheet: (sheet.body["additional"], -sheet.at)):
        if trap_of_sheet(settings, sheet.body) is trap:
            entries = sheet_events(sheet)
            entered = [replace(visit, sheet=sheet.id) for visit in visits_in(entries)]
            claims = _claims(entered, entries, calendar)
            if claims & claimed and not sheet.body["additional"]:
                held_back.append(sheet)
            else:
                claimed |= claims
                visits += entered
                events += entries
    events.sort(key=attrgetter("time"))
    visits.sort(key=attrgetter("start"))

    samples = Samples.joined([station.samples for station in stations])
    with_cone = stations if trap.type == "screw" else []
    log, doubted = trap_log(events, with_cone, visits, settings.season.shortest_outage_minutes * 60)
    days, catches = daily_rows(
        trap.site, trap.name, [*visits, *_unseen_visits(stations, visits)], log, calendar
    )
    visit_times = {calendar.trap_day(visit.start): visit.start for visit in visits}
    days = [
        _with_conditions(day, samples, visit_times.get(day.date) or calendar.instant(day.date, _USUAL_VISIT))
        for day in days
    ]
    return TrapSeason(trap, stations, events, samples, visits, log, days, catches, doubted, held_back)


def _claims(visits: list[RecordedVisit], events: list[Event], calendar: Calendar) -> set[tuple[object, ...]]:
    """What must not be entered twice: a day's count, and a day's release of a mark."""
    releases = (event for event in events if event.kind == "release" and event.counts)
    return {(calendar.trap_day(visit.start),) for visit in visits if visit.tallies or visit.sheet} | {
        (calendar.trap_day(event.time), event.fields["fish"], event.fields["mark"]) for event in releases
    }


def _unseen_visits(stations: list[StationLog], visits: list[RecordedVisit]) -> list[Visit]:
    """The crew came during a long run of missing records, so the next catch is not that of the whole time."""
    unseen = []
    for hole in (span for station in stations for _, span in station.holes):
        following = next((visit.start for visit in visits if visit.start >= hole.end), None)
        if following is not None:
            time = following - max(1, -((hole.end - following) // DAY_SECONDS)) * DAY_SECONDS
            previous = max((visit.end for visit in visits if visit.start < following), default=following)
            if time > max(hole.start, previous + DAY_SECONDS // 2):
                unseen.append(Visit(time, time, counted=False))
    return unseen


def _with_conditions(day: Day, samples: Samples, until: int) -> Day:
    """The sensors' means over the 24 hours before the visit; without a sensor, the staff gauge."""
    span = Span(until - DAY_SECONDS, until)
    gauge_m = samples.mean("gauge_m", span)
    _, rpm = samples.plausible("rpm", span)
    return replace(
        day,
        gauge_m=day.gauge_m if gauge_m is None else gauge_m,
        temp_c=samples.mean("temp_c", span),
        rpm=round(float(rpm[rpm > 0].mean()), 2) if rpm.any() else None,
    )
