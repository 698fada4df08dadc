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

# The first surrogates draw each count towards its neighbours, as if those had been so many fish.
_NEIGHBOURS, _NEIGHBOURS_FISH = 3, 4
_CLEAR_STEP, _FEWEST_STEPS = 0.3, 10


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

        self._catch, self._recaptures = _first_catch(self.sets), _first_recaptures(trials)

    def catch_sd(self) -> float | None:
        """A rough SD of the log catch from day to day, to start from. `None` if the counts are too small."""
        catch = self.sets.catch
        steps = np.diff(np.log((catch + 0.5) / self.sets.effort))
        chance = 1 / (catch[1:] + 0.5) + 1 / (catch[:-1] + 0.5)
        clear = chance < _CLEAR_STEP
        excess = (steps[clear] ** 2 - chance[clear]).sum() / max(clear.sum(), 1)
        return float(np.sqrt(excess)) if clear.sum() >= _FEWEST_STEPS and excess > 0 else None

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


def _first_catch(sets: Sets) -> Surrogate:
    near = np.ones(2 * _NEIGHBOURS + 1)
    catch, effort = (np.convolve(each, near)[_NEIGHBOURS:-_NEIGHBOURS] for each in (sets.catch, sets.effort))
    fish = sets.catch + _NEIGHBOURS_FISH
    rate = fish / (sets.effort + _NEIGHBOURS_FISH * effort / (catch + 0.5))
    return Surrogate.for_catch(sets.catch, sets.effort, np.log(rate) - 0.5 / fish, 1 / fish)


def _first_recaptures(trials: Trials) -> Surrogate:
    fish = trials.recaptured + _NEIGHBOURS_FISH
    chance = fish / (trials.released + _NEIGHBOURS_FISH / trials.pooled_efficiency)
    return Surrogate.for_trials(trials.released, trials.recaptured, logit(chance), 1 / fish)
