"""Reading a journal's decoded records in bulk."""

import json
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from smolttrap.store.project import Project
from smolttrap.store.records import Journal

# The readings are in their record's units, and NaN if missing.
SAMPLE_ROW = np.dtype(
    [("seq", np.int64), ("time", np.int64), ("trusted", bool)]
    + [(reading, float) for reading in ("rpm_c", "revs", "temp_cc", "gauge_mm", "battery_mv")]
)
# Most tallies are alike, so their fields are parsed once and shared.
_fields = lru_cache(maxsize=1024)(json.loads)


@dataclass(slots=True)
class EventRow:
    """Any record but a sample. `fields` are shared with other rows, and must not be changed."""

    seq: int
    time: int
    trusted: bool
    kind: str
    fields: dict[str, Any]


def event_rows(project: Project, journal: Journal) -> list[EventRow]:
    with project.database.reading() as connection:
        rows = connection.execute(
            "SELECT seq, time, trusted, kind, fields FROM events WHERE journal = ? ORDER BY seq",
            (journal.id,),
        )
        return [
            EventRow(seq, time, bool(trusted), kind, _fields(text)) for seq, time, trusted, kind, text in rows
        ]


def sample_rows(project: Project, journal: Journal) -> NDArray[np.void]:
    """An array of `SAMPLE_ROW`."""
    with project.database.reading() as connection:
        rows = connection.execute(
            """SELECT seq, time, trusted, rpm_c, revs, temp_cc, gauge_mm, battery_mv
               FROM samples WHERE journal = ? ORDER BY seq""",
            (journal.id,),
        )
        return np.fromiter(rows, SAMPLE_ROW)


def sample_failures(project: Project, journal: Journal) -> list[tuple[int, str, str]]:
    """Sequence number, reading and reason."""
    with project.database.reading() as connection:
        rows = connection.execute(
            "SELECT seq, failures FROM samples WHERE journal = ? AND failures IS NOT NULL", (journal.id,)
        )
        return [(seq, *word.split("=?")) for seq, text in rows for word in text.split()]
