"""The fish handled and killed, which permits limit."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from smolttrap.season.records.events import FishClasses
from smolttrap.season.site_season import SiteSeason
from smolttrap.store.settings import Permit, alike
from smolttrap.study import BETWEEN_SEASONS_DAYS, FishClass

_SHORT_BREAK_DAYS = 30


@dataclass(frozen=True)
class Take:
    """`handled` is the unmarked catch. `dead` also has the recaptures and marked fish that died."""

    site: str
    date: dt.date
    fish_class: FishClass
    handled: int
    dead: int


@dataclass(frozen=True)
class PermitUse:
    fish: str
    what: str  # "handled" or "dead"
    used: int
    limit: int


def take_at(season: SiteSeason) -> list[Take]:
    classes = FishClasses(season.settings)
    handled: Counter[tuple[dt.date, FishClass]] = Counter()
    dead: Counter[tuple[dt.date, FishClass]] = Counter()
    for catch in season.study.catches:
        handled[catch.date, catch.fish_class] += catch.unmarked or 0
        dead[catch.date, catch.fish_class] += catch.dead
    for trap in season.traps:
        tallied: Counter[tuple[str, str]] = Counter()  # dead in each pen, which its release repeats
        for event in (event for event in trap.events if event.counts):
            fields, died = event.fields, 0
            if event.kind == "release":
                died = max(0, fields["dead"] - tallied.pop((fields["fish"], fields["mark"]), 0))
            elif event.kind == "tally" and fields.get("dead") and fields["what"] != "catch":
                died = fields["count"]
                tallied[fields["fish"], fields.get("mark", "")] += died * (fields["what"] == "mark")
            if died:
                dead[season.calendar.trap_day(event.time), classes[fields["fish"]]] += died
    return [Take(season.site, *key, handled[key], dead[key]) for key in sorted(handled.keys() | dead.keys())]


def permit_use(permits: Iterable[Permit], take: list[Take], start: dt.date | None = None) -> list[PermitUse]:
    """In the latest season of the take: since the last long break, or since a `start` that the user gave."""
    dates = sorted({row.date for row in take})
    resumed = [date for before, date in pairwise(dates) if (date - before).days > BETWEEN_SEASONS_DAYS]
    # A first day within the season narrows an estimate, but the permit still covers the fish before it.
    begun = [
        date
        for before, date in pairwise(dates)
        if start and before < start <= date and (date - before).days > _SHORT_BREAK_DAYS
    ]
    take = [row for row in take if row.date >= max([*resumed, *begun], default=dt.date.min)]
    uses = []
    for permit in permits:
        covered = [
            row
            for row in take
            if alike(row.fish_class.species, permit.species)
            and permit.origin in (None, row.fish_class.origin)
        ]
        for what, limit in (("handled", permit.handled), ("dead", permit.dead)):
            if limit is not None:
                fish = str(FishClass(permit.species, permit.origin or ""))
                uses.append(PermitUse(fish, what, sum(getattr(row, what) for row in covered), limit))
    return uses
