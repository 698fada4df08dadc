"""A table on its way out, and its writing as CSV."""

import csv
import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from smolttrap.readers.tables.cells import guarded

Cell = str | int | float | bool | dt.date | dt.time | None
_NUMBERS = frozenset((int, float))
_MOST_KEPT = 100_000


class OutputColumn(NamedTuple):
    """A column, with its type as Frictionless names it."""

    name: str
    type: Literal["string", "integer", "number", "boolean", "date", "time", "datetime"] = "string"
    description: str = ""


@dataclass(frozen=True)
class OutputTable:
    name: str
    description: str
    columns: Sequence[OutputColumn]
    rows: Iterable[Sequence[Cell]]


def row_of(columns: Sequence[OutputColumn], **cells: Cell) -> list[Cell]:
    """The cells in the order of the columns that they name. A column that none names is blank."""
    row = [cells.pop(column.name, None) for column in columns]
    assert not cells, f"no such columns: {', '.join(cells)}"
    return row


def write_csv(path: Path, table: OutputTable, *, blank: str = "", headings: bool = True) -> None:
    """In UTF-8, with the byte-order mark that Excel needs only if there is more than ASCII."""
    path.parent.mkdir(exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        if headings:
            writer.writerow(guarded(column.name) for column in table.columns)
        texts = _Texts({None: blank})
        writer.writerows(
            [cell if type(cell) in _NUMBERS else texts[cell] for cell in row] for row in table.rows
        )
    if not (data := path.read_bytes()).isascii():
        path.write_bytes("\ufeff".encode() + data)


class _Texts(dict[Cell, object]):
    """Keeps names and dates, which recur. Other cells may be equal and yet written differently."""

    def __missing__(self, cell: Cell) -> object:
        text = _text(cell)
        if type(cell) in (str, dt.date) and len(self) < _MOST_KEPT:
            self[cell] = text
        return text


def _text(cell: Cell) -> object:
    if isinstance(cell, str):
        return guarded(cell)
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return cell.isoformat() if isinstance(cell, dt.date | dt.time) else cell
