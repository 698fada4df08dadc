"""When the run passed, and how long marked fish took to reach the trap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from smolttrap.estimators.cautions import ImpossibleInputError
from smolttrap.estimators.counts import as_counts

USUAL_SHARES = (0.1, 0.5, 0.9)
_ROUNDING = 1e-12


def run_timing(passage: ArrayLike, shares: Sequence[float] = USUAL_SHARES) -> tuple[int | None, ...]:
    """The days by which given shares of the run had passed.

    Parameters
    ----------
    passage
        The fish of each day. An unknown day (NaN or `None`) counts as none passing.
    shares
        Each above 0 and at most 1. Any other, or a negative passage, raises `ImpossibleInputError`.

    Returns
    -------
    tuple
        For each share, the position from 0 of the day that reached it. Without any fish each is `None`.

    Examples
    --------
    >>> import smolttrap
    >>> smolttrap.run_timing([5, 10, 40, 30, 15], shares=[0.1, 0.5, 0.9])
    (1, 2, 4)
    """
    daily = np.array(passage, dtype=np.float64, ndmin=1)
    if (daily < 0).any() or np.isinf(daily).any():
        raise ImpossibleInputError("Daily passage must be a finite number of fish, 0 or more.")
    if not all(0 < share <= 1 for share in shares):
        raise ImpossibleInputError("A share of the run must be above 0 and at most 1.")
    passed = np.nancumsum(daily)
    if not passed.any():
        return (None,) * len(shares)
    return tuple(int(np.searchsorted(passed, share * passed[-1] * (1 - _ROUNDING))) for share in shares)


@dataclass(frozen=True)
class TravelTime:
    """Days from release to recapture. `share_within[d]` of the recaptures took d days or fewer."""

    recaptured: float
    mean_days: float
    median_days: int
    days_for_90_percent: int
    share_within: tuple[float, ...]


def travel_time(recaptured_after: ArrayLike) -> TravelTime | None:
    """How long marked fish took from their release to the trap.

    Parameters
    ----------
    recaptured_after
        The fish recaptured 0, 1, 2, … days after release. A negative count raises `ImpossibleInputError`.

    Returns
    -------
    TravelTime or None
        The number `recaptured`, their `mean_days`, `median_days` and `days_for_90_percent`, and in
        `share_within[d]` the share that took d days or fewer. `None` without a recapture.

    Examples
    --------
    >>> import smolttrap
    >>> travel = smolttrap.travel_time([0, 6, 3, 1])
    >>> travel.mean_days, travel.share_within
    (1.5, (0.0, 0.6, 0.9, 1.0))
    """
    counts = np.trim_zeros(as_counts(recaptured_after, "recaptured_after"), "b")
    median, most = run_timing(counts, (0.5, 0.9))
    if median is None or most is None:
        return None
    so_far = counts.cumsum()
    mean = float(counts @ np.arange(len(counts)) / so_far[-1])
    return TravelTime(float(so_far[-1]), mean, median, most, tuple((so_far / so_far[-1]).tolist()))
