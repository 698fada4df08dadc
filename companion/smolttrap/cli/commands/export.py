"""`smolttrap export`."""

from pathlib import Path
from typing import Annotated, get_args

import typer

from smolttrap.choices import ExportFormat
from smolttrap.cli.app import HERE, JsonFlag, ProjectArgument, app
from smolttrap.cli.output import print_json, print_warnings, say
from smolttrap.errors import UsageError
from smolttrap.wording import count_of, listing

_FORMATS: dict[str, ExportFormat] = {name: name for name in get_args(ExportFormat)}


@app.command()
def export(
    to: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")],
    folder: ProjectArgument = HERE,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            metavar="|".join(_FORMATS),
            help="Write only this. Repeat it for more.",
            show_default="all",
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite files of the same names.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a project as a study folder, a workbook, CAMP-style tables, and inputs for BTSPAS and DARR."""
    from smolttrap.export.exporter import export_project
    from smolttrap.store.project import Project

    names = [name.strip().lower() for given in formats or () for name in given.split(",")]
    if unknown := [name for name in names if name not in _FORMATS]:
        raise UsageError(f"--format {unknown[0]} is none of {listing(_FORMATS)}.", code="bad-option")
    with Project.open(folder) as project:
        summary = export_project(project, to, [_FORMATS[name] for name in names], overwrite=force)
    if as_json:
        print_json(summary)
        return
    say(f"Wrote {count_of(len(summary.files), 'file')} to {summary.folder}:", "green")
    for file in summary.files:
        say(f"  {file}")
    print_warnings(summary.warnings)
