"""How soon the strata are on screen, against importing the libraries that the UI could not do without."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.big_season import full_project
from benchmarks.harness import Figure, run_command
from smolttrap.virtual.demo import make_demo
from tests.tui.terminal import Terminal

IMPORTS = "import textual, numpy, pydantic, scipy.special"
REPEATS = 7
TRAPS = 10


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        demo = Path(scratch, "demo")
        # Both sides run from compiled bytecode, as they do once installed.
        env = os.environ | {
            "PYTHONPYCACHEPREFIX": str(Path(scratch, "bytecode")),
            "PYTHONDONTWRITEBYTECODE": "",
        }
        make_demo(demo)
        _until_strata(shutil.copytree(demo, Path(scratch, "warm-up")), env)
        yield _figure("the demo", demo, env)
        big, _ = full_project(TRAPS)
        run_command("check", big)  # as every pull does
        yield _figure(f"{TRAPS} full traps", big, env)


def _figure(name: str, folder: Path, env: dict[str, str]) -> Figure:
    turns = [(_until_strata(folder, env), _importing(env)) for _ in range(REPEATS)]
    openings, imports = zip(*turns, strict=True)
    shown, imported = min(openings), min(imports)
    return Figure(
        f"Strata on screen, {name}",
        shown / imported,
        "× the imports",
        f"`smolttrap open` in an 80×24 pseudo-terminal drew the strata after {shown:.2f} s, and "
        f'`python -c "{IMPORTS}"` took {imported:.2f} s: the best of {REPEATS} each, in turn. '
        f"The first opening took {openings[0]:.2f} s.",
        at_most=2,
    )


def _until_strata(folder: Path, env: dict[str, str]) -> float:
    start = time.perf_counter()
    with Terminal("open", folder, env=env) as terminal:
        terminal.expect("Unmarked")
        return time.perf_counter() - start


def _importing(env: dict[str, str]) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", IMPORTS], env=env, check=True)
    return time.perf_counter() - start
