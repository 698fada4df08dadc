"""A simulated crew: it fishes a river, runs its trials, and writes down what it saw."""

import datetime as dt
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from benchmarks.simulator.river import Counts, Floats, River, make_river
from benchmarks.simulator.scenarios import Scenario
from smolttrap.study import Catch, Day, FishClass, Recapture, Study, Trial

SITE, TRAP, FISH = "Simulated Creek", "1", FishClass()
FIRST_DAY = dt.date(2001, 4, 2)  # a Monday
LONGEST_DELAY = 14
SHARE_OF_GAUGE_READ = 0.95


@dataclass(frozen=True)
class Simulated:
    """A study, and the truth behind it by day."""

    study: Study
    passage: Counts
    efficiency: Floats

    @property
    def total(self) -> int:
        return int(self.passage.sum())


def simulate(scenario: Scenario, seed: int) -> Simulated:
    """One season. Scenarios given the same seed share no random numbers."""
    rng = np.random.default_rng([seed, zlib.crc32(scenario.name.encode())])
    river = make_river(scenario, rng)
    fished = _effort(scenario, river, rng)
    counted_on = _visits(scenario, len(fished))
    study = Study(f"simulated: {scenario.name}, seed {seed}")
    _record_catch(study, scenario, river, fished=fished, counted_on=counted_on, rng=rng)
    _record_trials(study, scenario, river.efficiency * fished, counted_on, rng)
    return Simulated(study, river.passage, river.efficiency)


def _date(day: int) -> dt.date:
    return FIRST_DAY + dt.timedelta(int(day))


def _effort(scenario: Scenario, river: River, rng: Generator) -> Floats:
    fished = np.ones(len(river.passage))
    if length := int(rng.integers(*scenario.outage_days, endpoint=True)):
        peak = int(np.convolve(river.passage, np.ones(3), "same").argmax())
        start = int(np.clip(peak - rng.integers(length), 2, len(fished) - length - 2))
        fished[start - 1] = round(rng.uniform(0.3, 0.9), 2)
        fished[start : start + length] = 0
    return fished


def _visits(scenario: Scenario, days: int) -> Counts:
    """The day on which each day's fish are counted."""
    day = np.arange(days)
    until_monday = np.where(day % 7 >= 5, 7 - day % 7, 0)
    return np.minimum(day + until_monday, days - 1) if scenario.weekend_sets else day


def _record_catch(
    study: Study, scenario: Scenario, river: River, fished: Floats, counted_on: Counts, rng: Generator
) -> None:
    catch = np.bincount(counted_on, rng.binomial(river.passage, river.efficiency * fished))
    for day, share in enumerate(fished):
        read = scenario.gauge_read and rng.random() < SHARE_OF_GAUGE_READ
        gauge_m = round(float(river.gauge_m[day]), 2) if read else None
        counted = _date(counted_on[day]) if share else None
        study.days.append(
            Day(SITE, TRAP, _date(day), float(share), counted, moved=day == river.moved_on, gauge_m=gauge_m)
        )
        if counted == _date(day):
            study.catches.append(Catch(SITE, TRAP, counted, FISH, int(catch[day])))


def _record_trials(
    study: Study, scenario: Scenario, chance: Floats, counted_on: Counts, rng: Generator
) -> None:
    days = len(chance)
    weekly = np.arange(rng.integers(1, 4), days - 3, 7)
    planned = np.linspace(0.15, 0.85, scenario.trials) * days if scenario.trials else weekly
    delays = _delays(scenario, rng)
    dated = rng.random() < scenario.recaptures_dated
    usual = rng.integers(*scenario.released, endpoint=True)
    for day in planned.astype(int):
        if not chance[day : day + 2].all():  # nobody releases fish above a trap that is out
            continue
        released = int(usual * rng.uniform(0.8, 1.2))
        passing = rng.multinomial(released, rng.dirichlet(50 * delays + 1e-3))[: days - day]
        window = slice(day, day + len(passing))
        caught = rng.binomial(passing, scenario.marked_catchability * chance[window])
        name = str(len(study.trials) + 1)
        trial = Trial(name, SITE, _date(day), FISH, released=released, recaptured=int(caught.sum()))
        study.trials.append(trial)
        by_visit = np.bincount(counted_on[window], caught)
        for visit in np.flatnonzero(by_visit).tolist() if dated else ():
            study.recaptures.append(Recapture(trial.id, _date(visit), int(by_visit[visit])))


def _delays(scenario: Scenario, rng: Generator) -> Floats:
    """The share of a release that passes each day, from the day of release."""
    delay = np.arange(LONGEST_DELAY + 1)
    if scenario.mean_delay:
        shares = (delay + 0.1) * np.exp(-2 * delay / rng.uniform(*scenario.mean_delay))
    else:
        # Some crews date a release by its evening, others by the morning that ends its night.
        first = rng.integers(2)
        shares = np.where(delay >= first, rng.uniform(0, 0.25) ** np.abs(delay - first), 0)
    return np.asarray(shares / shares.sum())
