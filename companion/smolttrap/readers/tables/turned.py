"""A table whose dates run across the top, turned so that each day has a row."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice, zip_longest

from smolttrap.errors import SmolttrapError
from smolttrap.readers.tables import limits
from smolttrap.readers.tables.cells import tidy
from smolttrap.readers.tables.dates import may_be_date
from smolttrap.readers.tables.grids import Grid, Rows

_FEWEST_DATES = 4
_MOST_TITLE_ROWS = 6


def turned(grid: Grid, rows: list[list[str]]) -> Grid | None:
    """`rows` are the grid's first. The cells left of the dates become the headings."""
    for top, row in enumerate(rows[:_MOST_TITLE_ROWS] if grid.separator != " " else ()):
        dated = [at for at, cell in enumerate(row) if _is_date(cell)] if len(row) > _FEWEST_DATES else []
        if len({row[at] for at in dated}) < max(_FEWEST_DATES, sum(map(bool, row)) / 2) or not dated[0]:
            continue
        below = [cell for other in rows[top + 1 :] for cell in other[: dated[0] + 1]]
        if below and not any(map(_is_date, below)):
            return replace(grid, rows=partial(_turned_rows, grid, top, dated[0]))
    return None


def _is_date(text: str) -> bool:
    return len(text) > 2 and not text.isdigit() and may_be_date(text)


def _turned_rows(grid: Grid, top: int, labels: int, tell: Callable[[float], None]) -> Rows:
    """Blank rows come first, so that a row's number is that of the column which it was."""
    with closing(grid.rows(tell)) as source:
        rows = list(islice(source, top + limits.MOST_COLUMNS + 1))
    if len(rows) > top + limits.MOST_COLUMNS:
        raise SmolttrapError(
            f"{grid.place} has its dates across the top, and over {limits.MOST_COLUMNS:,} rows.",
            "Split it by site.",
            code="too-large",
        )
    dates, *others = (row for row in rows[top:] if any(row))
    yield from [[]] * (labels - 1)
    yield ["Date", *(" ".join(filter(None, map(tidy, row[:labels]))) for row in others)]
    yield from map(list, zip_longest(*(row[labels:] for row in (dates, *others)), fillvalue=""))
