"""The daily estimator."""

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import ImpossibleInputError, NoEstimate
from smolttrap.estimators.counts import LARGEST_COUNT
from smolttrap.estimators.daily.design import Sets
from smolttrap.estimators.daily.importance import effective_draws
from smolttrap.estimators.daily.model import DailyModel, Draws
from smolttrap.estimators.daily.pool import Pool
from smolttrap.estimators.daily.prior import UNSTEADY_SD
from smolttrap.estimators.daily.sampler import sample
from smolttrap.estimators.daily.season import DailySeason
from smolttrap.estimators.daily.travel import possible_travel
from smolttrap.estimators.daily.trials import Trials
from smolttrap.estimators.daily.warnings import (
    fit_warnings,
    precision_warnings,
    refusal_of_season,
    refusal_of_trials,
    trial_warnings,
)
from smolttrap.estimators.results import DEFAULT_SEED, Posterior

DEFAULT_DRAWS = 2000
FEWEST_DRAWS = 100
_DETAILS = "efficiency_sd", "drift_sd", "trial_sd", "travel_days"
# No day is taken to have had a catch rate of more than this many times the highest seen. Otherwise a few
# draws for a long gap, where the log of the rate is very unsure, would rule the mean and the SE.
HIGHEST_RATE = 20
# Without a gauge: the chance of freshets that no trial met, and the most that they add to log passage.
FRESHET_CHANCE, FRESHET_REACH = 0.15, 0.5


def fit_daily(season: DailySeason, *, draws: int = DEFAULT_DRAWS, seed: int = DEFAULT_SEED) -> Posterior:
    """Passage and efficiency for every day, fitted jointly from catch and trials (see docs/daily.md).

    Parameters
    ----------
    season
        The catch, effort, trials and readings, as a `DailySeason`.
    draws, seed
        How many draws to make, and which. Under 100, or a negative seed, raises `ImpossibleInputError`.

    Returns
    -------
    Posterior
        A column a day, never below that day's catch. It has no draws with fewer than 5 counts of the catch,
        with under 2 recaptures, or if the data leave the run too vague. No Markov chain is run, so `rhat` is
        `None`, and `ess` does not measure the error of the approximation. `details` has the means of
        `efficiency_sd`, `drift_sd` and `trial_sd`, all in logits, and of `travel_days`.

    Examples
    --------
    Twenty days of 100 fish, at an efficiency of a fifth:

    >>> import smolttrap
    >>> import numpy as np
    >>> trials = [smolttrap.Release(day, released=1000, recaptured=200) for day in (1, 6, 11, 16)]
    >>> fit = smolttrap.fit_daily(smolttrap.DailySeason(np.full(20, 100.0), np.ones(20), trials))
    >>> print(np.median(fit.passage.sum(axis=1)).round(-3))
    10000.0
    """
    return fit_in_pool(season, None, draws=draws, seed=seed)


def fit_in_pool(
    season: DailySeason, pool: Pool | None, *, draws: int = DEFAULT_DRAWS, seed: int = DEFAULT_SEED
) -> Posterior:
    """With a pool as its prior, a season needs no trial of its own."""
    is_pooled = pool is not None
    if draws < FEWEST_DRAWS or seed < 0:
        raise ImpossibleInputError(f"The fit needs at least {FEWEST_DRAWS} draws, and a seed of 0 or more.")
    if refusal := refusal_of_season(season, is_pooled):
        return Posterior.impossible(season.days, refusal)
    travels = possible_travel(season)
    trials = Trials(season, travels, pool)
    if not is_pooled and (refusal := refusal_of_trials(trials)):
        return Posterior.impossible(season.days, refusal)

    rng = np.random.default_rng(seed)
    model = DailyModel(season, trials, travels, pool)
    drawn = sample(model, draws, rng)
    efficiency = model.design.as_share(drawn.efficiency).T
    if not model.gauged:
        efficiency = efficiency * _unseen_freshets(season, trials, drawn, rng)
    rate = _rate(season, model.sets, drawn.rate).T
    expected, expected_catch = rate / efficiency, rate * season.effort
    doubts = list(precision_warnings(expected.sum(axis=1) / expected_catch.sum(axis=1), trials, is_pooled))
    if any(isinstance(doubt, NoEstimate) for doubt in doubts):
        return Posterior.impossible(season.days, *doubts, *trial_warnings(season, trials, is_pooled))

    missed = rng.poisson(np.clip(expected - expected_catch, 0, LARGEST_COUNT))
    passage = np.nan_to_num(season.catch) + missed
    ess = effective_draws(passage.sum(axis=1) + rng.random(draws), drawn.point)  # at random among ties
    details = {name: float(getattr(drawn.variation, name).mean()) for name in _DETAILS}
    doubts += trial_warnings(season, trials, is_pooled)
    doubts += fit_warnings(trials, np.median(passage, axis=0), details["trial_sd"], ess)
    return Posterior(passage, efficiency, ess, warnings=tuple(doubts), details=details)


def _unseen_freshets(season: DailySeason, trials: Trials, drawn: Draws, rng: np.random.Generator) -> Floats:
    """Factors on efficiency, by draw and day. More fish at a lower efficiency leave no mark on the catch."""
    sd = np.hypot(drawn.variation.efficiency_sd, drawn.variation.drift_sd)
    struck, size = rng.random((2, len(sd)))
    reach = FRESHET_REACH * np.minimum(sd / UNSTEADY_SD, 1) * size * (struck < FRESHET_CHANCE)
    untried = ~np.isin(np.arange(season.days), [trials.days, trials.days + 1])
    return np.exp(-np.outer(reach, untried))


def _rate(season: DailySeason, sets: Sets, log_rate: Floats) -> Floats:
    """The catch that a full day's effort would expect, with a row a day and a column a draw."""
    highest = HIGHEST_RATE * ((sets.catch + 1) / np.maximum(sets.effort, 0.05)).max()
    rate = np.exp(np.clip(log_rate, -50, np.log(highest)))
    # A count fixes the sum of its set's rates, where the linear model fixes the mean of their logs.
    gap = sets.windows.jensen_gap(log_rate)
    long = gap.any(axis=1)
    rate[sets.windows.days[long]] *= np.exp(gap[long].mean(axis=1, keepdims=True) - gap[long]).clip(max=10)[
        :, None
    ]
    if season.left_out is not None:
        rate[season.left_out] = 0
    return rate
