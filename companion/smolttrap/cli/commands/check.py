"""`smolttrap check`."""

from typing import Annotated

import typer

from smolttrap.cli.app import HERE, JsonFlag, ProjectArgument, app
from smolttrap.cli.findings import findings_json, print_findings, tally
from smolttrap.cli.output import print_json, say
from smolttrap.cli.remedies import worded
from smolttrap.errors import UsageError
from smolttrap.notices import Remedy
from smolttrap.wording import count_of, listing
from smolttrap.years import LATEST


@app.command()
def check(
    folder: ProjectArgument = HERE,
    season: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="Whose findings to list. Problems are always listed.",
            show_default="the latest; in JSON, all",
        ),
    ] = "",
    as_json: JsonFlag = False,
) -> None:
    """List what is doubtful in the data. The exit status is 1 if there is a problem, not for warnings."""
    from smolttrap.season.checks.review import check_project, of_season, project_seasons
    from smolttrap.store.project import Project

    with Project.open(folder) as project:
        every, seasons = check_project(project), project_seasons(project)
    named = {one.name: one for one in seasons} | dict.fromkeys(("", LATEST), seasons[-1])
    if season not in named:
        names = listing((one.name for one in seasons if one.name), len(seasons))
        raise UsageError(
            f"There is no season {season!r}. The project has {names or 'none yet'}.", code="bad-option"
        )
    findings = every if as_json and not season else of_season(every, named[season])
    if as_json:
        print_json({"findings": findings_json(findings)})
    else:
        print_findings(findings)
        say(f"\n{tally(findings)}." if findings else "Nothing is doubtful.", "bold")
        if any(finding.date for finding in findings):
            say(worded(Remedy("Where the data are right as they stand.", "confirm", code=None, date=None)))
        if others := len(every) - len(findings):
            say(f"Other seasons have {count_of(others, 'finding')}: add --season with a season's name.")
    if any(finding.severity == "problem" for finding in findings):
        raise typer.Exit(1)
