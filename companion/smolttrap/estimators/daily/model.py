"""The daily model as a linear one: given the variation and the counts' surrogates, all else is normal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.daily import prior
from smolttrap.estimators.daily.banded import Equations, Gaussian
from smolttrap.estimators.daily.covariates import usable_covariates
from smolttrap.estimators.daily.design import Design, Sets
from smolttrap.estimators.daily.prior import Variation
from smolttrap.estimators.daily.season import DailySeason
from smolttrap.estimators.daily.travel import Travel
from smolttrap.estimators.daily.trials import TrialDesign, Trials
from smolttrap.estimators.distributions import logit
from smolttrap.estimators.variational import Surrogate


@dataclass(frozen=True)
class Conditional:
    """The model at one value of the variation, and the log of the chance of the data there."""

    variation: Variation
    unknowns: Gaussian
    log_evidence: float


@dataclass(frozen=True)
class Draws:
    """A column a draw. `rate` and `efficiency` are as in `Design`; `recapture` is each trial's log odds.

    `point` says at which of the `variations` each draw was made.
    """

    rate: Floats
    efficiency: Floats
    recapture: Floats
    point: Integers
    variations: list[Variation]

    def mean_of(self, name: str) -> float:
        """The posterior mean of one part of the variation."""
        return float(np.array([getattr(each, name) for each in self.variations])[self.point].mean())


class DailyModel:
    """A point is a value of the variation, in the coordinates that `Variation.at` takes."""

    def __init__(self, season: DailySeason, trials: Trials, travels: Sequence[Travel]) -> None:
        covariates = usable_covariates(season)
        self.design = Design(season, covariates, trials.pooled_efficiency)
        self.sets = Sets.of(season)
        self._trials = trials
        self._prior = prior.Prior(season.days)
        self.gauged = any(covariate.name == "gauge" for covariate in covariates)
        self._trial_designs = {travel: TrialDesign(trials, travel, self.design) for travel in travels}
        self._set_rows = self.design.rate.combined(self.sets.windows.days, self.sets.windows.weights)
        observed = [self._set_rows, *(design.rows for design in self._trial_designs.values())]
        bandwidth = max(prior.BANDWIDTH, *(rows.bandwidth for rows in observed))
        self._shape = prior.PER_DAY * season.days, self._set_rows.shared.shape[1], bandwidth

        # The first surrogates are the raw counts' own.
        catch, recaptured = self.sets.catch + 0.5, trials.recaptured + 0.5
        chance = recaptured / (trials.released + 1)
        self._observe_catch(Surrogate.of(np.log(catch / self.sets.effort), catch))
        self._recaptures = Surrogate.of(logit(chance), recaptured * (1 - chance))

    def given(self, point: Floats) -> Conditional:
        variation = Variation.at(point, self.design.slope, self.gauged, list(self._trial_designs))
        trials = self._trial_designs[variation.travel]
        equations = self._catch_equations.copy()
        log_scale = self._prior.add_prior(equations.band, variation)

        mean, sd = self.design.coefficient_prior(variation)
        equations.observe_coefficients(mean, sd**-2)
        offset, variance = trials.noise(variation.trial_sd)
        precision = 1 / (variance + 1 / self._recaptures.precision)
        equations.observe(trials.rows, self._recaptures.value - offset, precision)
        log_scale += np.log(precision).sum() / 2 - np.log(sd).sum()

        unknowns = Gaussian(equations)
        return Conditional(variation, unknowns, log_scale + unknowns.log_integral)

    def draw(self, points: Floats, counts: Integers, rng: np.random.Generator) -> Draws:
        """So many draws at each point."""
        points, counts = points[counts > 0], counts[counts > 0]
        point = np.repeat(np.arange(len(points)), counts)
        local_size, shared_size, _ = self._shape
        local, coefficients = np.empty((local_size, len(point))), np.empty((shared_size, len(point)))
        recapture = np.empty((len(self._trials.days), len(point)))
        variations = []
        for at, count, end in zip(points, counts, np.cumsum(counts), strict=True):
            conditional, own = self.given(at), slice(end - count, end)
            local[:, own], coefficients[:, own] = unknowns = conditional.unknowns.draw(count, rng)
            recapture[:, own] = self._draw_recapture(conditional.variation, *unknowns, rng)
            variations.append(conditional.variation)
        rate = self.design.rate.at(local, coefficients)
        efficiency = self.design.efficiency.at(local, coefficients)
        return Draws(rate, efficiency, recapture, point, variations)

    def refine(self, draws: Draws) -> None:
        """Match the surrogates to the posterior that `draws` come from."""
        sets, trials = self.sets, self._trials
        gap = sets.windows.jensen_gap(draws.rate).mean(axis=1)
        rate = sets.windows.mean(draws.rate)
        effort = sets.effort * np.exp(gap)
        catch = Surrogate.for_catch(sets.catch, effort, rate.mean(axis=1), rate.var(axis=1))
        self._observe_catch(self._catch.towards(catch))
        mean, variance = draws.recapture.mean(axis=1), draws.recapture.var(axis=1)
        recaptures = Surrogate.for_trials(trials.released, trials.recaptured, mean, variance)
        self._recaptures = self._recaptures.towards(recaptures)
        for design in self._trial_designs.values():
            design.allow_for_spread(draws.efficiency)

    def _observe_catch(self, catch: Surrogate) -> None:
        self._catch, self._catch_equations = catch, Equations.empty(*self._shape)
        self._catch_equations.observe(self._set_rows, catch.value, catch.precision)

    def _draw_recapture(
        self, variation: Variation, local: Floats, coefficients: Floats, rng: np.random.Generator
    ) -> Floats:
        """Each trial's log odds of recapture, with the noise of its own that `given` integrates out."""
        trials = self._trial_designs[variation.travel]
        offset, variance = trials.noise(variation.trial_sd)
        expected = trials.rows.at(local, coefficients).T + offset
        left = 1 / (1 / variance + self._recaptures.precision)
        mean = expected + left * self._recaptures.precision * (self._recaptures.value - expected)
        return (mean + np.sqrt(left) * rng.standard_normal(mean.shape)).T
