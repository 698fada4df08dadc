"""Wording that only the UI needs."""

from typing import NamedTuple

from smolttrap.analysis.results import Result
from smolttrap.wording import percent


class StratumFlag(NamedTuple):
    letter: str
    meaning: str


FLAGS = {
    "weak": StratumFlag("W", "too few recaptures"),
    "merged": StratumFlag("M", "made of several strata"),
    "filled": StratumFlag("F", "some catch is filled in for time not fished"),
    "provisional": StratumFlag("P", "recaptures may still come"),
    "moved": StratumFlag("T", "the trap was moved as it began"),
}


def level(result: Result) -> str:
    return f"{result.confidence * 100:g}%"


def share_within(share: float | None, lower: float | None, upper: float | None) -> str:
    """As in `15.3% (11.7–19.8)`."""
    if share is None or lower is None or upper is None:
        return percent(share)
    return f"{percent(share)} {f'({lower * 100:.1f}–{upper * 100:.1f})':>11}"
