"""A strata table: a season that someone has already cut into strata, one to a row."""

import re
from dataclasses import replace

from smolttrap.errors import SmolttrapError
from smolttrap.notices import Notice, Remedy
from smolttrap.readers.checks import check_at_most
from smolttrap.readers.ledger import Ledger
from smolttrap.readers.names import identifier
from smolttrap.readers.tables import limits
from smolttrap.readers.tables.cells import key
from smolttrap.readers.tables.columns import Column
from smolttrap.readers.tables.grids import Places
from smolttrap.readers.tables.table import Table
from smolttrap.readers.vocabulary import HELD, RECAPTURED, RELEASED, SURVIVED, UNMARKED
from smolttrap.study import StrataTable, StratumRow

COLUMNS = (
    Column("stratum", ("strata", "stratum id", "period", "week", "jweek", "stat week", "date")),
    RELEASED,
    RECAPTURED,
    UNMARKED,
    Column("start", ("start date", "from", "begin", "first day")),
    Column("end", ("end date", "to", "last day")),
    HELD,
    SURVIVED,
)
_RECOVERY = re.compile(r"recap(?:tured|tures|s)?in(?:stratum)?(\d{1,6})")


def read_strata_table(places: Places, ledger: Ledger) -> StrataTable:
    [place] = places["strata"]
    table = ledger.read(place, COLUMNS)
    if len(table) > limits.MOST_STRATA:
        raise SmolttrapError(
            f"{place} has over {limits.MOST_STRATA:,} strata.", "Give each stratum one row.", code="too-large"
        )
    recoveries = {int(found[1]): name for name in table.others if (found := _RECOVERY.fullmatch(key(name)))}
    if "recaptured" not in table and not recoveries:
        raise SmolttrapError(
            f"{place} has no column for recaptured.",
            Remedy("Add it, or say which column it is.", "option", column="recaptured=HEADING"),
            code="missing-column",
        )
    rows = [
        StratumRow(label, released, recaptured, unmarked, start, end, held, survived, extra=extra)
        for label, released, recaptured, unmarked, start, end, held, survived, extra in zip(
            map(identifier, table.texts("stratum")) if "stratum" in table else [""] * len(table),
            table.counts("released"),
            table.counts("recaptured"),
            table.counts("unmarked"),
            table.dates("start"),
            table.dates("end"),
            table.counts("held"),
            table.counts("survived"),
            table.extras([name for name in table.others if name not in recoveries.values()]),
            strict=True,
        )
    ]
    if _ends_in_bare_totals(rows):
        rows.pop()
        ledger.set_aside(table.row(len(rows)), "totals")
    rows = [replace(row, label=row.label or str(number)) for number, row in enumerate(rows, 1)]
    if recoveries:
        rows = _with_recoveries(table, rows, [recoveries[number] for number in sorted(recoveries)])
    _check(table, rows)
    return StrataTable(str(place.path), rows)


def _ends_in_bare_totals(rows: list[StratumRow]) -> bool:
    *above, last = rows
    return (
        len(above) > 1
        and not last.label
        and last.start is None
        and bool(last.released or last.unmarked)
        and last.released in (None, sum(row.released or 0 for row in above))
        and last.unmarked in (None, sum(row.unmarked or 0 for row in above))
    )


def _with_recoveries(table: Table, rows: list[StratumRow], names: list[str]) -> list[StratumRow]:
    if len(names) != len(rows):
        raise SmolttrapError(
            f"{table.place} has {len(rows)} strata but {len(names)} recaptured_in columns.",
            "Give each stratum a row and a column, with 0 released where there was no release.",
            code="bad-table",
        )
    matrix = zip(*map(table.counts, names), strict=True)
    return [_with_recovery(table, index, row, next(matrix)) for index, row in enumerate(rows)]


def _with_recovery(table: Table, index: int, row: StratumRow, counts: tuple[int | None, ...]) -> StratumRow:
    known = tuple(count or 0 for count in counts)
    # No fish is recaptured before its release, so a blank left of the diagonal hides nothing.
    complete = None not in counts[index:] or sum(known) == row.recaptured or row.released == 0
    if row.recaptured is not None and (
        sum(known) > row.recaptured or (complete and sum(known) < row.recaptured)
    ):
        raise table.error(
            index,
            f"recaptured is {row.recaptured:,}, but the recaptured_in columns add up to {sum(known):,}.",
            "Correct one of them.",
        )
    if not complete:
        table.notices.append(
            Notice(
                "blank-cell",
                f"{table.row(index)}: a blank recaptured_in cell is unknown. Write 0 if none was recaptured.",
            )
        )
        return row
    return replace(row, recaptured=sum(known), recaptured_in=known)


def _check(table: Table, rows: list[StratumRow]) -> None:
    seen: dict[str, int] = {}
    for index, row in enumerate(rows):
        if (first := seen.setdefault(row.label, index)) != index:
            raise table.error(
                index,
                f"stratum {row.label} is on row {table.rows[first]} too.",
                "Give each stratum one row, and each season, site or species a table of its own.",
            )
        if row.start and row.end and row.end < row.start:
            raise table.error(
                index, f"the stratum ends on {row.end}, before it starts.", "Correct the dates."
            )
        check_at_most(table, index, ("recaptured", row.recaptured), ("released", row.released))
        check_at_most(table, index, ("survived", row.survived), ("held", row.held))
