"""Small simulated tables, and ways of saving them."""

import csv
import io

import openpyxl
import pytest

from smolttrap.errors import SmolttrapError
from smolttrap.readers.options import ReadOptions
from smolttrap.readers.source import read_source

STRATA = """\
stratum,start,end,released,recaptured,unmarked
1,2026-04-28,2026-05-04,1200,100,13244
2,2026-05-05,2026-05-13,550,112,987
3,2026-05-14,2026-05-20,519,86,6811
"""
CATCH = """\
date,unmarked
2026-05-12,10
2026-05-13,20
2026-05-14,30
2026-05-15,40
"""
TRIALS = """\
date,released,recaptured
2026-05-13,99,19
"""


def save(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def save_folder(folder, **tables):
    for name, text in tables.items():
        save(folder / f"{name}.csv", text)
    return folder


def save_workbook(path, **sheets):
    """Each sheet is CSV text, or rows of cells."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(rows)) if isinstance(rows, str) else rows:
            sheet.append(row)
    book.save(path)
    return path


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def read(path, **options):
    return read_source(path, ReadOptions(**options))


def refusal(path, **options):
    with pytest.raises(SmolttrapError) as refused:
        read(path, **options)
    return str(refused.value)


def warnings_of(study):
    return " ".join(map(str, study.notices))


def figures(outcome):
    """All of an `estimate --json` but where it came from and what it warns of."""
    assert outcome.status == 0, outcome.err
    return [
        {name: value for name, value in result.items() if name not in ("source", "warnings")}
        for result in outcome.json["results"]
    ]
