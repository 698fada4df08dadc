"""Apparent survival from one season's abundance to the next, and its relation to flow (Mitro 1999)."""

import math
from collections.abc import Sequence

import numpy as np

from smolttrap.estimators.cautions import DoubtfulAssumption, SparseData
from smolttrap.estimators.counts import as_counts
from smolttrap.estimators.distributions import t_p_value, z_value
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate
from smolttrap.surveys.limits import critical_t, if_fewer, log_normal, noted
from smolttrap.surveys.line import FittedLine

_ENOUGH_SEASONS = 5


def apparent_survival(
    before: Estimate, after: Estimate, *, confidence: float = DEFAULT_CONFIDENCE
) -> Estimate:
    """The share of fish still present at a later survey. To leave counts as to die.

    Parameters
    ----------
    before, after
        Two independent `Estimate`s of abundance. A negative one raises `ImpossibleInputError`.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    Estimate
        With log-normal limits, if both have an `se`. The figures are `None` if either abundance is, or there
        were no fish before. A share above 1 is kept, with a warning.

    Examples
    --------
    A winter in Box Canyon, from Mitro (1999):

    >>> import smolttrap
    >>> autumn, spring = smolttrap.Estimate(34353), smolttrap.Estimate(7903)
    >>> round(smolttrap.apparent_survival(autumn, spring).estimate, 2)
    0.23
    """
    as_counts([value or 0 for value in (before.estimate, before.se, after.estimate, after.se)], "Abundance")
    if before.estimate is None or after.estimate is None:
        return Estimate.impossible("Survival needs the abundance both before and after.")
    if before.estimate < 1:
        return Estimate.impossible("There were no fish at the start.")
    share = after.estimate / before.estimate
    if before.se is None or after.se is None:
        result = Estimate(share, warnings=(SparseData("Limits need the standard error of both abundances."),))
    elif not (after.estimate or after.se):
        result = Estimate(share, warnings=(SparseData("No fish were found, which sets no upper limit."),))
    else:
        variance = (after.se**2 + (share * before.se) ** 2) / before.estimate**2
        result = log_normal(share, variance, z_value(confidence))
    if share > 1:
        return noted(result, DoubtfulAssumption("There were more fish after than before: some moved in."))
    return result


def flow_regression(
    flows: Sequence[float | None], values: Sequence[float | None], *, confidence: float = DEFAULT_CONFIDENCE
) -> Estimate:
    """The change in survival or abundance for each unit of flow, by least squares.

    Parameters
    ----------
    flows, values
        By season. One with `None` for either is left out. A negative number raises `ImpossibleInputError`,
        and lists of unequal length `ValueError`.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    Estimate
        The slope. `details` has the `intercept`, `r_squared` and `p_value`. The figures are `None` with fewer
        than three seasons, or if all had the same flow.

    Examples
    --------
    >>> import smolttrap
    >>> line = smolttrap.flow_regression(flows=[10, 20, 30], values=[100, 350, 300])
    >>> line.estimate, line.details["intercept"]
    (10.0, 50.0)
    """
    known = [(x, y) for x, y in zip(flows, values, strict=True) if x is not None and y is not None]
    x, y = as_counts(known, "A flow or a survival").reshape(-1, 2).T
    line = FittedLine.through(x, y)
    if line is None:
        return Estimate.impossible("A regression on flow needs at least three seasons, of differing flow.")
    se = math.sqrt(line.scatter / line.spread_x)
    reach, spread = critical_t(confidence, line.df) * se, float(np.var(y)) * len(y)
    return noted(
        Estimate(line.slope, se, line.slope - reach, line.slope + reach),
        *if_fewer(len(x), _ENOUGH_SEASONS, "seasons with a flow"),
        intercept=line.intercept,
        r_squared=min(line.slope**2 * line.spread_x / spread, 1) if spread else None,
        p_value=t_p_value(line.slope / se, line.df) if se else None,
    )
