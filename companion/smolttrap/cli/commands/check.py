"""`smolttrap check`."""

import typer

from smolttrap.cli.app import HERE, JsonFlag, ProjectArgument, app
from smolttrap.cli.findings import findings_json, print_findings, tally
from smolttrap.cli.output import print_json, say
from smolttrap.cli.remedies import worded
from smolttrap.notices import Remedy


@app.command()
def check(folder: ProjectArgument = HERE, as_json: JsonFlag = False) -> None:
    """List what is doubtful in the data. The exit status is 1 if there is a problem, not for warnings."""
    from smolttrap.season.checks.review import check_project
    from smolttrap.store.project import Project

    with Project.open(folder) as project:
        findings = check_project(project)
    if as_json:
        print_json({"findings": findings_json(findings)})
    else:
        print_findings(findings)
        say(f"\n{tally(findings)}." if findings else "Nothing is doubtful.", "bold")
        if any(finding.date for finding in findings):
            say(worded(Remedy("Where the data are right as they stand.", "confirm", code=None, date=None)))
    if any(finding.severity == "problem" for finding in findings):
        raise typer.Exit(1)
