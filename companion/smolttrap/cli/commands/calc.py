"""`smolttrap calc …`: estimates from a handful of figures."""

from pathlib import Path
from typing import Annotated

import typer

from smolttrap import choices
from smolttrap.cli import flags
from smolttrap.cli.app import JsonFlag, app
from smolttrap.cli.flags import parse_numbers, share_option
from smolttrap.cli.output import print_json, print_warnings, say
from smolttrap.errors import UsageError
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate
from smolttrap.readers.options import ReadOptions
from smolttrap.wording import number, percent

calc = typer.Typer(
    help="Estimate from a few figures: adult returns, nested traps, redds.", no_args_is_help=True
)
app.add_typer(calc, name="calc")

Confidence = Annotated[float, share_option("The level of the limits.", True)]
Marked = Annotated[int, typer.Option(min=0, metavar="N", help="The fish marked and released.")]


@calc.command()
def efficiency(
    released: Marked,
    recaptured: Annotated[int, typer.Option(min=0, metavar="N", help="Those caught again.")],
    interval: Annotated[choices.EfficiencyInterval, typer.Option(help="The kind of limits.")] = "wilson",
    confidence: Confidence = DEFAULT_CONFIDENCE,
    as_json: JsonFlag = False,
) -> None:
    """One trial's efficiency."""
    from smolttrap.estimators.efficiency import trap_efficiency

    result = trap_efficiency(released, recaptured, confidence=confidence, interval=interval)
    _print("Efficiency", result, as_json, confidence, as_share=True)


@calc.command()
def chapman(
    marked: Marked,
    examined: Annotated[int, typer.Option(min=0, metavar="N", help="All the fish examined later.")],
    recaptured: Annotated[int, typer.Option(min=0, metavar="N", help="The marked fish among them.")],
    confidence: Confidence = DEFAULT_CONFIDENCE,
    as_json: JsonFlag = False,
) -> None:
    """A population from one later sample, such as smolts from the marks among returning adults."""
    from smolttrap.estimators import resighting

    result = resighting.chapman(marked, examined, recaptured, confidence=confidence)
    _print("Population", result, as_json, confidence)


@calc.command()
def joint_hypergeometric(
    marked: Marked,
    examined: Annotated[str, typer.Option(metavar="N,N", help="All the fish seen on each survey.")],
    recaptured: Annotated[str, typer.Option(metavar="N,N", help="The marked fish among them.")],
    confidence: Confidence = DEFAULT_CONFIDENCE,
    as_json: JsonFlag = False,
) -> None:
    """A population from several surveys of the same marked fish, with profile-likelihood limits."""
    from smolttrap.estimators import resighting

    surveys = parse_numbers(examined, "--examined"), parse_numbers(recaptured, "--recaptured")
    if len(surveys[0]) != len(surveys[1]):
        raise UsageError(
            "--examined and --recaptured each need one count for every survey.", code="bad-option"
        )
    result = resighting.joint_hypergeometric(marked, *surveys, confidence=confidence)
    _print("Population", result, as_json, confidence)


@calc.command()
def between(
    downstream: Annotated[str, typer.Argument(metavar="DOWNSTREAM", help="The lower trap's RUN:SE.")],
    upstream: Annotated[list[str], typer.Argument(metavar="UPSTREAM...", help="Each upper trap's RUN:SE.")],
    confidence: Confidence = DEFAULT_CONFIDENCE,
    as_json: JsonFlag = False,
) -> None:
    """Production between nested traps, as in: between 19125:1253 961:40 1428:75."""
    from smolttrap.estimators.production import between_traps

    runs = [parse_numbers(text, "RUN:SE", ":") for text in (downstream, *upstream)]
    if any(len(run) != 2 for run in runs):
        raise UsageError("Give each trap's run and its standard error, as in 19125:1253.", code="bad-option")
    lower, *upper = (Estimate(run, se) for run, se in runs)
    _print(
        "Produced between the traps", between_traps(lower, upper, confidence=confidence), as_json, confidence
    )


@calc.command()
def escapement(
    redds: Annotated[int | None, typer.Option(min=0, metavar="N", help="The redds counted.")] = None,
    fish_per_redd: Annotated[
        float | None, typer.Option(min=0, help="Spawners for each redd.", show_default="1.62, for steelhead")
    ] = None,
    count: Annotated[int | None, typer.Option(min=0, metavar="N", help="Adults counted elsewhere.")] = None,
    passed: Annotated[float | None, share_option("The share of the run that the count covered.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Spawners from redds, from a count that missed part of the run, or from both added up."""
    from smolttrap.estimators import production

    if (count is None) != (passed is None) or (redds is None and count is None):
        raise UsageError("Give --redds, or --count with --passed, or all three.", code="bad-option")
    parts = []
    if redds is not None:
        factor = production.STEELHEAD_PER_REDD if fish_per_redd is None else fish_per_redd
        parts.append(production.redd_expansion(redds, factor))
    if count is not None and passed is not None:
        parts.append(production.timing_expansion(count, passed))
    _print("Spawners", production.escapement(parts), as_json)


@calc.command()
@flags.taking(reading=flags.TABLE)
def selectivity(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Columns length_from_mm, marked and recaptured.")
    ],
    as_json: JsonFlag = False,
    *,
    reading: ReadOptions,
) -> None:
    """Test size selectivity on a table of length classes. For a season's own lengths, use diagnose."""
    from smolttrap.analysis.diagnostics.sections import selectivity_section
    from smolttrap.analysis.diagnostics.sizes import selectivity_of_classes
    from smolttrap.cli.estimate_tables import print_section
    from smolttrap.readers.length_classes import read_length_classes

    classes, warnings = read_length_classes(file, reading)
    result = selectivity_of_classes(classes)
    if as_json:
        return print_json({**vars(result), "warnings": warnings})
    print_section(selectivity_section(result))
    return print_warnings(warnings)


def _print(
    name: str, result: Estimate, as_json: bool, confidence: float = DEFAULT_CONFIDENCE, as_share: bool = False
) -> None:
    figures = {key: getattr(result, key) for key in ("estimate", "se", "lower", "upper", "cv")}
    if as_json:
        return print_json({**figures, "warnings": result.warnings})
    shown = percent if as_share else number
    if result.estimate is None:
        say("No estimate.", "bold")
    elif result.se is None:
        say(f"{name}: {number(result.estimate, 1)}.", "bold")
    else:
        limits = f"{confidence * 100:g}% limits {shown(result.lower)} to {shown(result.upper)}"
        say(
            f"{name}: {shown(result.estimate)}, {limits} (SE {shown(result.se)}, CV {percent(result.cv)}).",
            "bold",
        )
    return print_warnings(result.warnings)
