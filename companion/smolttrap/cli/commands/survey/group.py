"""The `survey` group: its commands all read a table, and show an estimate alike."""

from collections.abc import Callable, Iterable, Mapping
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from smolttrap.cli.app import app
from smolttrap.cli.flags import ColumnOption, DecimalOption, EncodingOption, SheetOption, read_options
from smolttrap.estimators.results import Estimate
from smolttrap.wording import listing, number

if TYPE_CHECKING:
    from smolttrap.readers.surveys.file import SurveyFile


survey = typer.Typer(help="Estimate from electrofishing, redd and marking surveys.", no_args_is_help=True)
app.add_typer(survey, name="survey")

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx table.")]
Opener = Callable[[Path], "SurveyFile"]

_READING_FLAGS = {
    "column": ColumnOption,
    "decimal": DecimalOption,
    "encoding": EncodingOption,
    "sheet": SheetOption,
}


def survey_command(name: str) -> Callable[[Callable[..., None]], None]:
    """Add a command, with the flags for reading tables. Its first argument is an `Opener` that obeys them."""

    def add(command: Callable[..., None]) -> None:
        def run(**arguments: Any) -> None:
            from smolttrap.readers.surveys.file import SurveyFile

            options = read_options(date_order=None, **{flag: arguments.pop(flag) for flag in _READING_FLAGS})
            command(lambda path: SurveyFile(path, options), **arguments)

        _, *parameters = signature(command).parameters.values()
        parameters += [
            Parameter(flag, Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for flag, kind in _READING_FLAGS.items()
        ]
        vars(run)["__signature__"] = Signature(parameters)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        survey.command(name, help=command.__doc__)(run)

    return add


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
