"""Corrections that were made on two laptops, neither knowing of the other, and that disagree."""

from collections.abc import Container, Iterator
from itertools import combinations

from smolttrap.notices import Remedy
from smolttrap.season.checks.context import SiteContext, Supposition, Suspicion, TrapContext
from smolttrap.season.effort.calendar import DAY_SECONDS
from smolttrap.season.effort.days import RESTART_SECONDS
from smolttrap.season.effort.spans import Span, clip, seconds_in
from smolttrap.store.correction_log import Correction
from smolttrap.store.stations import trap_in

_OPPOSITES = ({"pulled", "set"}, {"pulled", "turning"}, {"stopped", "turning"}, {"half_cone", "full_cone"})


def rival_corrections(site: SiteContext) -> Iterator[Suspicion]:
    """The later counts, but only because it was typed later."""
    entries = [entry for entry in site.season.corrections.entries if entry.subjects]
    rivals = [
        (earlier, later)
        for earlier, later in combinations(entries, 2)
        if earlier.id not in later.body.get("knows", [earlier.id]) and earlier.subjects & later.subjects
    ]
    for trap in site.traps if rivals else ():
        times = {event.ref: event.time for event in trap.season.entries}
        for earlier, later in rivals:
            if later.action == "trap":
                time, records = _disputed_time(trap, earlier, later), []
            else:
                records = _disputed_records(earlier, later, times, entries)
                time = times[records[0]] if records else None
            if time is not None:
                yield _rivals(trap, earlier, later, time, records)


def _rivals(
    trap: TrapContext, earlier: Correction, later: Correction, time: int, records: list[str]
) -> Suspicion:
    text = (
        f"Two laptops disagree. The later counts, {later.id} by {later.who}: {later.summary}. "
        f"The other is {earlier.id} by {earlier.who}: {earlier.summary}."
    )
    advice = "Ask which is right. If the later is, take back the other. If not, take back the later."
    remedy = Remedy(advice, "take-back", correction=later.id)
    finding = trap.finding("corrections-differ", "warning", time, text, remedy, records)
    return Suspicion(finding, "By the other", [Supposition(earlier.action, earlier.body)])


def _values(entry: Correction, ref: str) -> dict[str, object]:
    body = entry.body
    if entry.action == "amend":
        return dict(body["changes"], **{name: body[name] for name in ("time",) if name in body})
    return dict(body["changes"][ref]) if entry.action == "relabel" else {"trial": body["trial"]}


def _disputed_records(
    earlier: Correction, later: Correction, own: Container[str], entries: list[Correction]
) -> list[str]:
    """Those given two values, less any that were corrected again with both in view."""
    settling = [one for one in entries if {earlier.id, later.id} <= set(one.body.get("knows", ()))]
    disputed = []
    for ref in sorted(ref for ref in earlier.subjects & later.subjects if ref in own):
        first, second = _values(earlier, ref), _values(later, ref)
        settled = {name for one in settling if ref in one.subjects for name in _values(one, ref)}
        disputed += [ref] * any(
            first[name] != second[name] for name in (first.keys() & second.keys()) - settled
        )
    return disputed


def _disputed_time(trap: TrapContext, earlier: Correction, later: Correction) -> int | None:
    """The end of the time for which they give this trap opposite states."""
    bodies = earlier.body, later.body
    if {body["state"] for body in bodies} not in _OPPOSITES or any(
        trap_in(trap.settings, body) is not trap.season.trap for body in bodies
    ):
        return None
    first, second = (Span(body["start"], body["end"] or body["start"] + DAY_SECONDS) for body in bodies)
    both = clip([first], second)
    return both[0].end if seconds_in(both) > RESTART_SECONDS else None
