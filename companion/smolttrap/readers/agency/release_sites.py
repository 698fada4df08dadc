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
_FAIR_SHARE = 0.2
_A_SEASON = dt.timedelta(days=120)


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
        self._own: defaultdict[str | None, list[dt.datetime]] = defaultdict(list)
        for release in recaptured:
            self._own[self.site_of(release)].append(release.time)

    def _sites_fishing(self, release: AgencyRelease) -> list[str]:
        days = (release.time.date() + dt.timedelta(days=delay) for delay in _RECAPTURE_DAYS)
        return sorted({site for day in days for site in self._fishing.get(day, ())})

    def others_of(self, release: AgencyRelease, first: str) -> list[str]:
        """The further sites for which it is a trial, even if they caught none of its fish.

        Each catches fish from its place, and either a fair share of them or has no releases of its own at
        the time. A site with its own, far downstream, catches only strays.
        """
        votes = self._votes[release.place or release]

        def is_served(site: str) -> bool:
            return any(abs(time - release.time) <= _A_SEASON for time in self._own[site])

        others = (site for site in self._sites_fishing(release) if site != first and votes[site])
        return [site for site in others if votes[site] >= _FAIR_SHARE * votes.total() or not is_served(site)]

    def site_of(self, release: AgencyRelease) -> str | None:
        """Where most fish from its place were recaptured; else the site of a like name; else the only one."""
        fishing = self._sites_fishing(release)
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
