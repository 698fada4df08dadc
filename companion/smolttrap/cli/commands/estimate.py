"""`smolttrap estimate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from smolttrap.cli import flags
from smolttrap.cli.app import HERE, JsonFlag, app
from smolttrap.cli.output import print_json, progress_bar
from smolttrap.readers.options import ReadOptions


@app.command()
@flags.taking(
    options=flags.METHOD | flags.STRATA | flags.FISH | flags.DATES | flags.TRIALS, reading=flags.DATED_TABLE
)
def estimate(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[PATH]...",
            help="Projects, study folders, agency folders or strata tables.",
            show_default="this folder",
        ),
    ] = None,
    days: Annotated[bool, typer.Option("--days", help="Also give each day's figures.")] = False,
    show_strata: Annotated[bool, typer.Option("--show-strata", help="Give every result's strata.")] = False,
    all_warnings: Annotated[bool, typer.Option("--all-warnings", help="Give every warning.")] = False,
    as_json: JsonFlag = False,
    *,
    options: dict[str, Any],
    reading: ReadOptions,
) -> None:
    """Estimate the run, for each site and fish class. A project's saved choices are the defaults."""
    from smolttrap import sources

    results = []
    for path in paths or [HERE]:
        with progress_bar(f"Reading {path}") as progress:
            results += sources.estimate(path, reading, progress, **options)
    if as_json:
        print_json({"results": [result.as_json(days or result.method == "daily") for result in results]})
    else:
        from smolttrap.cli.estimate_tables import print_results

        print_results(results, days, show_strata, all_warnings)
