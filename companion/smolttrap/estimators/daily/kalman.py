"""The Kalman filter and simulation smoother of the daily model, for many values of its variation at once.

Every array has those values along its last axis, so a day costs a few NumPy calls however many there are.
A count over several days is gathered in a slot of the state. The coefficients stay out of the state: their
columns are filtered beside the data, and then regressed on (Durbin and Koopman 2012, sections 4.9 and 6.2).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.daily.prior import BEND, CURVE, STATES, Autoregression


@dataclass(frozen=True)
class Sums:
    """Weighted sums over days of `loading · state`. `weights` is by sum, entry of `days` and travel time."""

    loading: Floats
    days: Integers
    weights: Floats


@dataclass
class _Day:
    """Each of `gathered` is a loading, its slots, and their weights. Each of `counts` is a row and its loading."""

    gathered: list[tuple[Floats, slice, Floats]] = field(default_factory=list)
    counts: list[tuple[int, Floats]] = field(default_factory=list)
    emptied: list[int] = field(default_factory=list)


class Schedule:
    """What is gathered and counted on each day. The rows are those of all the `sums`, in turn."""

    def __init__(self, days: int, sums: Sequence[Sums]) -> None:
        self.days = [_Day() for _ in range(days)]
        self.size = STATES
        counts = [count for each in sums for count in self._place(each)]
        for row, (day, first, loading) in enumerate(counts):
            padded = np.zeros(self.size)
            padded[first : first + len(loading)] = loading
            self.days[day].counts.append((row, padded))
        self.rows = len(counts)

    def _place(self, sums: Sums) -> list[tuple[int, int, Floats]]:
        """For each sum: the day on which it is whole, and its loading from some place in the state on."""
        counts: dict[bytes, tuple[int, int, Floats]] = {}  # releases of one day share a slot
        keys = [
            days.tobytes() + weights.tobytes() for days, weights in zip(sums.days, sums.weights, strict=True)
        ]
        used = sums.weights.any(axis=2)
        firsts = np.where(used, sums.days, len(self.days)).min(axis=1).tolist()
        lasts = np.where(used, sums.days, 0).max(axis=1).tolist()
        busy_until: list[int] = []
        slots: list[Floats] = []
        for row in sorted(range(len(keys)), key=firsts.__getitem__):
            first, last = firsts[row], lasts[row]
            if keys[row] in counts:
                continue
            if first == last and sums.weights.shape[2] == 1:
                counts[keys[row]] = last, 0, sums.loading * sums.weights[row].sum()
                continue
            slot = next((slot for slot, day in enumerate(busy_until) if day < first), len(slots))
            if slot == len(slots):
                busy_until.append(last)
                slots.append(np.zeros((len(self.days), sums.weights.shape[2])))
            busy_until[slot] = last
            np.add.at(slots[slot], sums.days[row], sums.weights[row])
            counts[keys[row]] = last, self.size + slot, np.ones(1)
            self.days[last].emptied.append(self.size + slot)
        for day, weights in zip(self.days, np.stack(slots, axis=1) if slots else (), strict=False):
            if (open_slots := np.flatnonzero(weights.any(axis=1))).size:
                low, high = open_slots[0], open_slots[-1] + 1
                day.gathered.append(
                    (sums.loading, slice(self.size + low, self.size + high), weights[low:high])
                )
        self.size += len(slots)
        return [counts[key] for key in keys]


@dataclass(frozen=True)
class Observations:
    """For each row of a schedule: its coefficients' columns and then its value, and its error's variance.

    `travel` chooses among the sums' weights. `mean` and `sd` are the coefficients' prior.
    """

    columns: Floats
    variance: Floats
    travel: Integers
    mean: Floats
    sd: Floats


def _for_travel(weights: Floats, travel: Integers) -> Floats:
    return weights if weights.shape[1] == 1 else weights.take(travel, axis=1)


class Filtered:
    """The posterior of the states and coefficients, and the log of the chance of the data, at each value."""

    def __init__(self, schedule: Schedule, process: Autoregression, observed: Observations) -> None:
        self._schedule, self._process, self._observed = schedule, process, observed
        size, (_, columns, points) = schedule.size, observed.columns.shape
        # The state's covariance, and beside it the state's mean for each column.
        moments = np.zeros((size, size + columns, points))
        flat, covariance, change = (
            moments.reshape(size, -1),
            moments[:STATES, :STATES],
            np.empty_like(moments),
        )
        covariance += process.start
        decay = np.ones((size + columns, points))
        decay[:STATES] = process.decay
        decay = decay[:size, None] * decay
        # A row's covariance with the state, and beside it the errors of its forecast.
        errors = np.empty((schedule.rows, size + columns, points))
        self._gain, self._variance = np.empty((schedule.rows, size, points)), observed.variance.copy()
        for day in schedule.days:
            for loading, slots, by_travel in day.gathered:
                weights = _for_travel(by_travel, observed.travel)
                moments[slots] += weights[:, None] * (loading @ flat[:STATES]).reshape(-1, points)
                moments[:, slots] += (loading @ moments[:, :STATES])[:, None] * weights
            for row, loading in day.counts:
                error, variance = errors[row], self._variance[row]
                np.dot(loading, flat, out=error.reshape(-1))
                error[size:] -= observed.columns[row]
                variance += np.dot(loading, error[:size])
                gain = np.divide(error[:size], variance, out=self._gain[row])
                moments -= np.multiply(gain[:, None], error, out=change)
            for slot in day.emptied:
                moments[slot] = moments[:, slot] = 0
            moments[CURVE] += moments[BEND]
            moments[:, CURVE] += moments[:, BEND]
            moments *= decay
            covariance += process.step
        self._factor = self._regression(errors[:, size:] / np.sqrt(self._variance)[:, None])
        pivots = self._factor.diagonal(axis1=1, axis2=2).T
        volume = np.log(self._variance).sum(axis=0) / 2 + np.log(pivots[:-1] * observed.sd).sum(axis=0)
        self.log_evidence: Floats = -volume - (pivots[-1] ** 2 - 1) / 2

    def _regression(self, errors: Floats) -> Floats:
        """The Cholesky factors of the coefficients' normal equations, with the values as a last column."""
        by_point = np.ascontiguousarray(errors.transpose(2, 0, 1))
        normal = by_point.transpose(0, 2, 1) @ by_point
        mean, precision = self._observed.mean.T, self._observed.sd.T**-2
        each = np.arange(mean.shape[1])
        normal[:, each, each] += precision
        normal[:, -1, :-1] += mean * precision
        normal[:, -1, -1] += (mean**2 * precision).sum(axis=1) + 1  # positive even if the fit is perfect
        return np.linalg.cholesky(normal)

    def draw(self, point: Integers, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """A draw at each `point`, which must be in order: the states by day, and the coefficients."""
        coefficients, values = self._draw_coefficients(point, rng)
        values -= np.sqrt(self._observed.variance).take(point, axis=1) * rng.standard_normal(values.shape)
        process, travel = self._process.at(point), self._observed.travel[point]
        shocks = process.draw_shocks(len(self._schedule.days), rng)
        self._forward(values, shocks, process, travel, point)
        self._backward(values / self._variance.take(point, axis=1), shocks, process, travel, point)
        return process.states(shocks), coefficients

    def _draw_coefficients(self, point: Integers, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Also each row's value, less the coefficients' part."""
        factor = self._factor[point]
        coefficients = rng.standard_normal((factor.shape[1] - 1, len(point))) + factor[:, -1, :-1].T
        for at in reversed(range(len(coefficients))):
            coefficients[at] /= factor[:, at, at]
            coefficients[:at] -= factor[:, at, :at].T * coefficients[at]
        weights = np.vstack((-coefficients, np.ones(len(point))))
        values = np.empty((self._schedule.rows, len(point)))
        for at, first, count in zip(*np.unique(point, return_index=True, return_counts=True), strict=True):
            values[:, first : first + count] = (
                self._observed.columns[:, :, at] @ weights[:, first : first + count]
            )
        return coefficients, values

    def _forward(
        self, values: Floats, shocks: Floats, process: Autoregression, travel: Integers, point: Integers
    ) -> None:
        """Turn `values` into the errors of their forecasts, in a world with these shocks."""
        state = np.zeros((self._schedule.size, len(point)))
        own = state[:STATES]
        for day, shock in zip(self._schedule.days, shocks, strict=True):
            own += shock
            for loading, slots, weights in day.gathered:
                state[slots] += _for_travel(weights, travel) * np.dot(loading, own)
            for row, loading in day.counts:
                values[row] -= np.dot(loading, state)
                state += self._gain[row].take(point, axis=1) * values[row]
            for slot in day.emptied:
                state[slot] = 0
            own[CURVE] += own[BEND]
            own *= process.decay

    def _backward(
        self, errors: Floats, shocks: Floats, process: Autoregression, travel: Integers, point: Integers
    ) -> None:
        """Move the shocks by what the forecasts' errors, over their variances, say of them."""
        pull = np.zeros((self._schedule.size, len(point)))
        own = pull[:STATES]
        for index, day in reversed(list(enumerate(self._schedule.days))):
            own *= process.decay
            own[BEND] += own[CURVE]
            for slot in day.emptied:
                pull[slot] = 0
            for row, loading in reversed(day.counts):
                pull += loading[:, None] * (
                    errors[row] - np.einsum("ij,ij->j", self._gain[row].take(point, axis=1), pull)
                )
            for loading, slots, weights in day.gathered:
                own += loading[:, None] * (_for_travel(weights, travel) * pull[slots]).sum(axis=0)
            shocks[index] += np.einsum("ijk,jk->ik", process.step if index else process.start, own)
