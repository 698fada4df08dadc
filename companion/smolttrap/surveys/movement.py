"""Rates of staying in and moving between river sections, by Poisson likelihood (Hilborn 1990)."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import (
    Caution,
    DoubtfulAssumption,
    ImpossibleInputError,
    NoEstimate,
    NotConverged,
    SparseData,
)
from smolttrap.estimators.counts import count_columns
from smolttrap.estimators.distributions import chi_square_p_value, z_value
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate
from smolttrap.surveys.limits import log_normal

_MOST_STEPS = 3_000
_MOST_CELLS = 200_000
_STEP = 1e-20
_NO_FISH = 1e-3


class Route(NamedTuple):
    """Marks of one section looked for in another, or the same, at the end of a period. See `movement`.

    Attributes
    ----------
    period
        The period's name. Periods follow in the order in which they first appear.
    marked_in, found_in
        The section where the fish were marked, and the one that was searched.
    released
        The fish marked in `marked_in` at the period's start.
    capture_probability
        The chance of catching a fish that is in `found_in`.
    recaptured
        The marks of `marked_in` that were caught there.
    rate
        Routes with the same name here share one estimate. By default there is one for staying in each period,
        and one for all moves.

    Examples
    --------
    >>> import smolttrap
    >>> route = smolttrap.Route("fall", "A", "B", released=500, capture_probability=0.2, recaptured=5)
    >>> route.rate_name
    'move'
    """

    period: str
    marked_in: str
    found_in: str
    released: float
    capture_probability: float
    recaptured: float
    rate: str = ""

    @property
    def rate_name(self) -> str:
        return self.rate or (f"stay {self.period}".strip() if self.marked_in == self.found_in else "move")


@dataclass(frozen=True)
class Movement:
    """The rates by name, and the recaptures that they predict for each route."""

    rates: Mapping[str, Estimate]
    predicted: tuple[float, ...] = ()
    warnings: tuple[Caution, ...] = ()


class _River:
    """Periods follow in the order in which they first appear."""

    def __init__(self, routes: Sequence[Route]) -> None:
        periods = list(dict.fromkeys(route.period for route in routes))
        sections = list(dict.fromkeys(name for route in routes for name in (route.marked_in, route.found_in)))
        self.names = list(dict.fromkeys(route.rate_name for route in routes))
        if len(periods) * len(self.names) * len(sections) ** 2 > _MOST_CELLS:
            raise ImpossibleInputError(
                f"{len(sections)} sections, {len(periods)} periods and {len(self.names)} rates are too many "
                "to fit. Pool some of them."
            )
        self.period = np.array([periods.index(route.period) for route in routes])
        self.origin = np.array([sections.index(route.marked_in) for route in routes])
        self.place = np.array([sections.index(route.found_in) for route in routes])
        self.rate = np.array([self.names.index(route.rate_name) for route in routes])
        self.chance = np.array([route.capture_probability for route in routes])
        self.released = np.zeros((len(periods), len(sections)))
        self.released[self.period, self.origin] = [route.released for route in routes]

    def predict(self, rates: NDArray[Any]) -> NDArray[Any]:
        """Expected recaptures: a row for each row of `rates`, a column a route."""
        periods, sections = self.released.shape
        moves = np.zeros((periods, len(rates), sections, sections), rates.dtype)
        moves[self.period, :, self.origin, self.place] = rates[:, self.rate].T
        marks = np.zeros_like(moves)  # by period, where they were marked and where they are
        for period, released in enumerate(self.released):
            held = marks[period - 1] if period else 0
            marks[period] = (held + np.diag(released)) @ moves[period]
        return np.asarray(marks[self.period, :, self.origin, self.place].T * self.chance)

    def predict_with_gradient(self, rates: Floats) -> tuple[Floats, Floats]:
        stepped = self.predict(rates + 1j * _STEP * np.eye(len(rates)))  # exact derivatives in one call
        return stepped[0].real, stepped.imag / _STEP


def predicted_recaptures(routes: Sequence[Route], rates: Mapping[str, float]) -> tuple[float, ...]:
    river = _River(routes)
    return tuple(river.predict(np.array([[rates[name] for name in river.names]], np.float64))[0].tolist())


def movement(routes: Sequence[Route], *, confidence: float = DEFAULT_CONFIDENCE) -> Movement:
    """The shares of fish that stay in and move between river sections (Hilborn 1990).

    Capture probabilities are taken as known, and a poor fit widens the limits. All the marks in a section
    move on together. In Mitro's (1999) recursion those of an earlier period cannot take a new route, which
    overstates movement.

    Parameters
    ----------
    routes
        Each a `Route`; an unlisted one is closed. One listed twice, or with recaptures that cannot be, raises
        `ImpossibleInputError`.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    Movement
        `rates` has an `Estimate` by name, `predicted` the recaptures expected on each route, and `warnings`.
        The rates are `None` without a recapture, or if the routes cannot tell them apart.

    Examples
    --------
    Of 500 marked fish, 30/0.1 stayed and 5/0.2 moved:

    >>> import smolttrap
    >>> stayed = smolttrap.Route("fall", "A", "A", released=500, capture_probability=0.1, recaptured=30)
    >>> moved = smolttrap.Route("fall", "A", "B", released=500, capture_probability=0.2, recaptured=5)
    >>> rates = smolttrap.movement([stayed, moved]).rates
    >>> round(rates["stay fall"].estimate, 2), round(rates["move"].estimate, 2)
    (0.6, 0.05)
    """
    observed = _check(routes)
    if not observed.any():
        return _impossible(routes, "No fish was recaptured, so there is nothing to estimate from.")
    river = _River(routes)
    rates = np.full(len(river.names), 0.5)
    predicted, gradient = river.predict_with_gradient(rates)
    for route, expected in zip(routes, predicted, strict=True):
        if route.recaptured and not expected:
            raise ImpossibleInputError(f"Fish were recaptured {_name(route)}, where none could be caught.")
    informed = gradient.any(1)
    if np.linalg.matrix_rank(gradient[informed] / gradient[informed].max(1)[:, None]) < informed.sum():
        return _impossible(routes, "These recaptures cannot tell the rates apart. Let more routes share one.")
    rates, settled = _maximise(river, rates, observed)
    predicted, gradient = river.predict_with_gradient(rates)
    dispersion, warnings = _dispersion(observed, predicted, len(rates))
    if not settled:
        warnings += (NotConverged("The fit did not settle. Let more routes share a rate."),)
    estimates = _estimates(rates, predicted, gradient, dispersion, confidence)
    return Movement(dict(zip(river.names, estimates, strict=True)), tuple(predicted.tolist()), warnings)


def _maximise(river: _River, rates: Floats, observed: Floats) -> tuple[Floats, bool]:
    """Iterative scaling: each step raises the likelihood, and no rate can turn negative."""
    for _ in range(_MOST_STEPS):
        predicted, gradient = river.predict_with_gradient(rates)
        exposure = gradient.sum(1)
        surprise = np.divide(observed, predicted, out=np.zeros_like(predicted), where=predicted > 0)
        wanted = np.divide(gradient @ surprise, exposure, out=np.ones_like(rates), where=exposure > 0)
        if (np.abs(wanted - 1) * rates * exposure).max() < 1e-9 * observed.sum():
            return rates, True
        rates = rates * wanted ** (1 / len(river.released))
    return rates, False


def _estimates(
    rates: Floats, predicted: Floats, gradient: Floats, dispersion: float, confidence: float
) -> list[Estimate]:
    exposure = gradient.sum(1)
    seen, live = rates * exposure > _NO_FISH, predicted > 0
    scaled = (gradient * rates[:, None])[seen][:, live]
    variances = np.zeros_like(rates)
    variances[seen] = (
        dispersion * rates[seen] ** 2 * np.diag(np.linalg.pinv(scaled / predicted[live] @ scaled.T))
    )
    unseen = SparseData("No recapture bears this rate out: only its upper limit says anything.")
    estimates = []
    for rate, variance, exposed, was_seen in zip(rates, variances, exposure.tolist(), seen, strict=True):
        if was_seen:
            estimates.append(log_normal(rate, variance, z_value(confidence)))
        elif exposed > _NO_FISH:
            upper = -dispersion * math.log((1 - confidence) / 2) / exposed
            estimates.append(Estimate(0.0, None, 0.0, upper, (unseen,)))
        else:
            estimates.append(Estimate.impossible("No marks could have been caught on this rate's routes."))
    return estimates


def _dispersion(observed: Floats, predicted: Floats, rates: int) -> tuple[float, tuple[Caution, ...]]:
    """By the deviance, as Pearson's statistic is wild where a fraction of a fish is expected."""
    df = int((predicted > _NO_FISH).sum()) - rates
    ratio = np.divide(observed, predicted, out=np.ones_like(observed), where=observed > 0)
    deviance = 2 * float(observed @ np.log(ratio) - observed.sum() + predicted.sum())
    if df < 1 or chi_square_p_value(deviance, df) >= 0.05:
        return 1.0, ()
    warning = DoubtfulAssumption(
        f"Recaptures stray from the model {deviance / df:.1f} times as much as chance allows, and the limits "
        "are widened to match. Check the capture probabilities, or let fewer routes share a rate."
    )
    return deviance / df, (warning,)


