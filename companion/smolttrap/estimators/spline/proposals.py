"""The two things that the sampler learns from its warm-up, besides the approximation."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from smolttrap.arrays import Floats

DEGREES_OF_FREEDOM = 6
MOST_DIRECTIONS = 16
POWER_ITERATIONS = 4
LEAST_STRETCH = 1.25


@dataclass
class PrecisionProposal:
    """Proposes log precisions by a step that would leave a Student t about `centre` unchanged.

    At a `stride` of 1 that is a fresh draw from the t, and at a small one it is a random walk.
    """

    centre: Floats
    spread: Floats
    bounds: Floats
    stride: float = 0.7

    def propose(self, current: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
        """The proposal, and the log of the Hastings ratio."""
        here = (current - self.centre) / self.spread
        width = np.sqrt((DEGREES_OF_FREEDOM + here**2) / random.chisquare(DEGREES_OF_FREEDOM + 1, here.shape))
        step = math.sqrt(1 - self.stride**2) * here + self.stride * width * random.standard_normal(here.shape)
        proposed = self.allowed(self.centre + self.spread * step, current)
        there = (proposed - self.centre) / self.spread
        ratios = (DEGREES_OF_FREEDOM + there**2) / (DEGREES_OF_FREEDOM + here**2)
        return proposed, (DEGREES_OF_FREEDOM + 1) / 2 * np.log(ratios).sum(axis=0)

    def allowed(self, proposed: Floats, current: Floats) -> Floats:
        """A precision that would leave its prior's bounds stays where it is."""
        lowest, highest = self.bounds
        return np.where((lowest <= proposed) & (proposed <= highest), proposed, current)


@dataclass(frozen=True)
class WideDirections:
    """The few directions in which the posterior is much wider than the approximation expects.

    They arise where a run of recaptures could mean either a good day for the trap or a fast one for the
    fish. Hamiltonian paths move faster along them by `factors`.
    """

    directions: Floats  # orthonormal columns
    factors: Floats

    @classmethod
    def none(cls, unknowns: int) -> WideDirections:
        return cls(np.empty((unknowns, 0)), np.empty((0, 1)))

    @classmethod
    def learn(cls, points: Floats, gradients: Floats) -> WideDirections:
        """From draws, a column each, and the log density's gradients at them."""
        # A standard normal's gradient is minus the point, so what is left of their sum is misfit.
        misfit = points + gradients
        misfit -= misfit.mean(axis=1, keepdims=True)
        directions = misfit[:, -MOST_DIRECTIONS:]
        for _ in range(POWER_ITERATIONS):
            directions = np.linalg.qr(misfit @ (misfit.T @ directions))[0]
        # Draws spread widely along some direction by chance alone, but then so do their gradients.
        factors = np.sqrt((directions.T @ points).std(axis=1) / (directions.T @ gradients).std(axis=1))
        wide = np.isfinite(factors) & (factors > LEAST_STRETCH)
        return cls(directions[:, wide], factors[wide, None])

    def apply(self, vectors: Floats, power: int) -> Floats:
        if not len(self.factors):
            return vectors
        return vectors + self.directions @ ((self.factors**power - 1) * (self.directions.T @ vectors))
