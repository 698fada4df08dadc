"""`smolttrap report`."""

import datetime as dt
from pathlib import Path
from typing import Annotated

import typer

from smolttrap import choices
from smolttrap.cli import flags
from smolttrap.cli.app import HERE, JsonFlag, ProjectArgument, app
from smolttrap.cli.output import print_json, say
from smolttrap.errors import UsageError

_LATEST = "latest"


@app.command()
def report(
    to: Annotated[Path, typer.Option(metavar="FILE", help="The HTML file to write.")],
    folder: ProjectArgument = HERE,
    day: Annotated[
        str | None,
        typer.Option(
            metavar="DATE", help=f"One day's report, as 2026-05-14 or {_LATEST}.", show_default="the season's"
        ),
    ] = None,
    method: Annotated[
        choices.Method | None,
        typer.Option(help="The estimator to report.", show_default="the project's", case_sensitive=False),
    ] = None,
    site: flags.SiteOption = None,
    species: flags.SpeciesOption = None,
    origin: flags.OriginOption = None,
    stage: flags.StageOption = None,
    start: flags.FromOption = None,
    end: Annotated[dt.date | None, flags.date_option("--until", "The last day.", flags.SELECT)] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file if it exists.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a report of the season or of a day, as one HTML file to print or send."""
    if day and end:
        raise UsageError("--day is the report's last day. Leave out --until.")
    date = None if day in (None, _LATEST) else flags.parse_date(str(day))
    if start and (last := date or end) and start > last:
        raise UsageError(f"--from {start} lies after the report's last day, {last}.")
    from smolttrap.report.page import write_report
    from smolttrap.season.checks.review import latest_day
    from smolttrap.store.project import Project

    options = flags.given(
        method=method, site=site, species=species, origin=origin, stage=stage, start=start, end=end
    )
    with Project.open(folder) as project:
        if day == _LATEST:
            date = latest_day(project) or dt.datetime.now(project.settings.zone).date()
        write_report(project, to, day=date, overwrite=force, **options)
    if as_json:
        print_json({"file": to, "day": date})
    else:
        say(f"Wrote the report of {date or 'the season'} to {to}. Open it in a browser to read or print it.")
