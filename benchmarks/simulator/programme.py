"""Simulated programmes: one site over several years, whose trap differs from year to year."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.simulator.crew import FIRST_DAY, simulate
from benchmarks.simulator.scenarios import Scenario
from smolttrap.study import Study

_YEAR = dt.timedelta(weeks=52)


@dataclass(frozen=True)
class Programme:
    """A study, and the true run of each season by its name."""

    study: Study
    totals: dict[str, int]


def simulate_programme(scenario: Scenario, years: int, year_sd: float, seed: int) -> Programme:
    """Log efficiency differs between years by a heavy-tailed step, and by a walk that lasts."""
    rng = np.random.default_rng([seed, years])
    steps = 0.62 * rng.standard_t(5, years) + np.cumsum(rng.normal(0, 0.6 / np.sqrt(years / 3), years))
    levels = np.minimum(0.5 * rng.uniform(*scenario.efficiency) * np.exp(year_sd * steps), 0.4)
    study, totals = Study(f"simulated: {years} years of {scenario.name}, seed {seed}"), {}
    for year, level in enumerate(levels.tolist()):
        season = simulate(replace(scenario, efficiency=(level, level)), 1000 * seed + year)
        study.extend(_later(season.study, year))
        totals[str(FIRST_DAY.year + year)] = season.total
    return Programme(study, totals)


def _later(study: Study, years: int) -> Study:
    shift = years * _YEAR
    return Study(
        days=[
            replace(day, date=day.date + shift, counted_on=day.counted_on and day.counted_on + shift)
            for day in study.days
        ],
        catches=[replace(row, date=row.date + shift) for row in study.catches],
        trials=[replace(one, id=f"{years}-{one.id}", date=one.date + shift) for one in study.trials],
        recaptures=[
            replace(row, trial=f"{years}-{row.trial}", date=row.date + shift) for row in study.recaptures
        ],
    )
