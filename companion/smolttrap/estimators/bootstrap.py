"""The parametric bootstrap of Carlson, Coggins and Swanton (1998)."""

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.formulas import Formula, chapman_unmarked
from smolttrap.estimators.results import Estimate

DEFAULT_DRAWS = 10_000
_HYPERGEOMETRIC_LIMIT = 10**9  # numpy refuses a larger population


def draw_recaptures(
    released: float, recaptured: float, unmarked: float, rng: np.random.Generator, draws: int
) -> Floats:
    """Recaptures among as many fish as were examined, drawn without replacement from Chapman's population."""
    marks, examined = round(released), round(unmarked + recaptured)
    others = max(round(float(chapman_unmarked(*np.array([released, recaptured, unmarked])))), 1)
    if max(marks, others) < _HYPERGEOMETRIC_LIMIT:
        drawn = rng.hypergeometric(marks, others, min(examined, marks + others), draws)
    else:
        # Drawing with replacement errs a little towards wider limits.
        drawn = rng.binomial(min(marks, examined), min(max(marks, examined) / (marks + others), 1.0), draws)
    return drawn.astype(np.float64)


def draw_stratum(
    formula: Formula,
    counts: tuple[float, float, float],
    surviving: Floats,
    rng: np.random.Generator,
    draws: int,
) -> Floats:
    """The estimates that repeats of one stratum might give, from its released, recaptured and unmarked.

    Recaptures are drawn from the fitted number of marks, but each estimate uses its own draw of `surviving`.
    Drawing both from the same number would cancel the very uncertainty that the holding test leaves.
    """
    released, recaptured, unmarked = counts
    again = draw_recaptures(released, recaptured, unmarked, rng, draws)
    estimates = formula.estimate(np.maximum(surviving, again), again, unmarked + recaptured - again)
    return np.maximum(estimates, formula.known_fish(np.array(released), np.array(unmarked)))


def percentile_estimate(estimate: float, drawn: Floats, confidence: float) -> Estimate:
    """`estimate` with the spread and the percentile limits of `drawn`, which always enclose it."""
    ordered = np.sort(drawn)
    beyond = int((len(ordered) - 1) * (1 - confidence) / 2)
    lower, upper = float(ordered[beyond]), float(ordered[-1 - beyond])
    return Estimate(estimate, float(ordered.std(ddof=1)), min(lower, estimate), max(upper, estimate))
