"""Trap efficiency: the share of marked fish that the trap caught again."""

import math

from smolttrap.choices import EfficiencyInterval
from smolttrap.estimators.counts import trial_counts
from smolttrap.estimators.distributions import z_value
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate


def trap_efficiency(
    released: float,
    recaptured: float,
    *,
    confidence: float = DEFAULT_CONFIDENCE,
    interval: EfficiencyInterval = "wilson",
) -> Estimate:
    """The share of marked fish that the trap caught again, with its binomial standard error.

    A negative count, or more recaptured than released, raises `ImpossibleInputError`.

    Parameters
    ----------
    released, recaptured
        The marked fish let go, and those caught again.
    confidence
        The level of the limits, between 0 and 1.
    interval
        "wilson" limits keep their width when none or all were recaptured. "wald" limits (Roper and
        Scarnecchia 2000, equation 2) then shrink to a point, and are here to match published tables.

    Returns
    -------
    Estimate
        With limits from 0 to 1. Its figures are `None` if no fish was released.

    Examples
    --------
    >>> import smolttrap
    >>> efficiency = smolttrap.trap_efficiency(released=100, recaptured=20)
    >>> efficiency.estimate, round(efficiency.se, 3)  # √(0.2 × 0.8/100)
    (0.2, 0.04)
    """
    trial_counts(released, recaptured)
    z = z_value(confidence)
    if released == 0:
        return Estimate.impossible("No marked fish were released, so the trap's efficiency is unknown.")
    share = float(recaptured / released)
    se = math.sqrt(share * (1 - share) / released)
    if interval == "wald":
        centre, reach = share, z * se
    else:
        weight = z**2 / float(released)
        centre = (share + weight / 2) / (1 + weight)
        reach = z * math.sqrt(se**2 + weight / (4 * released)) / (1 + weight)
    return Estimate(share, se, min(share, max(centre - reach, 0.0)), max(share, min(centre + reach, 1.0)))
