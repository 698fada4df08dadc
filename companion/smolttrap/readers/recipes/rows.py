"""What a recipe does to a table's rows: filling down, leaving out and translating."""

from collections.abc import Iterable, Mapping, Sequence

from smolttrap.errors import SmolttrapError
from smolttrap.names import name_key
from smolttrap.notices import Notice, Remedy
from smolttrap.readers.ledger import Ledger
from smolttrap.readers.names import identifier, recorded
from smolttrap.readers.options import ReadOptions
from smolttrap.readers.recipes.model import TableRecipe
from smolttrap.readers.tables.cells import quoted
from smolttrap.readers.tables.table import Table, where
from smolttrap.wording import count_of, listing


def value_key(text: str) -> str:
    return name_key(identifier(text))


def drop_rows(table: Table, indexes: Sequence[int], reason: str, ledger: Ledger) -> bytearray:
    """Returns a flag for each row as it was, which is 0 if the row is gone."""
    flags = bytearray(b"\1") * len(table)
    ledger.set_all_aside(table, indexes, reason)
    for index in indexes:
        flags[index] = 0
    table.keep(flags)
    return flags


def follow(table: Table, recipe: TableRecipe, ledger: Ledger) -> None:
    """All but `keep`, whose rows may still show that the trap was fished."""
    for heading in recipe.fill_down:
        if name := table.name_of(heading):
            above = ""
            table.put(name, [above := text or above for text in table.texts(name)])
    for heading, texts in recipe.drop.items():
        if name := table.name_of(heading):
            keys = set(map(value_key, texts))
            unwanted = {text for text in set(table.texts(name)) if value_key(text) in keys}
            drop_rows(
                table, where(table.texts(name), unwanted.__contains__), f"left out by {heading}", ledger
            )
    for heading, values in recipe.values.items():
        if values and (name := table.name_of(heading)):
            given = {value_key(old): new for old, new in values.items()}
            meant = {text: given.get(value_key(text), text) for text in set(table.texts(name))}
            table.put(name, list(map(meant.__getitem__, table.texts(name))))


def wanted_values(options: ReadOptions) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for heading, text in options.where:
        wanted.setdefault(heading, []).append(text)
    return wanted


def no_such_rows(heading: str, texts: list[str], found: Iterable[str]) -> SmolttrapError:
    present = listing(map(quoted, dict.fromkeys(filter(None, found))), 12)
    return SmolttrapError(
        f"No row of the catch has {listing(map(quoted, texts))} under {quoted(heading)}.",
        Remedy(
            f"Choose from {present}." if present else "Check the heading.", "option", where="HEADING=VALUE"
        ),
        code="nothing-selected",
    )


def not_kept(table: Table, name: str, texts: Sequence[str], values: Mapping[str, str]) -> list[int]:
    """The rows of a translated column that have none of `texts`, which may be given either way."""
    keys = set(map(value_key, texts))
    keys |= {value_key(new) for old, new in values.items() if value_key(old) in keys}
    cells = table.texts(name)
    others = where(cells, lambda text: value_key(text) not in keys)
    if (
        len(others) < len(table)
        and "" not in keys
        and (blank := where(cells, lambda text: not recorded(text)))
    ):
        table.notices.append(
            Notice(
                "rows-unused",
                f"{table.place}: {count_of(len(blank), 'row')} with no {table.heading(name)} went unused, "
                "though some "
                "of their fish may be of those selected.",
            )
        )
    return others
