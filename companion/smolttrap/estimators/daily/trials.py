"""What the trials measure, under each possible travel time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.daily.design import Design, Windows
from smolttrap.estimators.daily.kalman import Sums
from smolttrap.estimators.daily.pool import Pool
from smolttrap.estimators.daily.prior import Variation
from smolttrap.estimators.daily.season import DailySeason
from smolttrap.estimators.daily.travel import Travel
from smolttrap.estimators.distributions import logit

# A trial is left out if less than this share of its fish can have met a trap at its usual effort.
LEAST_EXPOSURE = 0.1
# A correction for time not fished is itself unsure, by this share of its log.
DOUBT_OF_EXPOSURE = 0.35
# What a pool is worth in choosing the efficiency about which the model is made linear.
_POOL_RECAPTURES = 5


class Trials:
    """The releases that met a fishing trap."""

    def __init__(self, season: DailySeason, travels: Sequence[Travel], pool: Pool | None = None) -> None:
        self.effort = season.effort
        self.usual_effort = float(np.median(self.effort[self.effort > 0]))
        releases = season.trials
        days = np.array([release.day for release in releases], np.intp)
        exposure = np.max([travel.exposure(days, self.effort).sum(axis=1) for travel in travels], axis=0)
        met = exposure >= LEAST_EXPOSURE * self.usual_effort
        self.days = days[met]
        self.released = np.array([release.released for release in releases], float)[met]
        self.recaptured = np.array([release.recaptured for release in releases], float)[met]
        recaptured, released = (_POOL_RECAPTURES, _POOL_RECAPTURES / pool.efficiency) if pool else (0.5, 1)
        self.pooled_efficiency = float(
            min(0.95, (self.recaptured.sum() + recaptured) / (self.released @ exposure[met] + released))
        )


class TrialDesign:
    """The log odds of recapture are a sum of the days' efficiencies and an offset, give or take a doubt.

    The last axis of each array is by travel time.
    """

    def __init__(self, trials: Trials, travels: Sequence[Travel], design: Design) -> None:
        self._windows = [Windows(*travel.windows(trials.days, trials.effort)) for travel in travels]
        exposure = np.column_stack([one.exposure(trials.days, trials.effort).sum(axis=1) for one in travels])
        exposure = np.maximum(exposure, 0.01 * trials.usual_effort)
        chance = exposure * design.pooled_efficiency
        self._slope = design.slope / (1 - chance)
        self._offset = self._plain_offset = logit(chance)
        # The second derivative of a chance against its log odds, over twice the first.
        self._convexity = 0.5 - chance
        self._doubt = (DOUBT_OF_EXPOSURE * np.log(np.minimum(exposure / trials.usual_effort, 1))) ** 2

        self.columns = self._sum(design.efficiency.columns)
        days = np.hstack([windows.days for windows in self._windows])
        whose = np.eye(len(travels)).repeat([windows.days.shape[1] for windows in self._windows], axis=0)
        weights = np.hstack([windows.weights for windows in self._windows])[:, :, None] * whose
        self.sums = Sums(design.efficiency.loading, days, weights * self._slope[:, None])

    def _sum(self, daily: Floats) -> Floats:
        means = np.stack([windows.mean(daily) for windows in self._windows], axis=2)
        return np.asarray(means * self._slope[:, None])

    def at(self, efficiency: Floats, travel: Integers) -> Floats:
        """The sum, by trial and draw."""
        return self._sum(efficiency)[:, np.arange(len(travel)), travel]

    def allow_for_spread(self, efficiency: Floats) -> None:
        """Recaptures follow the mean of the days' efficiencies, which is not that of their logits."""
        gap = np.column_stack([windows.jensen_gap(efficiency).mean(axis=1) for windows in self._windows])
        self._offset = self._plain_offset + 2 * self._convexity * gap

    def noise(self, variation: Variation) -> tuple[Floats, Floats]:
        """By trial and point, the mean and variance of what is added to the sum. It keeps the mean chance."""
        travel, variance = variation.travel, variation.trial_sd**2
        return self._offset[:, travel] - self._convexity[:, travel] * variance, self._doubt[
            :, travel
        ] + variance
