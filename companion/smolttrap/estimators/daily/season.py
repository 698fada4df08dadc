"""What the daily model is given. Days are numbered from 0, and NaN is an unknown number."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.cautions import ImpossibleInputError
from smolttrap.estimators.counts import as_counts, trial_counts

# A longer set is taken in pieces, since the model's cost grows with the square of the longest.
LONGEST_SET = 7


@dataclass(frozen=True)
class Release:
    """An efficiency trial. `by_day` says on which days some or all of its recaptures were counted."""

    day: int
    released: float
    recaptured: int
    by_day: Mapping[int, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        trial_counts(self.released, self.recaptured)
        if as_counts(list(self.by_day.values()), "recaptured").sum() > self.recaptured:
            raise ImpossibleInputError("A trial's recaptures by day add up to more than its total.")
        if min(self.by_day, default=math.inf) < self.day:
            raise ImpossibleInputError("A fish cannot be recaptured before it is released.")


@dataclass(frozen=True)
class DailySeason:
    """One site's season, with a value a day in every array.

    `fished` is the share of a full day's effort, and `guessed` marks the days on which it is a guess.
    `counted_on` is the last day of each day's set, by default the day itself. The catch of a set of several
    days is given spread over them, and only its sum is fitted. `moves` are the first days in a new position
    of the trap. `left_out` days belong to no estimate. `others` are further readings that may bear on
    efficiency, by name.
    """

    catch: Floats
    fished: Floats
    releases: Sequence[Release]
    counted_on: Integers | None = None
    moves: Sequence[int] = ()
    gauge: Floats | None = None
    rpm: Floats | None = None
    temperature: Floats | None = None
    others: Mapping[str, Floats] = field(default_factory=dict)
    guessed: NDArray[np.bool_] | None = None
    left_out: NDArray[np.bool_] | None = None

    def __post_init__(self) -> None:
        series = (*vars(self).values(), *self.others.values())
        if any(isinstance(values, np.ndarray) and values.shape != (self.days,) for values in series):
            raise ImpossibleInputError("Every daily series must have one value for each day of the catch.")
        as_counts(self.catch[~np.isnan(self.catch)], "catch")
        if not np.all((self.fished >= 0) & (self.fished <= 1)):
            raise ImpossibleInputError("The share of a day fished must lie between 0 and 1.")
        if self.counted_on is not None and np.any(self.counted_on < np.arange(self.days)):
            raise ImpossibleInputError("A day's fish cannot be counted before that day.")

    @property
    def days(self) -> int:
        return len(self.catch)

    @cached_property
    def effort(self) -> Floats:
        """The share of each day that was fished and whose catch is known."""
        return np.where(np.isnan(self.catch), 0.0, self.fished)

    @cached_property
    def sets(self) -> dict[int, Integers]:
        """By the day of each count, the days of fishing that it covers."""
        covered: dict[int, list[int]] = {}
        for day in np.flatnonzero(self.effort).tolist():
            last = day if self.counted_on is None else int(self.counted_on[day])
            covered.setdefault(last - (last - day) // LONGEST_SET * LONGEST_SET, []).append(day)
        return {counted: np.array(days) for counted, days in covered.items()}

    @cached_property
    def position(self) -> Integers:
        """Which position the trap was in each day, from 0."""
        moves = sorted({day for day in self.moves if 0 < day < self.days})
        return np.searchsorted(moves, np.arange(self.days), side="right")

    @cached_property
    def trials(self) -> list[Release]:
        """The releases, less any recaptures dated outside the known effort, which cannot be put to it."""
        watched = {*self.sets, *np.flatnonzero(self.effort).tolist()}
        trials = []
        for release in self.releases:
            by_day = {day: count for day, count in release.by_day.items() if day in watched}
            unwatched = sum(release.by_day.values()) - sum(by_day.values())
            if release.released:
                trials.append(replace(release, recaptured=release.recaptured - unwatched, by_day=by_day))
        return trials
