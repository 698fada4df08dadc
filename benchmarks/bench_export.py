"""Exporting a project of many simulated years in every format, against importing them."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.bench_import import write_tables
from benchmarks.harness import Figure, run_command

SEASONS = range(1996, 2024)
REPEATS = 2


def _processor_seconds(*arguments: object) -> float:
    before = os.times()
    run_command(*arguments)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        tables, imports, exports = Path(scratch, "tables"), [], []
        write_tables(tables, 1, SEASONS)
        for repeat in range(REPEATS):
            project = Path(scratch, f"project {repeat}")
            run_command("init", project)
            imports.append(_processor_seconds("import", project, tables))
            exports.append(_processor_seconds("export", project, "--to", project / "export"))
        megabytes = sum(path.stat().st_size for path in tables.iterdir()) / 1e6
    method = (
        f"Processor time of the export {min(exports):.1f} s, and of importing {megabytes:.0f} MB of CAMP "
        f"tables {min(imports):.1f} s"
    )
    name = f"Exporting {len(SEASONS)} seasons, against importing them"
    yield Figure(name, min(exports) / min(imports), "×", method, at_most=2)
