"""A simulated river: its flow, the fish that leave each day, and the share of them that a trap would take.

Fish become ready on a skewed schedule and wait until a day moves them, so a freshet empties the river and
a lull follows. Efficiency is a power of flow, times a seasonal ramp or swell, times gamma noise.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from benchmarks.simulator.scenarios import Scenario

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]

DAYS_BETWEEN_STORMS = 18
SMALLEST_RUN, LARGEST_RUN = 20_000, 300_000


@dataclass(frozen=True)
class River:
    passage: Counts
    efficiency: Floats
    gauge_m: Floats
    moved_on: int | None


def make_river(scenario: Scenario, rng: Generator) -> River:
    days = int(rng.integers(*scenario.days, endpoint=True))
    flow = _flow(days, scenario.flashy, rng)
    felt = flow if scenario.freshets else np.ones(days)
    efficiency = rng.uniform(*scenario.efficiency) * felt ** -rng.uniform(0.4, 0.9)
    efficiency *= _drift(days, rng.uniform(*scenario.drift), rng)
    efficiency *= _noise(days, rng.uniform(*scenario.day_cv), rng)
    if scenario.wander:
        efficiency *= _wander(days, scenario.wander, rng)
    moved_on = int(days * rng.uniform(0.3, 0.6)) if scenario.moved else None
    if moved_on:
        efficiency[:moved_on] /= rng.uniform(1.5, 4)
    urge = felt ** rng.uniform(0.5, 1.2) * _noise(days, rng.uniform(0.2, 0.6), rng)
    passage = _departures(_ready(days, scenario.peaks, rng), urge, rng)
    gauge_m = 0.2 + 0.6 * flow**0.4 + rng.normal(0, 0.01, days)
    return River(passage, np.minimum(efficiency, 0.9), gauge_m, moved_on)


def _flow(days: int, flashy: bool, rng: Generator) -> Floats:
    """As a multiple of base flow: storms that rise in a day or two and recede."""
    storms = (rng.random(days) < 1 / DAYS_BETWEEN_STORMS) * rng.gamma(3, 0.8, days)
    hydrograph = np.append(rng.uniform(0, 0.6), rng.uniform(0.55, 0.8) ** np.arange(20))
    if flashy:
        storms, hydrograph = 2 * storms, hydrograph**3
    return (1 + np.convolve(storms, hydrograph)[:days]) * np.exp(np.cumsum(rng.normal(0, 0.02, days)))


def _drift(days: int, ratio: float, rng: Generator) -> Floats:
    time = np.linspace(0, 1, days)
    shape = time if rng.random() < 0.5 else np.sin(2 * np.pi * (rng.uniform(0.5, 1.5) * time + rng.random()))
    return np.asarray(ratio ** (rng.choice([-1, 1]) * (shape - shape.mean()) / np.ptp(shape)))


def _wander(days: int, sd: float, rng: Generator) -> Floats:
    """Straight lines, on the log scale, between levels drawn some ten days apart."""
    turns = np.sort(rng.uniform(0, days, days // 10))
    levels = np.interp(np.arange(days), turns, rng.standard_normal(len(turns)))
    return np.asarray(np.exp(sd * (levels - levels.mean()) / levels.std()))


def _noise(days: int, cv: float, rng: Generator) -> Floats:
    """Gamma factors of mean 1, each a moving sum over one to three days."""
    if cv < 0.01:
        return np.ones(days)
    span = int(rng.integers(1, 3, endpoint=True))
    return np.convolve(rng.gamma(cv**-2 / span, cv**2, days + span - 1), np.ones(span), "valid")


def _ready(days: int, peaks: int, rng: Generator) -> Counts:
    time = (np.arange(days) + 0.5) / days
    schedule = np.zeros(days)
    for peak in range(peaks):
        mode = (peak + rng.uniform(0.35, 0.6)) / peaks
        sharpness = rng.uniform(8, 25) * peaks**2
        wave = time ** (sharpness * mode) * (1 - time) ** (sharpness * (1 - mode))
        schedule += rng.uniform(0.5, 1) * wave / wave.sum()
    run = SMALLEST_RUN * (LARGEST_RUN / SMALLEST_RUN) ** rng.random()
    return rng.multinomial(int(run), schedule / schedule.sum())


def _departures(ready: Counts, urge: Floats, rng: Generator) -> Counts:
    leaving = 1 - np.exp(-rng.uniform(0.15, 0.4) * urge)
    passage, waiting = np.zeros_like(ready), 0
    for day, chance in enumerate(leaving):
        passage[day] = rng.binomial(waiting + ready[day], chance)
        waiting += ready[day] - passage[day]
    return passage
