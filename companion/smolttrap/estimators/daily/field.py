"""The four unknowns of each day, and the autoregressions that tie them to the days before."""

import math

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.daily.variation import Variation

CURVE, PASSAGE_NOISE, DRIFT, EFFICIENCY_NOISE = range(4)
PER_DAY = 4
BANDWIDTH = 2 * PER_DAY

# The curve is AR(2) with a double root: it bends like a spline, but levels off across a long gap.
CURVE_MEMORY = math.exp(-1 / 20)
DRIFT_MEMORY = math.exp(-1 / 25)


class Field:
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
