"""Readings are stored in metric units, and shown in the project's."""

from typing import TYPE_CHECKING, NamedTuple, TypeVar

from smolttrap.choices import Units
from smolttrap.wording import UNKNOWN

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Value = TypeVar("Value", float, "NDArray[np.float64]")

FOOT_M = 0.3048


class _Unit(NamedTuple):
    """`scale` and `offset` take a metric value to it."""

    symbol: str
    decimals: int
    scale: float = 1.0
    offset: float = 0.0


_METRIC = {
    "temp_c": _Unit("°C", decimals=1),
    "gauge_m": _Unit("m", decimals=2),
    "flow_cms": _Unit("m³/s", decimals=2),
    "distance_m": _Unit("m", decimals=0),
    "rpm": _Unit("RPM", decimals=1),
    "battery_v": _Unit("V", decimals=2),
}
_US = _METRIC | {
    "temp_c": _Unit("°F", decimals=1, scale=1.8, offset=32.0),
    "gauge_m": _Unit("ft", decimals=2, scale=1 / FOOT_M),
    "flow_cms": _Unit("cfs", decimals=0, scale=1 / FOOT_M**3),
    "distance_m": _Unit("ft", decimals=0, scale=1 / FOOT_M),
}


def _unit(reading: str, units: Units) -> _Unit:
    return (_US if units == "us" else _METRIC)[reading]


def symbol(reading: str, units: Units) -> str:
    return _unit(reading, units).symbol


def converted(reading: str, metric: Value, units: Units) -> Value:
    unit = _unit(reading, units)
    return metric * unit.scale + unit.offset


def to_metric(reading: str, value: float, units: Units) -> float:
    unit = _unit(reading, units)
    return (value - unit.offset) / unit.scale


def shown(reading: str, metric: float | None, units: Units) -> str:
    if metric is None:
        return UNKNOWN
    unit = _unit(reading, units)
    return f"{converted(reading, float(metric), units):,.{unit.decimals}f} {unit.symbol}"
