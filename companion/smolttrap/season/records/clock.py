"""Repairing a station's times from the records of its clock being set."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from smolttrap.arrays import Integers, runs

# An error within this much, plus this share of the time since the last setting, is drift.
DRIFT_SECONDS, DRIFT_SHARE = 600, 0.002
RESET_SECONDS = 3600  # time that runs backward by more was reset


@dataclass(frozen=True)
class ClockSetting:
    """The record at `index` replaced the time `was`."""

    index: int
    was: int
    was_trusted: bool


@dataclass(frozen=True)
class ClockEpisode:
    """What happened to the times of records `first` to `last`. `error_s` is true time less station time.

    drift: spread evenly since the last setting.
    repaired: a lost clock, shifted whole.
    approximate: the same, but the power failed meanwhile, so the earlier times may be too late.
    unrepaired: a lost clock that has not been set since.
    step: a trusted clock far from the computer's. Either may have been wrong, so nothing is shifted.
    """

    kind: Literal["drift", "repaired", "approximate", "unrepaired", "step"]
    first: int
    last: int
    error_s: int = 0


def repair_times(
    written: Integers, trusted: NDArray[np.bool_], boots: Integers, settings: list[ClockSetting]
) -> tuple[Integers, list[ClockEpisode]]:
    """True times for records in the order written. `boots` numbers the power-up that each belongs to."""
    times, episodes, start = written.copy(), [], 0
    lost = _lost(written, trusted, settings)
    for setting in settings:
        stop, error = setting.index, int(written[setting.index]) - setting.was
        if stop > start and lost[stop - 1] and (not setting.was_trusted or trusted[stop - 1]):
            first = start + _run_start(lost[start:stop])
            times[first:stop] += error
            lost[first:stop] = False
            exact = boots[first] == boots[stop]
            episodes.append(ClockEpisode("repaired" if exact else "approximate", first, stop - 1, error))
        elif stop > start and error and setting.was_trusted:
            since = int(written[max(start - 1, 0)])
            drifted = abs(error) <= DRIFT_SECONDS + DRIFT_SHARE * (setting.was - since)
            if drifted:
                # Before its first setting, the clock may have been out from the start.
                grown = (
                    np.clip((written[start:stop] - since) / max(setting.was - since, 1), 0, 1) if start else 1
                )
                times[start:stop] += np.round(error * grown).astype(np.int64)
            episodes.append(ClockEpisode("drift" if drifted else "step", start, stop - 1, error))
        lost[stop] = False
        start = stop + 1
    return times, episodes + [ClockEpisode("unrepaired", run[0], run[-1]) for run in runs(lost)]


def _lost(written: Integers, trusted: NDArray[np.bool_], settings: list[ClockSetting]) -> NDArray[np.bool_]:
    """The records that the station flagged, and those after a reset that it did not notice."""
    lost = ~trusted
    set_at = [setting.index for setting in settings]
    for index in 1 + np.flatnonzero((np.diff(written) < -RESET_SECONDS) & trusted[:-1]):
        if index not in set_at:
            lost[index : next((at for at in set_at if at > index), len(lost))] = True
    return lost


def _run_start(lost: NDArray[np.bool_]) -> int:
    sound = np.flatnonzero(~lost)
    return int(sound[-1]) + 1 if sound.size else 0