def _check(routes: Sequence[Route]) -> Floats:
    _, observed = count_columns(
        released=[route.released for route in routes], recaptured=[route.recaptured for route in routes]
    )
    released: dict[tuple[str, str], float] = {}
    recaptured: dict[tuple[str, str], float] = defaultdict(float)
    listed, so_far = set(), dict.fromkeys((route.marked_in for route in routes), 0.0)
    for route in routes:
        if not 0 <= route.capture_probability <= 1:
            raise ImpossibleInputError(f"The capture probability {_name(route)} must lie from 0 to 1.")
        group = route.period, route.marked_in
        if (group, route.found_in) in listed:
            raise ImpossibleInputError(f"The route {_name(route)} is listed twice. Add the two together.")
        if released.setdefault(group, route.released) != route.released:
            raise ImpossibleInputError(f"The number released {_name(route)} differs from an earlier row's.")
        listed.add((group, route.found_in))
        recaptured[group] += route.recaptured
    for (_, section), marks in released.items():
        so_far[section] += marks
    for (_, section), found in recaptured.items():
        if found > so_far[section]:
            raise ImpossibleInputError(f"More marks of {section} were recaptured than were ever released.")
    return observed


def _name(route: Route) -> str:
    return f"from {route.marked_in} to {route.found_in}" + (f" in {route.period}" if route.period else "")


def _impossible(routes: Sequence[Route], reason: str) -> Movement:
    return Movement({route.rate_name: Estimate() for route in routes}, warnings=(NoEstimate(reason),))
