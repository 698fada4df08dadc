"""What a site's records hold beyond any one season."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass, field

from smolttrap.analysis.strata.series import LONGEST_GAP_DAYS
from smolttrap.study import Study, Trial

_NEAR = dt.timedelta(LONGEST_GAP_DAYS)


@dataclass(frozen=True)
class SiteHistory:
    """`moves` are in order. `unfished` names the trials of times whose catch is not in the records."""

    moves: list[dt.date] = field(default_factory=list)
    trials: list[Trial] = field(default_factory=list)
    unfished: frozenset[str] = frozenset()

    @classmethod
    def of(cls, seasons: Collection[Study]) -> "SiteHistory":
        unfished = set()
        for season in seasons:
            dates = [day.date for day in season.days if day.fished] + [row.date for row in season.catches]
            first, last = min(dates, default=None), max(dates, default=None)
            unfished |= {
                trial.id
                for trial in season.trials
                if first and last and max(first - trial.date, trial.date - last) > _NEAR
            }
        return cls(
            sorted({day.date for season in seasons for day in season.days if day.moved}),
            [trial for season in seasons for trial in season.trials],
            frozenset(unfished),
        )
