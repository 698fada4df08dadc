"""What a user can say about a file that does not speak for itself."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from smolttrap.errors import UsageError
from smolttrap.notices import Remedy

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class ReadOptions:
    """How to read tables. What is left out is worked out from the file, which is refused rather than guessed.

    Parameters
    ----------
    columns
        For any column, its heading in the file by our name for it.
    date_order, decimal
        "dmy", "mdy" or "ymd"; "point" or "comma".
    encoding, sheet
        That of a text file, such as cp1250; the sheet of a workbook.
    start, end
        The season of interest. A reader may leave out what lies beyond, and keeps its warnings to it.
    lengths
        Whether to gather fork lengths, which is slow and which no estimate needs.

    Examples
    --------
    >>> import smolttrap
    >>> from pathlib import Path
    >>> _ = Path("weeks.csv").write_text("stratum,released,recaptured,Silvers\\n1,99,19,100\\n")
    >>> reading = smolttrap.ReadOptions(columns={"unmarked": "Silvers"})
    >>> smolttrap.estimate("weeks.csv", reading)[0].total.estimate
    500.0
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


def named_columns(pairs: Iterable[str]) -> dict[str, str]:
    """`ReadOptions.columns`, as users type them."""
    columns = {}
    for pair in pairs:
        name, _, heading = (part.strip() for part in pair.partition("="))
        if not name or not heading:
            remedy = Remedy("Write it as NAME=HEADING.", "option", column="unmarked=Smolts")
            raise UsageError(f"{pair!r} does not say which column is which.", remedy, code="bad-option")
        columns[name] = heading
    return columns
