"""Gathering tallies into visits."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from smolttrap.season.effort.calendar import Calendar
from smolttrap.season.effort.days import Visit
from smolttrap.season.records.events import Event, FishClasses


@dataclass(slots=True)
class RecordedVisit(Visit):
    """A visit with the catch and recapture tallies behind it. It is open while `ending` is `None`."""

    tallies: list[Event] = field(default_factory=list)
    ending: Event | None = None
    sheet: str = ""  # the correction that entered it from paper

    @property
    def had_fish(self) -> bool:
        return bool(self.tallies or self.uncounted or not self.counted)

    @property
    def recaptured(self) -> int:
        return sum(tally.fields["count"] for tally in self.tallies if tally.is_tally("recap"))


def gather_visits(
    events: Iterable[Event], classes: FishClasses, calendar: Calendar, gap_seconds: float
) -> list[RecordedVisit]:
    """Tallies belong to the next end of a visit, unless hours pass first: then the crew forgot to end it."""
    visits: list[RecordedVisit] = []
    current: RecordedVisit | None = None
    for event in events:
        is_end = event.kind == "visit"
        if not event.counts or not (is_end or (event.kind == "tally" and event.fields["what"] != "mark")):
            continue
        late = current is not None and abs(event.time - current.end) > gap_seconds
        if current is None or (late and not (is_end and _same_day(event.time, current.end, calendar))):
            current, late = RecordedVisit(event.time, event.time), False
            visits.append(current)
        if not late:
            current.end = max(current.end, event.time)
        if is_end:
            end_visit(current, event)
            current = None
        else:
            add_tally(current, event, classes)
    return visits


def _same_day(instant: int, other: int, calendar: Calendar) -> bool:
    return calendar.trap_day(instant) == calendar.trap_day(other)


def add_tally(visit: RecordedVisit, tally: Event, classes: FishClasses) -> None:
    visit.tallies.append(tally)
    fields = tally.fields
    if fields["what"] == "catch":
        fish = classes[fields["fish"]]
        visit.unmarked[fish] = visit.unmarked.get(fish, 0) + fields["count"]
        if fields.get("dead"):
            visit.dead[fish] = visit.dead.get(fish, 0) + fields["count"]


def end_visit(visit: RecordedVisit, event: Event) -> None:
    fields = event.fields
    visit.ending, visit.found, visit.counted = event, fields["found"], not fields.get("uncounted")
    add_readings(visit, event)


def add_readings(visit: RecordedVisit, event: Event) -> None:
    fields = event.fields
    if "staff_mm" in fields:
        visit.gauge_m = fields["staff_mm"] / 1000
    if "turbidity_dntu" in fields:
        visit.turbidity_ntu = fields["turbidity_dntu"] / 10
