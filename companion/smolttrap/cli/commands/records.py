"""`smolttrap records`."""

import datetime as dt
from typing import Annotated

import typer

from smolttrap.cli.app import HERE, JsonFlag, ProjectArgument, app
from smolttrap.cli.flags import date_option
from smolttrap.cli.output import print_json, print_table, say


@app.command()
def records(
    folder: ProjectArgument = HERE,
    date: Annotated[dt.date | None, date_option("--date", "The trap day; the latest if left out.")] = None,
    trap: Annotated[str, typer.Option(help="Only this trap.")] = "",
    set_aside: Annotated[
        bool, typer.Option("--set-aside", help="Show the lines that could not be read.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """List a day's records, with the references that corrections take."""
    from smolttrap.season.corrections.lookup import records_of_day
    from smolttrap.store.project import Project
    from smolttrap.store.records import lines_set_aside

    rows: list[dict[str, object]]
    with Project.open(folder) as project:
        if set_aside:
            lines = lines_set_aside(project)
            rows = [vars(one) | {"line": one.line.decode("ascii", "backslashreplace")} for one in lines]
        else:
            rows = [
                {"record": event.ref, "trap": name, "time": time, "entry": str(event), "status": event.status}
                | ({"kind": event.kind, "fields": event.fields} if as_json else {})
                for name, time, event in records_of_day(project, date, trap)
            ]
    if as_json:
        print_json({"set_aside" if set_aside else "records": rows})
    elif rows:
        cells = ([str(value) for value in row.values()] for row in rows)
        print_table([name.title() for name in rows[0]], cells, left=range(not set_aside, len(rows[0])))
    else:
        say("There are none.")
