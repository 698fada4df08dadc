"""Which trap site a release is for."""

import datetime as dt
import re
from collections import Counter, defaultdict
from difflib import SequenceMatcher

from smolttrap.readers.agency.dialect import AgencyRelease, Call
from smolttrap.readers.agency.fish import Marked

_RECAPTURE_DAYS = range(-1, 8)
_COMMON_WORDS = re.compile(r"\b(release|site|rst|trap|river|creek|riffle)\b|[\W_]+")
_ALIKE = 0.6


class SiteFinder:
    """Release places and trap sites have different names, so it is the fish that link the two."""

    def __init__(self, recaptured: dict[AgencyRelease, list[Marked]], calls: list[Call]) -> None:
        self._votes: defaultdict[object, Counter[str]] = defaultdict(Counter)
        for release, group in recaptured.items():
            for fish in group:
                if fish.call:
                    self._votes[release.place or release][fish.call.site] += fish.count
        self._fishing: defaultdict[dt.date, set[str]] = defaultdict(set)
        for call in calls:
            self._fishing[call.time.date()].add(call.site)
        self._streams = {call.site: call.stream for call in sorted(calls, key=lambda call: call.stream)}

    def site_of(self, release: AgencyRelease) -> str | None:
        """Where most fish from its place were recaptured; else the site of a like name; else the only one."""
        days = (release.time.date() + dt.timedelta(days=delay) for delay in _RECAPTURE_DAYS)
        fishing = sorted({site for day in days for site in self._fishing.get(day, ())})
        votes, everywhere = self._votes[release.place or release], sorted(self._streams)
        for sites in (fishing, everywhere):
            if voted := [site for site in sites if votes[site]]:
                return max(voted, key=votes.__getitem__)
            if named := self._named(release.near[0], everywhere):
                return named
        for sites in (fishing, everywhere):
            if len(sites) == 1:
                return sites[0]
        return self._named(release.near[1], fishing)

    def _named(self, name: str, sites: list[str]) -> str | None:
        likeness = {site: max(_likeness(name, site), _likeness(name, self._streams[site])) for site in sites}
        best = [site for site in sites if likeness[site] == max(_ALIKE, *likeness.values())]
        return best[0] if len(best) == 1 else None


def _likeness(name: str, other: str) -> float:
    first, second = [_COMMON_WORDS.sub("", text.casefold().replace("_", " ")) for text in (name, other)]
    return SequenceMatcher(None, first, second).ratio() if first and second else 0
