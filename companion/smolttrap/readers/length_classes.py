"""A table of marked and recaptured fish by length class."""

from pathlib import Path

from smolttrap.readers.options import ReadOptions
from smolttrap.readers.tables.columns import Column
from smolttrap.readers.tables.reader import read_table
from smolttrap.study import LengthClass

_COLUMNS = (
    Column(
        "length_from_mm", ("length from", "length", "length class", "fork length"), required=True, unit="mm"
    ),
    Column("marked", ("released", "marks"), required=True),
    Column("recaptured", ("recaptures", "recaps"), required=True),
)


def read_length_classes(path: Path, options: ReadOptions) -> tuple[list[LengthClass], list[str]]:
    """The classes, and the reader's warnings."""
    table = read_table(path, _COLUMNS, options)
    lengths = table.filled("length_from_mm", table.numbers("length_from_mm"))
    marked, recaptured = (table.filled(name, table.counts(name)) for name in ("marked", "recaptured"))
    return list(map(LengthClass, lengths, marked, recaptured)), list(map(str, table.notices))
