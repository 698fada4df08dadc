"""Checks of the logger itself: its records, its clock and its power."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from smolttrap.notices import Notice, Remedy, Severity
from smolttrap.season.checks.context import TrapContext
from smolttrap.season.effort.calendar import DAY_SECONDS
from smolttrap.season.effort.spans import Span, subtract, union
from smolttrap.season.records.events import Event
from smolttrap.season.records.station_log import ClockNote
from smolttrap.wording import count_of, duration

NOTABLE_DRIFT_SECONDS = 120


def missing_records(trap: TrapContext) -> Iterator[Notice]:
    season = trap.season
    for posting in season.postings:
        for hole, span in posting.holes:
            records = (
                f"{count_of(hole.count, 'record')} (numbers {hole.first} to {hole.last} of journal "
                f"{hole.journal})"
            )
            if not season.is_before_season(posting, hole, span):
                remedy = Remedy(
                    "Pull again. If the card is lost, enter the paper sheets. If it was swapped, read the "
                    "old one.",
                    "pull",
                    card=None,
                )
                text = f"Missing: {records}, written {trap.between(span)}."
                yield trap.finding("missing-records", "problem", span.end, text, remedy)
                continue
            was_set = any(
                one.kind == "trap"
                and one.fields["event"] == "set"
                and span.end
                <= one.time
                <= next((visit.start for visit in season.visits if visit.start >= span.end), one.time)
                for one in season.events
            )
            text = (
                f"The station wrote {records} before {trap.when(span.end)} that the project does not hold. "
            )
            text += "The trap was set after them, so they" if was_set else "They"
            remedy = Remedy("If they have fish of this season, read the old card.", "pull", card=None)
            yield trap.finding(
                "earlier-records",
                "note" if was_set else "warning",
                span.end,
                f"{text} are taken to be of another season.",
                remedy,
            )


def clock(trap: TrapContext) -> Iterator[Notice]:
    for station in trap.season.postings:
        for note in station.clock:
            if note.episode.kind != "drift" or abs(note.episode.error_s) >= NOTABLE_DRIFT_SECONDS:
                yield _clock_finding(trap, note)


def _clock_finding(trap: TrapContext, note: ClockNote) -> Notice:
    error = note.episode.error_s
    off = f"{duration(abs(error))} {'behind' if error > 0 else 'ahead of'} the computer's"
    stretch = f"The times {trap.between(note.span)}"

    def shift(advice: str, seconds: int | None = None) -> Remedy:
        return Remedy(advice, "shift", first=note.first, last=note.last, seconds=seconds)

    message, remedy = {
        "drift": (
            f"The clock had drifted to {off}. {stretch} are repaired.",
            shift("Pull more often. If the computer was wrong, move them back."),
        ),
        "repaired": (
            f"The clock was lost. {stretch} are repaired.",
            shift("Replace the clock's coin cell. If they are still wrong, move them."),
        ),
        "approximate": (
            f"The clock was lost and the power failed. {stretch} are in order, but some may be too late.",
            shift(
                "Replace the clock's coin cell. Compare the visits' dates with the crew's notes, and move "
                "any."
            ),
        ),
        "unrepaired": (
            f"The clock was lost. {stretch} are in order, but may be far too early.",
            shift("Pull by cable, which sets the clock and repairs them; or move them yourself."),
        ),
        "step": (
            f"The clock was {off} when it was set. {stretch} stand as the station wrote them.",
            shift(
                "If the computer was wrong, mend its clock and pull again. A shift of 0 seconds confirms "
                "the times. If the station was wrong, shift them by that much.",
                error,
            ),
        ),
    }[note.episode.kind]
    severity: Severity = "note" if note.episode.kind == "drift" else "warning"
    return trap.finding("clock", severity, note.span.end, message, remedy, (note.first, note.last))


def logger_off(trap: TrapContext) -> Iterator[Notice]:
    season = trap.season
    powered = union(span for posting in season.postings for span in posting.powered)
    explained = union(
        [*season.timeline.log.pulled, *(span for one in season.postings for _, span in one.holes)]
    )
    for span in subtract([Span(a.end, b.start) for a, b in pairwise(powered)], explained):
        if span.end - span.start >= max(trap.settings.season.shortest_outage_minutes * 60, 1):
            on_paper = any(visit.sheet and span.start <= visit.start <= span.end for visit in season.visits)
            yield trap.finding(
                "logger-off",
                "warning" if span.end - span.start > DAY_SECONDS / 2 and not on_paper else "note",
                span.end,
                f"The station recorded nothing {trap.between(span)}. The trap is taken to have kept fishing.",
                trap.visit_for("Check its battery. Enter any counts made on paper.", None),
            )


def faults(trap: TrapContext) -> Iterator[Notice]:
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
            Remedy("See whether it persists.", "status"),
            (event.ref for event in events),
        )
