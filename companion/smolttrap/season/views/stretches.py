"""A trap's timeline as a list: each stretch, its state, and why it is taken to be so."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from smolttrap.season.effort.calendar import DAY_SECONDS
from smolttrap.season.effort.days import LONGEST_SET_DAYS, unlogged_stop
from smolttrap.season.effort.spans import Span, clip, subtract, union
from smolttrap.season.effort.timeline import Source
from smolttrap.season.records.trap_season import TrapSeason
from smolttrap.season.site_season import SiteSeason


@dataclass(frozen=True)
class Stretch:
    """The field names are the keys of the JSON. It is `disputed` if another source says otherwise."""

    site: str
    trap: str
    start: dt.datetime
    end: dt.datetime
    state: str
    source: str
    why: str
    disputed: bool


class _Layer(NamedTuple):
    spans: list[Span]
    state: str
    source: Source
    why: str


def stretches_at(season: SiteSeason) -> list[Stretch]:
    return [stretch for trap in season.traps if trap.visits for stretch in _stretches(season, trap)]


def _stretches(season: SiteSeason, trap: TrapSeason) -> list[Stretch]:
    timeline, first = trap.timeline, trap.visits[0].start
    began = min(timeline.log.first_set or first - DAY_SECONDS, first)
    left = [Span(began, max(trap.visits[-1].end, trap.latest or 0))]
    pieces = []
    for layer in _layers(trap, left[0]):
        pieces += [(piece, layer) for span in left for piece in clip(layer.spans, span)]
        left = subtract(left, layer.spans)
    disputed = union(conflict.span for conflict in timeline.conflicts)
    cleaning = season.settings.season.shortest_outage_minutes * 60
    stretches: list[Stretch] = []
    for span, layer in sorted(pieces, key=lambda piece: piece[0]):
        start, end = map(season.calendar.local, span)
        one = Stretch(
            season.site,
            trap.trap.name,
            start,
            end,
            state=layer.state,
            source=str(layer.source),
            why=layer.why,
            disputed=bool(clip(disputed, span)),
        )
        brief = span.end - span.start < cleaning and layer.source < Source.CREW
        if stretches and (brief or replace(stretches[-1], start=start, end=end) == one):
            stretches[-1] = replace(stretches[-1], end=end)
        else:
            stretches.append(one)
    return stretches


def _layers(trap: TrapSeason, whole: Span) -> Iterator[_Layer]:
    """What decides a stretch's state comes first."""

    def settled(state: str, name: str) -> Iterator[_Layer]:
        own = (one for one in trap.timeline.settled if one.state == state)
        return (_Layer(one.spans, name, one.source, one.why) for one in own)

    yield from settled("out", "out of the water")
    yield from settled("stopped", "stopped")
    for before, visit in pairwise(trap.visits):
        interval = Span(before.start, visit.start)
        if interval.end - interval.start > (LONGEST_SET_DAYS + 0.5) * DAY_SECONDS:
            absence = Span(interval.start, interval.end - DAY_SECONDS)
            yield _Layer([absence], "not fished", Source.ASSUMPTION, "no livebox holds fish so long")
        if not visit.counted:
            yield _Layer([interval], "not counted", Source.CREW, "the livebox was emptied without a count")
        if visit.found == "stopped":
            guessed = unlogged_stop(interval, trap.timeline.log)
            yield _Layer(
                guessed, "half fished", Source.ASSUMPTION, "found stopped, and no log says since when"
            )
    yield from settled("half", "half cone")
    corrected = (one for one in settled("in", "fishing") if one.source == Source.CORRECTION)
    yield from (*corrected, *settled("turning", "fishing"), *settled("unknown", "fishing"))
    yield _Layer([whole], "fishing", Source.ASSUMPTION, "nothing says that it was not")
