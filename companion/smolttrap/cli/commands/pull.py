"""`smolttrap pull`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from smolttrap.cli.app import HERE, JsonFlag, PortOption, ProjectArgument, app
from smolttrap.cli.findings import findings_json, print_findings
from smolttrap.cli.output import print_json, print_warnings, progress_bar, say
from smolttrap.errors import UsageError
from smolttrap.notices import Notice
from smolttrap.wording import count_of

if TYPE_CHECKING:
    from smolttrap.store.pulls import PullSummary


@app.command()
def pull(
    folder: ProjectArgument = HERE,
    port: PortOption = None,
    card: Annotated[Path | None, typer.Option(metavar="DIR", help="Read a station's card instead.")] = None,
    other: Annotated[
        Path | None,
        typer.Option(
            "--project",
            metavar="OTHER",
            help="Merge another laptop's project, or a sync conflict's copy, instead.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Download what is new from a station, then check the data. Nothing is ever erased."""
    from smolttrap.link.card import pull_card
    from smolttrap.link.pull import pull_station
    from smolttrap.season.checks.review import check_project, latest_day, needing_attention
    from smolttrap.store.merge import pull_project
    from smolttrap.store.project import Project

    if sum(source is not None for source in (port, card, other)) > 1:
        raise UsageError("Give only one of --port, --card and --project.", code="bad-option")
    with Project.open(folder) as project:
        with progress_bar("Pulling") as progress:
            if other:
                summary = pull_project(project, other, progress)
            elif card:
                summary = pull_card(project, card, progress)
            else:
                summary = pull_station(project, port, progress)
        findings = check_project(project)
        pressing = needing_attention(findings, latest_day(project))
    if as_json:
        print_json(vars(summary) | {"findings": findings_json(findings)})
    else:
        _print(summary, pressing, len(findings) - len(pressing))
    if summary.problems:
        raise typer.Exit(1)


def _print(summary: "PullSummary", findings: list[Notice], older: int) -> None:
    headline, *details = summary.sentences()
    say(headline, "bold")
    for sentence in details:
        say(sentence)
    print_warnings(summary.notices)
    print_findings(findings)
    if older:
        say(f"`smolttrap check` also lists {count_of(older, 'older finding')}.")
