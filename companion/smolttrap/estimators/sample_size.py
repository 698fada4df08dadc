"""How many fish to mark (Carlson, Coggins and Swanton 1998, equations 20 to 25).

An error is relative: half the width of the confidence interval, as a share of the estimate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smolttrap.estimators.cautions import Adjusted, Caution, ImpossibleInputError, NoEstimate
from smolttrap.estimators.distributions import z_value
from smolttrap.estimators.results import DEFAULT_CONFIDENCE
from smolttrap.estimators.search import first_where

FEWEST_RECAPTURES = 10
_PARTS_OF_A_FISH = 10_000  # the precision to which expected recaptures are solved
_SMALLEST_SHARE = 1e-6
_LEAST_LEFT = 0.1  # of the squared error: with less left to luck, the marks needed are beyond reason


@dataclass(frozen=True)
class MarkingPlan:
    """What each of `strata` needs. If the target is out of reach the figures are `None`, with a warning."""

    strata: int
    stratum_error: float | None = None
    recaptures: float | None = None
    marks: int | None = None
    total_marks: int | None = None
    warnings: tuple[Caution, ...] = ()


def planning_z(confidence: float) -> float:
    """The normal quantile, but 2 at 95%, as in Carlson's table."""
    z = z_value(confidence)
    return max(z, 2.0) if confidence >= DEFAULT_CONFIDENCE else z


def expected_error(recaptures: float, *, confidence: float = DEFAULT_CONFIDENCE) -> float:
    """The error of a stratum in which x recaptures are expected: z·√(1/x + 2/x² + 6/x³)."""
    if not recaptures > 0:
        raise ImpossibleInputError("The expected recaptures must be above 0.")
    return planning_z(confidence) * math.sqrt((1 + (2 + 6 / recaptures) / recaptures) / recaptures)


def recaptures_needed(error: float, *, confidence: float = DEFAULT_CONFIDENCE) -> float:
    """The inverse of `expected_error`. A hundred times it is the K of Carlson's table 2."""
    if not _SMALLEST_SHARE <= error < math.inf:
        raise ImpossibleInputError(f"The target error must be above 0, not {error:g}.")
    parts = first_where(lambda n: expected_error(n / _PARTS_OF_A_FISH, confidence=confidence) <= error, 1)
    return parts / _PARTS_OF_A_FISH


def plan_marking(
    error: float,
    efficiency: float,
    run_shares: Sequence[float] = (1.0,),
    *,
    confidence: float = DEFAULT_CONFIDENCE,
    dispersion: float = 1.0,
    share_passed: float = 0.0,
    error_so_far: float = 0.0,
) -> MarkingPlan:
    """How many fish to mark in each stratum, for a total as precise as is wanted.

    Carlson, Coggins and Swanton (1998), equations 20 to 25. A value out of its range raises
    `ImpossibleInputError`.

    Parameters
    ----------
    error
        The target: half the width of the total's confidence interval, as a share of the total.
    efficiency
        A guess at the share of fish that the trap catches, above 0 and at most 1.
    run_shares
        How the run still to come divides among the strata, in any unit.
    confidence
        The level of the limits, between 0 and 1.
    dispersion
        How many times as much as chance allows the trials vary, 1 or more. It multiplies the marks.
    share_passed, error_so_far
        During a season: the share of the run already estimated, and the error of that part.

    Returns
    -------
    MarkingPlan
        The `marks` for each of the `strata`, the `recaptures` (at least 10) and `stratum_error` to expect of
        them, `total_marks` and `warnings`. The figures are `None` if the target is already out of reach.

    Examples
    --------
    Carlson's plan for Akalura Creek:

    >>> import smolttrap
    >>> plan = smolttrap.plan_marking(error=0.15, efficiency=0.1, run_shares=[20, 35, 25, 15, 5])
    >>> plan.marks, plan.total_marks
    (465, 2325)
    """
    shares = np.array(run_shares, dtype=np.float64)
    _check(efficiency, dispersion, share_passed, error_so_far)
    if not (np.isfinite(shares).all() and (shares >= 0).all() and shares.any()):
        raise ImpossibleInputError("The shares of the run must be 0 or more, and not all 0.")
    recaptures_needed(error, confidence=confidence)
    spent = share_passed * error_so_far
    if spent >= error * (1 - _SMALLEST_SHARE):
        reason = f"No marking can reach ±{error:.1%}: the fish already past leave the total ±{spent:.1%}."
        return MarkingPlan(len(shares), warnings=(NoEstimate(reason),))
    to_come = (1 - share_passed) * float(np.linalg.norm(shares / shares.sum()))
    stratum_error = math.sqrt((error - spent) * (error + spent)) / to_come
    recaptures = dispersion * recaptures_needed(stratum_error, confidence=confidence)
    warnings: tuple[Caution, ...] = ()
    if recaptures < FEWEST_RECAPTURES:
        recaptures = FEWEST_RECAPTURES
        stratum_error = expected_error(recaptures / dispersion, confidence=confidence)
        warnings = (
            Adjusted(
                f"Fewer marks would meet the target, but the estimate is biased below {FEWEST_RECAPTURES} "
                "recaptures a stratum, so the plan is for that many."
            ),
        )
    marks = math.ceil(round(recaptures / efficiency, 6))
    return MarkingPlan(len(shares), stratum_error, recaptures, marks, marks * len(shares), warnings)


def _check(efficiency: float, dispersion: float, share_passed: float, error_so_far: float) -> None:
    if not _SMALLEST_SHARE <= efficiency <= 1:
        raise ImpossibleInputError(f"The efficiency must be above 0 and at most 1, not {efficiency:g}.")
    if not 1 <= dispersion < math.inf:
        raise ImpossibleInputError(f"The dispersion must be 1 or more, not {dispersion:g}.")
    if not (0 <= share_passed < 1 and 0 <= error_so_far < math.inf):
        raise ImpossibleInputError("The share of the run passed must be below 1, and its error 0 or more.")


@dataclass(frozen=True)
class TrialPlan:
    """Releases on `trials` different nights, of `marks` fish each."""

    trials: int
    marks: int


def plan_trials(
    error: float,
    efficiency: float,
    nightly_variance: float,
    shared_variance: float,
    nights: int,
    confidence: float,
) -> TrialPlan | None:
    """For a stratum of so many nights, in which efficiency changes. None if a trial a night is too few.

    k trials leave a squared CV of `nightly_variance`/k, less the `shared_variance`/`nights` that the run
    meets too. The plan has the fewest that leave half of the allowance to the luck of recapture.
    """
    z = planning_z(confidence)
    allowed = (error / z) ** 2
    trials = min(max(math.ceil(nightly_variance / (allowed / 2 + shared_variance / nights)), 1), nights)
    left = allowed - max(nightly_variance / trials - shared_variance / nights, 0)
    if left < _LEAST_LEFT * allowed:
        return None
    recaptures = max(recaptures_needed(z * math.sqrt(left), confidence=confidence), FEWEST_RECAPTURES)
    return TrialPlan(trials, math.ceil(recaptures / efficiency / trials))
