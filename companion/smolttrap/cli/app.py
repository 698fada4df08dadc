"""The command tree, and the arguments that commands share."""

from pathlib import Path
from typing import Annotated

import typer

from smolttrap.cli.remedies import working_on

app = typer.Typer(
    help="From a button press at a smolt trap to a run estimate.",
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
station = typer.Typer(help="Look after a station over USB, or run a virtual one.", no_args_is_help=True)
app.add_typer(station, name="station")

HERE = Path()
ProjectArgument = Annotated[
    Path,
    typer.Argument(
        metavar="[PROJECT]", help="The project's folder.", show_default="this folder", callback=working_on
    ),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
PortOption = Annotated[
    str | None,
    typer.Option(help="The station's serial port, such as COM5.", show_default="found by handshake"),
]
