"""Markov chains that run side by side, one to a column, so that each NumPy call serves them all.

A sweep makes three moves, each exact for the model's own density:

1. The precisions move with the standard coordinates held still, which works where the data are thin.
2. They are drawn afresh with the state held still, which works where the data are strong.
3. Everything else moves by Hamiltonian Monte Carlo in the standard coordinates.
"""

import math

import numpy as np
from numpy.typing import NDArray

from smolttrap.arrays import Floats
from smolttrap.estimators.spline.approximation import Approximation, Evidence
from smolttrap.estimators.spline.model import Model, Precisions, State
from smolttrap.estimators.spline.proposals import PrecisionProposal, WideDirections
from smolttrap.estimators.spline.standard import Standard

STARTING_LOG_PRECISIONS = np.log([[5], [3], [4], [2]])  # SDs near a half, as seasons tend to have
STARTING_SCATTER = 0.7
LEAST_SPREAD = 0.02

PATH_ACCEPTANCE = 0.8
PRECISION_ACCEPTANCE = 0.35
PATH_LENGTH = 1.7  # in SDs: a little over a quarter of an orbit, after which a normal forgets its start
MOST_LEAPS = 24
SWEEPS_TO_LEARN_FROM = 20


class Chains:
    """`state` and `log_precisions` are where the chains stand now."""

    def __init__(self, model: Model, random: np.random.Generator) -> None:
        self._model = model
        self._random = random
        start, scatter = STARTING_LOG_PRECISIONS, np.full_like(STARTING_LOG_PRECISIONS, STARTING_SCATTER)
        self._proposal = PrecisionProposal(start, scatter, model.log_precision_bounds)
        self._approximation = Approximation(model, Evidence.from_counts(model), Precisions(*np.exp(start)))

        scattered = random.normal(start, scatter, (len(start), model.chains))
        self.log_precisions = self._proposal.allowed(scattered, start)
        self._standard = Standard(self._approximation, self.log_precisions)
        self._point = random.standard_normal(self._standard.shape)
        self.state = self._standard.state(self._point)
        self._log_density = self._standard.log_density(self.state)

        self._wide = WideDirections.none(len(self._point))
        self._step = float(len(self._point) ** -0.25)
        self._path = PATH_LENGTH

    @property
    def leaps(self) -> int:
        """The number of leapfrog steps in a path."""
        return math.ceil(min(self._path / self._step, MOST_LEAPS))

    def sweep(self) -> None:
        self._move_precisions()
        self._draw_precisions()
        self._follow_path(self._step)

    def tune(self, sweeps: int) -> None:
        """Sweep while adjusting the steps, then learn from where the chains have been. No draws to keep."""
        # Each chain has its own step for now, so that one that starts somewhere steep can still leave.
        steps = np.full(self._model.chains, self._step)
        history = []
        for sweep in range(sweeps):
            rate = 1 / math.sqrt(2 + sweep)
            surplus = self._move_precisions().mean() - PRECISION_ACCEPTANCE
            self._proposal.stride = min(self._proposal.stride * math.exp(rate * surplus), 1)
            self._draw_precisions()
            steps *= np.exp(rate * (self._follow_path(steps) - PATH_ACCEPTANCE))
            self._step = float(np.median(steps))
            history.append((self.state, self.log_precisions))
        settled = history[sweeps // 2 :]
        self._learn(settled[:: math.ceil(len(settled) / SWEEPS_TO_LEARN_FROM)])

    def _learn(self, history: list[tuple[State, Floats]]) -> None:
        visited = np.hstack([log_precisions for _, log_precisions in history])
        self._proposal.centre = visited.mean(axis=1, keepdims=True)
        self._proposal.spread = visited.std(axis=1, keepdims=True) + LEAST_SPREAD
        evidence = Evidence.from_states(self._model, [state for state, _ in history])
        self._approximation = Approximation(self._model, evidence, Precisions(*np.exp(self._proposal.centre)))
        self._restandardise()

        points, gradients = [], []
        for state, log_precisions in history:
            standard = Standard(self._approximation, log_precisions)
            points.append(standard.point(state))
            gradients.append(standard.gradient(state))
        self._wide = WideDirections.learn(np.hstack(points), np.hstack(gradients))
        widths = self._wide.apply(np.hstack(points), -1).std(axis=1)
        self._path = PATH_LENGTH * max(float(np.quantile(widths, 0.95)), 1)

    def _move_precisions(self) -> Floats:
        proposed, hastings = self._proposal.propose(self.log_precisions, self._random)
        there = Standard(self._approximation, proposed)
        state = there.state(self._point)
        gain = there.log_density(state) - self._log_density + there.log_volume() - self._standard.log_volume()
        chance, accepted = self._decide(gain + hastings)
        self.log_precisions = np.where(accepted, proposed, self.log_precisions)
        self._take(state, accepted)
        return chance

    def _draw_precisions(self) -> None:
        rates = self._model.precision_rates(self.state)
        drawn = self._random.standard_gamma(self._model.precision_shapes, rates.shape) / rates
        self.log_precisions = self._proposal.allowed(np.log(drawn), self.log_precisions)
        self._restandardise()

    def _follow_path(self, steps: Floats | float) -> Floats:
        standard, wide = self._standard, self._wide
        # Mostly near the full step, but now and then short enough for any corner of the posterior.
        step = steps * 1.25 * self._random.random(self._model.chains) ** 0.25
        momentum = self._random.standard_normal(self._point.shape)
        gain = _kinetic_energy(momentum) - self._log_density

        point, state = self._point, self.state
        shift = step * wide.apply(momentum, 1)
        for leap in range(self.leaps):
            shift += step**2 / (1 if leap else 2) * wide.apply(standard.gradient(state), 2)
            point = point + shift
            state = standard.state(point)
        momentum = wide.apply(shift / step, -1) + step / 2 * wide.apply(standard.gradient(state), 1)

        log_density = standard.log_density(state)
        chance, accepted = self._decide(gain + log_density - _kinetic_energy(momentum))
        self._point = np.where(accepted, point, self._point)
        self._log_density = np.where(accepted, log_density, self._log_density)
        self._take(state, accepted)
        return chance

    def _decide(self, log_ratio: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """Metropolis's rule: each chain's chance of moving, and whether it does. An overflow has none."""
        chance = np.where(np.isfinite(log_ratio), np.exp(np.minimum(log_ratio, 0)), 0)
        return chance, self._random.random(len(chance)) < chance

    def _take(self, proposed: State, accepted: NDArray[np.bool_]) -> None:
        self.state = State(*(np.where(accepted, *pair) for pair in zip(proposed, self.state, strict=True)))

    def _restandardise(self) -> None:
        """Find the same state in the coordinates of new precisions or a new approximation."""
        self._standard = Standard(self._approximation, self.log_precisions)
        self._point = self._standard.point(self.state)
        self._log_density = self._standard.log_density(self.state)


def _kinetic_energy(momentum: Floats) -> Floats:
    energy: Floats = np.einsum("uc,uc->c", momentum, momentum) / 2
    return energy
