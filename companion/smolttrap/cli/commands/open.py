"""`smolttrap open`, and `smolttrap` with no command."""

import sys
from typing import Annotated

import typer

from smolttrap.cli.app import HERE, PortOption, ProjectArgument, app
from smolttrap.cli.output import say
from smolttrap.collector import collector_paused
from smolttrap.errors import UsageError
from trapschema.version import VERSION


def _at_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def _print_version(asked: bool) -> None:
    if asked:
        say(f"smolttrap {VERSION}")
        raise typer.Exit


@app.callback(invoke_without_command=True)
def no_command(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    if context.invoked_subcommand:
        return
    if _at_terminal():
        open_project()
    else:
        typer.echo(context.get_help())


@app.command("open")
def open_project(folder: ProjectArgument = HERE, port: PortOption = None) -> None:
    """Open a project in the terminal UI, or set one up. Plain `smolttrap` does the same."""
    if not _at_terminal():
        from smolttrap.store.project import Project

        Project.open(folder).close()
        raise UsageError("The UI needs a terminal. In a script, use `smolttrap estimate`.", code="bad-option")
    with (
        collector_paused() as resume
    ):  # start-up makes little garbage, and seeking it takes a sixth of the time
        from smolttrap.tui.app import run_app

        run_app(folder, port, on_shown=resume)
