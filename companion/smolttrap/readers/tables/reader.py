"""Reading one table from a file."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from smolttrap.errors import SmolttrapError
from smolttrap.notices import Remedy
from smolttrap.readers.options import DEFAULTS, ReadOptions
from smolttrap.readers.tables.body import read_body
from smolttrap.readers.tables.cells import key
from smolttrap.readers.tables.columns import Column
from smolttrap.readers.tables.grids import TablePlace, places_in
from smolttrap.readers.tables.header import Header, find_header
from smolttrap.readers.tables.table import Table
from smolttrap.wording import listing


def read_table(
    source: Path | TablePlace,
    columns: Sequence[Column] = (),
    options: ReadOptions = DEFAULTS,
    *,
    may_be_empty: bool = False,
    keep_others: bool = True,
    also: Collection[str] = (),
    tell: Callable[[float], None] = lambda share: None,
) -> Table:
    """Read a CSV, TSV or xlsx file, in which the table is wherever its headings are.

    Without `keep_others`, only `columns` are read, and those headed as `also`.
    `tell` is told the share of the file read so far.
    """
    header = choose_header(
        [source] if isinstance(source, TablePlace) else sheets(source, options), columns, options
    )
    header.check(columns)
    # The first column is always read, as it may hold the label of a totals row.
    asked = (position for position, heading in enumerate(header.headings) if key(heading) in map(key, also))
    claimed = sorted({0, *asked, *(found[0].position for found in header.found.values())})
    positions = range(len(header.headings)) if keep_others else claimed
    table = Table(header, read_body(header, positions, tell), columns, options)
    if not table and not may_be_empty:
        raise no_rows(table.place)
    return table


def no_rows(place: TablePlace) -> SmolttrapError:
    return SmolttrapError(
        f"{place} has headings but no rows of data.", "Check that it is the right file.", code="empty-table"
    )


def sheets(path: Path, options: ReadOptions) -> list[TablePlace]:
    """The places in a file, narrowed to the sheet that the user named."""
    places = places_in(path)
    if options.sheet is None or places == [TablePlace(path)]:
        return places
    named = [place for place in places if place.name.casefold() == options.sheet.casefold()]
    if not named:
        raise SmolttrapError(
            f"{path} has no sheet {options.sheet!r}.",
            Remedy(f"Choose one of {listing((p.name for p in places), 12)}.", "option", sheet=None),
            code="unknown-sheet",
        )
    return named


def choose_header(places: list[TablePlace], columns: Sequence[Column], options: ReadOptions) -> Header:
    headers = [header for place in places if (header := find_header(place, columns, options))]
    if not headers:
        where = places[0] if len(places) == 1 else "The workbook" if not places else places[0].path
        raise SmolttrapError(f"{where} is empty.", "Save or export it again.", code="empty-table")
    fitting = [header for header in headers if not header.missing]
    fitting = [header for header in fitting if header.found] or fitting
    if len(fitting) > 1:
        names = listing((header.grid.place.name for header in fitting), 12)
        raise SmolttrapError(
            f"{places[0].path} has a table on the sheets {names}.",
            Remedy("Choose one.", "option", sheet=None),
            code="sheet-needed",
        )
    return fitting[0] if fitting else max(headers, key=lambda header: len(header.found))
