"""`smolttrap recipe`."""

from pathlib import Path
from typing import Annotated

import typer

from smolttrap.cli import flags
from smolttrap.cli.app import HERE, JsonFlag, app
from smolttrap.cli.output import print_json, print_table, print_warnings, say
from smolttrap.readers.options import ReadOptions
from smolttrap.wording import number


@app.command()
@flags.taking(reading=flags.DATED_TABLE)
def recipe(
    path: Annotated[
        Path,
        typer.Argument(
            help="A table, a workbook, or a folder or zip file of them.", show_default="this folder"
        ),
    ] = HERE,
    target: Annotated[
        Path | None,
        typer.Option(
            "--to", metavar="FILE", help="Where to save it.", show_default="recipe.toml beside the tables"
        ),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Draft a saved recipe again, keeping what it says.")
    ] = False,
    as_json: JsonFlag = False,
    *,
    reading: ReadOptions,
) -> None:
    """Draft a recipe that says how to read some tables, and show the totals that it gives."""
    from smolttrap.readers.recipes.file import recipe_path
    from smolttrap.recipes import preview, save_recipe

    tried = preview(path, reading)
    # A recipe that is there already is only tried, so that this can be run after each edit.
    is_kept = target is None and not force and recipe_path(path).is_file() and reading == ReadOptions()
    target = target or recipe_path(path)
    if not is_kept:
        save_recipe(tried.draft, target, overwrite=force)
    notices = [*tried.notices, *filter(None, [tried.failure])]
    if as_json:
        return print_json(
            {"recipe": target, "written": not is_kept, "totals": tried.totals, "notices": notices}
        )
    say(f"{target} is there already, and was tried." if is_kept else f"Wrote {target}.", "bold")
    if tried.totals:
        rows = (
            (
                one.site,
                one.species,
                *map(number, (one.unmarked, one.released, one.recaptured, one.days_fished)),
            )
            for one in tried.totals
        )
        print_table(("Site", "Fish", "Unmarked", "Released", "Recaptured", "Days fished"), rows, left=(0, 1))
    print_warnings(notice.sentences for notice in notices)
    return say("Correct it in any text editor, and run this again to see what it gives.")
