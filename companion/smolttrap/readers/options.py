"""What a user can say about a file that does not speak for itself."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is left out is worked out from the file, which is refused if that would take a guess.

    `columns` maps our name for a column to its heading in the file. `start` and `end` give the season of
    interest: a reader may leave out what lies beyond them, and keeps its warnings to that season.
    Without `lengths`, a reader may leave out fork lengths, which no estimate needs and are slow to gather.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    start: dt.date | None = None
    end: dt.date | None = None
    lengths: bool = True

    def covers(self, date: dt.date) -> bool:
        return (self.start or date) <= date <= (self.end or date)


DEFAULTS = ReadOptions()
