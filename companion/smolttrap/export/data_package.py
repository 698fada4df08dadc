"""The dictionary of columns: as a Frictionless data package, and as a table of its own."""

import json
import re
from collections.abc import Sequence

from smolttrap.export.output_table import OutputColumn, OutputTable
from trapschema.version import VERSION

PACKAGE_NAME = "datapackage.json"
EXPORT_FORMAT = 2


def package_text(title: str, timezone: str, tables: Sequence[OutputTable]) -> str:
    package = {
        "profile": "tabular-data-package",
        "name": re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-") or "smolttrap",
        "title": title,
        "description": "A blank cell is unknown, never zero. Text that a spreadsheet would run as a formula "
        "has an apostrophe before it.",
        "smolttrap": {"format": EXPORT_FORMAT, "version": VERSION, "timezone": timezone},
        "resources": [
            {
                "profile": "tabular-data-resource",
                "name": table.name,
                "path": f"{table.name}.csv",
                "description": table.description,
                "format": "csv",
                "mediatype": "text/csv",
                "encoding": "utf-8",
                "schema": {"fields": [column._asdict() for column in table.columns], "missingValues": [""]},
            }
            for table in tables
        ],
    }
    return json.dumps(package, indent=2) + "\n"


def dictionary_table(tables: Sequence[OutputTable]) -> OutputTable:
    rows = [(table.name, *column) for table in tables for column in table.columns]
    return OutputTable(
        "columns",
        "What each column means.",
        list(map(OutputColumn, ("sheet", "column", "type", "meaning"))),
        rows,
    )
