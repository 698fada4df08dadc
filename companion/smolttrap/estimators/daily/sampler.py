"""Draws from the daily model's posterior, mixed over its variation by importance sampling."""

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.daily.importance import REACH, Proposal, allot, effective_size, normalised
from smolttrap.estimators.daily.model import DailyModel, Draws
from smolttrap.estimators.daily.prior import DIMENSIONS

SETTLING_ROUNDS = 6
# The surrogates are matched to this many draws at each of this many points.
REFINING_DRAWS, REFINING_POINTS = 12, 12
ADAPTING_POINTS = 90
FEWEST_ROUNDS, MOST_ROUNDS = 2, 10
# The proposal is good enough once this share of its points count.
GOOD_YIELD = 0.12
BATCH_POINTS = 120
FEWEST_BATCHES, MOST_BATCHES = 2, 5
ENOUGH_POINTS = 70


def sample(model: DailyModel, draws: int, rng: np.random.Generator) -> Draws:
    """Settle the surrogates at the middle of the prior, adapt, and draw with the surrogates held fixed."""
    for _ in range(SETTLING_ROUNDS):
        model.refine(model.draw(np.zeros((1, DIMENSIONS)), np.array([REFINING_DRAWS * REFINING_POINTS]), rng))
    points, log_weights = _weigh(model, _adapt(model, rng), rng)
    return model.draw(points, allot(normalised(log_weights), draws, rng), rng)


def _adapt(model: DailyModel, rng: np.random.Generator) -> Proposal:
    """Move the proposal and the surrogates towards the posterior, by turns."""
    proposal = Proposal.prior(DIMENSIONS)
    for round_number in range(1, MOST_ROUNDS + 1):
        points = proposal.sample(ADAPTING_POINTS, rng)
        log_weights = _log_posterior(model, points) - proposal.log_density(points)
        weights = normalised(log_weights)
        model.refine(model.draw(points, REFINING_DRAWS * allot(weights, REFINING_POINTS, rng), rng))
        proposal = Proposal.fitted(points, log_weights)
        if round_number >= FEWEST_ROUNDS and effective_size(weights) > GOOD_YIELD * ADAPTING_POINTS:
            break
    return proposal


def _weigh(model: DailyModel, proposal: Proposal, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Batches of points until enough count, weighted against the mixture of the batches' proposals."""
    proposals = [proposal]
    points, log_posterior = np.empty((0, DIMENSIONS)), np.empty(0)
    while True:
        batch = proposals[-1].sample(BATCH_POINTS, rng)
        points = np.concatenate((points, batch))
        log_posterior = np.concatenate((log_posterior, _log_posterior(model, batch)))
        log_weights = log_posterior - np.logaddexp.reduce([each.log_density(points) for each in proposals])
        enough = len(proposals) >= FEWEST_BATCHES and effective_size(normalised(log_weights)) >= ENOUGH_POINTS
        if enough or len(proposals) == MOST_BATCHES:
            return points, log_weights
        proposals.append(Proposal.fitted(points, log_weights))


def _log_posterior(model: DailyModel, points: Floats) -> Floats:
    evidence = [model.given(point).log_evidence if abs(point).max() < REACH else -np.inf for point in points]
    return np.asarray(evidence - (points**2).sum(axis=1) / 2)
