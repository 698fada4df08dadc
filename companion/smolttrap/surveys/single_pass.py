"""Abundance from one pass, calibrated on units that had several (Mitro 1999, chapter 4).

Each prediction's `calibration_se` is the part of its error that all predictions share.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate
from smolttrap.surveys.limits import critical_t, log_normal, noted
from smolttrap.surveys.line import FittedLine

_FEWEST_UNITS = 3


class CalibrationUnit(NamedTuple):
    first_pass: float
    abundance: float
    capture_probability: float


@dataclass(frozen=True)
class FirstPassRegression:
    """√abundance as a line in √(first pass). `error` is the mean square by leave-one-out validation."""

    name: ClassVar[str] = "regression"
    line: FittedLine
    error: float

    @classmethod
    def fit(cls, units: Sequence[CalibrationUnit]) -> FirstPassRegression | None:
        x, y = np.sqrt([unit.first_pass for unit in units]), np.sqrt([unit.abundance for unit in units])
        line = FittedLine.through(x, y)
        if line is None or line.slope <= 0:
            return None
        leverage = np.array([line.leverage(value) for value in x])
        if leverage.max() > 1 - 1e-9:  # one unit alone sets the slope, so the line cannot be validated
            return None
        without_own = y - (y - line.intercept - line.slope * x) / (1 - leverage)
        return cls(line, float(np.mean((without_own**2 + line.scatter - y**2) ** 2)))

    @property
    def parameters(self) -> dict[str, float]:
        return {"units": self.line.points, "intercept": self.line.intercept, "slope": self.line.slope}

    def predict(self, first_pass: float, *, confidence: float = DEFAULT_CONFIDENCE) -> Estimate:
        line, x = self.line, math.sqrt(first_pass)
        root, of_line = max(line.at(x), x), line.scatter * line.leverage(x)
        variance = line.scatter + of_line
        reach = critical_t(confidence, line.df) * math.sqrt(variance)
        estimate = root**2 + line.scatter  # the mean of a square exceeds the square of the mean
        se = math.sqrt(4 * root**2 * variance + 2 * variance**2)
        lower = max(max(root - reach, 0) ** 2, first_pass)
        result = Estimate(estimate, se, lower, max((root + reach) ** 2, estimate))
        return noted(result, calibration_se=2 * root * math.sqrt(of_line))


@dataclass(frozen=True)
class MeanProbability:
    """The first pass over the mean capture probability (Seber and Le Cren 1967), `error` as above.

    As in the thesis, units whose first pass seemed to take every fish are left out of the mean.
    """

    name: ClassVar[str] = "mean-probability"
    mean: float
    variance: float
    units: int
    error: float

    @classmethod
    def fit(cls, units: Sequence[CalibrationUnit]) -> MeanProbability | None:
        first_pass, abundance, chance = np.array(units, dtype=np.float64).reshape(-1, 3).T
        used = chance < 1
        if used.sum() < _FEWEST_UNITS:
            return None
        without_own = (chance[used].sum() - chance * used) / (used.sum() - used)
        error = float(np.mean((first_pass / without_own - abundance) ** 2))
        return cls(float(chance[used].mean()), float(chance[used].var(ddof=1)), int(used.sum()), error)

    @property
    def parameters(self) -> dict[str, float]:
        return {"units": self.units, "capture_probability": self.mean, "sd": math.sqrt(self.variance)}

    def predict(self, first_pass: float, *, confidence: float = DEFAULT_CONFIDENCE) -> Estimate:
        """The error counts the luck of the catch, the spread among units, and the error of the mean."""
        estimate = first_pass / self.mean
        luck = max(first_pass, 1) * (1 - self.mean) / self.mean**2
        among_units = estimate**2 * self.variance / self.mean**2
        of_mean = among_units / self.units
        critical = critical_t(confidence, self.units - 1)
        result = log_normal(estimate, luck + among_units + of_mean, critical, known=first_pass)
        # In whole fish, or the limits would rule out that a pass took them all, as in small units it may.
        whole = replace(result, lower=float(math.floor(result.lower or 0)))
        return noted(whole, calibration_se=math.sqrt(of_mean))


Calibration = FirstPassRegression | MeanProbability


def calibrate(units: Sequence[CalibrationUnit]) -> list[Calibration]:
    """The models that these units support, the better predictor first."""
    models = (FirstPassRegression.fit(units), MeanProbability.fit(units))
    return sorted((model for model in models if model), key=lambda model: model.error)
