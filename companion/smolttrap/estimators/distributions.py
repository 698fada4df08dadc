"""Normal, χ² and t quantiles and tails, and the logistic curve.

Every estimate needs some of these, and importing scipy takes longer than all the rest of one. With whole
degrees of freedom each tail is a short finite sum (Abramowitz and Stegun, sections 26.4 and 26.7).
"""

import math
from statistics import NormalDist

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import ImpossibleInputError
from smolttrap.estimators.results import Estimate
from smolttrap.estimators.search import first_where

_T_STEP = 1e-9
FURTHEST_LOGIT = 30  # beyond it a share is 0 or 1 in all but rounding


def logit(share: Floats) -> Floats:
    return np.log(share / (1 - share))


def expit(log_odds: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(-log_odds)))


def z_value(confidence: float) -> float:
    """How many standard errors a two-sided normal interval reaches each way: 1.96 for 0.95."""
    if not 0 < confidence < 1:
        raise ImpossibleInputError(f"The confidence level must lie between 0 and 1, not at {confidence:g}.")
    return -NormalDist().inv_cdf((1 - confidence) / 2)


def normal_p_value(z: float) -> float:
    """The two-sided tail of a standard normal."""
    return math.erfc(abs(z) / math.sqrt(2))


def chi_square_p_value(statistic: float, df: int) -> float:
    half = statistic / 2
    if half <= 0:
        return 1.0
    powers = (twice / 2 for twice in range(df % 2, df, 2))
    tail = sum(math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(tail + (math.erfc(math.sqrt(half)) if df % 2 else 0.0), 1.0)


def t_p_value(t: float, df: int) -> float:
    """The two-sided tail of Student's t, to within about 1e-15."""
    angle = math.atan(abs(t) / math.sqrt(df))
    term, series = math.cos(angle) ** (df % 2), 0.0
    for power in range(df % 2, df - 1, 2):
        series += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    inside = math.sin(angle) * series
    return max(1 - ((angle + inside) * 2 / math.pi if df % 2 else inside), 0.0)


def t_value(confidence: float, df: int) -> float:
    """`z_value` for Student's t."""
    start = int(z_value(confidence) / _T_STEP)
    return _T_STEP * first_where(
        lambda steps: t_p_value(steps * _T_STEP, df) <= max(1 - confidence, 1e-12), start
    )


def normal_estimate(estimate: float, variance: float, confidence: float, floor: float = 0.0) -> Estimate:
    """`estimate` with normal limits, the lower no less than `floor`: the fish known to exist."""
    estimate, se = float(estimate), math.sqrt(variance)
    reach = z_value(confidence) * se
    return Estimate(estimate, se, max(estimate - reach, min(float(floor), estimate)), estimate + reach)
