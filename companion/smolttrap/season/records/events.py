"""Records as a season sees them: with their times repaired and their corrections applied."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.season.effort.spans import Span
from smolttrap.store.settings import Settings
from smolttrap.study import FishClass

WARMING_UP = "starting"  # the reason of a reading asked for too soon after a boot, which is no fault
SHEET = "sheet"  # stands for the station in the reference of a paper sheet's entry

# A reading beyond these is a sensor's fault: it is reported, and kept out of every mean.
PLAUSIBLE = {"rpm": (0.0, 30.0), "temp_c": (-2.0, 35.0), "gauge_m": (-10.0, 30.0), "battery_v": (0.0, 30.0)}


@dataclass(slots=True)
class Event:
    """Any record but a sample, or an entry of a paper sheet. `fields` are as in `trapschema.kinds`."""

    station: str
    journal: str
    seq: int
    time: int
    kind: str
    fields: Mapping[str, Any]
    status: Literal["", "amended", "undone", "voided"] = ""

    @property
    def ref(self) -> str:
        """The name by which findings and corrections know it."""
        return f"{self.station}:{self.journal}:{self.seq}"

    @property
    def counts(self) -> bool:
        return self.status not in ("undone", "voided")

    def is_tally(self, what: str) -> bool:
        return self.kind == "tally" and self.fields["what"] == what

    def __str__(self) -> str:
        fields = dict(self.fields)
        if self.kind == "tally":
            words = (
                fields["what"],
                fields["count"],
                fields["fish"],
                fields.get("mark"),
                fields.get("dead") and "dead",
            )
            return " ".join(str(word) for word in words if word)
        return " ".join([self.kind, *(f"{name}={value}" for name, value in fields.items())])


_COLUMNS = "time", "rpm", "revs", "temp_c", "gauge_m", "battery_v"


def _empty() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True)
class Samples:
    """Sensor readings in order of time, NaN where there is none. `failures` are (time, reading, reason)."""

    time: Floats = field(default_factory=_empty)
    rpm: Floats = field(default_factory=_empty)
    revs: Floats = field(default_factory=_empty)
    temp_c: Floats = field(default_factory=_empty)
    gauge_m: Floats = field(default_factory=_empty)
    battery_v: Floats = field(default_factory=_empty)
    failures: list[tuple[int, str, str]] = field(default_factory=list)

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        columns = [np.concatenate([_empty(), *(getattr(part, name) for part in parts)]) for name in _COLUMNS]
        order = np.argsort(columns[0], kind="stable")
        failures = sorted(failure for part in parts for failure in part.failures)
        return cls(
            **{name: column[order] for name, column in zip(_COLUMNS, columns, strict=True)}, failures=failures
        )

    def within(self, spans: list[Span]) -> Self:
        kept = np.zeros(len(self.time), bool)
        for span in spans:
            kept |= (self.time >= span.start) & (self.time < span.end)
        failures = [one for one in self.failures if any(span.start <= one[0] < span.end for span in spans)]
        return type(self)(**{name: getattr(self, name)[kept] for name in _COLUMNS}, failures=failures)

    def plausible(self, name: str, span: Span | None = None) -> tuple[Floats, Floats]:
        """The times and values of one sensor's believable readings."""
        within = slice(*np.searchsorted(self.time, span)) if span else slice(None)
        values, (low, high) = getattr(self, name)[within], PLAUSIBLE[name]
        kept = (values >= low) & (values <= high)
        return self.time[within][kept], values[kept]

    def mean(self, name: str, span: Span) -> float | None:
        _, values = self.plausible(name, span)
        return round(float(values.mean()), 3) if values.size else None


class FishClasses(dict[str, FishClass]):
    """Classes by their codes. A code that the project lacks stands for a species of that name."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(
            {one.code: FishClass(one.species, one.origin, one.stage) for one in settings.classes}
        )

    def __missing__(self, code: str) -> FishClass:
        return FishClass(code, "natural")
