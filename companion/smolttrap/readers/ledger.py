"""The account of a reading: every row of every table is either used, or listed with a reason."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from smolttrap.notices import Notice, Remedy
from smolttrap.progress import Progress
from smolttrap.readers.options import ReadOptions
from smolttrap.readers.tables.cells import key
from smolttrap.readers.tables.columns import Column
from smolttrap.readers.tables.grids import TablePlace
from smolttrap.readers.tables.reader import read_table
from smolttrap.readers.tables.table import Row, Table


@dataclass
class Account:
    """What became of a table's rows. `unused` gives the row numbers for each reason."""

    table: str
    rows: int
    unused: dict[str, list[int]] = field(default_factory=dict)

    @property
    def used(self) -> int:
        return self.rows - sum(map(len, self.unused.values()))

    def runs(self, reason: str) -> list[str]:
        """The rows left out for a reason, as in `["4", "9-12"]`."""
        numbered = enumerate(sorted(self.unused[reason]))
        runs = ([row for _, row in run] for _, run in groupby(numbered, lambda pair: pair[1] - pair[0]))
        return [str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs]

    def as_json(self) -> dict[str, object]:
        unused = [
            {"reason": reason, "count": len(rows), "rows": self.runs(reason)}
            for reason, rows in self.unused.items()
        ]
        return {"table": self.table, "rows": self.rows, "used": self.used, "unused": unused}


class Ledger:
    """Reads the tables of one source, reports the progress through them, and keeps their accounts."""

    def __init__(self, options: ReadOptions, progress: Progress | None = None) -> None:
        self.options = options
        self._progress = progress
        self._tables: dict[TablePlace, Table] = {}
        self.accounts: dict[TablePlace, Account] = {}
        self._bytes_done = self._bytes_in_all = 0

    def expect(self, places: Sequence[TablePlace]) -> None:
        self._bytes_in_all += sum(place.path.stat().st_size for place in places)

    def read(
        self,
        place: TablePlace,
        columns: Sequence[Column],
        *,
        may_be_empty: bool = False,
        keep_others: bool = True,
    ) -> Table:
        size = place.path.stat().st_size

        def tell(share: float) -> None:
            if self._progress:
                done = self._bytes_done + int(share * size)
                self._progress(done, max(done, self._bytes_in_all))

        table = read_table(
            place, columns, self.options, may_be_empty=may_be_empty, keep_others=keep_others, tell=tell
        )
        self._bytes_done += size
        # Tables kept together write their dates alike, so one may settle the order for the next.
        table.date_order = next((read.date_order for read in self._tables.values() if read.date_order), None)
        self._tables[place] = table
        account = self.accounts[place] = Account(str(place), len(table) + len(table.skipped))
        for row, reason in table.skipped.items():
            account.unused.setdefault(reason, []).append(row)
        return table

    def set_aside(self, row: Row, reason: str) -> None:
        self.accounts[row.place].unused.setdefault(reason, []).append(row.number)

    def set_all_aside(self, table: Table, indexes: Sequence[int], reason: str) -> None:
        if indexes:
            self.accounts[table.place].unused.setdefault(reason, []).extend(
                map(table.rows.__getitem__, indexes)
            )

    def notices(self) -> list[Notice]:
        """The tables' own, and one for each column that the user named and that fitted none of them."""
        notices = [notice for table in self._tables.values() for notice in table.notices]
        mapped = {key(heading) for table in self._tables.values() for heading in table.mapped}
        for ours, theirs in self.options.columns.items():
            if key(theirs) not in mapped:
                remedy = Remedy("Check both names.", "option", column="NAME=HEADING")
                notices.append(Notice("option-unused", f"The column {ours}={theirs} was not used.", remedy))
        return list(dict.fromkeys(notices))
