"""Where the strata of a result may be split or merged by hand."""

import datetime as dt

from smolttrap.analysis.case import Case
from smolttrap.analysis.results import Result, StratumResult
from smolttrap.errors import SmolttrapError
from smolttrap.study import ONE_DAY, Trial


def split_days(case: Case, stratum: StratumResult) -> list[dt.date]:
    """The days that could start a second stratum: those that leave a release on either side."""
    if case.options.method == "pooled":
        raise SmolttrapError(
            "The pooled method has one stratum.", "Choose another method to split it.", code="bad-strata"
        )
    releases = [trial.date for trial in _trials_in(case, stratum)]
    candidates = (min(releases) + ONE_DAY * step for step in range(1, _spread(releases) + 1))
    days = [day for day in candidates if stratum.start and stratum.end and stratum.start < day <= stratum.end]
    if not days:
        raise SmolttrapError(
            f"Stratum {stratum.label} cannot be split: each part needs a release day of its own.",
            code="bad-strata",
        )
    return days


def _spread(dates: list[dt.date]) -> int:
    return (max(dates) - min(dates)).days if dates else 0


def split_counts(case: Case, stratum: StratumResult, day: dt.date) -> list[tuple[int, int]]:
    """The fish recaptured and released in either part, if `day` starts the second."""
    trials = _trials_in(case, stratum)
    parts = ([trial for trial in trials if (trial.date >= day) == second] for second in (False, True))
    return [
        (sum(one.recaptured or 0 for one in part), sum(one.released or 0 for one in part)) for part in parts
    ]


def _trials_in(case: Case, stratum: StratumResult) -> list[Trial]:
    return [trial for trial in case.trials if trial.id in stratum.trials and case.exposure[trial.id]]


def merge_days(case: Case, result: Result, index: int) -> list[dt.date]:
    """The first days to give up for a stratum to take in the next. The last takes in the one before."""
    if len(result.strata) < 2:
        raise SmolttrapError("There is no other stratum to merge with.", code="bad-strata")
    first, second = result.strata[min(index, len(result.strata) - 2) :][:2]
    if "moved" in second.flags:
        raise SmolttrapError(
            f"The trap was moved between strata {first.label} and {second.label}, so they are kept apart.",
            code="bad-strata",
        )
    starts = (stratum.start for stratum in case.strata)
    return [day for day in starts if day and first.start and second.end and first.start < day <= second.end]


def merged_by_hand(case: Case, stratum: StratumResult) -> bool:
    joins = case.options.for_class(case.site, case.fish_class).join
    return any(stratum.start and stratum.end and stratum.start < day <= stratum.end for day in joins)
