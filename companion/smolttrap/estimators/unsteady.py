"""How many fish passed, if efficiency changes from day to day. It needs no sampling. See docs/methods.md.

Logit efficiency is a level for each position of the trap, a slow drift and a daily noise. Given the size of
those two, the trials make it normal on every day, so the fish not caught are close to log-normal. The sizes
are unknown, so a grid of them is mixed, each weighted by its prior and by how well it fits the trials.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist, fmean

import numpy as np

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.variational import Surrogate

# The scale of the half-normal prior of logit efficiency's SD within a season. Real rivers have about 0.6.
USUAL_SD = 0.6
# The shares of that variance which may be drift. They are equally likely.
DRIFT_SHARES = (0.08, 0.45, 0.85)
DRIFT_DAYS = 20
PERSISTENCE = 0.35  # the correlation of the daily noise with the day before
# The share of the rest that is a trial's own, and not met by that night's unmarked fish; with its chance.
OWN_SHARES = {0.1: 0.75, 0.7: 0.25}
LEVEL_SD, POSITION_SD = 3.0, 0.8
# Fish may move most when efficiency is low, as in a freshet, and no catch shows it. This is the slope of
# log passage on the daily noise: its prior mean and SD.
COUPLING, COUPLING_SD = -0.25, 0.4

_GRID = np.meshgrid(np.geomspace(0.025, 1.8, 13), DRIFT_SHARES, list(OWN_SHARES))
_SD, _DRIFT_SHARE, _OWN_SHARE = (grid.ravel() for grid in _GRID)
_NIGHTLY = _SD**2 * (1 - _DRIFT_SHARE)
_OWN = _NIGHTLY * _OWN_SHARE
_LAYERS = np.column_stack((np.ones(len(_SD)), _SD**2 * _DRIFT_SHARE, _NIGHTLY - _OWN))
_LOG_PRIOR = np.log(_SD * [OWN_SHARES[share] for share in _OWN_SHARE]) - (_SD / USUAL_SD) ** 2 / 2
# Before any trial: `UnsteadyEfficiency.nightly_sd`, and the share of its square that is a trial's own.
USUAL_NIGHTLY_SD = USUAL_SD * math.sqrt(1 - fmean(DRIFT_SHARES))
OWN_SHARE = fmean(OWN_SHARES, list(OWN_SHARES.values()))
_PASSES = 3
_NEGLIGIBLE = 3e-4
# Beyond so many, neighbours in time are taken together, which bounds the cost.
_MOST_TRIALS, _MOST_DAYS = 60, 300
_DEVIATES = np.linspace(-8, 8, 801)
_BELOW = np.array([NormalDist().cdf(deviate) for deviate in _DEVIATES.tolist()])


@dataclass(frozen=True)
class Nights:
    """When each of some counts was made, in days, and in which position of the trap.

    `pooled` is how many equal nights or trials each one is worth.
    """

    day: Floats
    position: Integers
    pooled: Floats

    def covariance(self, other: Nights) -> Floats:
        """Of logit efficiency, in three layers: the levels, and drift and noise of variance 1."""
        apart = np.abs(self.day[:, None] - other.day)
        level = LEVEL_SD**2 + POSITION_SD**2 * (self.position[:, None] == other.position)
        noise = PERSISTENCE**apart / np.sqrt(np.outer(self.pooled, other.pooled))
        return np.array([level, np.exp(-apart / DRIFT_DAYS), noise])


def _sums(group: Integers, values: Floats) -> Floats:
    return np.asarray(np.bincount(group, values), float)


def _grouped(
    day: Floats, position: Integers, kind: Integers, size: Floats, most: int
) -> tuple[Nights, Integers]:
    """Counts as `most` nights or so, and the night of each. Two of unlike `kind` are never joined."""
    group, step = np.arange(len(day)), 1.0
    while group.max() >= max(most, 2 * len(np.unique(kind))):
        cell = ((day - day.min()) // step).astype(np.intp)
        group = np.unique(kind * (cell.max() + 1) + cell, return_inverse=True)[1]
        step = math.ceil(1.3 * step)
    total = np.bincount(group, size)
    first = np.unique(group, return_index=True)[1]
    pooled = total**2 / np.bincount(group, size**2)
    return Nights(np.bincount(group, size * day) / total, position[first], pooled), group


@dataclass(frozen=True)
class Missed:
    """The fish that a trap fishing all the time would not have caught, as a mixture of log-normals.

    `centre` and `variance` are of the log, with a row for each of `weights` and a column for each stretch.
    """

    weights: Floats
    centre: Floats
    variance: Floats

    @property
    def log_sd(self) -> Floats:
        apart = self.centre - self.weights @ self.centre
        return np.asarray(np.sqrt(self.weights @ (self.variance + apart**2)))

    def quantiles(self, *shares: float) -> Floats:
        """A row for each share, found by halving."""
        sd, wanted = np.sqrt(self.variance), np.array(shares)[:, None]
        each = self.centre + np.array([NormalDist().inv_cdf(share) for share in shares])[:, None, None] * sd
        middle, step = (each.min(axis=1) + each.max(axis=1)) / 2, np.ptp(each, axis=1) / 4
        for _ in range(14):
            below = self.weights @ np.interp((middle[:, None] - self.centre) / sd, _DEVIATES, _BELOW)
            middle, step = middle + np.sign(wanted - below) * step, step / 2
        return np.asarray(np.exp(middle))


class UnsteadyEfficiency:
    """Efficiency through a season, as its trials show it. Every trial must have released some fish."""

    def __init__(self, day: Floats, position: Integers, released: Floats, recaptured: Floats) -> None:
        self._nights, group = _grouped(day, position, position, released, _MOST_TRIALS)
        released, recaptured = _sums(group, released), _sums(group, recaptured)
        odds = (recaptured.sum() + 0.5) / ((released - recaptured).sum() + 0.5)
        self._level, pooled = math.log(odds), odds / (1 + odds)
        covariance = np.tensordot(_LAYERS, self._nights.covariance(self._nights), 1)
        own = _OWN[:, None] / self._nights.pooled
        covariance += own[:, :, None] * np.eye(len(released))
        self._expected = self._level - (0.5 - pooled) * own  # such noise leaves the mean chance as it was

        hits, misses = recaptured + max(odds, 1), released - recaptured + max(1 / odds, 1)
        counts = Surrogate.of(np.log(hits / misses), released * hits * misses / (hits + misses) ** 2)
        for _ in range(_PASSES):
            self._condition(covariance, counts)
            error = 1 / counts.precision
            means = counts.value - self._pull * error
            variances = error - self._inverse.diagonal(axis1=1, axis2=2) * error**2
            mean = self.weights @ means
            variance = np.maximum(self.weights @ (variances + (means - mean) ** 2), 0)
            counts = Surrogate.for_trials(released, recaptured, mean, variance)
        self._condition(covariance, counts)

    def _condition(self, covariance: Floats, counts: Surrogate) -> None:
        observed, seen = covariance + np.diag(1 / counts.precision), counts.value - self._expected
        self._inverse = np.linalg.inv(observed)
        self._pull = (self._inverse @ seen[:, :, None])[:, :, 0]
        log_weights = _LOG_PRIOR - (np.linalg.slogdet(observed)[1] + (self._pull * seen).sum(axis=1)) / 2
        self.weights: Floats = np.exp(log_weights - np.logaddexp.reduce(log_weights))
        self._likely = self.weights > _NEGLIGIBLE

    @cached_property
    def sd(self) -> float:
        """Of logit efficiency over a season, beyond the luck of recapture."""
        return math.sqrt(self.weights @ _SD**2)

    def chance_above(self, sd: float) -> float:
        """That the true `sd` is over this one."""
        return float(self.weights @ (sd < _SD))

    @cached_property
    def nightly_sd(self) -> float:
        """The part of `sd` that is new from night to night, which only more trials can average out."""
        return math.sqrt(self.weights @ _NIGHTLY)

    def missed(self, day: Floats, position: Integers, stretch: Integers, catch: Floats) -> Missed:
        """For each stretch and, last, for them all. They are numbered in order from 0, and each has catch."""
        nights, group = _grouped(day, position, stretch, catch, _MOST_DAYS)
        catch, stretch = _sums(group, catch), stretch[np.unique(group, return_index=True)[1]]
        firsts = np.flatnonzero(np.diff(stretch, prepend=-1))
        own, layers = nights.covariance(nights), nights.covariance(self._nights)
        sizes, inverse = _LAYERS[self._likely], self._inverse[self._likely]
        across = np.tensordot(sizes, layers, 1)
        explained = across @ inverse
        mean = self._level + (across @ self._pull[self._likely, :, None])[:, :, 0]
        unsure = sizes @ own.diagonal(axis1=1, axis2=2) - np.einsum("gdt,gdt->gd", explained, across)
        noise = sizes[:, 2:]
        # The catch is highest on nights of high efficiency, so where no trial says otherwise it met more
        # than the average night's.
        untried = noise * (1 - np.einsum("gdt,dt->gd", explained, layers[2]))
        met = (1 + COUPLING) * untried - noise * (1 - 1 / nights.pooled) / 2
        odds = np.exp(unsure / 2 - mean - met)
        fish = catch * odds

        def summed(values: Floats) -> Floats:
            return np.concatenate((np.add.reduceat(values, firsts, 1), values.sum(1, keepdims=True)), 1)

        def spread(layers: Floats) -> Floats:
            return np.asarray(np.einsum("gl,lgd->gd", sizes, fish @ layers) * fish)

        before = summed(spread(own * (stretch[:, None] == stretch)))
        before[:, -1] = spread(own).sum(axis=1)
        shared, expected = summed(fish[:, :, None] * across), summed(fish)
        learned = ((shared @ inverse) * shared).sum(axis=2)
        luck = np.log1p(summed(fish * (1 + odds)) / expected**2)
        variance = np.maximum(before - learned, 0) / expected**2 + luck
        weights = self.weights[self._likely] / self.weights[self._likely].sum()
        return Missed(weights, np.log(expected) - variance / 2, variance + (COUPLING_SD * noise) ** 2)
