"""River and trap readings, made ready to explain passage and efficiency."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.counts import LARGEST_COUNT
from smolttrap.estimators.daily.season import DailySeason

# A series read on fewer of the days fished than this says too little about the rest.
LEAST_KNOWN = 0.5
# A reading this many times the range of the middle 96% away from the median is a slip of the pen.
SLIP = 5.0
# Effects level off this many SDs from the mean.
FURTHEST = 5.0


@dataclass(frozen=True)
class Covariate:
    """A series, with the prior SD of its effect on log passage, and the weight of that on efficiency.

    A priori it raises passage, and lowers efficiency, by `lean` of those SDs. What is not a reading always
    has its effects, and `on_efficiency` is then an SD itself.
    """

    name: str
    values: Floats
    on_passage: float
    on_efficiency: float
    lean: float = 0.0
    is_reading: bool = True


def usable_covariates(season: DailySeason) -> list[Covariate]:
    """Every reading may explain both passage and efficiency, or it would be credited to the wrong one."""
    fishing = season.effort > 0

    def prepared(readings: Floats | None) -> Floats | None:
        whole = without_holes(readings, fishing)
        return None if whole is None else _standardised(whole)

    gauge = prepared(season.gauge)
    # Fish move on the rise more than on the fall.
    rise = None if gauge is None else _standardised(np.maximum(np.diff(gauge, prepend=gauge[0]), 0))
    # A cone that was not fishing says nothing of the speed at which it would have turned.
    rpm = None if season.rpm is None else prepared(np.where(fishing, season.rpm, np.nan))
    guessed = season.guessed.astype(float) if season.guessed is not None and season.guessed.any() else None
    candidates = [
        _covariate("gauge", gauge, on_passage=0.4, on_efficiency=1.0, lean=0.4),
        _covariate("rise", rise, on_passage=0.15, on_efficiency=0.1),
        _covariate("rpm", rpm, on_passage=0.15, on_efficiency=0.5),
        _covariate("temperature", prepared(season.temperature), on_passage=0.2, on_efficiency=0.2),
        None if guessed is None else Covariate("guessed effort", guessed, 0.5, 0.3, is_reading=False),
    ]
    for name, readings in season.others.items():
        candidates.append(_covariate(name, prepared(readings), on_passage=0.4, on_efficiency=1.0))
    return [covariate for covariate in candidates if covariate]


def without_holes(readings: Floats | None, fishing: NDArray[np.bool_]) -> Floats | None:
    """`None` if the series is known on too few of the days fished."""
    if readings is None or not fishing.any():
        return None
    known = np.abs(readings) < LARGEST_COUNT
    return None if known[fishing].mean() < LEAST_KNOWN else _filled(readings, np.flatnonzero(known))


def _covariate(
    name: str, values: Floats | None, on_passage: float, on_efficiency: float, lean: float = 0.0
) -> Covariate | None:
    return None if values is None else Covariate(name, values, on_passage, on_efficiency, lean)


def _filled(readings: Floats, known: Integers) -> Floats:
    """With straight lines across holes and slips."""
    low, median, high = np.quantile(readings[known], [0.021, 0.5, 0.979], method="nearest")
    if high > low:
        known = known[np.abs(readings[known] - median) <= SLIP * (high - low)]
    return np.interp(np.arange(len(readings)), known, readings[known])


def _standardised(values: Floats) -> Floats | None:
    """With mean 0 and SD 1; `None` if flat."""
    if np.ptp(values) < 1e-9:
        return None
    return np.asarray(np.clip((values - values.mean()) / values.std(), -FURTHEST, FURTHEST))
