"""Removal tables: a row per pass, or a row per unit."""

import re

from smolttrap.errors import SmolttrapError
from smolttrap.readers.surveys.file import SurveyFile, labels_in, names_in, whole_counts
from smolttrap.readers.tables.cells import key
from smolttrap.readers.tables.columns import Column
from smolttrap.readers.tables.table import Table

_PASSES = (
    Column("unit", ("case", "site", "section", "reach", "id")),
    Column("pass", ("run",)),
    Column("catch", ("caught", "count", "removed")),
)
_PASS = re.compile(r"(?:pass|catch|run|p|c)?(\d{1,3})")


def read_passes(file: SurveyFile) -> dict[str, list[int]]:
    """Each unit's catches, from a row a pass or a row a unit."""
    with file.table(_PASSES) as table:
        numbered = {int(found[1]): name for name in table.others if (found := _PASS.fullmatch(key(name)))}
        if "catch" in table and not numbered:
            return _passes_by_row(table)
        if sorted(numbered) != list(range(1, len(numbered) + 1)) or not numbered:
            raise SmolttrapError(
                f"{table.place} needs the columns unit, pass and catch, or pass_1, pass_2 and so on.",
                code="missing-column",
            )
        return _passes_by_column(table, [numbered[number] for number in sorted(numbered)])


def _passes_by_row(table: Table) -> dict[str, list[int]]:
    units: dict[str, dict[int, int]] = {}
    names = names_in(table, "unit") if "unit" in table else ["1"] * len(table)
    numbers = whole_counts(table, "pass") if "pass" in table else None
    for index, (name, catch) in enumerate(zip(names, whole_counts(table, "catch"), strict=True)):
        passes = units.setdefault(name, {})
        number = numbers[index] if numbers else len(passes) + 1
        if number in passes:
            raise table.error(
                index,
                f"unit {name} has pass {number} twice.",
                "Give each unit and species a name of its own.",
            )
        passes[number] = catch
    for name, passes in units.items():
        if sorted(passes) != list(range(1, len(passes) + 1)):
            raise table.error(
                names.index(name), f"the passes of unit {name} must be numbered 1, 2, 3, with none missing."
            )
    return {name: [passes[number] for number in sorted(passes)] for name, passes in units.items()}


def _passes_by_column(table: Table, columns: list[str]) -> dict[str, list[int]]:
    units: dict[str, list[int]] = {}
    for index, (name, *cells) in enumerate(
        zip(labels_in(table, "unit"), *map(table.counts, columns), strict=True)
    ):
        made = [catch for catch in cells if catch is not None]
        if not made or made != cells[: len(made)]:
            raise table.error(
                index, "a pass is blank.", "Write 0 if it caught nothing; only the last may be blank."
            )
        if units.setdefault(name, made) is not made:
            raise table.error(index, f"unit {name} is listed twice.", "Give each a name of its own.")
    return units
