"""Each day's efficiency and catch rate, and each count, as linear functions of the model's unknowns."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.daily import prior
from smolttrap.estimators.daily.banded import Rows
from smolttrap.estimators.daily.covariates import Covariate
from smolttrap.estimators.daily.season import DailySeason
from smolttrap.estimators.distributions import FURTHEST_LOGIT, expit

# Prior SDs of the season's log catch rate, its logit efficiency, and the logit of one position of the trap.
RATE_SD = 5.0
EFFICIENCY_SD = 2.0
POSITION_SD = 0.8


@dataclass(frozen=True)
class Windows:
    """Runs of days that were counted as one, a row each, with weights that sum to 1."""

    days: Integers
    weights: Floats

    def mean(self, daily: Floats) -> Floats:
        """Of values with a row a day and a column a draw."""
        return (self.weights[:, None] @ daily[self.days])[:, 0]

    def jensen_gap(self, daily: Floats) -> Floats:
        """How far the log of the mean of exp(daily) lies above the mean of `daily`, by row and draw."""
        spread = np.clip(daily[self.days] - self.mean(daily)[:, None], -50, 50)
        return np.log(self.weights[:, None] @ np.exp(spread))[:, 0]


class Design:
    """`efficiency` is the logit less that of `pooled_efficiency`; `rate` is the log of a full day's catch.

    The rate is passage times efficiency. Log efficiency enters it as a straight line in the logit, of
    `slope`; passage is afterwards worked out exactly, as rate over efficiency.
    """

    def __init__(self, season: DailySeason, covariates: list[Covariate], pooled_efficiency: float) -> None:
        self.pooled_efficiency = pooled_efficiency
        self.slope = 1 - pooled_efficiency
        positions = int(season.position[-1]) + 1
        steps = np.eye(positions)[season.position] if positions > 1 else np.empty((season.days, 0))
        readings = [covariate.values for covariate in covariates]
        of_passage = np.column_stack((np.ones(season.days), *readings))
        of_efficiency = np.column_stack((np.ones(season.days), steps, *readings))

        first = prior.PER_DAY * np.arange(season.days)[:, None]
        self.efficiency = Rows(
            first + np.array([prior.DRIFT, prior.EFFICIENCY_NOISE]),
            np.ones((season.days, 2)),
            np.hstack((np.zeros_like(of_passage), of_efficiency)),
        )
        self.rate = Rows(
            first + np.array([prior.CURVE, prior.PASSAGE_NOISE, prior.DRIFT, prior.EFFICIENCY_NOISE]),
            np.tile([1, 1, self.slope, self.slope], (season.days, 1)),
            np.hstack((of_passage, self.slope * of_efficiency)),
        )
        self._covariates, self._positions = covariates, steps.shape[1]
        lean = np.array([covariate.lean for covariate in covariates])
        # Every efficiency is as likely as another, as in Chapman's estimate. A prior that is flat in the
        # logit would favour low ones, and make the run too large where recaptures are few.
        level = EFFICIENCY_SD * (1 - 2 * pooled_efficiency)
        self._lean = np.concatenate(([0], lean, [level], np.zeros(self._positions), -lean))

    def as_share(self, efficiency: Floats) -> Floats:
        log_odds = efficiency + math.log(self.pooled_efficiency / self.slope)
        return expit(log_odds.clip(-FURTHEST_LOGIT, FURTHEST_LOGIT))

    def coefficient_prior(self, variation: prior.Variation) -> tuple[Floats, Floats]:
        """The coefficients' means and SDs. The covariates' effects on efficiency come last."""
        on_passage, on_efficiency = [], []
        for one in self._covariates:
            on_passage.append(one.on_passage * (variation.response if one.is_reading else 1))
            on_efficiency.append(one.on_efficiency * (variation.effect_sd if one.is_reading else 1))
        positions = [POSITION_SD] * self._positions
        sd = np.array([RATE_SD, *on_passage, EFFICIENCY_SD, *positions, *on_efficiency])
        return self._lean * sd, sd


@dataclass(frozen=True)
class Sets:
    """The counts of unmarked fish, with the effort and the days behind each."""

    catch: Floats
    effort: Floats
    windows: Windows

    @classmethod
    def of(cls, season: DailySeason) -> Sets:
        longest = max(map(len, season.sets.values()))
        days = np.empty((len(season.sets), longest), np.intp)
        effort = np.zeros(days.shape)
        for row, covered in enumerate(season.sets.values()):
            days[row] = covered[0]
            days[row, : len(covered)] = covered
            effort[row, : len(covered)] = season.effort[covered]
        catch = np.array([season.catch[covered].sum() for covered in season.sets.values()])
        total = effort.sum(axis=1)
        return cls(catch, total, Windows(days, effort / total[:, None]))
