"""One season by several methods."""

from dataclasses import dataclass, replace
from itertools import accumulate

from smolttrap.analysis.case import Case
from smolttrap.analysis.estimating import estimate_case
from smolttrap.analysis.results import Result


@dataclass(frozen=True)
class MethodComparison:
    """`why` is one sentence on how the two differ. It is empty if either has no estimate."""

    daily: Result
    textbook: Result
    why: str


def by_method(case: Case, method: str) -> Result:
    pooled = case.options.pool_seasons and method == "daily"
    options = replace(case.options, method=method, pool_seasons=pooled, method_implied=False)
    return estimate_case(replace(case, options=options))


def daily_beside_textbook(case: Case, result: Result) -> MethodComparison:
    """`result` is the case's own, and is not fitted again. The textbook method is `stratified`."""
    from smolttrap.analysis.methods.daily import why_they_differ

    daily = result if result.method == "daily" else by_method(case, "daily")
    textbook = result if result.method == "stratified" else by_method(case, "stratified")
    return MethodComparison(daily, textbook, why_they_differ(daily, textbook))


def cumulative(result: Result) -> list[float]:
    """The fish that had passed by the end of each day. It ends on the total.

    A model's daily medians do not add up to the median of its total, so they are scaled to it.
    """
    running = list(accumulate(day.estimate or 0.0 for day in result.days))
    if not (running and running[-1] and result.total.estimate):
        return []
    return [passed * result.total.estimate / running[-1] for passed in running]
