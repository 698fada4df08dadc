"""`smolttrap diagnose`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from smolttrap.cli import flags
from smolttrap.cli.app import HERE, JsonFlag, app
from smolttrap.cli.flags import parse_numbers, share_option
from smolttrap.cli.output import print_json, print_warnings, progress_bar


@app.command()
def diagnose(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[PATH]...", help="Whatever estimate takes.", show_default="this folder"),
    ] = None,
    covariates: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,A:B",
            help="Columns to regress efficiency on; A:B is an interaction.",
            show_default="time, distance and river conditions",
        ),
    ] = None,
    by: Annotated[
        str,
        typer.Option(
            metavar="A,B", help="Columns that make a treatment.", show_default="period,distance_m,origin"
        ),
    ] = "",
    size_groups: Annotated[
        str, typer.Option(metavar="MM,MM", help="Estimate size groups, split at these fork lengths.")
    ] = "",
    trials: Annotated[
        bool, typer.Option("--trials", help="List each trial, and the pairs that differ.")
    ] = False,
    all_pairs: Annotated[bool, typer.Option("--all-pairs", help="List every pair of trials.")] = False,
    method: Annotated[
        Literal["stratified", "two-site", "roper", "simple", "pooled", "darroch"] | None,
        typer.Option(help="For treatments and timing.", show_default="stratified", case_sensitive=False),
    ] = None,
    confidence: Annotated[float | None, share_option("The level of every interval.", "0.95")] = None,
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
    as_json: JsonFlag = False,
) -> None:
    """Test an estimate's assumptions: pooling, trials, what drives efficiency, fish size and timing."""
    from smolttrap import sources
    from smolttrap.analysis.diagnostics import diagnosis
    from smolttrap.analysis.diagnostics.sections import sections
    from smolttrap.analysis.diagnostics.trial_counts import with_trials
    from smolttrap.cli.estimate_tables import print_heading, print_section

    options = flags.given(
        covariates=covariates,
        method=method,
        confidence=confidence,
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
    columns = [name.strip() for name in by.split(",") if name.strip()]
    breaks = parse_numbers(size_groups, "--size-groups") if size_groups else []
    read_options = flags.read_options(column, date_order, decimal, encoding, sheet)
    cases = []
    for path in paths or [HERE]:
        with progress_bar(f"Reading {path}") as progress:
            cases += with_trials(sources.load_cases(path, read_options, progress, **options))
    results = [
        diagnosis.diagnose(case, by=columns, size_breaks_mm=breaks, all_pairs=all_pairs) for case in cases
    ]
    if as_json:
        return print_json({"results": results})
    for case, result in zip(cases, results, strict=True):
        print_heading(case)
        for section in sections(result, trials or all_pairs):
            print_section(section)
        print_warnings(result.warnings)
    return None
