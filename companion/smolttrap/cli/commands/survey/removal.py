"""`survey removal`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from smolttrap.cli.app import JsonFlag
from smolttrap.cli.commands.survey.group import (
    ERROR_HEADINGS,
    as_object,
    figures,
    named_warnings,
    survey_command,
)
from smolttrap.cli.output import print_json, print_table, print_warnings, say
from smolttrap.errors import UsageError
from smolttrap.estimators.results import Estimate
from smolttrap.readers.options import ReadOptions
from smolttrap.wording import number, percent

if TYPE_CHECKING:
    from smolttrap.surveys.removal_survey import RemovalSurvey


@survey_command("removal")
def removal(
    reading: ReadOptions,
    catches: Annotated[
        list[str],
        typer.Argument(metavar="CATCH... | FILE", help="The catch of each pass, or a table of units."),
    ],
    method: Annotated[
        Literal["zippin", "carle-strub"], typer.Option(help="For several passes.", case_sensitive=False)
    ] = "zippin",
    predict: Annotated[
        Literal["regression", "mean-probability"] | None,
        typer.Option(
            help="For single passes.", show_default="the better by cross-validation", case_sensitive=False
        ),
    ] = None,
    reach_units: Annotated[
        float | None, typer.Option(metavar="N", help="Expand to a reach of N units, sampled or not.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Abundance from the catches of removal passes, as in: removal 77 50 37.

    FILE has the columns unit, pass and catch, or unit, pass_1, pass_2 and so on.
    """
    path = Path(catches[0])
    if len(catches) > 1 or (catches[0].isdecimal() and not path.is_file()):
        if predict or reach_units is not None:
            raise UsageError("--predict and --reach-units need a FILE with several units.", code="bad-option")
        return _one_unit(catches, method, as_json)
    from smolttrap.readers.surveys.file import SurveyFile
    from smolttrap.readers.surveys.passes import read_passes
    from smolttrap.surveys.removal_survey import removal_survey

    file = SurveyFile(path, reading)
    units = read_passes(file)
    with file.blamed():
        result = removal_survey(list(units.values()), method, predict=predict, reach_units=reach_units)
    if as_json:
        return print_json(_survey_object(units, result, file.warnings))
    _print_survey(units, result)
    reach = result.reach.warnings if result.reach else ()
    return print_warnings(
        [*file.warnings, *named_warnings(dict(zip(units, result.units, strict=True))), *reach]
    )


def _one_unit(catches: list[str], method: str, as_json: bool) -> None:
    from smolttrap.surveys.removal import METHODS

    for catch in catches:
        if not catch.isdecimal() or len(catch) > 9:
            raise UsageError(
                f"{catch!r} is not a catch.",
                "Give a whole number for each pass, or one FILE.",
                code="bad-option",
            )
    result = METHODS[method]([int(catch) for catch in catches])
    if as_json:
        return print_json({"method": method, **as_object(result)})
    chance = percent(result.details.get("capture_probability"))
    print_table(("Method", "Fish", *ERROR_HEADINGS, "Caught per pass"), [[method, *figures(result), chance]])
    return print_warnings(result.warnings)


def _survey_object(
    units: dict[str, list[int]], result: "RemovalSurvey", warnings: list[str]
) -> dict[str, Any]:
    """Its own figures are the reach's, or those of a lone unit."""
    headline = result.reach or (result.units[0] if len(units) == 1 else Estimate())
    return {
        **as_object(headline, warnings),
        "units": [
            {"unit": name, "catches": units[name], "method": method, **as_object(unit)}
            for name, method, unit in zip(units, result.methods, result.units, strict=True)
        ],
        "calibrations": [
            {"method": model.name, **model.parameters, "mean_square_error": model.error}
            for model in result.models
        ],
    }


def _print_survey(units: dict[str, list[int]], result: "RemovalSurvey") -> None:
    print_table(
        ("Unit", "Catches", "Method", "Fish", *ERROR_HEADINGS),
        (
            [name, " ".join(map(str, units[name])), method, *figures(unit)]
            for name, method, unit in zip(units, result.methods, result.units, strict=True)
        ),
        left=(0, 1, 2),
        total=["Reach", "", "", *figures(result.reach)] if result.reach else (),
    )
    if result.reach and result.reach.details:
        among, within = (number(result.reach.details[part], 1) for part in ("among_se", "within_se"))
        say(f"The reach's SE is {among} among units and {within} within them.")
    if result.models:
        errors = ", ".join(f"{model.name} {model.error**0.5:,.1f}" for model in result.models)
        say(f"One pass misses by, in fish (cross-validated RMS): {errors}.")
