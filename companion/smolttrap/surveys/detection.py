"""How detection falls off with distance from a transect: half-normal, with a cosine term if it earns one.

With u the distance as a share of the strip's half-width, g(u) = exp(−θu²)·(1 + a·cos 2πu)/(1 + a), held to
never rise with distance (Buckland et al. 2001).
"""

import math
from dataclasses import dataclass

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.search import boundary

_GRID = (np.arange(400) + 0.5) / 400
_SQUARES, _WAVE = _GRID**2, np.cos(2 * np.pi * _GRID)
_STEEPEST = 1e4
_COSINE_RANGE = (-0.5, 0.9)


@dataclass(frozen=True)
class Detection:
    """A fitted curve, with the distances that it was fitted to, as shares of the half-width."""

    shares: Floats
    steepness: float
    cosine: float | None = None

    def _height(self, shares: Floats) -> Floats:
        cosine = self.cosine or 0.0
        return np.exp(-self.steepness * shares**2) * (1 + cosine * np.cos(2 * np.pi * shares)) / (1 + cosine)

    @property
    def probability(self) -> float:
        """The share of the objects in the strip that are seen."""
        return float(self._height(_GRID).mean())

    @property
    def parameters(self) -> int:
        return 1 if self.cosine is None else 2

    @property
    def aicc(self) -> float:
        count, waves = len(self.shares), (self.cosine or 0.0) * np.cos(2 * np.pi * self.shares)
        log_heights = np.log1p(waves) - math.log1p(self.cosine or 0.0) - self.steepness * self.shares**2
        log_likelihood = float(log_heights.sum()) - count * math.log(self.probability)
        return 2 * self.parameters * count / (count - self.parameters - 1) - 2 * log_likelihood

    @property
    def cv(self) -> float:
        """Of `probability`, by the delta method on the expected information."""
        weights, cosine = self._height(_GRID), self.cosine or 0.0
        scores = np.array([-_SQUARES, _WAVE / (1 + cosine * _WAVE) - 1 / (1 + cosine)][: self.parameters])
        gradient = np.average(scores, axis=1, weights=weights)
        information = len(self.shares) * np.atleast_2d(np.cov(scores, aweights=weights, ddof=0))
        return math.sqrt(gradient @ np.linalg.pinv(information) @ gradient)

    @property
    def misfit(self) -> float:
        """Kolmogorov's statistic, times the root of the number of distances."""
        heights, count = self._height(_GRID), len(self.shares)
        fitted = np.interp(np.sort(self.shares), _GRID + _GRID[0], heights.cumsum() / heights.sum(), left=0)
        return float(np.abs(fitted - (np.arange(count) + 0.5) / count).max() + 0.5 / count) * math.sqrt(count)


def fit_detection(shares: Floats) -> Detection:
    """By maximum likelihood. The cosine term is kept if it lowers AICc."""
    low, high = _COSINE_RANGE
    for _ in range(4):
        cosines, step = np.linspace(low, high, 9, retstep=True)
        adjusted = min((_fit_steepness(shares, float(a)) for a in cosines), key=lambda fit: fit.aicc)
        best = adjusted.cosine or 0.0
        low, high = max(best - step, low), min(best + step, high)
    return min(_fit_steepness(shares, None), adjusted, key=lambda fit: fit.aicc)


def _fit_steepness(shares: Floats, cosine: float | None) -> Detection:
    """The likelihood peaks where the fitted mean of u² is the observed one."""
    waves, observed = 1 + (cosine or 0.0) * _WAVE, float(np.mean(shares**2))
    rises = -(cosine or 0.0) * np.pi * np.sin(2 * np.pi * _GRID) / (_GRID * waves)

    def too_flat(log_steepness: float) -> bool:
        return bool((np.exp(-math.expm1(log_steepness) * _SQUARES) * waves) @ (_SQUARES - observed) > 0)

    flattest = math.log1p(max(float(rises.max()), 0.0))
    steepness = boundary(too_flat, flattest, math.log(_STEEPEST), 1e-6) if too_flat(flattest) else flattest
    return Detection(shares, math.expm1(steepness), cosine)
