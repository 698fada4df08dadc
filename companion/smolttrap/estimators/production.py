"""Figures made from other figures: production between traps, and spawners from redds or partial counts."""

from collections.abc import Sequence

from smolttrap.estimators.cautions import DoubtfulAssumption, ImpossibleInputError
from smolttrap.estimators.counts import as_counts
from smolttrap.estimators.distributions import normal_estimate
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate

# Winter steelhead: 0.81 females a redd and as many males (Rawding and Cochran 2007).
STEELHEAD_PER_REDD = 1.62
_SMALLEST_SHARE = 1e-6


def between_traps(
    downstream: Estimate, upstream: Sequence[Estimate], *, confidence: float = DEFAULT_CONFIDENCE
) -> Estimate:
    """The fish produced between traps: the run downstream less the runs upstream.

    The variances add, as the estimates are taken to be independent. A negative run or standard error raises
    `ImpossibleInputError`.

    Parameters
    ----------
    downstream, upstream
        The run past the lower trap, and those past the traps above it, each with its `se`.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    Estimate
        Its figures are `None` if more fish left upstream than arrived, or a run or its error is unknown.

    Examples
    --------
    The Wind River, from Rawding and Cochran (2007), table 4:

    >>> import smolttrap
    >>> from smolttrap import Estimate
    >>> upstream = [Estimate(961, se=40), Estimate(1428, se=75), Estimate(2044, se=143)]
    >>> between = smolttrap.between_traps(Estimate(19125, se=1253), upstream)
    >>> round(between.estimate), round(between.se)
    (14692, 1264)
    """
    runs = [run.estimate for run in (downstream, *upstream) if run.estimate is not None]
    errors = [run.se for run in (downstream, *upstream) if run.se is not None]
    if min(len(runs), len(errors)) <= len(upstream):
        return Estimate.impossible("Every trap needs an estimate and its standard error.")
    arrived, *left = as_counts(runs, "A run")
    variance = (as_counts(errors, "A standard error") ** 2).sum()
    if sum(left) > arrived:
        return Estimate.impossible(
            f"The upstream runs add up to {sum(left):,.0f}, more than the {arrived:,.0f} downstream: "
            "fish died or stayed on the way, or the estimates are too rough to subtract."
        )
    return normal_estimate(arrived - sum(left), variance, confidence)


def redd_expansion(redds: float, fish_per_redd: float = STEELHEAD_PER_REDD) -> Estimate:
    """Spawners from a count of redds. A negative number raises `ImpossibleInputError`.

    Parameters
    ----------
    redds
        The redds counted. Every redd is taken to have been found.
    fish_per_redd
        The spawners for each; by default Rawding and Cochran's (2007) figure for winter steelhead.

    Returns
    -------
    Estimate
        The factor comes without an error, so `se` and the limits are `None`, and a warning says so.

    Examples
    --------
    >>> import smolttrap
    >>> round(smolttrap.redd_expansion(6).estimate, 2)  # 6 × 1.62
    9.72
    """
    fish = as_counts(redds, "redds")[0] * as_counts(fish_per_redd, "fish_per_redd")[0]
    caution = (
        f"There are no limits: every redd is taken as found, and {fish_per_redd:g} fish a redd as exact."
    )
    return Estimate(float(fish), warnings=(DoubtfulAssumption(caution),))


def timing_expansion(count: float, share_passed: float) -> Estimate:
    """The whole run, from a count that ended before the run did.

    Parameters
    ----------
    count
        The fish counted.
    share_passed
        The share of the run that had gone by. Unless above 0 and at most 1, it raises `ImpossibleInputError`.

    Returns
    -------
    Estimate
        The share is taken as exact, so `se` and the limits are `None`, and a warning says so.

    Examples
    --------
    >>> import smolttrap
    >>> smolttrap.timing_expansion(count=60, share_passed=0.75).estimate
    80.0
    """
    if not _SMALLEST_SHARE <= share_passed <= 1:
        raise ImpossibleInputError(
            f"The share of the run must be above 0 and at most 1, not {share_passed:g}."
        )
    caution = (
        f"There are no limits: it is taken as exact that the count covered {share_passed:.1%} of the run."
    )
    return Estimate(
        float(as_counts(count, "count")[0] / share_passed), warnings=(DoubtfulAssumption(caution),)
    )


def escapement(parts: Sequence[Estimate]) -> Estimate:
    """The spawners of separate reaches, added before any rounding.

    Parameters
    ----------
    parts
        An `Estimate` for each reach, as from `redd_expansion` or `timing_expansion`. One whose figure is
        `None` adds nothing.

    Returns
    -------
    Estimate
        The sum, with the parts' warnings. Its `se` and limits are `None`, even if the parts have them.

    Examples
    --------
    >>> import smolttrap
    >>> parts = [smolttrap.redd_expansion(10, fish_per_redd=2), smolttrap.timing_expansion(60, 0.75)]
    >>> smolttrap.escapement(parts).estimate
    100.0
    """
    warnings = tuple(dict.fromkeys(warning for part in parts for warning in part.warnings))
    return Estimate(sum(part.estimate or 0.0 for part in parts), warnings=warnings)
