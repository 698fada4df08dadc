"""Reading whatever a user has, in whichever format it proves to be."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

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
    with _collector_paused():
        content = found.read(found.places, ledger)
    content.source = ", ".join(map(str, paths))
    if isinstance(content, StrataTable):
        content.warnings += ledger.warnings()
    else:
        for warning in ledger.warnings():
            content.warn(warning)
    return Reading(found.name, content, list(ledger.accounts.values()), list(map(str, not_used)))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles: the collector would go over them again and again."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
