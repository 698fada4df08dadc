"""A simulated project of full size: each trap has 180 days, a sample a minute and 100,000 presses."""

import atexit
import math
import shutil
import tempfile
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from smolttrap.store.intake import ingest
from smolttrap.store.project import Project
from smolttrap.store.pulls import finish_pull
from smolttrap.store.settings import Settings
from trapschema import codec
from trapschema.models import format_time

DAYS, PRESSES = 180, 100_000
_START = 1_740_816_000  # 1 March 2025, 08:00 UTC
_MARKS = ("UC", "LC", "LP", "RP")

Entry = tuple[int, str, dict[str, int | str]]  # time, kind and fields


@cache
def full_project(traps: int) -> tuple[Path, float]:
    """A project that the benchmarks of one run share, and the CPU seconds that it took to build."""
    folder, start = Path(tempfile.mkdtemp()), time.process_time()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    build_project(folder, traps)
    return folder, time.process_time() - start


def build_project(folder: Path, traps: int, days: int = DAYS) -> None:
    """Each trap stands at a site of its own: Trap 1, Trap 2 and so on."""
    with Project.create(folder, Settings(name="Benchmark", note="Simulated data.")) as project:
        for number in range(1, traps + 1):
            lines = (
                codec.encode(f"sim{number:02}", "j1", seq, format_time(when), kind, fields)
                for seq, (when, kind, fields) in enumerate(_season(number, days), 1)
            )
            finish_pull(project, ingest(project, lines, "simulation"), "simulation")


def _season(number: int, days: int) -> Iterator[Entry]:
    rng = np.random.default_rng(number)
    run = np.exp(-0.5 * np.linspace(-3, 3, days) ** 2 + rng.normal(0, 0.3, days))
    catches = rng.multinomial(PRESSES * days // DAYS, run / run.sum())
    yield _START, "journal", {}
    yield _START, "setup", {"name": f"Trap {number}", "trap": "screw", "sample_s": 60}
    yield _START, "cone", {"state": "turning", "ago_s": 0}
    for day in range(days):
        morning = _START + (day + 1) * 86_400
        yield from sorted(_day(day, morning, int(catches[day]), rng), key=lambda entry: entry[0])


def _day(day: int, morning: int, catch: int, rng: np.random.Generator) -> Iterator[Entry]:
    stop = range(morning - 8 * 3600, morning - 3 * 3600) if day % 23 == 11 else range(0)
    for when in range(morning - 86_400, morning, 60):
        readings = {
            "rpm_c": 0 if when in stop else 500 + int(rng.integers(40)),
            "temp_cc": round(600 + 4 * day + 80 * math.sin(when / 86_400 * math.tau)),
            "gauge_mm": round(900 + 300 * math.sin(when / 900_000)) + int(rng.integers(5)),
            "battery_mv": 12_600,
        }
        yield when, "sample", dict(readings)
    if stop:
        yield stop.start, "cone", {"state": "stopped", "ago_s": 0}
        yield stop.stop, "cone", {"state": "turning", "ago_s": 0}
    fish = {"fish": "smolt", "mark": _MARKS[day // 7 % len(_MARKS)]}
    if day % 7 == 1:
        yield morning - 12 * 3600, "release", {**fish, "released": 200, "dead": 0}
        yield morning - 60, "tally", {**fish, "what": "recap", "count": int(rng.binomial(200, 0.15))}
    for press in range(catch):
        yield morning - 60 - press, "tally", {"what": "catch", "count": 1, "fish": "smolt"}
    yield morning - 1, "visit", {"found": "normal"}
