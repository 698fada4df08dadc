"""What the trials measure, under each possible travel time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.daily.design import Design, Windows
from smolttrap.estimators.daily.season import DailySeason
from smolttrap.estimators.daily.travel import Travel
from smolttrap.estimators.distributions import logit

# A trial is left out if less than this share of its fish can have met a trap at its usual effort.
LEAST_EXPOSURE = 0.1
# A correction for time not fished is itself unsure, by this share of its log.
DOUBT_OF_EXPOSURE = 0.35


class Trials:
    """The releases that met a fishing trap."""

    def __init__(self, season: DailySeason, travels: Sequence[Travel]) -> None:
        self.effort = season.effort
        self.usual_effort = float(np.median(self.effort[self.effort > 0]))
        releases = season.trials
        days = np.array([release.day for release in releases], np.intp)
        exposure = np.max([travel.exposure(days, self.effort).sum(axis=1) for travel in travels], axis=0)
        met = exposure >= LEAST_EXPOSURE * self.usual_effort
        self.days = days[met]
        self.released = np.array([release.released for release in releases], float)[met]
        self.recaptured = np.array([release.recaptured for release in releases], float)[met]
        self.pooled_efficiency = float(
            min(0.95, (self.recaptured.sum() + 0.5) / (self.released @ exposure[met] + 1))
        )


class TrialDesign:
    """Given a travel time, the log odds of recapture are `rows` + `offset`, give or take `doubt`."""

    def __init__(self, trials: Trials, travel: Travel, design: Design) -> None:
        self.windows = Windows(*travel.windows(trials.days, trials.effort))
        exposure = travel.exposure(trials.days, trials.effort).sum(axis=1)
        exposure = np.maximum(exposure, 0.01 * trials.usual_effort)
        chance = exposure * design.pooled_efficiency
        slope = design.slope / (1 - chance)
        self.rows = design.efficiency.combined(self.windows.days, self.windows.weights * slope[:, None])
        self.offset = self._plain_offset = logit(chance)
        # The second derivative of a chance against its log odds, over twice the first.
        self._convexity = 0.5 - chance
        self._doubt = (DOUBT_OF_EXPOSURE * np.log(np.minimum(exposure / trials.usual_effort, 1))) ** 2

    def allow_for_spread(self, efficiency: Floats) -> None:
        """Recaptures follow the mean of the days' efficiencies, which is not that of their logits."""
        gap = self.windows.jensen_gap(efficiency).mean(axis=1)
        self.offset = self._plain_offset + 2 * self._convexity * gap

    def noise(self, trial_sd: float) -> tuple[Floats, Floats]:
        """The mean and variance of what is added to `rows`. Noise leaves the mean chance as it was."""
        return self.offset - self._convexity * trial_sd**2, self._doubt + trial_sd**2
