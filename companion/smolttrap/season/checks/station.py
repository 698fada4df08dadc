"""Checks of the logger itself: its records, its clock, its power and its cone log."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from smolttrap.season.checks.context import TrapContext
from smolttrap.season.checks.finding import Finding, Severity
from smolttrap.season.effort.calendar import DAY_SECONDS
from smolttrap.season.effort.spans import Span, clip, subtract, union
from smolttrap.season.records.events import Event
from smolttrap.season.records.station_log import ClockNote
from smolttrap.wording import count_of, duration

NOTABLE_DRIFT_SECONDS = 120


def missing_records(trap: TrapContext) -> Iterator[Finding]:
    for station in trap.season.stations:
        for hole, span in station.holes:
            yield trap.finding(
                "missing-records",
                "problem",
                span.end,
                f"Missing: {count_of(hole.count, 'record')} (numbers {hole.first} to {hole.last} of journal "
                f"{hole.journal}), written {trap.between(span)}.",
                "Pull again. If the card was swapped, read the old one with `smolttrap pull --card`. "
                "If it is lost, enter the paper sheets.",
            )


def clock(trap: TrapContext) -> Iterator[Finding]:
    for station in trap.season.stations:
        for note in station.clock:
            if note.episode.kind != "drift" or abs(note.episode.error_s) >= NOTABLE_DRIFT_SECONDS:
                yield _clock_finding(trap, note)


def _clock_finding(trap: TrapContext, note: ClockNote) -> Finding:
    error = note.episode.error_s
    off = f"{duration(abs(error))} {'behind' if error > 0 else 'ahead of'} the computer's"
    stretch = f"The times {trap.between(note.span)}"
    shift = f"`smolttrap correct clock {note.first} {note.last}"
    message, remedy = {
        "drift": (f"The clock had drifted to {off}. {stretch} are repaired.", "Pull more often."),
        "repaired": (f"The clock was lost. {stretch} are repaired.", "Replace the clock's coin cell."),
        "approximate": (
            f"The clock was lost and the power failed. {stretch} are in order, but some may be too late.",
            "Replace the clock's coin cell. Compare the visits' dates with the crew's notes, "
            "and move any with `smolttrap correct clock`.",
        ),
        "unrepaired": (
            f"The clock was lost. {stretch} are in order, but may be far too early.",
            f"Pull by cable, which sets the clock and repairs them; or use {shift} --seconds N`.",
        ),
        "step": (
            f"The clock was {off} when it was set. {stretch} stand as the station wrote them.",
            f"If the station was wrong: {shift} --seconds {error}`. If it was right, give 0 seconds; "
            "if the computer was wrong, mend its clock and pull again.",
        ),
    }[note.episode.kind]
    severity: Severity = "note" if note.episode.kind == "drift" else "warning"
    return trap.finding("clock", severity, note.span.end, message, remedy, (note.first, note.last))


def logger_off(trap: TrapContext) -> Iterator[Finding]:
    season = trap.season
    powered = union(span for station in season.stations for span in station.powered.values())
    explained = union([*season.log.pulled, *(span for one in season.stations for _, span in one.holes)])
    for span in subtract([Span(a.end, b.start) for a, b in pairwise(powered)], explained):
        if span.end - span.start >= max(trap.settings.season.shortest_outage_minutes * 60, 1):
            on_paper = any(visit.sheet and span.start <= visit.start <= span.end for visit in season.visits)
            yield trap.finding(
                "logger-off",
                "warning" if span.end - span.start > DAY_SECONDS / 2 and not on_paper else "note",
                span.end,
                f"The station recorded nothing {trap.between(span)}. The trap is taken to have kept fishing.",
                "Check its battery. Enter any counts made on paper with `smolttrap correct sheet`.",
            )


def outages(trap: TrapContext) -> Iterator[Finding]:
    season = trap.season
    since = season.log.first_set or min((visit.start - DAY_SECONDS for visit in season.visits), default=0)
    for span in subtract(clip(season.log.stopped, Span(since, season.latest or since)), season.log.pulled):
        if span.end - span.start >= trap.settings.season.shortest_outage_minutes * 60:
            yield trap.finding(
                "outage",
                "warning",
                span.end,
                f"The cone stood still for {duration(span.end - span.start)}, {trap.between(span)}.",
                "The estimate fills that time in. Note the cause with `smolttrap correct note`.",
                _cone_records(season.events, span),
            )
    for span in season.doubted_stops:
        yield trap.finding(
            "cone-sensor",
            "warning",
            span.end,
            f"The cone log shows no turning {trap.between(span)}, yet the crew found the trap normal. "
            "The crew's word is taken.",
            "Check the magnet and its switch. If the cone had stopped, amend the visit to found=stopped.",
            (v.ending.ref for v in season.visits if v.ending and span.start <= v.start <= span.end),
        )


def _cone_records(events: list[Event], span: Span) -> list[str]:
    cones = (event for event in events if event.kind == "cone")
    return [event.ref for event in cones if event.time - event.fields["ago_s"] in span]


def faults(trap: TrapContext) -> Iterator[Finding]:
    reported: defaultdict[tuple[str, str], list[Event]] = defaultdict(list)
    for event in trap.season.events:
        if event.kind == "fault" and event.counts:
            reported[event.fields["device"], event.fields["problem"]].append(event)
    for (device, problem), events in reported.items():
        yield trap.finding(
            "station-fault",
            "warning",
            events[-1].time,
            f"The station reported {problem} from its {device} {count_of(len(events), 'time')}, "
            f"last on {trap.when(events[-1].time)}.",
            "Run `smolttrap station status`, and `smolttrap station selftest` if it persists.",
            (event.ref for event in events),
        )
