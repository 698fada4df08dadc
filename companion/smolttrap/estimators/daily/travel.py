"""When marked fish pass the trap, and so which days' efficiency a trial measures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from statistics import NormalDist

import numpy as np

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.daily.season import DailySeason, Release

# A trial measures the efficiency of at most this many days in a row. It sets the size of the model's state.
LONGEST_WINDOW = 6
LONGEST_DELAY = 30
FEWEST_DATED = 5


@dataclass(frozen=True, eq=False)
class Travel:
    """The share of marked fish that pass 0, 1, 2, … days after release, and the chance that this is so."""

    shares: Floats
    chance: float = 1.0

    @property
    def mean_delay(self) -> float:
        return float(self.shares @ np.arange(len(self.shares)))

    def exposure(self, release_days: Integers, effort: Floats) -> Floats:
        """By release and delay, the share of the fish that passed while the trap was fishing."""
        return self.shares * _effort_after(release_days, len(self.shares), effort)

    def windows(self, release_days: Integers, effort: Floats) -> tuple[Integers, Floats]:
        """The days that each release measures, and their weights."""
        length = min(LONGEST_WINDOW, len(self.shares))
        first = int(np.convolve(self.shares, np.ones(length), "valid").argmax())
        delays = first + np.flatnonzero(self.shares[first : first + length])
        weights = (self.exposure(release_days, effort) + 1e-6 * self.shares)[:, delays]
        days = np.clip(release_days[:, None] + delays, 0, len(effort) - 1)
        return days, weights / weights.sum(axis=1, keepdims=True)


# What the model chooses among when recaptures are not dated, from quickest to slowest.
USUAL_TRAVEL = (
    Travel(np.array([1.0]), 0.25),
    Travel(np.array([0.55, 0.3, 0.1, 0.05]), 0.1),
    Travel(np.array([0.0, 1.0]), 0.3),
    Travel(np.array([0.05, 0.7, 0.17, 0.08]), 0.2),
    Travel(np.array([0.1, 0.3, 0.25, 0.2, 0.15]), 0.15),
)


def possible_travel(season: DailySeason) -> Sequence[Travel]:
    """The season's own travel time if enough recaptures are dated, or else the usual ones."""
    dated = [release for release in season.trials if release.by_day]
    counts = np.array([_by_delay(release, season) for release in dated]).reshape(-1, LONGEST_DELAY + 1)
    effort = _effort_after(np.array([release.day for release in dated], int), counts.shape[1], season.effort)
    if counts.sum() < FEWEST_DATED:
        return USUAL_TRAVEL
    # Iterative proportional fitting, so that delays which fell on days not fished are not taken for rare.
    shares = counts.sum(axis=0)
    for _ in range(10):
        size = counts.sum(axis=1) / np.maximum(effort @ shares, 1e-9)
        shares = counts.sum(axis=0) / np.maximum(size @ effort, 0.25 * size.sum())
        shares /= shares.sum()
    return (Travel(np.trim_zeros(shares, "b")),)


def travel_at(travels: Sequence[Travel], deviates: Floats) -> Integers:
    """Which of `travels` each standard normal deviate stands for, by their chances."""
    edges = map(NormalDist().inv_cdf, accumulate(travel.chance for travel in travels[:-1]))
    return np.searchsorted(list(edges), deviates)


def _by_delay(release: Release, season: DailySeason) -> Floats:
    """Recaptures by days since release. Those of a set are shared among its days."""
    counts = np.zeros(LONGEST_DELAY + 1)
    for counted, count in release.by_day.items():
        days = season.sets.get(counted, np.array([counted]))
        delays = days[(days >= release.day) & (days <= release.day + LONGEST_DELAY)] - release.day
        counts[delays] += count / max(len(delays), 1)
    return counts


def _effort_after(release_days: Integers, delays: int, effort: Floats) -> Floats:
    days = release_days[:, None] + np.arange(delays)
    return np.where((days >= 0) & (days < len(effort)), effort.take(days, mode="clip"), 0.0)
