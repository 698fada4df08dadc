"""The Kalman filter and simulation smoother of the daily model, for many values of its variation at once.

Every array has those values along its last axis, so a day costs a few NumPy calls however many there are.
A count over several days is gathered in a slot of the state. The coefficients stay out of the state: their
columns are filtered beside the data, and then regressed on (Durbin and Koopman 2012, sections 4.9 and 6.2).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.daily.prior import BEND, CURVE, DRAWN, STATES, Autoregression


@dataclass(frozen=True)
class Sums:
    """Weighted sums over days of `loading · state`. `weights` is by sum, entry of `days` and travel time."""

    loading: Floats
    days: Integers
    weights: Floats


@dataclass
class _Day:
    """`size` is how much of the state is in use. A count without a slot is of `loading · state` itself."""

    size: int = STATES
    gathered: list[tuple[Floats, int, Floats]] = field(default_factory=list)  # loading, slot, weights
    counts: list[tuple[int, int | None, Floats]] = field(default_factory=list)  # row, slot, loading
    emptied: list[int] = field(default_factory=list)


class Schedule:
    """What is gathered and counted on each day. The rows are those of all the `sums`, in turn."""

    def __init__(self, days: int, sums: Sequence[Sums]) -> None:
        self.days = [_Day() for _ in range(days)]
        rows: list[tuple[Floats, dict[int, Floats]]] = []
        for each in sums:
            for covered, weights in zip(each.days, each.weights, strict=True):
                used = weights.any(axis=1)
                by_day: dict[int, Floats] = {}
                for day, weight in zip(covered[used].tolist(), weights[used], strict=True):
                    by_day[day] = by_day.get(day, 0) + weight
                rows.append((each.loading, by_day))
        self.rows = len(rows)
        busy_until: dict[int, int] = {}
        slots: dict[object, int] = {}
        for row, (loading, by_day) in sorted(enumerate(rows), key=lambda row: min(row[1][1])):
            first, last = min(by_day), max(by_day)
            if first == last and len(by_day[last]) == 1:
                self.days[last].counts.append((row, None, loading * by_day[last]))
                continue
            # Releases of one day share a slot.
            key = loading.tobytes(), *((day, weights.tobytes()) for day, weights in by_day.items())
            if key not in slots:
                slots[key] = next(slot for slot in count(STATES) if busy_until.get(slot, -1) < first)
                busy_until[slots[key]] = last
                self._gather(loading, by_day, slots[key])
            self.days[last].counts.append((row, slots[key], loading))
        self.size = STATES + len(busy_until)

    def _gather(self, loading: Floats, by_day: dict[int, Floats], slot: int) -> None:
        for day in self.days[min(by_day) : max(by_day) + 1]:
            day.size = max(day.size, slot + 1)
        for index, weights in by_day.items():
            self.days[index].gathered.append((loading, slot, weights))
        self.days[max(by_day)].emptied.append(slot)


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


def _for_travel(weights: Floats, travel: Integers) -> Floats | float:
    return weights.item() if len(weights) == 1 else weights[travel]


class Filtered:
    """The posterior of the states and coefficients, and the log of the chance of the data, at each value."""

    def __init__(self, schedule: Schedule, process: Autoregression, observed: Observations) -> None:
        self._schedule, self._process, self._observed = schedule, process, observed
        _, columns, points = observed.columns.shape
        # The state's mean for each column, and beside it the state's covariance.
        moments = np.zeros((schedule.size, columns + schedule.size, points))
        own, beside, change = moments[:STATES], moments[:, columns:], np.empty_like(moments)
        flat, covariance = own.reshape(STATES, -1), beside[:STATES, :STATES]
        covariance += process.start
        decay = np.ones(moments.shape[1:])
        decay[columns : columns + STATES] = process.decay
        decay = decay[columns:, None] * decay
        # The errors of a row's forecast, and beside them its covariance with the state.
        errors = np.empty((schedule.rows, *moments.shape[1:]))
        self._gain = np.zeros((schedule.rows, schedule.size, points))
        self._variance = observed.variance.copy()
        for day in schedule.days:
            size, used = day.size, moments[: day.size]
            for loading, slot, by_travel in day.gathered:
                weights = _for_travel(by_travel, observed.travel)
                added = np.dot(loading, flat).reshape(-1, points) * weights
                moments[slot] += added
                beside[:, slot] += added[columns:]
                beside[slot, slot] += np.dot(loading, added[columns : columns + STATES]) * weights
            for row, slot_counted, loading in day.counts:
                error, variance = errors[row], self._variance[row]
                if slot_counted is None:
                    np.dot(loading, flat, out=error.reshape(-1))
                    variance += np.dot(loading, error[columns : columns + STATES])
                else:
                    error[:] = moments[slot_counted]
                    variance += error[columns + slot_counted]
                error[:columns] -= observed.columns[row]
                gain = np.divide(error[columns : columns + size], variance, out=self._gain[row, :size])
                used -= np.multiply(gain[:, None], error, out=change[:size])
            for slot in day.emptied:
                moments[slot] = beside[:, slot] = 0
            moments[CURVE] += moments[BEND]
            beside[:size, CURVE] += beside[:size, BEND]
            used *= decay[:size]
            covariance += process.step
        self._factor = self._regression(errors[:, :columns] / np.sqrt(self._variance)[:, None])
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
        return np.asarray(np.linalg.cholesky(normal), float)

    def draw(self, point: Integers, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """A draw at each `point`, which must be in order: the states by day, and the coefficients."""
        coefficients, values = self._draw_coefficients(point, rng)
        error_sd, variance, gain = (
            each.astype(DRAWN).take(point, axis=-1)
            for each in (np.sqrt(self._observed.variance), self._variance, self._gain)
        )
        values -= error_sd * rng.standard_normal(values.shape, DRAWN)
        process, travel = self._process.at(point), self._observed.travel[point]
        shocks = process.draw_shocks(len(self._schedule.days), rng)
        self._forward(values, shocks, process, travel, gain)
        pulls = self._backward(values / variance, process, travel, gain)
        return process.states(shocks, pulls), coefficients

    def _draw_coefficients(self, point: Integers, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Also each row's value, less the coefficients' part."""
        factor = self._factor[point]
        coefficients = rng.standard_normal((factor.shape[1] - 1, len(point))) + factor[:, -1, :-1].T
        for at in reversed(range(len(coefficients))):
            coefficients[at] /= factor[:, at, at]
            coefficients[:at] -= factor[:, at, :at].T * coefficients[at]
        weights = np.vstack((-coefficients, np.ones(len(point))))
        values = np.empty((len(point), self._schedule.rows), DRAWN)
        for at, first, size in zip(*np.unique(point, return_index=True, return_counts=True), strict=True):
            own = slice(first, first + size)
            values[own] = weights[:, own].T @ self._observed.columns[:, :, at].T
        return coefficients, values.T.copy()

    def _forward(
        self, values: Floats, shocks: Floats, process: Autoregression, travel: Integers, gain: Floats
    ) -> None:
        """Turn `values` into the errors of their forecasts, in a world with these shocks."""
        state = np.zeros(gain.shape[1:], DRAWN)
        own, curve, bend = state[:STATES], state[CURVE], state[BEND]
        for day, shock in zip(self._schedule.days, shocks, strict=True):
            own += shock
            for loading, slot, weights in day.gathered:
                state[slot] += _for_travel(weights, travel) * np.dot(loading.astype(DRAWN), own)
            for row, counted, loading in day.counts:
                error = values[row]
                error -= np.dot(loading.astype(DRAWN), own) if counted is None else state[counted]
                state += gain[row] * error
            for slot in day.emptied:
                state[slot] = 0
            curve += bend
            own *= process.decay

    def _backward(self, errors: Floats, process: Autoregression, travel: Integers, gain: Floats) -> Floats:
        """How the forecasts' errors, over their variances, pull on each day's state."""
        pull = np.zeros(gain.shape[1:], DRAWN)
        own, curve, bend = pull[:STATES], pull[CURVE], pull[BEND]
        pulls = np.empty((len(self._schedule.days), *own.shape), DRAWN)
        for day, kept in zip(reversed(self._schedule.days), pulls[::-1], strict=True):
            own *= process.decay
            bend += curve
            for slot in day.emptied:
                pull[slot] = 0
            for row, counted, loading in reversed(day.counts):
                left = errors[row] - np.add.reduce(gain[row] * pull)
                if counted is None:
                    own += loading.astype(DRAWN)[:, None] * left
                else:
                    pull[counted] += left
            for loading, slot, weights in day.gathered:
                own += loading.astype(DRAWN)[:, None] * (_for_travel(weights, travel) * pull[slot])
            kept[:] = own
        return pulls
