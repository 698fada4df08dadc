"""The parts of the daily model, each against a slower way to the same answer."""

from functools import partial

import numpy as np
import pytest
from scipy import linalg, special, stats
from smolttrap.estimators.daily.banded import Equations, Gaussian, Rows

from smolttrap.estimators.daily import prior
from smolttrap.estimators.daily.importance import Proposal, allot, effective_draws, normalised
from smolttrap.estimators.daily.prior import DIMENSIONS, Variation
from smolttrap.estimators.daily.travel import USUAL_TRAVEL
from smolttrap.estimators.variational import Surrogate


def full_matrix(band):
    lower = sum(np.diag(band[: len(band) - below, below], -below) for below in range(band.shape[1]))
    return lower + np.tril(lower, -1).T


@pytest.fixture
def regression():
    """A weighted regression in banded form, and in full: its design, values and weights."""
    rng = np.random.default_rng(1)
    count, local, shared = 60, 12, 2
    columns = (np.arange(count) % (local - 3))[:, None] + np.array([0, 1, 1, 3])  # one is named twice
    rows = Rows(columns, rng.normal(size=columns.shape), rng.normal(size=(count, shared)))
    values, precision = rng.normal(size=count), rng.uniform(0.5, 3, count)
    equations = Equations.empty(local, shared, rows.bandwidth)
    equations.observe(rows, values, precision)
    prior = rng.normal(size=shared), rng.uniform(5, 30, shared)
    equations.observe_coefficients(*prior)
    unit = np.eye(local + shared)
    design = np.vstack((rows.at(unit[:local], unit[local:]), unit[local:]))
    return Gaussian(equations), design, np.append(values, prior[0]), np.append(precision, prior[1])


def test_the_banded_integral_is_that_of_dense_least_squares(regression):
    gaussian, design, values, precision = regression
    _, (squares,), *_ = np.linalg.lstsq(design * np.sqrt(precision)[:, None], values * np.sqrt(precision))
    expected = -(np.linalg.slogdet((design.T * precision) @ design)[1] + squares) / 2
    assert gaussian.log_integral == pytest.approx(expected)


def test_banded_draws_have_the_dense_mean_and_covariance(regression):
    gaussian, design, values, precision = regression
    normal = (design.T * precision) @ design
    mean = np.linalg.solve(normal, (design.T * precision) @ values)
    draws = np.vstack(gaussian.draw(40_000, np.random.default_rng(2)))
    whitened = np.linalg.cholesky(normal).T @ (draws - mean[:, None])
    assert whitened.mean(axis=1) == pytest.approx(0, abs=0.025)
    assert np.cov(whitened) == pytest.approx(np.eye(len(mean)), abs=0.03)


def prior_at(seed, days=9):
    variation = Variation.at(np.random.default_rng(seed).normal(size=DIMENSIONS), 0.8, False, USUAL_TRAVEL)
    band = np.zeros((prior.PER_DAY * days, prior.BANDWIDTH + 1))
    half_log_determinant = prior.Prior(days).add_prior(band, variation)
    return variation, full_matrix(band), half_log_determinant


def test_the_prior_has_the_covariances_of_its_autoregressions():
    variation, precision, _ = prior_at(3)
    covariance, lag = np.linalg.inv(precision), linalg.toeplitz(np.arange(9))

    def between(first, second):
        return covariance[first :: prior.PER_DAY, second :: prior.PER_DAY]

    noise, root = variation.persistence**lag, prior.CURVE_MEMORY
    joint = variation.coupling * variation.passage_sd * variation.efficiency_sd
    curve = root**lag * (1 + root**2 + lag * (1 - root**2)) / (1 - root**2) ** 3
    assert between(prior.PASSAGE_NOISE, prior.PASSAGE_NOISE) == pytest.approx(variation.passage_sd**2 * noise)
    assert between(prior.EFFICIENCY_NOISE, prior.EFFICIENCY_NOISE) == pytest.approx(
        variation.efficiency_sd**2 * noise
    )
    assert between(prior.PASSAGE_NOISE, prior.EFFICIENCY_NOISE) == pytest.approx(joint * noise)
    assert between(prior.DRIFT, prior.DRIFT) == pytest.approx(variation.drift_sd**2 * prior.DRIFT_MEMORY**lag)
    assert between(prior.CURVE, prior.CURVE) == pytest.approx(variation.curve_sd**2 * curve)


def test_the_priors_determinant_is_right_up_to_a_constant():
    errors = [np.linalg.slogdet(matrix)[1] / 2 - claimed for _, matrix, claimed in map(prior_at, range(5))]
    assert np.ptp(errors) < 1e-6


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
