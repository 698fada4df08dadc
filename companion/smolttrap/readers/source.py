"""Reading whatever a user has, in whichever format it proves to be."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from smolttrap.collector import collector_paused
from smolttrap.progress import Progress
from smolttrap.readers.formats import recognise
from smolttrap.readers.ledger import Account, Ledger
from smolttrap.readers.options import DEFAULTS, ReadOptions
from smolttrap.study import StrataTable, Study


@dataclass(frozen=True)
class Reading:
    format: str
    content: Study | StrataTable
    accounts: list[Account]
    files_not_used: list[str]


def read_source(
    path: Path | str, options: ReadOptions = DEFAULTS, progress: Progress | None = None
) -> Study | StrataTable:
    """Read a strata table, a study folder or an agency's tables. A workbook may stand for a folder."""
    return read_together([Path(path)], options, progress, whole=True).content


def read_together(
    paths: Sequence[Path], options: ReadOptions, progress: Progress | None = None, *, whole: bool = False
) -> Reading:
    """Read the tables of one source. Unless it must be `whole`, catch or trials alone will do."""
    found, not_used = recognise(paths, options, whole=whole)
    ledger = Ledger(options, progress)
    ledger.expect([place for places in found.places.values() for place in places])
    with collector_paused():  # reading makes millions of objects, and no cycles
        content = found.read(found.places, ledger)
    content.source = ", ".join(map(str, paths))
    content.notices += ledger.notices()
    return Reading(found.name, content, list(ledger.accounts.values()), list(map(str, not_used)))
