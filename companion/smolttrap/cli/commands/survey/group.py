"""The `survey` group: its commands all read a table, and show an estimate alike."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from smolttrap.cli import flags
from smolttrap.cli.app import app
from smolttrap.estimators.results import Estimate
from smolttrap.wording import listing, number

survey = typer.Typer(help="Estimate from electrofishing, redd and marking surveys.", no_args_is_help=True)
app.add_typer(survey, name="survey")

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx table.")]


def survey_command(name: str) -> Callable[[Callable[..., None]], object]:
    """Add a command that takes the flags for reading tables, as `reading`."""
    return lambda command: survey.command(name)(flags.taking(reading=flags.TABLE)(command))


ERROR_HEADINGS = ("SE", "Lower 95%", "Upper 95%")


def figures(result: Estimate, decimals: int = 0) -> list[str]:
    """The estimate, and a cell for each of `ERROR_HEADINGS`."""
    return [
        number(result.estimate, decimals),
        number(result.se, max(decimals, 1)),
        number(result.lower, decimals),
        number(result.upper, decimals),
    ]


def as_object(result: Estimate, more_warnings: Iterable[str] = ()) -> dict[str, Any]:
    limits = {"estimate": result.estimate, "se": result.se, "lower": result.lower, "upper": result.upper}
    return {**limits, **result.details, "warnings": [*more_warnings, *result.warnings]}


def named_warnings(results: Mapping[str, Estimate]) -> list[str]:
    """Each warning once, after the names of the results that it is about, unless that is all of them."""
    about: dict[str, list[str]] = {}
    for name, result in results.items():
        for warning in result.warnings:
            about.setdefault(warning, []).append(name)
    return [
        text if len(names) == len(results) else f"{listing(names)}: {text}" for text, names in about.items()
    ]
