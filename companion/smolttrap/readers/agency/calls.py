"""The crew's calls at the traps, and which of them a row of fish belongs to."""

import datetime as dt
import re
from collections import defaultdict

from smolttrap.names import Spellings
from smolttrap.readers.agency.dialect import Call
from smolttrap.readers.ledger import Ledger
from smolttrap.readers.names import identifier, recorded
from smolttrap.readers.tables.cells import key
from smolttrap.readers.tables.table import Table

_DOUBLED_LETTER = re.compile(r"([^\W\d])\1")


def _site_key(name: str) -> str:
    """Crews spell a place by ear: Parrot and Parrott are one."""
    return _DOUBLED_LETTER.sub(r"\1", key(name)) + "".join(re.findall(r"\d[.,]\d", name))


class Calls:
    def __init__(self) -> None:
        self.all: list[Call] = []
        self._sites, self._traps = Spellings(key=_site_key), Spellings()
        self._by_id: defaultdict[str, list[Call]] = defaultdict(list)
        self._by_day: defaultdict[tuple[str, str, dt.date], list[Call]] = defaultdict(list)

    def list_calls(self, table: Table, calls: list[Call | None], ledger: Ledger) -> None:
        for at, call in enumerate(calls):
            if call is None:
                ledger.set_aside(table.row(at), "no time")
                continue
            call.site, call.trap = self._names(call.site, call.trap)
            same_day = self._by_day[call.site, call.trap, call.time.date()]
            if any((other.id, other.time) == (call.id, call.time) for other in same_day):
                ledger.set_aside(table.row(at), "a copy of an earlier row")
            else:
                self._add(call)

    def of_fish(self, visit: str, time: dt.datetime | None, site: str, trap: str) -> Call | None:
        """By its id; failing that, by its trap and day; failing that, a call that the visits leave out."""
        site, trap = self._names(site, trap)
        candidates = self._by_id.get(identifier(visit), [])
        if len(candidates) > 1:  # databases that were joined reuse ids
            candidates = [call for call in candidates if call.site == site] or candidates
        if time is None:
            return candidates[0] if len(candidates) == 1 else None
        candidates = candidates or self._by_day.get((site, trap, time.date()), [])
        if candidates:
            return min(candidates, key=lambda call: (abs(call.time - time), call.trap != trap))
        return self._add(Call(None, "", site, trap, time))

    def _names(self, site: str, trap: str) -> tuple[str, str]:
        return self._sites[recorded(site)], self._traps[identifier(recorded(trap))]

    def _add(self, call: Call) -> Call:
        self.all.append(call)
        self._by_day[call.site, call.trap, call.time.date()].append(call)
        if call.id:
            self._by_id[call.id].append(call)
        return call
