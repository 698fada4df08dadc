"""`smolttrap timeline`."""

from typing import Annotated

import typer

from smolttrap.cli.app import HERE, JsonFlag, ProjectArgument, app
from smolttrap.cli.output import print_json, print_table, say


@app.command()
def timeline(
    folder: ProjectArgument = HERE,
    trap: Annotated[str, typer.Option(help="Only this trap.")] = "",
    as_json: JsonFlag = False,
) -> None:
    """Show when each trap was fishing, and why it is taken to be so."""
    from smolttrap.season.loading import site_season
    from smolttrap.season.views.stretches import stretches_at
    from smolttrap.store.project import Project

    with Project.open(folder) as project:
        traps = [project.settings.trap_named(trap)] if trap else project.settings.traps
        names = {one.name for one in traps}
        seasons = (site_season(project, site) for site in dict.fromkeys(one.site for one in traps))
        stretches = [one for season in seasons for one in stretches_at(season) if one.trap in names]
    if as_json:
        print_json({"stretches": stretches})
    elif stretches:
        rows = (
            (
                one.trap,
                *(f"{time:%Y-%m-%d %H:%M}" for time in (one.start, one.end)),
                one.state + " (disputed)" * one.disputed,
                one.source,
                one.why,
            )
            for one in stretches
        )
        print_table(("Trap", "From", "To", "State", "Source", "Why"), rows, left=(0, 3, 4, 5))
    else:
        say("No trap has been visited yet.")
