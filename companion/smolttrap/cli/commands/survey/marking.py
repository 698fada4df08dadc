"""Mark-recapture: `survey closed` and `survey open`."""

from typing import Annotated, Literal, get_args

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
from smolttrap.cli.flags import words_in
from smolttrap.cli.output import print_json, print_table, print_warnings, say
from smolttrap.readers.options import ReadOptions

Method = Literal[
    "all",
    "m0",
    "darroch-mt",
    "chao-mt",
    "chao-mh",
    "chao-mth",
    "lincoln-petersen",
    "schnabel",
    "schumacher-eschmeyer",
]
OccasionsOption = Annotated[
    str,
    typer.Option(metavar="A,B,C", help="The columns that are occasions.", show_default="those of 0 and 1"),
]


@survey_command("closed")
def closed(
    reading: ReadOptions,
    path: FileArgument,
    method: Annotated[
        Method,
        typer.Option(metavar="NAME", help=f"One of {', '.join(get_args(Method))}.", case_sensitive=False),
    ] = "all",
    occasions: OccasionsOption = "",
    as_json: JsonFlag = False,
) -> None:
    """Abundance of a closed population, by mark and recapture.

    FILE has a row per fish and a 0/1 column per occasion, or a row per occasion: caught, recaptured.
    """
    from smolttrap.readers.surveys.captures import read_captures
    from smolttrap.readers.surveys.file import SurveyFile
    from smolttrap.surveys.closed import METHODS, closed_population

    file = SurveyFile(path, reading)
    captures, _ = read_captures(file, words_in(occasions))
    results = {name: closed_population(captures, name) for name in METHODS if method in ("all", name)}
    recaptures = int(captures.recaptured.sum())
    counts = {"occasions": captures.occasions, "seen": int(captures.seen), "recaptured": recaptures}
    if as_json and method == "all":
        methods = [{"method": name, **as_object(result)} for name, result in results.items()]
        return print_json({**counts, "results": methods, "warnings": file.warnings})
    if as_json:
        return print_json({"method": method, **counts, **as_object(results[method], file.warnings)})
    say(f"Occasions: {captures.occasions}. Fish seen: {captures.seen:,.0f}. Recaptures: {recaptures:,}.")
    print_table(
        ("Method", "Fish", *ERROR_HEADINGS), ([name, *figures(result)] for name, result in results.items())
    )
    return print_warnings([*file.warnings, *named_warnings(results)])


@survey_command("open")
def open_population(
    reading: ReadOptions,
    path: FileArgument,
    occasions: OccasionsOption = "",
    as_json: JsonFlag = False,
) -> None:
    """Abundance and apparent survival in an open population (Jolly-Seber).

    FILE is as for closed, but counts by occasion also need recaptured_later.
    """
    from smolttrap.readers.surveys.captures import read_captures
    from smolttrap.readers.surveys.file import SurveyFile
    from smolttrap.surveys.jolly_seber import jolly_seber

    file = SurveyFile(path, reading)
    captures, names = read_captures(file, words_in(occasions))
    with file.blamed():
        result = jolly_seber(captures)
    rows = list(zip(names, result.abundance, result.survival, strict=True))
    warnings = [*file.warnings, *result.warnings]
    if as_json:
        results = [
            {"occasion": name, "abundance": as_object(fish), "survival": as_object(share)}
            for name, fish, share in rows
        ]
        return print_json({"occasions": results, "warnings": warnings})
    print_table(
        ("Occasion", "Fish", "SE", "Lower", "Upper", "Survival", "SE", "Lower", "Upper"),
        ([name, *figures(fish), *figures(share, 3)] for name, fish, share in rows),
    )
    say("Limits are 95%. Survival is to the next occasion, and a fish that left counts as dead.")
    for estimates in (result.abundance, result.survival):
        warnings += named_warnings(dict(zip(names, estimates, strict=True)))
    return print_warnings(dict.fromkeys(warnings))
