"""Which trap a station served when, and the part of its log that belongs to each."""

from dataclasses import dataclass, replace

from smolttrap.season.effort.spans import ALWAYS, FOREVER, Span, clip, intersect, subtract, union
from smolttrap.season.records.active_corrections import ActiveCorrections
from smolttrap.season.records.events import WARMING_UP, Event, Samples
from smolttrap.season.records.station_log import ClockNote, StationLog
from smolttrap.store.records import Hole
from smolttrap.store.settings import Settings, Trap
from smolttrap.store.stations import trap_in

_FAILED_READING_SECONDS = 900  # how far either side of a failed RPM reading the cone log is not believed


@dataclass(frozen=True)
class Posting:
    """A station's time at one trap: its corrected records, and what its cone sensor saw."""

    log: StationLog
    events: list[Event]
    samples: Samples
    powered: list[Span]
    turning: list[Span]
    stopped: list[Span]
    clock: list[ClockNote]
    holes: list[tuple[Hole, Span]]


def stations_of(trap: Trap, settings: Settings, corrections: ActiveCorrections) -> list[str]:
    """Every station that may have served the trap."""
    posted = (
        entry.body["station"]
        for entry in corrections.postings
        if any(trap_in(settings, entry.body[key]) is trap for key in ("to", "before") if entry.body[key])
    )
    return list(dict.fromkeys([*trap.stations, *posted]))


def posting(log: StationLog, trap: Trap, settings: Settings, corrections: ActiveCorrections) -> Posting:
    served, events = _served(log, trap, settings, corrections), corrections.applied(log.events)
    turning, stopped = _cone_spans(log, events)
    whole = Posting(
        log, events, log.samples, union(log.powered.values()), turning, stopped, log.clock, log.holes
    )
    if served == [ALWAYS]:
        return whole

    def touches(span: Span) -> bool:
        return bool(clip(served, Span(span.start, span.end + 1)))

    return replace(
        whole,
        events=[event for event in events if touches(Span(event.time, event.time))],
        samples=log.samples.within(served),
        powered=intersect(whole.powered, served),
        turning=intersect(turning, served),
        stopped=intersect(stopped, served),
        clock=[note for note in log.clock if touches(note.span)],
        holes=[(hole, span) for hole, span in log.holes if touches(span)],
    )


def _served(log: StationLog, trap: Trap, settings: Settings, corrections: ActiveCorrections) -> list[Span]:
    """The first correction knows the trap that the station had until then, whatever the settings say now."""
    own = [entry.body for entry in corrections.postings if entry.body["station"] == log.station]
    home = trap_in(settings, own[0]["before"]) if own and own[0]["before"] else settings.trap_of(log.station)
    served = [ALWAYS] if home is trap else []
    for body in own:
        # A move that the station recorded is timed by that record, whose time may since have been repaired.
        recorded = (
            event.time + 1 for event in log.events if event.kind == "setup" and event.ref == body.get("after")
        )
        span = Span(next(recorded, body["start"] or ALWAYS.start), body["end"] or FOREVER)
        here = body["to"] and trap_in(settings, body["to"]) is trap
        served = union([*served, span]) if here else subtract(served, [span])
    return served


def _cone_spans(log: StationLog, events: list[Event]) -> tuple[list[Span], list[Span]]:
    """A state lasts to the next change, a fault of the sensor, or the last record before the power went."""
    spans: dict[str, list[Span]] = {"turning": [], "stopped": []}
    ends = {journal: span.end for journal, span in log.powered.items()}
    for event in reversed(events):
        if event.kind == "cone" and event.counts:
            since = event.time - event.fields["ago_s"]
            spans[event.fields["state"]].append(Span(since, ends[event.journal]))
            ends[event.journal] = since
        elif event.kind == "fault" and event.fields["device"] == "cone":
            ends[event.journal] = event.time
    failed = (time for time, name, why in log.samples.failures if name == "rpm" and why != WARMING_UP)
    unknown = union(
        [
            *(span for _, span in log.holes),
            *(Span(time - _FAILED_READING_SECONDS, time + _FAILED_READING_SECONDS) for time in failed),
        ]
    )
    return subtract(union(spans["turning"]), unknown), subtract(union(spans["stopped"]), unknown)
