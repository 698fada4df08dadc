"""Finding the record or the trial that a user names."""

import datetime as dt
from collections.abc import Iterable

from smolttrap.errors import SmolttrapError
from smolttrap.notices import Remedy
from smolttrap.season.imports.imported_days import site_names
from smolttrap.season.loading import site_season
from smolttrap.season.records.events import Event
from smolttrap.season.site_season import SiteSeason
from smolttrap.season.views.day_summary import last_day
from smolttrap.store.project import Project
from smolttrap.study import Trial
from smolttrap.wording import listing


class RecordLookup:
    """A project's records and trials as they stand now. Sites are read only as far as a search needs."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._sites: dict[str, SiteSeason] = {}

    def sites(self) -> Iterable[SiteSeason]:
        for site in site_names(self._project):
            if site not in self._sites:
                self._sites[site] = site_season(self._project, site)
            yield self._sites[site]

    def event(self, ref: str) -> tuple[SiteSeason, Event]:
        """By `station:journal:number`, or as much of its end as tells it from the rest."""
        *names, number = ref.strip().split(":")
        seq = int(number) if number.isdecimal() else None
        found = []
        for season in self.sites():
            for event in (event for trap in season.traps for event in trap.entries if event.seq == seq):
                if not names or [event.station, event.journal][-len(names) :] == names:
                    found.append((season, event))
            if found and len(names) == 2:
                break
        if len(found) > 1:
            raise SmolttrapError(
                f"{ref} could be {listing((event.ref for _, event in found))}.",
                "Give one in full.",
                code="bad-correction",
            )
        if not found:
            raise SmolttrapError(
                f"There is no record {ref!r} to correct.",
                Remedy("Look for it among the day's records.", "records", date=None),
                code="unknown-record",
            )
        return found[0]

    def trial(self, id: str) -> tuple[SiteSeason, Trial, str]:
        """Its site, the trial, and the name by which corrections know it."""
        known = []
        for season in self.sites():
            releases = {group.id: group.releases[0].ref for group in season.matching.groups}
            for trial in season.study.trials:
                if trial.id.casefold() == id.strip().casefold():
                    return season, trial, releases.get(trial.id, trial.id)
                known.append(trial.id)
        raise SmolttrapError(
            f"There is no trial {id!r}. The latest are: {listing(known[::-1], 8) or 'none'}.",
            code="unknown-trial",
        )


def records_of_day(
    project: Project, date: dt.date | None, trap: str = ""
) -> list[tuple[str, dt.datetime, Event]]:
    """Each trap's records of a trap day, or of the latest, with the trap's name and their local times."""
    sites = [project.settings.trap_named(trap).site] if trap else project.settings.site_names
    found = []
    for season in (site_season(project, site) for site in sites):
        if day := date or last_day(season):
            start, end = season.calendar.day_span(day)
            found += [
                (one.trap.name, season.calendar.local(event.time), event)
                for one in season.traps
                if not trap or one.trap is season.settings.trap_named(trap)
                for event in one.events
                if start <= event.time < end
            ]
    return found
