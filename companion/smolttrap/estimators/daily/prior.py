"""The prior: how much passage and efficiency vary, and how each day's state follows the last."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.daily.pool import DRIFT_MEMORY, Pool
from smolttrap.estimators.daily.travel import Travel, travel_at

DIMENSIONS = 10
USUAL_CATCH_SD = 0.45  # of the log of the catch, from day to day
UNSTEADY_SD = 0.3  # of logit efficiency. A trap that is steadier is that much less at the river's mercy
_MOST_OF_CATCH = 0.9  # of the catch's noise, the most that a pool's scatter may put down to efficiency

# Draws need no more precision than this, and are made in half the time.
DRAWN: Any = np.float32

STATES = 5
CURVE, BEND, DRIFT, PASSAGE_NOISE, EFFICIENCY_NOISE = range(STATES)
# The curve is AR(2) with a double root: it bends like a spline, but levels off across a long gap.
CURVE_MEMORY = math.exp(-1 / 20)


@dataclass(frozen=True)
class Variation:
    """Each has an entry a point. SDs are of log passage and logit efficiency."""

    curve_sd: Floats  # of the daily change in the run curve's slope
    passage_sd: Floats  # from day to day
    efficiency_sd: Floats  # from day to day
    coupling: Floats  # the correlation of those two
    persistence: Floats  # the correlation of either with its value the day before
    drift_sd: Floats  # of efficiency, over weeks
    trial_sd: Floats  # of one release against the fish that pass with it
    effect_sd: Floats  # of a covariate's effect on efficiency
    response: Floats  # how far the fish answer to the readings at all, from 0 to 1
    widening: Floats  # of what a pool says of this season's efficiency
    travel: Integers
    travel_days: Floats

    @classmethod
    def at(
        cls, points: Floats, slope: float, gauged: bool, travels: Sequence[Travel], pool: Pool | None = None
    ) -> Variation:
        """The values at points, a row each, whose coordinates are a priori independent and standard normal.

        The catch fixes the joint noise of passage and efficiency well and its division poorly, so those are
        the coordinates. `slope` is that of log efficiency against logit efficiency. Without a gauge, unseen
        freshets make it likelier that fish move when efficiency is low.
        """
        curve, noise, division, coupling, persistence, drift, trial, effect, travel, change = points.T
        catch_sd = USUAL_CATCH_SD * np.exp(0.7 * noise)
        coupling = np.tanh(-0.05 + 0.35 * coupling if gauged else -0.3 + 0.55 * coupling)
        if pool is None:
            # Some traps are steady in every way at once.
            unsteady, widening = _switch(change + 0.8), np.ones(len(points))
            # Catches that swing more than is usual do so because fish come in pulses, not for the trap.
            ratio = 0.7 * unsteady * np.exp(0.8 * division) * np.minimum(1, USUAL_CATCH_SD / catch_sd)
            efficiency_sd = ratio * catch_sd / np.sqrt(1 + ratio * slope * (ratio * slope + 2 * coupling))
            drift_sd, trial_sd = (
                0.16 * unsteady * np.exp(0.95 * drift),
                0.07 * unsteady * np.exp(1.05 * trial),
            )
            passage_sd = efficiency_sd / ratio
        else:
            together = pool.noise_correlation
            scatter = pool.scatter.at(together * drift + math.sqrt(1 - together**2) * division)
            drift_sd, widening = pool.drift.at(drift), pool.widening.at(change)
            unsteady = np.minimum(np.hypot(drift_sd, scatter) / UNSTEADY_SD, 1)
            # Trials scatter for the day's sake and for their own. The day's part must show in the catch.
            of_day, most = scatter / np.hypot(1, 0.2 * np.exp(trial)), _MOST_OF_CATCH * catch_sd / slope
            efficiency_sd = (of_day**-6 + most**-6) ** (-1 / 6)  # the lesser, but smoothly
            trial_sd = np.sqrt(scatter**2 - efficiency_sd**2)
            in_catch = slope * efficiency_sd
            passage_sd = np.sqrt(catch_sd**2 - in_catch**2 * (1 - coupling**2)) - coupling * in_catch
        response = _switch(effect + 0.25)  # on some rivers the readings move nothing
        chosen = travel_at(travels, travel)
        return cls(
            curve_sd=0.06 * np.exp(0.7 * curve),
            passage_sd=passage_sd,
            efficiency_sd=efficiency_sd,
            coupling=coupling,
            persistence=0.9 * np.tanh(0.5 + 0.4 * persistence),
            drift_sd=drift_sd,
            trial_sd=trial_sd,
            effect_sd=0.25 * unsteady * response * np.exp(0.3 * effect),
            response=response,
            widening=widening,
            travel=chosen,
            travel_days=np.array([each.mean_delay for each in travels])[chosen],
        )

    def taken(self, point: Integers) -> Variation:
        return replace(self, **{name: values[point] for name, values in vars(self).items()})


def first_guess(catch_sd: float | None) -> tuple[Floats, Floats]:
    """The mean and SDs of the points from which the search for the posterior starts."""
    mean, sd = np.zeros(DIMENSIONS), np.ones(DIMENSIONS)
    if catch_sd:
        mean[1] = np.clip(math.log(catch_sd / USUAL_CATCH_SD) / 0.7, -3, 3)
        sd[[0, 1, 4]] = 0.7, 0.3, 0.7
    return mean, sd


def _switch(deviate: Floats) -> Floats:
    """Near 0 below zero and near 1 above it, but smooth, as the importance sampler needs."""
    return 0.525 + 0.475 * np.tanh(2 * deviate)


@dataclass(frozen=True)
class Autoregression:
    """Each day the bend is added to the curve, every state decays, and a shock is added.

    `start` is the stationary covariance and `step` that of a shock. The last axis is by point.
    """

    decay: Floats
    start: Floats
    step: Floats

    @classmethod
    def of(cls, variation: Variation) -> Autoregression:
        decay = np.empty((STATES, len(variation.curve_sd)))
        decay[[CURVE, BEND]], decay[DRIFT] = CURVE_MEMORY, DRIFT_MEMORY
        decay[[PASSAGE_NOISE, EFFICIENCY_NOISE]] = variation.persistence
        start = np.zeros((STATES, *decay.shape))
        kept, lost = CURVE_MEMORY**2, 1 - CURVE_MEMORY**2
        start[BEND, BEND] = variation.curve_sd**2 / (kept * lost)
        start[DRIFT, DRIFT] = variation.drift_sd**2
        start[PASSAGE_NOISE, PASSAGE_NOISE] = variation.passage_sd**2
        start[EFFICIENCY_NOISE, EFFICIENCY_NOISE] = variation.efficiency_sd**2
        joint = variation.coupling * variation.passage_sd * variation.efficiency_sd
        start[PASSAGE_NOISE, EFFICIENCY_NOISE] = start[EFFICIENCY_NOISE, PASSAGE_NOISE] = joint
        step = start * (1 - decay[:, None] * decay)
        start[CURVE, BEND] = start[BEND, CURVE] = variation.curve_sd**2 / lost**2
        start[CURVE, CURVE] = variation.curve_sd**2 * (1 + kept) / lost**3
        return cls(decay, start, step)

    def at(self, point: Integers) -> Autoregression:
        """For a draw at each."""
        decay, start, step = (each.take(point, axis=-1) for each in (self.decay, self.start, self.step))
        return Autoregression(decay.astype(DRAWN), start, step.astype(DRAWN))

    def draw_shocks(self, days: int, rng: np.random.Generator) -> Floats:
        """By day, state and draw. The first day's is its whole state."""
        shocks = np.zeros((STATES, days, self.decay.shape[1]), DRAWN)
        rng.standard_normal(dtype=DRAWN, out=shocks[BEND:])  # the curve has no shock of its own
        sd = np.sqrt(self.step.diagonal().T)
        coupling = self.step[PASSAGE_NOISE, EFFICIENCY_NOISE] / (sd[PASSAGE_NOISE] * sd[EFFICIENCY_NOISE])
        shocks[EFFICIENCY_NOISE] *= np.sqrt(1 - coupling**2)
        shocks[EFFICIENCY_NOISE] += coupling * shocks[PASSAGE_NOISE]
        shocks *= sd[:, None]
        factor = np.linalg.cholesky(self.start.transpose(2, 0, 1))
        shocks[:, 0] = np.einsum("kij,jk->ik", factor, rng.standard_normal(self.decay.shape))
        return shocks.transpose(1, 0, 2)

    def states(self, shocks: Floats, pulls: Floats) -> Floats:
        """By day, state and draw, once each shock has moved by its covariance times the data's pull on it."""
        first = shocks[0] + np.einsum("ijk,jk->ik", self.start, pulls[0])
        joint = self.step[PASSAGE_NOISE, EFFICIENCY_NOISE]
        shocks[:, PASSAGE_NOISE] += joint * pulls[:, EFFICIENCY_NOISE]
        shocks[:, EFFICIENCY_NOISE] += joint * pulls[:, PASSAGE_NOISE]
        states = pulls  # which are used up
        states *= np.ascontiguousarray(self.step.diagonal().T)
        states += shocks
        states[0] = first
        for before, state in pairwise(states):
            state += self.decay * before
            state[CURVE] += CURVE_MEMORY * before[BEND]
        return states
