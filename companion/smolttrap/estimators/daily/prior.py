"""The prior: how much passage and efficiency vary, and how each day's four unknowns follow the last."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.daily.travel import Travel, travel_at

DIMENSIONS = 10
USUAL_CATCH_SD = 0.45  # of the log of the catch, from day to day

CURVE, PASSAGE_NOISE, DRIFT, EFFICIENCY_NOISE = range(4)
PER_DAY = 4
BANDWIDTH = 2 * PER_DAY
# The curve is AR(2) with a double root: it bends like a spline, but levels off across a long gap.
CURVE_MEMORY = math.exp(-1 / 20)
DRIFT_MEMORY = math.exp(-1 / 25)


@dataclass(frozen=True)
class Variation:
    """SDs are of log passage and logit efficiency."""

    curve_sd: float  # of the daily change in the run curve's slope
    passage_sd: float  # from day to day
    efficiency_sd: float  # from day to day
    coupling: float  # the correlation of those two
    persistence: float  # the correlation of either with its value the day before
    drift_sd: float  # of efficiency, over weeks
    trial_sd: float  # of one release against the fish that pass with it
    effect_sd: float  # of a covariate's effect on efficiency
    response: float  # how far the fish answer to the readings at all, from 0 to 1
    travel: Travel

    @classmethod
    def at(cls, point: Floats, slope: float, gauged: bool, travels: Sequence[Travel]) -> Variation:
        """The values at a point whose coordinates are, a priori, independent and standard normal.

        The catch fixes the joint noise of passage and efficiency well and its division poorly, so those are
        the coordinates. `slope` is that of log efficiency against logit efficiency. Without a gauge, unseen
        freshets make it likelier that fish move when efficiency is low.
        """
        curve, noise, division, coupling, persistence, drift, trial, effect, travel, change = point.tolist()
        # Some traps are steady in every way at once, and on some rivers the readings move nothing.
        unsteady, response = _switch(change + 0.8), _switch(effect + 0.25)
        catch_sd = USUAL_CATCH_SD * math.exp(0.7 * noise)
        # Catches that swing more than is usual do so because fish come in pulses, not because of the trap.
        ratio = 0.7 * unsteady * math.exp(0.8 * division) * min(1, USUAL_CATCH_SD / catch_sd)
        coupling = math.tanh(-0.05 + 0.35 * coupling if gauged else -0.3 + 0.55 * coupling)
        passage_sd = catch_sd / math.sqrt(1 + ratio * slope * (ratio * slope + 2 * coupling))
        return cls(
            curve_sd=0.06 * math.exp(0.7 * curve),
            passage_sd=passage_sd,
            efficiency_sd=ratio * passage_sd,
            coupling=coupling,
            persistence=0.9 * math.tanh(0.5 + 0.4 * persistence),
            drift_sd=0.16 * unsteady * math.exp(0.95 * drift),
            trial_sd=0.07 * unsteady * math.exp(1.05 * trial),
            effect_sd=0.25 * unsteady * response * math.exp(0.3 * effect),
            response=response,
            travel=travel_at(travels, quantile=(1 + math.erf(travel / math.sqrt(2))) / 2),
        )

    @property
    def travel_days(self) -> float:
        return self.travel.mean_delay


def _switch(deviate: float) -> float:
    """Near 0 below zero and near 1 above it, but smooth, as the importance sampler needs."""
    return 0.525 + 0.475 * math.tanh(2 * deviate)


class Prior:
    """The autoregressions of a season of so many days."""

    def __init__(self, days: int) -> None:
        self._days = days
        self._curve = _curve_precision(days)
        self._drift = _ar1_precision(days, DRIFT_MEMORY)

    def add_prior(self, band: Floats, variation: Variation) -> float:
        """Add the prior precision to `band`. Returns half its log determinant, up to a constant."""
        passage_sd, efficiency_sd = variation.passage_sd, variation.efficiency_sd
        uncoupled = 1 - variation.coupling**2
        noise = _ar1_precision(self._days, variation.persistence) / uncoupled
        cross = noise * (-variation.coupling / (passage_sd * efficiency_sd))
        apart = EFFICIENCY_NOISE - PASSAGE_NOISE

        by_day = band.reshape(self._days, PER_DAY, -1)
        by_day[:, CURVE, : 2 * PER_DAY + 1 : PER_DAY] += self._curve / variation.curve_sd**2
        by_day[:, DRIFT, : PER_DAY + 1 : PER_DAY] += self._drift / variation.drift_sd**2
        by_day[:, PASSAGE_NOISE, : PER_DAY + 1 : PER_DAY] += noise / passage_sd**2
        by_day[:, EFFICIENCY_NOISE, : PER_DAY + 1 : PER_DAY] += noise / efficiency_sd**2
        by_day[:, PASSAGE_NOISE, apart : apart + PER_DAY + 1 : PER_DAY] += cross
        by_day[:, EFFICIENCY_NOISE, PER_DAY - apart] += cross[:, 1]

        volume = variation.curve_sd * variation.drift_sd * passage_sd * efficiency_sd * math.sqrt(uncoupled)
        return -self._days * math.log(volume) - (self._days - 1) * math.log(1 - variation.persistence**2)


def _ar1_precision(days: int, memory: float) -> Floats:
    """The diagonal and subdiagonal for a stationary series of variance 1."""
    band = np.empty((days, 2))
    band[:] = 1 + memory**2, -memory
    band[0, 0] = band[-1, 0] = 1
    band[-1, 1] = 0
    return band / (1 - memory**2)


def _curve_precision(days: int) -> Floats:
    """The diagonal and two subdiagonals for a stationary series whose innovations have variance 1."""
    first, second = 2 * CURVE_MEMORY, -(CURVE_MEMORY**2)
    band = np.empty((days, 3))
    band[:] = 1 + first**2 + second**2, first * (second - 1), -second
    band[[0, -1], 0] = 1
    band[[1, -2], 0] = 1 + first**2
    band[[0, -2], 1] = -first
    band[-1, 1] = band[-2:, 2] = 0
    return band
