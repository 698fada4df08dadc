"""The parts of the daily model, each against a slower way to the same answer."""

from functools import partial

import numpy as np
import pytest
from scipy import linalg, special, stats

from smolttrap.estimators.daily import prior
from smolttrap.estimators.daily.importance import Proposal, allot, effective_draws, normalised
from smolttrap.estimators.daily.kalman import Filtered, Observations, Schedule, Sums
from smolttrap.estimators.daily.prior import DIMENSIONS, STATES, Autoregression, Variation
from smolttrap.estimators.daily.travel import USUAL_TRAVEL
from smolttrap.estimators.variational import Surrogate

DAYS, COEFFICIENTS, POINTS = 9, 2, 3


def textbook_covariance(variation):
    """Of the states, by day and state, from the autocovariances of AR(1) and of AR(2) with a double root."""
    lag, root = linalg.toeplitz(np.arange(DAYS)), prior.CURVE_MEMORY
    noise = variation.persistence**lag
    joint = variation.coupling * variation.passage_sd * variation.efficiency_sd * noise
    curve = root**lag * (1 + root**2 + lag * (1 - root**2)) / (1 - root**2) ** 3
    covariance = np.zeros((DAYS, STATES, DAYS, STATES))
    for (first, second), block in {
        (prior.CURVE, prior.CURVE): variation.curve_sd**2 * curve,
        (prior.DRIFT, prior.DRIFT): variation.drift_sd**2 * prior.DRIFT_MEMORY**lag,
        (prior.PASSAGE_NOISE, prior.PASSAGE_NOISE): variation.passage_sd**2 * noise,
        (prior.EFFICIENCY_NOISE, prior.EFFICIENCY_NOISE): variation.efficiency_sd**2 * noise,
        (prior.PASSAGE_NOISE, prior.EFFICIENCY_NOISE): joint,
    }.items():
        covariance[:, first, :, second] = covariance[:, second, :, first] = block
    return covariance.reshape(DAYS * STATES, -1)


@pytest.fixture
def regression():
    """A filter over sums that overlap, repeat and differ by travel time; and each point's dense model."""
    rng = np.random.default_rng(1)
    variation = Variation.at(rng.normal(size=(POINTS, DIMENSIONS)), 0.8, False, USUAL_TRAVEL)
    sets = np.array([[0, 0], [1, 1], [2, 4], [5, 5], [7, 8]]), rng.uniform(0.3, 1, (5, 2, 1))
    trials = np.array([[1, 2, 3], [1, 2, 3], [2, 3, 4], [7, 8, 8]]), rng.uniform(0.1, 1, (4, 3, 2))
    trials[1][1] = trials[1][0]
    sums = [Sums(np.array([1, 0, 0.8, 1, 0.8]), *sets), Sums(np.array([0, 0, 1.0, 0, 1]), *trials)]
    observed = Observations(
        columns=rng.normal(size=(9, COEFFICIENTS + 1, POINTS)),
        variance=rng.uniform(0.01, 0.3, (9, POINTS)),
        travel=np.array([0, 1, 1]),
        mean=rng.normal(size=(COEFFICIENTS, POINTS)),
        sd=rng.uniform(0.3, 2, (COEFFICIENTS, POINTS)),
    )

    def dense(point):
        rows = [
            np.kron(
                np.bincount(days, weights[:, observed.travel[point] % weights.shape[1]], DAYS), one.loading
            )
            for one in sums
            for days, weights in zip(one.days, one.weights, strict=True)
        ]
        design = np.hstack((rows, observed.columns[:, :-1, point]))
        mean = np.append(np.zeros(DAYS * STATES), observed.mean[:, point])
        own = textbook_covariance(variation.taken(point))
        covariance = linalg.block_diag(own, np.diag(observed.sd[:, point] ** 2))
        seen = design @ covariance @ design.T + np.diag(observed.variance[:, point])
        return mean, covariance, design, seen, observed.columns[:, -1, point]

    return Filtered(Schedule(DAYS, sums), Autoregression.of(variation), observed), dense


def test_the_filters_evidence_is_the_dense_normal_density(regression):
    filtered, dense = regression
    for point in range(POINTS):
        mean, _, design, seen, values = dense(point)
        expected = stats.multivariate_normal(design @ mean, seen).logpdf(values)
        assert filtered.log_evidence[point] == pytest.approx(expected + len(values) / 2 * np.log(2 * np.pi))


def test_draws_have_the_dense_mean_and_covariance(regression):
    filtered, dense = regression
    point = np.repeat([0, 2], 30_000)
    states, coefficients = filtered.draw(point, np.random.default_rng(2))
    draws = np.vstack((states.reshape(DAYS * STATES, -1), coefficients))
    for at in (0, 2):
        mean, covariance, design, seen, values = dense(at)
        gain = covariance @ design.T @ np.linalg.inv(seen)
        used = covariance.diagonal() > 0  # the bend is seen only through the curve
        factor = np.linalg.cholesky((covariance - gain @ design @ covariance)[np.ix_(used, used)])
        apart = draws[:, point == at] - (mean + gain @ (values - design @ mean))[:, None]
        whitened = np.linalg.solve(factor, apart[used])
        assert whitened.mean(axis=1) == pytest.approx(0, abs=0.025)
        assert np.cov(whitened) == pytest.approx(np.eye(used.sum()), abs=0.03)


def settled(matched):
    surrogate = Surrogate(np.zeros(1), np.ones(1))
    for _ in range(30):
        surrogate = surrogate.towards(matched(surrogate.value, 1 / surrogate.precision))
    return surrogate.value[0]


@pytest.mark.parametrize("catch", [1, 3, 20])
def test_the_surrogate_for_a_small_catch_settles_nearer_the_exact_mean_than_the_mode_is(catch):
    # Under a flat prior on the log of the rate, the exact posterior mean is digamma(catch).
    mean = settled(partial(Surrogate.for_catch, np.array([catch]), np.ones(1)))
    assert abs(mean - special.digamma(catch)) < abs(np.log(catch) - special.digamma(catch)) / 5


def test_the_surrogate_for_a_trial_settles_on_the_exact_mean():
    mean = settled(partial(Surrogate.for_trials, np.array([100.0]), np.array([4.0])))
    assert mean == pytest.approx(special.digamma(4) - special.digamma(96), abs=0.01)


def test_the_proposal_finds_a_narrow_target_far_from_the_prior():
    target, rng = stats.multivariate_normal([2, -1, 0], np.diag([0.01, 0.25, 1])), np.random.default_rng(4)
    proposal = Proposal.prior(3)
    for _ in range(6):
        points = proposal.sample(400, rng)
        log_weights = target.logpdf(points) - proposal.log_density(points)
        proposal = Proposal.fitted(points, log_weights)
    weights = normalised(log_weights)
    assert weights @ points == pytest.approx(target.mean, abs=0.1)
    assert weights @ (points - target.mean) ** 2 == pytest.approx(target.cov.diagonal(), rel=0.2)


def test_draws_are_allotted_in_proportion_to_within_one():
    rng = np.random.default_rng(5)
    weights = rng.dirichlet(np.full(50, 0.2))
    counts = allot(weights, 777, rng)
    assert counts.sum() == 777
    assert np.abs(counts - 777 * weights).max() < 1


def test_copies_of_a_draw_are_worth_one_draw():
    values, point = np.random.default_rng(6).normal(size=100), np.arange(100)
    assert effective_draws(values, point) == pytest.approx(100)
    assert effective_draws(values.repeat(20), point.repeat(20)) == pytest.approx(100, rel=0.01)
