"""When a trap was in the water and its cone was turning, from its records."""

from collections.abc import Sequence

from smolttrap.season.effort.calendar import DAY_SECONDS
from smolttrap.season.effort.days import RESTART_SECONDS, TrapLog, Visit
from smolttrap.season.effort.spans import Span, subtract, union
from smolttrap.season.records.events import WARMING_UP, Event
from smolttrap.season.records.station_log import StationLog

FOREVER = 1 << 40
_FAILED_READING_SECONDS = 900  # how far either side of a failed RPM reading the cone log is not believed


def trap_log(
    events: Sequence[Event], stations: Sequence[StationLog], visits: Sequence[Visit], shortest_outage: int
) -> tuple[TrapLog, list[Span]]:
    """The log, and the stops left out of it because the crew's word says that the sensor was at fault.

    `events` and `visits` are in order of time. `stations` are those whose cone log applies.
    """
    turning, stopped = _cone_spans(stations)
    # A short stop is the crew cleaning the cone.
    stopped = [span for span in stopped if span.end - span.start >= shortest_outage]
    doubted = [span for span in stopped if _contradicted(span, turning, visits)]
    changes = [
        (event.time, event.fields["event"]) for event in events if event.kind == "trap" and event.counts
    ]
    first_visit = visits[0].start if visits else FOREVER
    sets = [time for time, change in changes if change == "set" and time <= first_visit]
    spins = [span.start for span in turning if span.end - span.start >= shortest_outage]
    log = TrapLog(
        first_set=next(iter(sets or spins), None),
        pulled=[_until_fishing(span, turning, visits) for span in _between(changes, "pulled", "set")],
        half_cone=_between(changes, "half_cone", "full_cone"),
        moves=[time for time, change in changes if change == "moved"],
        turning=turning,
        stopped=subtract(stopped, doubted),
    )
    log.pulled = union(log.pulled)
    log.half_cone = union(log.half_cone)
    return log, doubted


def _cone_spans(stations: Sequence[StationLog]) -> tuple[list[Span], list[Span]]:
    """A state lasts to the next change, a fault of the sensor, or the last record before the power went."""
    spans: dict[str, list[Span]] = {"turning": [], "stopped": []}
    unknown = []
    for station in stations:
        ends = {journal: span.end for journal, span in station.powered.items()}
        for event in reversed(station.events):
            if event.kind == "cone" and event.counts:
                since = event.time - event.fields["ago_s"]
                spans[event.fields["state"]].append(Span(since, ends[event.journal]))
                ends[event.journal] = since
            elif event.kind == "fault" and event.fields["device"] == "cone":
                ends[event.journal] = event.time
        unknown += [span for _, span in station.holes]
        failed = (time for time, name, why in station.samples.failures if name == "rpm" and why != WARMING_UP)
        unknown += [Span(time - _FAILED_READING_SECONDS, time + _FAILED_READING_SECONDS) for time in failed]
    unknown = union(unknown)
    return subtract(union(spans["turning"]), unknown), subtract(union(spans["stopped"]), unknown)


def _contradicted(stop: Span, turning: list[Span], visits: Sequence[Visit]) -> bool:
    """The crew found the trap fishing normally, and the log did not see it turn again as they left."""
    return any(
        visit.found == "normal"
        and stop.start + RESTART_SECONDS <= visit.start <= stop.end
        and not any(stop.end <= span.start <= visit.end + RESTART_SECONDS for span in turning)
        for visit in visits
    )


def _between(changes: list[tuple[int, str]], opening: str, closing: str) -> list[Span]:
    return [
        Span(time, next((later for later, what in changes[index:] if what == closing), FOREVER))
        for index, (time, change) in enumerate(changes)
        if change == opening
    ]


def _until_fishing(pulled: Span, turning: list[Span], visits: Sequence[Visit]) -> Span:
    """A crew may forget to record setting the trap: a turning cone or a day's catch shows that they did."""
    spins = [
        span.start
        for span in turning
        if span.start > pulled.start and span.end - span.start > RESTART_SECONDS
    ]
    caught = [
        visit.start for visit in visits if visit.unmarked and visit.start > pulled.start + DAY_SECONDS / 4
    ]
    end = min([pulled.end, *spins[:1]])
    if caught and caught[0] <= end:
        end = max(pulled.start, caught[0] - DAY_SECONDS)
    return Span(pulled.start, end)
