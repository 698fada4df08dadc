"""Checks of what the crew keyed in at one trap."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from smolttrap.notices import Notice, Remedy
from smolttrap.season.checks.context import TrapContext
from smolttrap.season.effort.calendar import DAY_SECONDS
from smolttrap.season.effort.days import LONGEST_SET_DAYS
from smolttrap.season.effort.spans import Span, clip
from smolttrap.season.records.events import Event
from smolttrap.wording import count_of

# A slipped digit makes a batch about ten times too large.
LARGE_BATCH_RATIO, LARGE_BATCH_FISH = 5, 50
HOLDING_DAYS = 2


def large_batches(trap: TrapContext) -> Iterator[Notice]:
    """A batch is far larger than usual if it dwarfs the rest of its visit and the visits on either side."""
    visits = [visit for visit in trap.season.visits if visit.tallies]
    by_visit = []
    for visit in visits:
        totals: defaultdict[tuple[str, str], int] = defaultdict(int)
        for tally in visit.tallies:
            totals[tally.fields["what"], tally.fields["fish"]] += tally.fields["count"]
        by_visit.append(totals)
    for index, visit in enumerate(visits):
        nearby = by_visit[max(index - 5, 0) : index] + by_visit[index + 1 : index + 6]
        for tally in (tally for tally in visit.tallies if tally.fields["count"] >= LARGE_BATCH_FISH):
            key, count = (tally.fields["what"], tally.fields["fish"]), tally.fields["count"]
            usual = max(
                by_visit[index][key] - count, np.quantile([totals[key] for totals in nearby] or [0], 0.8)
            )
            if (
                key[0] == "catch"
                and usual
                and count >= LARGE_BATCH_RATIO * usual
                and tally.status != "amended"
            ):
                yield trap.finding(
                    "large-batch",
                    "warning",
                    tally.time,
                    f"A batch of {count:,} {key[1]} on {trap.when(tally.time)} is far larger than usual: "
                    f"whole visits near it had up to about {usual:,.0f}.",
                    Remedy(
                        "Ask the crew, then change or confirm the count.",
                        "amend",
                        record=tally.ref,
                        changes={"count": None},
                    ),
                    [tally.ref],
                )


def open_visits(trap: TrapContext) -> Iterator[Notice]:
    for visit in trap.season.visits:
        if not visit.ending:
            yield trap.finding(
                "visit-open",
                "warning",
                visit.start,
                f"The visit of {trap.when(visit.start)} was not ended. Its fish are counted, "
                "but how the trap was found is not known.",
                Remedy("End each visit from the station's menu."),
                [visit.tallies[0].ref],
            )


def long_sets(trap: TrapContext) -> Iterator[Notice]:
    for before, visit in pairwise(trap.season.visits):
        days = (trap.calendar.trap_day(visit.start) - trap.calendar.trap_day(before.start)).days
        span = Span(before.end, visit.start)
        if days > 1 and not clip(trap.season.log.pulled, span):
            fate = "its last day alone" if days > LONGEST_SET_DAYS else "the whole time"
            yield trap.finding(
                "long-set",
                "note" if days <= 3 else "warning",
                visit.start,
                f"No visit for {days} days, {trap.between(span)}. The catch is taken to be that of {fate}.",
                trap.sheet_for("If the crew came in between, enter their sheet.", None),
            )


def sheets_held_back(trap: TrapContext) -> Iterator[Notice]:
    for sheet in trap.season.held_back:
        yield trap.finding(
            "sheet-held-back",
            "problem",
            sheet.body["entries"][0]["time"],
            f"{sheet.summary}: not counted, because that day has a count already.",
            Remedy(
                "If these are other fish, enter it again as additional. Either way, take it back.",
                "take-back",
                correction=sheet.id,
            ),
        )


def unknown_codes(trap: TrapContext) -> Iterator[Notice]:
    known = {definition.code for definition in trap.settings.classes}
    latest = {
        event.fields["fish"]: event for event in trap.season.events if "fish" in event.fields and event.counts
    }
    for code in sorted(latest.keys() - known):
        yield trap.finding(
            "unknown-class",
            "warning",
            latest[code].time,
            f"The station's class {code} is not in the project, and is taken as natural fish of that name.",
            Remedy("Add it to the project's classes.", "setting", section="classes", code=code),
            [latest[code].ref],
        )


def marked_fish(trap: TrapContext) -> Iterator[Notice]:
    """Marked fish wait in a pen until their mark is released."""
    pens: defaultdict[tuple[str, str], list[Event]] = defaultdict(list)
    for event in trap.season.events:
        if event.counts and event.is_tally("mark"):
            pens[event.fields["fish"], event.fields.get("mark", "")].append(event)
        elif event.counts and event.kind == "release":
            pen = pens.pop((event.fields["fish"], event.fields["mark"]), [])
            if pen and event.fields["released"] > _alive(pen):
                yield trap.finding(
                    "release-exceeds-marks",
                    "warning",
                    event.time,
                    f"The release of {trap.when(event.time)} says {event.fields['released']:,} fish, "
                    f"but {_alive(pen):,} were marked and alive. The release's number is used.",
                    Remedy(
                        "If it is wrong, amend it.", "amend", record=event.ref, changes={"released": None}
                    ),
                    [event.ref],
                )
    for (fish, mark), pen in pens.items():
        if _alive(pen) > 0:
            overdue = (trap.season.latest or 0) - pen[-1].time > HOLDING_DAYS * DAY_SECONDS
            yield trap.finding(
                "never-released",
                "warning" if overdue else "note",
                pen[-1].time,
                f"No release is recorded for {count_of(_alive(pen), fish, fish)} marked {mark}, "
                f"the last on {trap.when(pen[-1].time)}.",
                trap.sheet_for(
                    "Record the release at the station or, if it is past, on a paper sheet.",
                    pen[-1].time,
                    release=f"{fish}/{mark}={_alive(pen)}",
                ),
                (event.ref for event in pen),
            )


def _alive(pen: list[Event]) -> int:
    return sum(-event.fields["count"] if event.fields.get("dead") else event.fields["count"] for event in pen)
