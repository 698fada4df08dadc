"""`smolttrap init`."""

import sys
from typing import Annotated

import typer

from smolttrap import choices
from smolttrap.cli.app import HERE, JsonFlag, ProjectArgument, app
from smolttrap.cli.output import print_json, say


@app.command()
def init(
    folder: ProjectArgument = HERE,
    name: Annotated[str | None, typer.Option(help="The project's name.", show_default="the folder's")] = None,
    timezone: Annotated[
        str | None, typer.Option(help="The river's, as America/Anchorage.", show_default="this computer's")
    ] = None,
    units: Annotated[choices.Units | None, typer.Option(help="For display.", show_default="metric")] = None,
    site: Annotated[
        str | None, typer.Option(help="The first site.", show_default="named after its trap")
    ] = None,
    species: Annotated[str | None, typer.Option(help="The species counted.", show_default="salmon")] = None,
    trap: Annotated[
        str, typer.Option(help="A trap to start with, for paper sheets. A station becomes a trap by itself.")
    ] = "",
    trap_type: Annotated[choices.TrapType, typer.Option(help="That trap's type.")] = "screw",
    new_database: Annotated[
        bool,
        typer.Option("--new-database", help="Keep the folder's project.toml, and start an empty database."),
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Take the defaults without asking.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Make a project. Questions are asked only at a terminal, and only for flags left out."""
    from smolttrap.store.database_file import is_missing, start_database
    from smolttrap.store.layout import is_project
    from smolttrap.store.project import Project
    from smolttrap.store.settings_file import first_settings, local_zone

    if new_database and is_project(folder) and is_missing(folder):
        start_database(folder).close()
        return (
            print_json({"project": folder})
            if as_json
            else say(f"Started an empty database in {folder.resolve()}.", "bold")
        )
    Project.require_vacant(folder)
    asking = sys.stdin.isatty() and sys.stdout.isatty() and not (yes or as_json)

    def answer(given: str | None, question: str, default: str) -> str:
        return str(typer.prompt(question, default)) if given is None and asking else given or default

    settings = first_settings(
        name=answer(name, "Project name", folder.resolve().name),
        timezone=answer(timezone, "Time zone of the river", local_zone()),
        units=answer(units, "Units to show, metric or us", "metric"),
        site=answer(site, "Site (blank to name it after the trap)", ""),
        species=answer(species, "Species", "salmon"),
        trap=trap,
        trap_type=trap_type,
    )
    Project.create(folder, settings).close()
    if as_json:
        print_json({"project": folder, "settings": settings.model_dump(mode="json")})
    else:
        say(f"Made the project {settings.name} in {folder.resolve()}, on {settings.timezone} time.", "bold")
        say("In that folder, `smolttrap` opens it, and `smolttrap pull` downloads a station.")
    return None
