"""Normal stand-ins for the Poisson and binomial likelihoods of the counts.

Each has the slope and curvature of the true log likelihood, averaged over the present posterior (a Gaussian
variational approximation: Opper and Archambeau 2009). Taken at the mode alone, as Laplace's method takes
them, they would be biased wherever counts are small.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from smolttrap.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
_WEIGHTS /= _WEIGHTS.sum()
# No stand-in lies further than this from the posterior mean, which keeps the first steps from overshooting.
LONGEST_STEP = 5.0
# Nor is any surer than this, which keeps the equations well conditioned however large a count is.
HIGHEST_PRECISION = 1e6
# The share of the way that an update goes. Whole steps swing to and fro for a lone fish.
STRIDE = 0.7


def logit(share: Floats) -> Floats:
    return np.log(share / (1 - share))


def expit(log_odds: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(-np.clip(log_odds, -30, 30))))


@dataclass(frozen=True)
class StandIn:
    """Normal observations: a value and a precision each."""

    value: Floats
    precision: Floats

    @classmethod
    def of(cls, value: Floats, precision: Floats) -> StandIn:
        return cls(value, np.minimum(precision, HIGHEST_PRECISION))

    @classmethod
    def for_catch(cls, catch: Floats, effort: Floats, mean: Floats, variance: Floats) -> StandIn:
        """Of the log catch rate, whose posterior has this mean and variance."""
        expected = effort * np.exp(np.minimum(mean, 50) + np.minimum(variance, 4) / 2)
        return cls._stepping(mean, catch - expected, expected)

    @classmethod
    def for_trials(cls, released: Floats, recaptured: Floats, mean: Floats, variance: Floats) -> StandIn:
        """Of the log odds of recapture, whose posterior has this mean and variance."""
        chance = expit(mean[:, None] + np.sqrt(variance)[:, None] * _NODES)
        slope = recaptured - released * (chance @ _WEIGHTS)
        return cls._stepping(mean, slope, released * ((chance * (1 - chance)) @ _WEIGHTS))

    def towards(self, other: StandIn) -> StandIn:
        kept, taken = (1 - STRIDE) * self.precision, STRIDE * other.precision
        return StandIn((kept * self.value + taken * other.value) / (kept + taken), kept + taken)

    @classmethod
    def _stepping(cls, mean: Floats, slope: Floats, curvature: Floats) -> StandIn:
        precision = np.maximum(curvature, np.abs(slope) / LONGEST_STEP) + 1e-12
        return cls.of(mean + slope / precision, precision)
