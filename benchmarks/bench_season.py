"""One full trap against ten: time and memory must grow no faster than the data."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from benchmarks.big_season import full_project
from benchmarks.harness import CommandRun, Figure, run_command
from smolttrap.store.layout import DATABASE_NAME

NOISE = 1.15  # what two timings of the same work may differ by


def _command(folder: Path, *arguments: str, cold: bool = True) -> CommandRun:
    """The quicker of two runs. A cold run finds nothing kept from before."""
    runs = []
    for _ in range(2):
        if cold:
            with closing(sqlite3.connect(folder / DATABASE_NAME)) as database, database:
                database.execute("DELETE FROM cache")
        runs.append(run_command(*arguments, folder, "--json"))
    return min(runs)


def _growth(name: str, one: float, ten: float, unit: str, at_most: float) -> Figure:
    method = f"Ten traps {ten:,.1f} {unit}, one trap {one:,.1f} {unit}"
    return Figure(name, ten / one, "×", method, at_most=at_most)


def run() -> Iterator[Figure]:
    folders, (built_one, built_ten) = zip(full_project(1), full_project(10), strict=True)
    yield _growth("Simulating and storing ten traps against one", built_one, built_ten, "CPU s", 10 * NOISE)
    for name in ("estimate", "check"):
        one, ten = (_command(folder, name) for folder in folders)
        yield _growth(f"`{name}` from the records: time", one.seconds, ten.seconds, "s", 10)
        yield _growth(f"`{name}` from the records: memory", one.megabytes, ten.megabytes, "MB", 10)
    for label, cold in (("from the records", True), ("again, nothing having changed", False)):
        one, ten = (_command(folder, "estimate", "--site", "Trap 1", cold=cold) for folder in folders)
        yield _growth(f"One site's estimate {label}", one.seconds, ten.seconds, "s", 1.25)
