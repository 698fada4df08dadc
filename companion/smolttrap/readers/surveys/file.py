"""A survey's file, and the ways of reading a column that all its kinds share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from smolttrap.errors import SmolttrapError
from smolttrap.estimators.cautions import ImpossibleInputError
from smolttrap.names import Spellings
from smolttrap.notices import Notice
from smolttrap.readers.names import identifier
from smolttrap.readers.options import DEFAULTS, ReadOptions
from smolttrap.readers.tables.columns import Column
from smolttrap.readers.tables.reader import read_table
from smolttrap.readers.tables.table import Table

COUNT = Column("count", ("freq", "frequency"))


@dataclass
class SurveyFile:
    """`notices` gathers what the user should be told of how the file was read."""

    path: Path
    options: ReadOptions = DEFAULTS
    notices: list[Notice] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        return list(map(str, self.notices))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name this file in any complaint about its numbers."""
        try:
            yield
        except ImpossibleInputError as problem:
            raise SmolttrapError(f"{self.path}: {problem}", code="impossible-counts") from None

    @contextmanager
    def table(self, columns: Sequence[Column]) -> Iterator[Table]:
        table = read_table(self.path, columns, self.options)
        with self.blamed():
            yield table
        self.notices += table.notices
        self.notices += [
            Notice("rows-unused", f"Row {row} was left out as {why}.") for row, why in table.skipped.items()
        ]


def whole_counts(table: Table, name: str) -> list[int]:
    return table.filled(name, table.counts(name))


def sizes(table: Table, name: str) -> list[float | None]:
    values = table.numbers(name)
    for index, value in enumerate(values):
        if value is not None and value < 0:
            raise table.error(index, f"{table.heading(name)} is negative.", "Correct it.")
    return values


def names_in(table: Table, name: str, spellings: Spellings | None = None) -> list[str]:
    spelled = Spellings() if spellings is None else spellings
    return table.filled(name, [spelled[identifier(text)] or None for text in table.texts(name)])


def labels_in(table: Table, name: str) -> list[str]:
    return [identifier(text) or str(number) for number, text in enumerate(table.texts(name), 1)]
