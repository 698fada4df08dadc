"""From a large folder of simulated tables in each layout to an estimate, against `csv.DictReader`."""

import csv
import datetime as dt
import itertools
import json
import math
import os
import random
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.big_layouts import LAYOUTS
from benchmarks.harness import Figure, best_time, run_command

SEASONS = range(2010, 2024)
SEASON_DAYS = 212
NOISE = 1.15  # what two timings of the same work may differ by

_FISH = "trapVisitID,visitTime,siteName,subSiteName,visitType,catchRawID,commonName,run,fishOrigin,lifeStage"
_HEADINGS = {
    "catch": f"ProjectDescriptionID,{_FISH},forkLength,totalLength,n,actualCount,releaseID",
    "recapture": f"ProjectDescriptionID,{_FISH},forkLength,totalLength,n,actualCount,releaseID",
    "trap": "projectDescriptionID,trapVisitID,visitTime,siteName,subSiteName,visitType,fishProcessed,"
    "trapFunctioning,rpmRevolutionsAtStart,includeCatch,waterTemp,turbidity",
    "release": "projectDescriptionID,releaseID,releaseTime,commonName,markedFishOrigin,releaseSite,nReleased",
}
_OTHER_SPECIES = "Prickly sculpin", "Pacific lamprey", "Sacramento sucker", "Steelhead / rainbow trout"


class _Run(NamedTuple):
    seconds: float
    megabytes: float
    catch: int


def write_tables(folder: Path, sites: int, seasons: range = SEASONS) -> int:
    """About 40 MB a site: two traps, visited daily. Returns the number of natural Chinook caught."""
    folder.mkdir()
    chance, ids, chinook = random.Random(7), itertools.count(256), 0
    with ExitStack() as stack:
        files = {
            name: stack.enter_context((folder / f"{name}.csv").open("w", encoding="utf-8"))
            for name in _HEADINGS
        }
        for name, file in files.items():
            print(_HEADINGS[name], file=file)
        for site, year, day in itertools.product(range(1, sites + 1), seasons, range(SEASON_DAYS)):
            date = dt.date(year, 11, 15) + dt.timedelta(days=day)
            if day % 7 == 0:
                release = next(ids)
                print(
                    f"2,{release},{date}T17:00:00Z,Chinook salmon,Natural,Bar {site} release,900",
                    file=files["release"],
                )
            for trap in ("left", "right"):
                time_of_day = (
                    f"{chance.randint(9, 11):02}:{chance.randrange(60):02}:{chance.randrange(60):02}"
                )
                visit = (
                    f"2,{next(ids)},{date}T{time_of_day}Z,Simulated Bar {site},{trap} bank,Continue trapping"
                )
                state = "Trap stopped functioning" if chance.random() < 0.05 else "Trap functioning normally"
                readings = (
                    f"{chance.uniform(2, 6):.14f},Yes,{chance.uniform(7, 16):.1f},{chance.uniform(1, 9):.14f}"
                )
                print(f"{visit},Processed fish,{state},{readings}", file=files["trap"])
                batch = round(2000 * math.exp(-(((day - 80) / 25) ** 2)) * chance.uniform(0.5, 1.5))
                lengths = [round(chance.gauss(35 + day / 5, 3)) for _ in range(32)]
                rows = [
                    f"Chinook salmon,Fall,Natural,{'Fry' if mm < 45 else 'Parr'},{mm}.0,,1" for mm in lengths
                ]
                rows += [
                    f"{chance.choice(_OTHER_SPECIES)},,Natural,Not recorded,{chance.randint(30, 150)}.0,,1"
                    for _ in range(17)
                ]
                rows.append(f"Chinook salmon,Fall,Natural,Not recorded,,,{batch}")
                files["catch"].writelines(f"{visit},{next(ids)},{row},Yes,0\n" for row in rows)
                chinook += len(lengths) + batch
                if day % 7 == 1:
                    row = f"Chinook salmon,Fall,Natural,Fry,,,{chance.randint(5, 15)},Yes,{release}"
                    print(f"{visit},{next(ids)},{row}", file=files["recapture"])
    return chinook


def _one_pass(folder: Path) -> None:
    for path in folder.iterdir():
        with path.open(encoding="utf-8", newline="") as file:
            for _ in csv.DictReader(file):
                pass


def _estimate(folder: Path, *flags: str, repeats: int = 3) -> _Run:
    arguments = "estimate", folder, "--species", "Chinook salmon", *flags, "--json"
    seconds, megabytes, output = min(run_command(*arguments) for _ in range(repeats))
    return _Run(seconds, megabytes, sum(result["total"]["catch"] for result in json.loads(output)["results"]))


def _size(folder: Path) -> str:
    return f"{sum(path.stat().st_size for path in folder.iterdir()) / 1e6:,.0f} MB"


def _processor_seconds(*arguments: object) -> tuple[float, str]:
    """Of one command. Unlike time by the clock, they do not depend on what else the machine is doing."""
    before = os.times()
    output = run_command(*arguments).output
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4]), output


def _layouts(scratch: Path) -> Iterator[Figure]:
    selections = {
        "one site": ("--site", "Simulated Creek 1"),
        "one season": ("--from", "2025-01-01", "--to", "2025-12-31"),
    }
    for name, write in LAYOUTS.items():
        folder = scratch / write.__name__
        coho = write(folder)
        baseline = best_time(partial(_one_pass, folder), 2, time.process_time)
        for selected, flags in selections.items():
            arguments = "estimate", folder, "--species", "Coho", *flags, "--json"
            seconds, output = min(_processor_seconds(*arguments) for _ in range(2))
            caught = sum(one["total"]["catch"] for one in json.loads(output)["results"])
            assert "--site" not in flags or caught == coho
            method = (
                f"Processor time of the whole command on {_size(folder)} {seconds:.2f} s, csv.DictReader "
                f"{baseline:.2f} s"
            )
            yield Figure(f"{name} to an estimate, {selected}", seconds / baseline, "×", method, at_most=5)
        shutil.rmtree(folder)


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        yield from _layouts(Path(scratch))
        one, ten = Path(scratch, "one"), Path(scratch, "ten")
        caught = write_tables(one, 1)
        baseline = best_time(lambda: _one_pass(one))
        whole, season = _estimate(one), _estimate(one, "--from", "2022-09-01", "--to", "2023-08-31")
        assert whole.catch == caught
        for name, measured in ((f"all {len(SEASONS)} seasons", whole), ("one season", season)):
            method = (
                f"The whole command on {_size(one)} {measured.seconds:.2f} s, csv.DictReader {baseline:.2f} s"
            )
            yield Figure(
                f"CAMP tables to an estimate, {name}", measured.seconds / baseline, "×", method, at_most=5
            )
        yield Figure(
            "CAMP tables to an estimate: memory", whole.megabytes, "MB", "Peak resident size", at_most=500
        )

        caught = write_tables(ten, 10)
        larger = _estimate(ten, repeats=1)
        assert larger.catch == caught
        for name, small, large, unit in (
            ("time", whole.seconds, larger.seconds, "s"),
            ("memory", whole.megabytes, larger.megabytes, "MB"),
        ):
            method = f"{_size(ten)} {large:,.1f} {unit}, {_size(one)} {small:,.1f} {unit}"
            yield Figure(f"Ten times the tables: {name}", large / small, "×", method, at_most=10 * NOISE)
