"""How much passage and efficiency vary: the model's hyperparameters, and their prior."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from smolttrap.arrays import Floats
from smolttrap.estimators.daily.travel import Travel, travel_at

DIMENSIONS = 9
USUAL_CATCH_SD = 0.45  # of the log of the catch, from day to day


@dataclass(frozen=True)
class Variation:
    """SDs are of log passage and logit efficiency."""

    curve_sd: float  # of the daily change in the run curve's slope
    passage_sd: float  # from day to day
    efficiency_sd: float  # from day to day
    coupling: float  # the correlation of those two
    persistence: float  # the correlation of either with its value the day before
    drift_sd: float  # of efficiency, over weeks
    trial_sd: float  # of one release against the fish that pass with it
    effect_sd: float  # of a covariate's effect on efficiency
    travel: Travel

    @classmethod
    def at(cls, point: Floats, slope: float, gauged: bool, travels: Sequence[Travel]) -> Variation:
        """The values at a point whose coordinates are, a priori, independent and standard normal.

        The catch fixes the joint noise of passage and efficiency well and its division poorly, so those are
        the coordinates. `slope` is that of log efficiency against logit efficiency. Without a gauge, unseen
        freshets make it likelier that fish move when efficiency is low.
        """
        curve, noise, division, coupling, persistence, drift, trial, effect, travel = point.tolist()
        catch_sd = USUAL_CATCH_SD * math.exp(0.7 * noise)
        # Catches that swing more than is usual do so because fish come in pulses, not because of the trap.
        ratio = 0.6 * math.exp(0.9 * division) * min(1, USUAL_CATCH_SD / catch_sd)
        coupling = math.tanh(-0.05 + 0.35 * coupling if gauged else -0.3 + 0.55 * coupling)
        passage_sd = catch_sd / math.sqrt(1 + ratio * slope * (ratio * slope + 2 * coupling))
        return cls(
            curve_sd=0.06 * math.exp(0.7 * curve),
            passage_sd=passage_sd,
            efficiency_sd=ratio * passage_sd,
            coupling=coupling,
            persistence=0.9 * math.tanh(0.5 + 0.4 * persistence),
            drift_sd=0.13 * math.exp(0.95 * drift),
            trial_sd=0.08 * math.exp(1.05 * trial),
            effect_sd=0.25 * math.exp(0.6 * effect),
            travel=travel_at(travels, quantile=(1 + math.erf(travel / math.sqrt(2))) / 2),
        )

    @property
    def travel_days(self) -> float:
        return self.travel.mean_delay
