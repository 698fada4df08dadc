"""Which method suits the data in hand."""

import numpy as np

from smolttrap.analysis.case import Case
from smolttrap.analysis.full_limits import full_catch
from smolttrap.analysis.results import SuitedMethod
from smolttrap.estimators.unsteady import UnsteadyEfficiency
from smolttrap.wording import percent

_STEADY_SD = 0.15
_SHOWN_CHANCE = 0.95
_FEWEST_TRIAL_DAYS = 4  # with fewer, how much efficiency varies is mostly the prior
_FEWEST_COUNTS = 10
_LONGEST_SEASON_DAYS = 366
_NOTABLE_SHARE = 0.05


def suited_method(case: Case, efficiency: UnsteadyEfficiency) -> SuitedMethod:
    if case.options.method == "two-site":
        return SuitedMethod("two-site", "it is the one for fish marked upstream, if these were")
    if (series := case.series) is None:
        return _for_table(case)
    if len(set(series.counted_on[series.share > 0])) < _FEWEST_COUNTS:
        return SuitedMethod("stratified", "there are too few counts yet to model each day")
    if len(series) > _LONGEST_SEASON_DAYS:
        return SuitedMethod("stratified", "they span more than one season, and a model is for one at a time")
    if len({trial.date for trial in case.trials if case.exposure[trial.id]}) < _FEWEST_TRIAL_DAYS:
        return SuitedMethod("daily", "trials are few, and it learns from the daily catch too")
    if efficiency.chance_above(_STEADY_SD) > _SHOWN_CHANCE:
        return SuitedMethod("daily", "efficiency changes between trials, and it follows that day by day")
    if efficiency.sd > _STEADY_SD:
        return SuitedMethod(
            "daily", "the trials cannot show that efficiency is steady, and it allows for change"
        )
    if (filled := case.filling.added.sum() / max(full_catch(case).sum(), 1)) >= _NOTABLE_SHARE:
        return SuitedMethod(
            "daily", f"{percent(filled, 0)} of the catch is filled in, and it models the gaps"
        )
    return SuitedMethod("stratified", "the trials show a steady efficiency, so a model would add little")


def _for_table(case: Case) -> SuitedMethod:
    rows = case.table.rows if case.table else []
    if any(row.unmarked is None or (row.unmarked and not row.released) for row in rows):
        return SuitedMethod("spline", "some strata lack a trial or a catch, and it fills them from the rest")
    late = np.sum([sum((row.recaptured_in or ())[index + 1 :]) for index, row in enumerate(rows)])
    if (share := late / max(sum(row.recaptured or 0 for row in rows), 1)) >= _NOTABLE_SHARE:
        return SuitedMethod("darroch", f"{percent(share, 0)} of the recaptures came in a later stratum")
    return SuitedMethod(
        "stratified", "each stratum has its own trial, and there are no daily counts to model"
    )
