"""Checks of the fish handled and killed, against the permits."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator

from smolttrap import wording
from smolttrap.notices import Notice, Remedy
from smolttrap.season.views.permits import Take, permit_use
from smolttrap.store.settings import Settings

NEAR_LIMIT = 0.8
_TELL = Remedy("Tell the permit holder before the next visit.")


def permits(settings: Settings, take: list[Take]) -> Iterator[Notice]:
    today = max((row.date for row in take), default=None)
    for use in permit_use(settings.permits, take, settings.estimate.start):
        if use.used and use.used >= NEAR_LIMIT * use.limit:
            over = use.used > use.limit
            message = f"{use.used:,} {use.fish} {use.what}, of the {use.limit:,} that the permit allows."
            yield Notice("permit-limit", message, _TELL, "problem" if over else "warning", date=today)
    dead: Counter[tuple[str, dt.date]] = Counter()
    for row in take:
        dead[row.site, row.date] += row.dead
    limit = settings.limits.daily_dead
    for (site, date), count in dead.items():
        if limit and count >= limit:
            message = f"{count:,} fish died on {wording.day(date)}; the daily limit is {limit:,}."
            yield Notice("daily-deaths", message, _TELL, site=site, date=date)
