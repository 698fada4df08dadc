"""Finding a table in a file: its sheet, its separator and its row of headings."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice

from smolttrap.errors import SmolttrapError
from smolttrap.notices import Remedy
from smolttrap.readers.options import ReadOptions
from smolttrap.readers.tables import limits
from smolttrap.readers.tables.cells import quoted, tidy
from smolttrap.readers.tables.columns import MAPPED, Column, Match, matches
from smolttrap.readers.tables.grids import Grid, TablePlace, grids_of
from smolttrap.wording import listing


@dataclass(frozen=True)
class Header:
    """The likeliest row of headings in a place, numbered from 1. `missing` are required columns it lacks."""

    grid: Grid
    row: int
    headings: list[str]
    found: dict[str, list[Match]]
    missing: list[str]

    def check(self, columns: Sequence[Column]) -> None:
        """Refuse a table that lacks a column, or in which two headings could be the same one."""
        where = f"{self.grid.place}, row {self.row}"
        if self.missing:
            present = listing((quoted(heading) for heading in self.headings if heading), most=12)
            raise SmolttrapError(
                f"{where}: there is no column for {listing(self.missing)}; the headings are {present}.",
                Remedy(
                    "Rename the column, or say which it is.", "option", column=f"{self.missing[0]}=HEADING"
                ),
                code="missing-column",
            )
        for column in columns:
            best_two = self.found.get(column.name, [])[:2]
            if len(best_two) == 2 and _are_rivals(column, *best_two):
                rivals = " and ".join(quoted(self.headings[match.position]) for match in best_two)
                raise SmolttrapError(
                    f"{where}: both {rivals} could be the column {column.name}.",
                    Remedy("Rename one, or say which it is.", "option", column=f"{column.name}=HEADING"),
                    code="doubtful-column",
                )


def _are_rivals(column: Column, best: Match, other: Match) -> bool:
    same_heading = (best.rank, best.unit) == (other.rank, other.unit)
    return same_heading or (column.required and best.rank not in (MAPPED, 0))


def find_header(place: TablePlace, columns: Sequence[Column], options: ReadOptions) -> Header | None:
    """The row that names most of `columns`; failing that, the first as wide as the table. None if empty."""
    best: tuple[tuple[int, ...], Header] | None = None
    failure = None
    for grid in grids_of(place, options):
        rows, problem = first_rows(grid)
        failure = failure or problem
        for score, header in _scored(grid, rows, columns, options):
            if best is None or score > best[0]:
                best = score, header
        if best and columns and len(best[1].found) > 1 and not best[1].missing:
            break
    if failure and not (best and best[1].found):
        raise failure
    return best[1] if best else None


def first_rows(grid: Grid) -> tuple[list[list[str]], SmolttrapError | None]:
    rows: list[list[str]] = []
    with closing(grid.rows(lambda share: None)) as source:
        try:
            for row in islice(source, limits.MOST_HEADING_ROW):
                if len(row) > limits.MOST_COLUMNS:
                    raise SmolttrapError(
                        f"{grid.place} has over {limits.MOST_COLUMNS:,} columns.",
                        "Remove those not needed.",
                        code="too-large",
                    )
                rows.append([tidy(cell) for cell in row])
        except SmolttrapError as problem:  # it may be only that this is the wrong separator
            return rows, problem if grid.separator in ("", ",") and not any(map(any, rows)) else None
    return rows, None


def _scored(
    grid: Grid, rows: list[list[str]], columns: Sequence[Column], options: ReadOptions
) -> Iterator[tuple[tuple[int, ...], Header]]:
    widths = Counter(len(row) for row in rows if any(row))
    filled = Counter(sum(map(bool, row)) for row in rows if any(row))
    usual_filled = max(filled, key=lambda count: (filled[count], count), default=0)
    regular = max((count for width, count in widths.items() if width > 1), default=0)
    if grid.separator == " " and regular < widths.total():
        return
    for number, row in enumerate(rows, 1):
        if not any(row):
            continue
        found = matches(row, columns, options.columns)
        missing = [column.name for column in columns if column.required and column.name not in found]
        wide_enough = sum(map(bool, row)) >= usual_filled - (not row[0])
        # By the columns found; then by how evenly the separator cuts the rows; then by not being a title.
        score = (not missing, len(found), regular * 2 > widths.total(), grid.separator != " ", wide_enough)
        yield (*score, regular), Header(grid, number, row, found, missing)
