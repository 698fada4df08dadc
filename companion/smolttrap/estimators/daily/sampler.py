"""Draws from the daily model's posterior, mixed over its variation by importance sampling."""

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.daily.importance import REACH, Proposal, allot, effective_size, normalised
from smolttrap.estimators.daily.model import Conditional, DailyModel, Draws
from smolttrap.estimators.daily.prior import DIMENSIONS, first_guess

# The surrogates are matched to this many draws.
REFINING_DRAWS = 144
ADAPTING_POINTS = 120
FEWEST_ROUNDS, MOST_ROUNDS = 2, 10
# The proposal is good enough once this share of its points count.
GOOD_YIELD = 0.1
BATCH_POINTS = 140
FEWEST_BATCHES, MOST_BATCHES = 2, 5
ENOUGH_POINTS = 70


def sample(model: DailyModel, draws: int, rng: np.random.Generator) -> Draws:
    """Adapt, and draw with the surrogates held fixed."""
    points, log_weights = _weigh(model, _adapt(model, rng), rng)
    counts = allot(normalised(log_weights), draws, rng)
    return model.draw(model.given(points[counts > 0]), counts[counts > 0], rng)


def _adapt(model: DailyModel, rng: np.random.Generator) -> Proposal:
    """Move the proposal and the surrogates towards the posterior, by turns."""
    mean, sd = first_guess(model.catch_sd())
    proposal = Proposal(mean, np.diag(sd))
    for round_number in range(1, MOST_ROUNDS + 1):
        points = proposal.sample(ADAPTING_POINTS, rng)
        conditional, log_posterior = _posterior(model, points)
        log_weights = log_posterior - proposal.log_density(points)
        weights = normalised(log_weights)
        is_good = effective_size(weights) > GOOD_YIELD * ADAPTING_POINTS
        is_last = round_number == MOST_ROUNDS or (is_good and round_number >= FEWEST_ROUNDS)
        if is_last or round_number <= FEWEST_ROUNDS:
            model.refine(model.draw(conditional, allot(weights, REFINING_DRAWS, rng), rng))
        proposal = Proposal.fitted(points, log_weights)
        if is_last:
            break
    return proposal


def _weigh(model: DailyModel, proposal: Proposal, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Batches of points until enough count, weighted against the mixture of the batches' proposals."""
    proposals = [proposal]
    points, log_posterior = np.empty((0, DIMENSIONS)), np.empty(0)
    while True:
        batch = proposals[-1].sample(BATCH_POINTS, rng)
        points = np.concatenate((points, batch))
        log_posterior = np.concatenate((log_posterior, _posterior(model, batch)[1]))
        log_weights = log_posterior - np.logaddexp.reduce([each.log_density(points) for each in proposals])
        enough = len(proposals) >= FEWEST_BATCHES and effective_size(normalised(log_weights)) >= ENOUGH_POINTS
        if enough or len(proposals) == MOST_BATCHES:
            return points, log_weights
        proposals.append(Proposal.fitted(points, log_weights))


def _posterior(model: DailyModel, points: Floats) -> tuple[Conditional, Floats]:
    """The model at the points, and their log density."""
    conditional = model.given(points.clip(-REACH, REACH))
    log_posterior = conditional.unknowns.log_evidence - (points**2).sum(axis=1) / 2
    return conditional, np.where(np.abs(points).max(axis=1) < REACH, log_posterior, -np.inf)
