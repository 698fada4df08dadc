"""`smolttrap plan`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from smolttrap.cli import flags
from smolttrap.cli.app import HERE, JsonFlag, app
from smolttrap.cli.flags import parse_numbers, share_option
from smolttrap.cli.output import print_json, print_warnings, say
from smolttrap.cli.remedies import working_on
from smolttrap.errors import UsageError
from smolttrap.estimators.results import DEFAULT_CONFIDENCE
from smolttrap.store.layout import is_project
from smolttrap.years import LATEST

if TYPE_CHECKING:
    from smolttrap.analysis.planning import Plan


@app.command()
@flags.taking(options={"confidence": flags.METHOD["confidence"]} | flags.FISH | flags.SEASONS | flags.DATES)
def plan(
    path: Annotated[
        Path | None,
        typer.Argument(
            metavar="[PATH]", help="A season whose trials give the efficiency.", show_default="this project"
        ),
    ] = None,
    error: Annotated[
        float | None, share_option("How far the limits may reach from the run, as 15%.", "twice the CV goal")
    ] = None,
    efficiency: Annotated[float | None, share_option("The trap's expected efficiency, as 10%.")] = None,
    shares: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="How the run to come divides among strata.")
    ] = None,
    strata: Annotated[
        int | None, typer.Option(min=1, max=1000, metavar="N", help="Or: N equal strata.", show_default="1")
    ] = None,
    passed: Annotated[float | None, share_option("During a season, the share of the run gone by.")] = None,
    as_json: JsonFlag = False,
    *,
    options: dict[str, Any],
) -> None:
    """How many fish to mark, as in: plan --error 15% --efficiency 10% --shares 20,35,25,15,5."""
    from smolttrap import sources
    from smolttrap.analysis.diagnostics.trial_counts import with_trials
    from smolttrap.analysis.planning import plan_before_season, plan_during_season
    from smolttrap.cli.estimate_tables import print_heading

    confidence = options.get("confidence", DEFAULT_CONFIDENCE)
    run_shares = parse_numbers(shares, "--shares") if shares else [1.0] * (strata or 1)
    if not any(run_shares) or strata not in (None, len(run_shares)):
        raise UsageError("--shares needs one number for each stratum, and not all 0.", code="bad-option")
    if passed == 1 or confidence == 1:
        raise UsageError("--passed and --confidence must be below 100%.", code="bad-option")
    if path is None and efficiency is not None and passed is None:
        before = plan_before_season(efficiency, error, run_shares, confidence)
        return print_json({"results": [before]}) if as_json else _print_plan(before)
    if path is None and not is_project(HERE):
        raise UsageError(
            "Before a season, give a guess such as --efficiency 10%. During one, give its PATH.",
            code="bad-option",
        )
    if not (options.get("start") and options.get("end")):
        options.setdefault("season", LATEST)  # an earlier one is past planning for
    cases = with_trials(sources.load_cases(working_on(path or HERE), **options))
    plans = [(case, plan_during_season(case, error, run_shares, passed or 0.0, efficiency)) for case in cases]
    if as_json:
        named = [
            {"source": c.source, "site": c.site, "season": c.season.name, **asdict(c.fish_class), **vars(own)}
            for c, own in plans
        ]
        return print_json({"results": named})
    for case, own in plans:
        print_heading(case)
        _print_plan(own)
    return None


def _print_plan(plan: "Plan") -> None:
    if plan.advice:
        say(plan.advice, "bold")
        say()
    if plan.findings:
        say("By the published formula (Carlson), which counts only the luck of recapture:")
    for finding in plan.findings:
        say(finding)
    print_warnings(plan.warnings)
