"""Each day's efficiency and catch rate, and each count, as linear functions of the model's unknowns."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.daily import prior
from smolttrap.estimators.daily.covariates import Covariate
from smolttrap.estimators.daily.pool import Pool
from smolttrap.estimators.daily.season import DailySeason
from smolttrap.estimators.distributions import FURTHEST_LOGIT, expit, logit

# Prior SDs of the season's log catch rate, its logit efficiency, and the logit of one position of the trap.
RATE_SD = 5.0
EFFICIENCY_SD = 2.0
POSITION_SD = 0.8
# Where no trial fixes the efficiency, the size of the catch must not seem to.
POOLED_RATE_SD = 50.0
_FIXED = 1e-3  # the SD of a coefficient that is known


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
        gap, long = np.zeros((len(self.days), daily.shape[1])), np.count_nonzero(self.weights, axis=1) > 1
        values, weights = daily[self.days[long]], self.weights[long, None]
        gap[long] = np.log(weights @ np.exp(np.clip(values - weights @ values, -50, 50)))[:, 0]
        return gap


@dataclass(frozen=True)
class Linear:
    """A value for each day: `loading · the day's state + the day's columns · coefficients`."""

    loading: Floats
    columns: Floats

    def at(self, states: Floats, coefficients: Floats) -> Floats:
        """With a row a day and a column a draw."""
        return self.loading.astype(states.dtype) @ states + self.columns @ coefficients


class Design:
    """`efficiency` is the logit less that of `pooled_efficiency`; `rate` is the log of a full day's catch.

    The rate is passage times efficiency. Log efficiency enters it as a straight line in the logit, of
    `slope`; passage is afterwards worked out exactly, as rate over efficiency.
    """

    def __init__(
        self, season: DailySeason, covariates: list[Covariate], pooled_efficiency: float, pool: Pool | None
    ) -> None:
        self.pooled_efficiency = pooled_efficiency
        self.slope = 1 - pooled_efficiency
        self._pool, self._of_passage = pool, covariates
        # A pool's slope stands in for the gauge's own effect.
        has_slope = pool is not None and pool.slope is not None
        self._of_efficiency = [one for one in covariates if not (has_slope and one.name == "gauge")]
        ones = np.ones(season.days)
        if pool:
            levels = np.column_stack((ones, pool.centre - logit(np.array(pooled_efficiency)), pool.basis))
        else:
            positions = int(season.position[-1]) + 1
            levels = (
                np.column_stack((ones, np.eye(positions)[season.position]))
                if positions > 1
                else ones[:, None]
            )
        self._levels = levels.shape[1]
        of_passage = np.column_stack((ones, *(one.values for one in covariates)))
        of_efficiency = np.column_stack((levels, *(one.values for one in self._of_efficiency)))

        passage, efficiency = np.zeros((2, prior.STATES))
        passage[[prior.CURVE, prior.PASSAGE_NOISE]] = efficiency[[prior.DRIFT, prior.EFFICIENCY_NOISE]] = 1
        self.efficiency = Linear(efficiency, np.hstack((np.zeros_like(of_passage), of_efficiency)))
        self.rate = Linear(
            passage + self.slope * efficiency, np.hstack((of_passage, self.slope * of_efficiency))
        )

    def as_share(self, efficiency: Floats) -> Floats:
        log_odds = efficiency + math.log(self.pooled_efficiency / self.slope)
        return expit(log_odds.clip(-FURTHEST_LOGIT, FURTHEST_LOGIT))

    def coefficient_prior(self, variation: prior.Variation) -> tuple[Floats, Floats]:
        """The means and SDs, by coefficient and point: passage's first, and then efficiency's."""
        priors: list[tuple[Floats | float, Floats | float]] = [(0, POOLED_RATE_SD if self._pool else RATE_SD)]
        for one in self._of_passage:
            sd = one.on_passage * (variation.response if one.is_reading else 1)
            priors.append((one.lean * sd, sd))
        if self._pool:
            # The pool tells of a trial's mean logit, and the model of the logit of its mean chance.
            convexity = (0.5 - self.pooled_efficiency) * variation.trial_sd**2
            priors += [(convexity, _FIXED), (1, _FIXED), *[(0, variation.widening)] * (self._levels - 2)]
        else:
            # Every efficiency is as likely as another, as in Chapman's estimate. A prior that is flat in the
            # logit would favour low ones, and make the run too large where recaptures are few.
            level = EFFICIENCY_SD**2 * (1 - 2 * self.pooled_efficiency)
            priors += [(level, EFFICIENCY_SD), *[(0, POSITION_SD)] * (self._levels - 1)]
        for one in self._of_efficiency:
            sd = one.on_efficiency * (variation.effect_sd if one.is_reading else 1)
            priors.append((-one.lean * sd, sd))
        moments = np.empty((2, len(priors), len(variation.response)))
        for index, (mean, sd) in enumerate(priors):
            moments[0, index], moments[1, index] = mean, sd
        return moments[0], moments[1]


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
