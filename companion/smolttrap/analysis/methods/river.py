"""Which reading of the river a model takes, and how it takes flow."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from smolttrap.arrays import Floats
from smolttrap.estimators.daily.covariates import LEAST_KNOWN
from smolttrap.flow import FLOW
from smolttrap.notices import Notice

# Agency tables give a discharge, whose unit they do not state.
_LEVELS = (FLOW, "gauge_m", "discharge")
_NEARLY_AS_FULL = 0.8
FLOW_USED = Notice(
    "flow-used",
    "The model lets efficiency follow the river's flow. A day with none takes it from its neighbours.",
    severity="note",
)


def level_name(readings: Mapping[str, Floats], fished: NDArray[np.bool_], asked: Collection[str]) -> str:
    """The reading that stands for the river's level: flow, unless it is much the patchier.

    A user who asks for the column that the flow came from gets that column, and not the flow twice.
    """
    other = next((name for name in _LEVELS[1:] if name in readings), "")
    if FLOW not in readings or any(_is_flow(readings, name) for name in asked if name != FLOW):
        return other
    needed = max(LEAST_KNOWN, _NEARLY_AS_FULL * _known(readings[other], fished) if other else 0)
    return FLOW if _known(readings[FLOW], fished) >= needed else other


def level(readings: Mapping[str, Floats], name: str) -> Floats | None:
    """Gauge height rises about as the log of flow does."""
    if name == FLOW:
        return log_flow(readings[name])
    if name == "discharge":
        return np.log(np.where(readings[name] > 0, readings[name], np.nan))
    return readings.get(name)


def log_flow(flow: Floats) -> Floats:
    """A dry day is taken at half the least flow measured."""
    return np.asarray(np.log(np.maximum(flow, min(flow[flow > 0], default=1) / 2)))


def of_flow(readings: Mapping[str, Floats], name: str, asked: Collection[str]) -> Iterator[Notice]:
    if name == FLOW:
        yield FLOW_USED
    elif FLOW in readings and not any(_is_flow(readings, one) for one in asked):
        yield Notice("flow-not-used", "The model does not use the flow, which is known on too few days.")


def _known(values: Floats, fished: NDArray[np.bool_]) -> float:
    return float(np.isfinite(values[fished]).sum() / max(fished.sum(), 1))


def _is_flow(readings: Mapping[str, Floats], name: str) -> bool:
    """In whichever unit."""
    if name not in readings:
        return False
    flow, values = readings[FLOW], readings[name]
    both = (flow > 0) & (values > 0)
    return bool(both.any() and np.ptp(np.log(values[both] / flow[both])) < 1e-4)
