"""Adaptive importance sampling of a few parameters whose prior is standard normal."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from smolttrap.arrays import Floats, Integers

# Points are kept within this many prior SDs, where the model's arithmetic is safe.
REACH = 5.0
# A proposal narrower than its target gives wild weights; a little wider costs little.
WIDENING = 1.2


@dataclass(frozen=True)
class Proposal:
    """A normal distribution: its mean, and the Cholesky factor of its covariance."""

    mean: Floats
    factor: Floats

    @classmethod
    def prior(cls, dimensions: int) -> Proposal:
        return cls(np.zeros(dimensions), np.eye(dimensions))

    @classmethod
    def fitted(cls, points: Floats, log_weights: Floats) -> Proposal:
        """Moment matching, with the weights flattened and the correlations shrunk if few points count."""
        dimensions = points.shape[1]
        while effective_size(weights := normalised(log_weights)) < 2 * dimensions:
            log_weights = 0.8 * log_weights
        mean = weights @ points
        covariance = ((points - mean).T * weights) @ (points - mean) / (1 - weights @ weights)
        trust = 1 / (1 + 3 * dimensions / effective_size(weights))
        covariance = trust * covariance + (1 - trust) * np.diag(covariance.diagonal())
        return cls(mean, np.linalg.cholesky(WIDENING * covariance))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Points in mirrored pairs."""
        shocks = rng.standard_normal((count // 2, len(self.mean))) @ self.factor.T
        return self.mean + np.concatenate((shocks, -shocks))

    def log_density(self, points: Floats) -> Floats:
        shocks = np.linalg.solve(self.factor, (points - self.mean).T)
        density: Floats = -(shocks**2).sum(axis=0) / 2 - np.log(self.factor.diagonal()).sum()
        return density


def normalised(log_weights: Floats) -> Floats:
    return np.asarray(np.exp(log_weights - np.logaddexp.reduce(log_weights)))


def effective_size(weights: Floats) -> float:
    return float(1 / (weights @ weights))


def allot(weights: Floats, draws: int, rng: np.random.Generator) -> Integers:
    """How many of the draws each point gets, by systematic resampling."""
    edges = np.minimum(np.floor(np.cumsum(weights) * draws + rng.random()), draws).astype(np.intp)
    edges[-1] = draws
    return np.diff(edges, prepend=0)


def effective_draws(values: Floats, point: Integers) -> float:
    """The independent draws that `values` are worth, given which sampled point each was drawn at.

    Draws at one point are a cluster. This is the least, over the ranks and the two 5% tails, of the
    variance divided by the cluster-robust variance of the mean.
    """
    ranks = (values.argsort().argsort() + 0.5) / len(values)
    worth = [float(len(values))]
    for statistic in (ranks, ranks < 0.05, ranks > 0.95):
        by_point = np.bincount(point, statistic - statistic.mean())
        worth.append(statistic.var() * len(values) ** 2 / max(by_point @ by_point, 1e-9))
    return float(min(worth))
