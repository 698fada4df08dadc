"""The sheets of an old-style workbook (.xls) as rows of text."""

import datetime as dt
import io
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xlrd

from smolttrap.errors import SmolttrapError
from smolttrap.readers.tables.cells import cell_text


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as book:
        return list(book.sheet_names())


def sheet_rows(path: Path, name: str, tell: Callable[[float], None]) -> Generator[list[str], None, None]:
    with _opened(path) as book:
        sheet = book.sheet_by_name(name)
        for number in range(sheet.nrows):
            if number % 1000 == 0:
                tell(number / sheet.nrows)
            yield [cell_text(_value(cell, book.datemode)) for cell in sheet.row(number)]


def _value(cell: Any, date_mode: Any) -> object:
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_958_466:  # up to the year 9999
        moment = xlrd.xldate_as_datetime(cell.value, date_mode) + dt.timedelta(milliseconds=500)
        moment = moment.replace(microsecond=0)
        return moment if cell.value >= 1 else moment.time()
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    data = path.read_bytes()
    try:
        with xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True
        ) as book:
            yield book
    except Exception as error:  # xlrd lets through whatever struct and its own indexing raise
        raise SmolttrapError(
            f"{path} is a damaged or password-protected workbook ({error}).",
            "Open it in a spreadsheet program, and save it as plain xlsx or as CSV.",
            code="not-a-table",
        ) from None
