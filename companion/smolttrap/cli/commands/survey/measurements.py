"""`survey age`, `distance`, `movement` and `survival`."""

import math
from itertools import zip_longest
from typing import Annotated, Any

import typer

from smolttrap.cli.app import JsonFlag
from smolttrap.cli.commands.survey.group import (
    ERROR_HEADINGS,
    FileArgument,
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


@survey_command("age")
def age(
    reading: ReadOptions,
    path: FileArgument,
    younger: Annotated[
        int | None,
        typer.Option(
            "--age", min=0, help="Split this age and under from the rest.", show_default="the youngest"
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """The length that splits two age classes.

    FILE has a row per aged fish: length_mm, age.
    """
    from smolttrap.readers.surveys.file import SurveyFile
    from smolttrap.readers.surveys.measurements import read_lengths_by_age
    from smolttrap.surveys.age import age_split

    file = SurveyFile(path, reading)
    lengths = read_lengths_by_age(file)
    last = min(lengths, default=0) if younger is None else younger
    young = [length for years in lengths if years <= last for length in lengths[years]]
    old = [length for years in lengths if years > last for length in lengths[years]]
    with file.blamed():
        result = age_split(young, old)
    if as_json:
        return print_json(
            {"age": last, "younger": len(young), "older": len(old), **as_object(result, file.warnings)}
        )
    print_table(("Split", "Length, mm", *ERROR_HEADINGS), [[f"Age {last} from older", *figures(result, 1)]])
    if result.details:
        right = [percent(result.details[share], 0) for share in ("younger_correct", "older_correct")]
        say(f"Rightly classed: {right[0]} of {len(young):,} younger fish, {right[1]} of {len(old):,} older.")
    return print_warnings([*file.warnings, *result.warnings])


@survey_command("distance")
def distance(
    reading: ReadOptions,
    path: FileArgument,
    area_m2: Annotated[
        float | None, typer.Option(metavar="M2", help="The area that the transects sample.")
    ] = None,
    truncate_m: Annotated[
        float | None, typer.Option(metavar="M", help="Leave out what was seen further off.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Density and abundance of redds, or the like, from line transects.

    FILE has a row per detection: transect, length_m, distance_m. A transect with none has no distance.
    """
    from smolttrap.readers.surveys.file import SurveyFile
    from smolttrap.readers.surveys.measurements import read_transects
    from smolttrap.surveys.distance import line_transects

    if any(value is not None and not value > 0 for value in (area_m2, truncate_m)):
        raise UsageError("--area-m2 and --truncate-m must be above 0.", code="bad-option")
    file = SurveyFile(path, reading)
    with file.blamed():
        result = line_transects(read_transects(file), area_m2, truncate_m=truncate_m)
    density = result.density
    if as_json:
        report = {"density_per_ha": as_object(density), "abundance": as_object(result.abundance)}
        return print_json({**report, "warnings": [*file.warnings, *density.warnings]})
    rows = [["Per hectare", *figures(density, 2)]]
    if area_m2:
        rows.append([f"In {area_m2:,.0f} m²", *figures(result.abundance)])
    print_table(("", "Estimate", *ERROR_HEADINGS), rows)
    if details := density.details:
        curve = "Half-normal" if details["cosine"] is None else "Half-normal with a cosine term"
        say(f"{number(details['detections'])} detections on {number(details['effort_m'], 1)} m of transect.")
        say(f"{curve}; effective half-width {number(details['effective_half_width_m'], 1)} m.")
    return print_warnings([*file.warnings, *density.warnings])


@survey_command("movement")
def movement(reading: ReadOptions, path: FileArgument, as_json: JsonFlag = False) -> None:
    """Rates of staying in and moving between river sections.

    FILE has a row per route: period, from, to, released, capture_probability, recaptured.
    """
    from smolttrap.readers.surveys.file import SurveyFile
    from smolttrap.readers.surveys.measurements import read_routes
    from smolttrap.surveys.movement import movement as fit

    file = SurveyFile(path, reading)
    routes = read_routes(file)
    with file.blamed():
        result = fit(routes)
    warnings = [*file.warnings, *result.warnings]
    listed: list[dict[str, Any]] = [
        {
            "period": route.period,
            "from": route.marked_in,
            "to": route.found_in,
            "rate": route.rate_name,
            "recaptured": route.recaptured,
            "predicted": predicted,
        }
        for route, predicted in zip_longest(routes, result.predicted)
    ]
    if as_json:
        rates = [{"rate": name, **as_object(rate)} for name, rate in result.rates.items()]
        return print_json({"rates": rates, "routes": listed, "warnings": warnings})
    print_table(
        ("Rate", "Estimate", *ERROR_HEADINGS),
        ([name, *figures(rate, 4)] for name, rate in result.rates.items()),
    )
    say()
    print_table(
        ("Period", "From", "To", "Recaptured", "Predicted"),
        (
            [row["period"], row["from"], row["to"], number(row["recaptured"]), number(row["predicted"], 2)]
            for row in listed
        ),
        left=(0, 1, 2),
    )
    return print_warnings([*warnings, *named_warnings(result.rates)])


@survey_command("survival")
def survival(reading: ReadOptions, path: FileArgument, as_json: JsonFlag = False) -> None:
    """Apparent survival from one season to the next, and its regression on flow.

    FILE has a row per pair of abundances: season, before, before_se, after, after_se, flow.
    """
    from smolttrap.readers.surveys.file import SurveyFile
    from smolttrap.readers.surveys.measurements import read_abundances
    from smolttrap.surveys.survival import apparent_survival, flow_regression

    file = SurveyFile(path, reading)
    seasons = read_abundances(file)
    with file.blamed():
        shares = [apparent_survival(season.before, season.after) for season in seasons]
        flows = [season.flow for season in seasons]
        slopes = {
            "survival": flow_regression(flows, [share.estimate for share in shares]),
            "survivors": flow_regression(flows, [season.after.estimate for season in seasons]),
        }
    rows = list(zip(seasons, shares, strict=True))
    if as_json:
        results = [
            {"season": season.season, "flow": season.flow, **as_object(share)} for season, share in rows
        ]
        on_flow = {f"{name}_on_flow": as_object(slope) for name, slope in slopes.items()}
        return print_json({"seasons": results, **on_flow, "warnings": file.warnings})
    print_table(
        ("Season", "Before", "After", "Survival", *ERROR_HEADINGS),
        (
            [season.season, number(season.before.estimate), number(season.after.estimate), *figures(share, 3)]
            for season, share in rows
        ),
    )
    print_warnings([*file.warnings, *named_warnings({season.season: share for season, share in rows})])
    if any(flow is not None for flow in flows):
        _print_slopes(slopes)
    return None


def _print_slopes(slopes: dict[str, Estimate]) -> None:
    say()
    print_table(
        ("Per unit of flow", "Change", *ERROR_HEADINGS, "r²", "P"),
        (
            [
                name,
                *figures(slope, _decimals(slope)),
                *(number(slope.details.get(key), 3) for key in ("r_squared", "p_value")),
            ]
            for name, slope in slopes.items()
        ),
    )
    print_warnings(named_warnings(slopes))


def _decimals(slope: Estimate) -> int:
    """Enough for two digits of the error, whatever the unit of flow."""
    return min(max(1 - math.floor(math.log10(slope.se or 1e-3)), 0), 8)
