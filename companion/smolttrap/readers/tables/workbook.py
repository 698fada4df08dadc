"""The sheets of an xlsx workbook as rows of text."""

import warnings
import zipfile
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import openpyxl

from smolttrap.errors import SmolttrapError
from smolttrap.readers.tables import limits
from smolttrap.readers.tables.cells import cell_text


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as book:
        return [sheet.title for sheet in book.worksheets]


def sheet_rows(path: Path, name: str, tell: Callable[[float], None]) -> Generator[list[str], None, None]:
    """A formula gives the value saved with it. One never calculated gives its text, which is no number."""
    with _opened(path) as book, _opened(path, values=True) as calculated:
        height = book[name].max_row or 0
        values = enumerate(_cells(calculated[name]), 1)  # read only as far as there are formulas
        for number, row in enumerate(_cells(book[name]), 1):
            if number > limits.MOST_SHEET_ROWS:
                raise ValueError(f"sheet {name} has over {limits.MOST_SHEET_ROWS:,} rows")
            if any(cell.data_type == "f" for cell in row):
                saved = next(cells for at, cells in values if at == number)
                row = [new if _was_calculated(new) else old for old, new in zip(row, saved, strict=True)]
            if number % 1000 == 0 and number <= height:
                tell(number / height)
            texts = [cell_text(cell.value) for cell in row]
            while texts and not texts[-1]:
                texts.pop()
            yield texts


def _was_calculated(cell: Any) -> bool:
    return cell.value is not None or cell.data_type == "str"


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    yield from sheet.iter_rows()


@contextmanager
def _opened(path: Path, *, values: bool = False) -> Iterator[Any]:
    try:
        _check_contents(path)
        with path.open("rb") as file:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions that we do not use
                book = openpyxl.load_workbook(file, read_only=True, data_only=values, keep_links=False)
            with closing(book):
                yield book
    except (SmolttrapError, PermissionError):
        raise
    except Exception as error:  # openpyxl lets through whatever zipfile, zlib and the XML parser raise
        raise SmolttrapError(
            f"{path} is a damaged workbook ({error}).",
            "Open it in a spreadsheet program and save it again.",
            code="not-a-table",
        ) from None


def _check_contents(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        unpacked = sum(member.file_size for member in archive.infolist())
    if "[Content_Types].xml" not in names:
        raise SmolttrapError(
            f"{path} is not an xlsx workbook.",
            "Save the table as xlsx or CSV.",
            code="not-a-table",
        )
    if unpacked > limits.MOST_UNPACKED_BYTES:
        raise SmolttrapError(
            f"{path} unpacks to {unpacked // limits.MEGABYTE:,} MB, and the limit is "
            f"{limits.MOST_UNPACKED_BYTES // limits.MEGABYTE:,} MB.",
            "Save its sheets as CSV.",
            code="too-large",
        )
