"""What the daily model is given. Days are numbered from 0, and NaN is an unknown number."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.cautions import ImpossibleInputError
from smolttrap.estimators.counts import as_counts, trial_counts

# A longer set is taken in pieces, since the log of its sum is fitted as nearly linear in its days' logs.
LONGEST_SET = 7


@dataclass(frozen=True)
class Release:
    """An efficiency trial of a `DailySeason`.

    More recaptured than released, or a recapture before the release, raises `ImpossibleInputError`.

    Attributes
    ----------
    day
        The day of release, counted from 0 at the season's first.
    released, recaptured
        The marked fish let go, and all those caught again.
    by_day
        By day of the season, the recaptures counted on it. It may date all of them, some or none.

    Examples
    --------
    >>> import smolttrap
    >>> trial = smolttrap.Release(day=3, released=200, recaptured=41, by_day={4: 35, 5: 6})
    >>> trial.recaptured / trial.released
    0.205
    """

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
    """One site's season, for `fit_daily`. Each series is a NumPy array with a value a day, from day 0.

    An array of another length, a negative catch or a share beyond 0 to 1 raises `ImpossibleInputError`.

    Attributes
    ----------
    catch
        The unmarked fish caught; NaN if unknown. Spread the catch of a set of several days over them: only
        its sum is fitted.
    fished, guessed
        The share of a full day's effort, and whether that is a guess.
    releases
        The efficiency trials, each a `Release`.
    counted_on
        The last day of each day's set; by default the day itself.
    moves
        The first days in a new position of the trap.
    gauge, rpm, temperature, others
        The water level, the cone's speed, the water's temperature, and further readings by name, in any unit.
        NaN is unknown. A series is not used if it is flat, or known on under half the days fished.
    left_out
        Whether the day adds only its catch to the run.

    Examples
    --------
    >>> import smolttrap
    >>> import numpy as np
    >>> season = smolttrap.DailySeason(
    ...     catch=np.array([12, np.nan, 30]),
    ...     fished=np.array([1, 0, 0.5]),
    ...     releases=[smolttrap.Release(day=0, released=100, recaptured=20)],
    ... )
    >>> season.days
    3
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
