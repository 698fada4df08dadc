"""The daily model as a linear one: given the variation and the counts' surrogates, all else is normal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.daily.covariates import usable_covariates
from smolttrap.estimators.daily.design import Design, Sets
from smolttrap.estimators.daily.kalman import Filtered, Observations, Schedule, Sums
from smolttrap.estimators.daily.pool import Pool
from smolttrap.estimators.daily.prior import Autoregression, Variation
from smolttrap.estimators.daily.season import DailySeason
from smolttrap.estimators.daily.travel import Travel
from smolttrap.estimators.daily.trials import TrialDesign, Trials
from smolttrap.estimators.distributions import logit
from smolttrap.estimators.variational import Surrogate


@dataclass(frozen=True)
class Conditional:
    """The model at some values of the variation."""

    variation: Variation
    unknowns: Filtered


@dataclass(frozen=True)
class Draws:
    """A column a draw. `rate` and `efficiency` are as in `Design`.

    `point` says at which point each draw was made, and `variation` has an entry a draw.
    """

    rate: Floats
    efficiency: Floats
    point: Integers
    variation: Variation


class DailyModel:
    """A point is a value of the variation, in the coordinates that `Variation.at` takes."""

    def __init__(
        self, season: DailySeason, trials: Trials, travels: Sequence[Travel], pool: Pool | None = None
    ) -> None:
        covariates = usable_covariates(season)
        self.design = design = Design(season, covariates, trials.pooled_efficiency, pool)
        self.sets = Sets.of(season)
        self.gauged = any(covariate.name == "gauge" for covariate in covariates)
        self._trials, self._travels, self._pool = trials, travels, pool
        self._trial_design = TrialDesign(trials, travels, design)
        windows = self.sets.windows
        self._set_columns = windows.mean(design.rate.columns)
        counts = Sums(design.rate.loading, windows.days, windows.weights[:, :, None])
        self._schedule = Schedule(season.days, [counts, self._trial_design.sums])

        # The first surrogates are the raw counts' own.
        catch, recaptured = self.sets.catch + 0.5, trials.recaptured + 0.5
        chance = recaptured / (trials.released + 1)
        self._catch = Surrogate.of(np.log(catch / self.sets.effort), catch)
        self._recaptures = Surrogate.of(logit(chance), recaptured * (1 - chance))

    def given(self, points: Floats) -> Conditional:
        variation = Variation.at(points, self.design.slope, self.gauged, self._travels, self._pool)
        offset, noise = self._trial_design.noise(variation)
        sets, coefficients = self._set_columns.shape
        columns = np.empty((self._schedule.rows, coefficients + 1, len(points)))
        columns[:sets] = np.column_stack((self._set_columns, self._catch.value))[:, :, None]
        columns[sets:, :-1] = self._trial_design.columns[:, :, variation.travel]
        columns[sets:, -1] = self._recaptures.value[:, None] - offset
        precision = np.concatenate((self._catch.precision, self._recaptures.precision))
        variance = np.repeat(1 / precision[:, None], len(points), axis=1)
        variance[sets:] += noise
        observed = Observations(
            columns, variance, variation.travel, *self.design.coefficient_prior(variation)
        )
        return Conditional(variation, Filtered(self._schedule, Autoregression.of(variation), observed))

    def draw(self, conditional: Conditional, counts: Integers, rng: np.random.Generator) -> Draws:
        """So many draws at each point."""
        point = np.repeat(np.arange(len(counts)), counts)
        unknowns = conditional.unknowns.draw(point, rng)
        rate, efficiency = self.design.rate.at(*unknowns), self.design.efficiency.at(*unknowns)
        return Draws(rate, efficiency, point, conditional.variation.taken(point))

    def refine(self, draws: Draws) -> None:
        """Match the surrogates to the posterior that `draws` come from."""
        sets, trials = self.sets, self._trials
        rate = sets.windows.mean(draws.rate)
        effort = sets.effort * np.exp(sets.windows.jensen_gap(draws.rate).mean(axis=1))
        catch = Surrogate.for_catch(sets.catch, effort, rate.mean(axis=1), rate.var(axis=1))
        self._catch = self._catch.towards(catch)
        recaptures = Surrogate.for_trials(trials.released, trials.recaptured, *self._log_odds(draws))
        self._recaptures = self._recaptures.towards(recaptures)
        self._trial_design.allow_for_spread(draws.efficiency)

    def _log_odds(self, draws: Draws) -> tuple[Floats, Floats]:
        """The mean and variance of each trial's log odds of recapture, with the noise of its own."""
        offset, noise = self._trial_design.noise(draws.variation)
        expected = self._trial_design.at(draws.efficiency, draws.variation.travel) + offset
        value, precision = self._recaptures.value[:, None], self._recaptures.precision[:, None]
        left = 1 / (1 / noise + precision)
        mean = expected + left * precision * (value - expected)
        return mean.mean(axis=1), mean.var(axis=1) + left.mean(axis=1)
