"""Tables as the sheets of an xlsx workbook."""

import datetime as dt
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from smolttrap.export.output_table import Cell, OutputTable
from smolttrap.readers.tables.cells import guarded, tidy

_NARROWEST_COLUMN = 12


def write_workbook(path: Path, tables: Iterable[OutputTable]) -> None:
    book = openpyxl.Workbook(write_only=True)
    for table in tables:
        sheet = book.create_sheet(table.name)
        sheet.freeze_panes = "A2"
        headings = [_text_cell(sheet, column.name) for column in table.columns]
        for number, heading in enumerate(headings, 1):
            heading.font = Font(bold=True)
            width = max(_NARROWEST_COLUMN, len(heading.value) + 3)
            sheet.column_dimensions[get_column_letter(number)].width = width
        sheet.append(headings)
        for row in table.rows:
            sheet.append([_cell(sheet, value) for value in row])
    book.save(path)


def _cell(sheet: Any, value: Cell) -> object:
    if isinstance(value, dt.datetime):  # as text, because a spreadsheet's times have no zone
        return value.isoformat()
    if isinstance(value, str):
        return _text_cell(sheet, value) if value else None
    return value


def _text_cell(sheet: Any, text: str) -> Any:
    """Typed as text, so that it never runs as a formula. Only text such as `NA` needs an apostrophe too."""
    cell = WriteOnlyCell(
        sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", text if tidy(text) == text else guarded(text))
    )
    cell.data_type = "s"
    if guarded(text) != text:
        cell.quotePrefix = True  # it then stays text when someone edits it
    return cell
