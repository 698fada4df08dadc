"""Normal surrogates for the Poisson and binomial likelihoods of the counts.

Each has the slope and curvature of the true log likelihood, averaged over the present posterior (a Gaussian
variational approximation: Opper and Archambeau 2009). Taken at the mode alone, as Laplace's method takes
them, they would be biased wherever counts are small.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.distributions import FURTHEST_LOGIT, expit

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
_WEIGHTS /= _WEIGHTS.sum()
# No surrogate lies further than this from the posterior mean, which keeps the first steps from overshooting.
LONGEST_STEP = 5.0
# Nor is any surer than this, which keeps the equations well conditioned however large a count is.
HIGHEST_PRECISION = 1e6
# The share of the way that an update goes. Whole steps swing to and fro for a lone fish.
STRIDE = 0.7


@dataclass(frozen=True)
class Surrogate:
    """Normal observations: a value and a precision each."""

    value: Floats
    precision: Floats

    @classmethod
    def of(cls, value: Floats, precision: Floats) -> Surrogate:
        return cls(value, np.minimum(precision, HIGHEST_PRECISION))

    @classmethod
    def for_catch(cls, catch: Floats, effort: Floats, mean: Floats, variance: Floats) -> Surrogate:
        """Of the log catch rate, whose posterior has this mean and variance."""
        expected = effort * np.exp(np.minimum(mean, 50) + np.minimum(variance, 4) / 2)
        return cls._stepping(mean, catch - expected, expected)

    @classmethod
    def for_trials(cls, released: Floats, recaptured: Floats, mean: Floats, variance: Floats) -> Surrogate:
        """Of the log odds of recapture, whose posterior has this mean and variance."""
        log_odds = mean[:, None] + np.sqrt(variance)[:, None] * _NODES
        chance = expit(log_odds.clip(-FURTHEST_LOGIT, FURTHEST_LOGIT))
        slope = recaptured - released * (chance @ _WEIGHTS)
        return cls._stepping(mean, slope, released * ((chance * (1 - chance)) @ _WEIGHTS))

    def towards(self, other: Surrogate) -> Surrogate:
        kept, taken = (1 - STRIDE) * self.precision, STRIDE * other.precision
        return Surrogate((kept * self.value + taken * other.value) / (kept + taken), kept + taken)

    @classmethod
    def _stepping(cls, mean: Floats, slope: Floats, curvature: Floats) -> Surrogate:
        precision = np.maximum(curvature, np.abs(slope) / LONGEST_STEP) + 1e-12
        return cls.of(mean + slope / precision, precision)
