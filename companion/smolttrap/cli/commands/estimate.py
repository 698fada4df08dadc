"""`smolttrap estimate`."""

from pathlib import Path
from typing import Annotated

import typer

from smolttrap import choices
from smolttrap.cli import flags
from smolttrap.cli.app import HERE, JsonFlag, app
from smolttrap.cli.flags import share_option
from smolttrap.cli.output import print_json, progress_bar

_METHOD = "Method"


@app.command()
def estimate(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[PATH]...",
            help="Projects, study folders, agency folders or strata tables.",
            show_default="this folder",
        ),
    ] = None,
    method: Annotated[
        choices.Method | None,
        typer.Option(
            help="The estimator.", show_default="stratified", case_sensitive=False, rich_help_panel=_METHOD
        ),
    ] = None,
    interval: Annotated[
        choices.Interval | None,
        typer.Option(
            help="The limits of a closed-form method.", show_default="normal", rich_help_panel=_METHOD
        ),
    ] = None,
    confidence: Annotated[
        float | None,
        share_option("The level of every interval.", "95%"),
    ] = None,
    efficiency_interval: Annotated[
        choices.EfficiencyInterval | None,
        typer.Option(help="The limits of efficiency.", show_default="wilson", rich_help_panel=_METHOD),
    ] = None,
    mark_survival: Annotated[
        bool | None, typer.Option(help="Adjust releases by the holding tests.", rich_help_panel=_METHOD)
    ] = None,
    subtract_deaths: Annotated[
        bool | None, typer.Option(help="Take the fish found dead off the estimate.", rich_help_panel=_METHOD)
    ] = None,
    cv_goal: Annotated[
        float | None,
        share_option("Warn if the CV is higher.", "10%"),
    ] = None,
    jump_after: Annotated[
        str | None,
        typer.Option(
            metavar="A,B", help="Strata after which the run may jump (spline).", rich_help_panel=_METHOD
        ),
    ] = None,
    covariates: Annotated[
        str | None,
        typer.Option(
            metavar="A,B", help="Columns that may drive efficiency (spline, daily).", rich_help_panel=_METHOD
        ),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(min=0, help="For the random methods.", show_default="fixed", rich_help_panel=_METHOD),
    ] = None,
    strata: flags.StrataOption = None,
    starts: flags.StartsOption = None,
    min_recaptures: flags.MinRecapturesOption = None,
    gaps: flags.GapsOption = None,
    site: flags.SiteOption = None,
    species: flags.SpeciesOption = None,
    origin: flags.OriginOption = None,
    stage: flags.StageOption = None,
    start: flags.FromOption = None,
    end: flags.ToOption = None,
    trials_where: flags.TrialsWhereOption = None,
    borrow: flags.BorrowOption = None,
    column: flags.ColumnOption = None,
    date_order: flags.DateOrderOption = None,
    decimal: flags.DecimalOption = None,
    encoding: flags.EncodingOption = None,
    sheet: flags.SheetOption = None,
    days: Annotated[bool, typer.Option("--days", help="Also give each day's figures.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Estimate the run, for each site and fish class. A project's saved choices are the defaults."""
    from smolttrap import sources

    options = flags.given(
        method=method,
        interval=interval,
        confidence=confidence,
        efficiency_interval=efficiency_interval,
        mark_survival=mark_survival,
        subtract_deaths=subtract_deaths,
        cv_goal=cv_goal,
        jump_after=jump_after,
        covariates=covariates,
        seed=seed,
        strata=strata,
        starts=starts,
        min_recaptures=min_recaptures,
        gaps=gaps,
        site=site,
        species=species,
        origin=origin,
        stage=stage,
        start=start,
        end=end,
        trials_where=trials_where,
        borrow=borrow,
    )
    read_options = flags.read_options(column, date_order, decimal, encoding, sheet)
    results = []
    for path in paths or [HERE]:
        with progress_bar(f"Reading {path}") as progress:
            results += sources.estimate(path, read_options, progress, **options)
    if as_json:
        print_json({"results": [result.as_json(days or result.method == "daily") for result in results]})
    else:
        from smolttrap.cli.estimate_tables import print_results

        print_results(results, days)
