"""One site's season: its traps, its trials, and the study that they make."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, replace

from smolttrap import wording
from smolttrap.notices import Notice, Remedy
from smolttrap.season.effort.calendar import DAY_SECONDS, Calendar
from smolttrap.season.imports.imported_days import add_imports
from smolttrap.season.records.active_corrections import ActiveCorrections
from smolttrap.season.records.events import FishClasses
from smolttrap.season.records.releases import MarkGroup, Matching, match_recaptures, release_groups
from smolttrap.season.records.trap_log import FOREVER
from smolttrap.season.records.trap_season import TrapSeason, calendar_of, read_trap
from smolttrap.store.corrections import in_force
from smolttrap.store.project import Project
from smolttrap.store.settings import Settings
from smolttrap.study import Length, Recapture, Study, Trial
from smolttrap.wording import count_of

TOO_MANY_RECAPTURES = "more fish were recaptured than released"


@dataclass(frozen=True)
class SiteSeason:
    site: str
    settings: Settings
    calendar: Calendar
    traps: list[TrapSeason]
    matching: Matching
    study: Study


def read_site(project: Project, site: str) -> SiteSeason:
    """Everything, afresh from the records. `loading` has the ways that keep what was read."""
    settings = project.settings
    calendar, classes = calendar_of(settings), FishClasses(settings)
    with project.database.reading():
        corrections = ActiveCorrections(in_force(project))
        traps, groups = [], []
        for source in (site, *settings.upstream_of(site)):
            read = [read_trap(project, trap, corrections) for trap in settings.traps_at(source)]
            groups += _named(release_groups(read, classes, calendar), site, settings)
            traps += read if source == site else []
        matching = match_recaptures(groups, traps, corrections.reassigned, classes, calendar, settings.season)
        season = SiteSeason(site, settings, calendar, traps, matching, Study())
        _fill_study(season, corrections)
        add_imports(season.study, project, site)
    season.study.trials = [
        replace(trial, excluded=corrections.excluded.get(trial.id, trial.excluded))
        for trial in season.study.trials
    ]
    return season


def _named(groups: list[MarkGroup], site: str, settings: Settings) -> list[MarkGroup]:
    """Ids such as 2026-05-14-UC. With several sites, the releasing and the recapturing one follow."""
    calendar, uses = calendar_of(settings), Counter[str]()
    for group in groups:
        name = f"{calendar.trap_day(group.time)}-{group.mark}"
        uses[name] += 1
        sites = dict.fromkeys((group.site, site)) if len(settings.site_names) > 1 else {}
        group.id = "@".join([name if uses[name] == 1 else f"{name}-{uses[name]}", *sites])
    return groups


def _fill_study(season: SiteSeason, corrections: ActiveCorrections) -> None:
    study, classes = season.study, FishClasses(season.settings)
    for trap in season.traps:
        study.days += trap.days
        study.catches += trap.catches
    measured = Counter(
        (
            season.calendar.trap_day(event.time),
            classes[event.fields["fish"]],
            event.fields["what"],
            event.fields["fork_mm"],
        )
        for trap in season.traps
        for event in trap.events
        if event.kind == "length" and event.counts
    )
    study.lengths = [Length(season.site, *key, count) for key, count in sorted(measured.items())]
    watched_until = _watched_until(season.traps)
    for group in season.matching.groups:
        study.trials.append(_trial(group, season, corrections, watched_until))
        counts = Counter[tuple[dt.date, str]]()
        for recapture in group.recaptures:
            counts[recapture.date, recapture.trap] += recapture.count
        study.recaptures += [
            Recapture(group.id, date, count, trap) for (date, trap), count in sorted(counts.items())
        ]
    _warn(season)


def _watched_until(traps: list[TrapSeason]) -> int:
    """The last visit; for ever, once every trap is out of the water and no more recaptures can come."""
    if all(trap.log.pulled and trap.log.pulled[-1].end == FOREVER for trap in traps):
        return FOREVER
    return max((visit.end for trap in traps for visit in trap.visits), default=0)


def _trial(group: MarkGroup, season: SiteSeason, corrections: ActiveCorrections, watched_until: int) -> Trial:
    settings, place = season.settings, group.releases[0].fields.get("place", "")
    reasons = [
        corrections.excluded[release.ref] for release in group.releases if release.ref in corrections.excluded
    ]
    if group.recaptured > group.released:
        reasons.append(TOO_MANY_RECAPTURES)
    tests = [test.fields for test in group.holding_tests if test.fields["survived"] <= test.fields["held"]]
    distances = {known.code: known.distance_m for known in settings.places if group.site == season.site}
    return Trial(
        group.id,
        season.site,
        season.calendar.trap_day(group.time),
        group.fish_class,
        group.released,
        group.recaptured,
        time=season.calendar.local(group.time).time().replace(second=0),
        mark=group.mark,
        distance_m=distances.get(place),
        held=sum(test["held"] for test in tests) if tests else None,
        survived=sum(test["survived"] for test in tests) if tests else None,
        excluded=reasons[0] if reasons else "",
        provisional=watched_until - group.time < settings.season.provisional_days * DAY_SECONDS,
        extra={"place": place} if place else {},
    )


def _warn(season: SiteSeason) -> None:
    """Whatever in the records may make the estimate wrong. `check` has the particulars."""
    matching, stations = season.matching, [station for trap in season.traps for station in trap.stations]
    wrong_times = [
        note for station in stations for note in station.clock if note.episode.kind in ("unrepaired", "step")
    ]
    missing = sum(hole.count for one in stations for hole, _ in one.holes)
    orphans = sum(orphan.count for orphan in matching.orphans)
    ambiguous = sum(recapture.count for recapture, _, _ in matching.ambiguous)
    held_back = sum(len(trap.held_back) for trap in season.traps)
    mistimed = sum(note.episode.last - note.episode.first + 1 for note in wrong_times)
    for code, count, noun, state in (
        ("missing-records", missing, "record", "missing, so fish may be too"),
        ("orphan-recapture", orphans, "recapture", "not matched to any release"),
        ("ambiguous-recapture", ambiguous, "recapture", "matched to one of two releases with the same mark"),
        ("sheet-held-back", held_back, "paper sheet", "held back, as that day was counted already"),
        ("clock", mistimed, "record", "timed by a clock that may be wrong"),
    ):
        if count:
            text = f"{count_of(count, noun)} {'is' if count == 1 else 'are'} {state}."
            season.study.warn(Notice(code, text, Remedy("See the checks.", "check")), season.site)
    for trap in season.traps:
        if trap.visits and not trap.visits[-1].ending:
            since = wording.moment(season.calendar.local(trap.visits[-1].start))
            season.study.warn(
                Notice(
                    "visit-open",
                    f"The visit to {trap.trap.name} of {since} is still open. Its fish are counted.",
                ),
                season.site,
            )
