"""Everything that a report holds, gathered from a project."""

import datetime as dt
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from smolttrap.analysis.case import cases_of
from smolttrap.analysis.options import Options
from smolttrap.analysis.selection import wanted
from smolttrap.notices import Notice
from smolttrap.report.chapters import Chapter, SiteChapter, site_chapter
from smolttrap.saved_choices import saved_options
from smolttrap.season.checks.review import (
    check_project,
    needing_attention,
    of_season,
    project_seasons,
    take_in,
)
from smolttrap.season.effort.calendar import Calendar
from smolttrap.season.imports.imported_days import site_names
from smolttrap.season.loading import load_study, site_season
from smolttrap.season.records.trap_season import calendar_of
from smolttrap.season.views.day_summary import DaySummary, summarise_day
from smolttrap.season.views.permits import PermitUse, permit_use
from smolttrap.store.corrections import Correction, history
from smolttrap.store.project import Project
from smolttrap.store.settings import Settings
from smolttrap.years import LATEST, Season, season_on


@dataclass(frozen=True)
class Report:
    """With a `day`, it has that day's `traps` and the season so far. `other_corrections` are not listed."""

    name: str
    settings: Settings
    options: Options
    made: dt.datetime
    day: dt.date | None
    traps: list[DaySummary]
    sites: list[SiteChapter]
    permits: list[PermitUse]
    findings: list[Notice]
    corrections: list[tuple[dt.datetime, Correction]]
    other_corrections: int

    @property
    def chapters(self) -> list[Chapter]:
        return [chapter for site in self.sites for chapter in site.chapters]

    @property
    def dates(self) -> list[dt.date]:
        return [day.date for chapter in self.chapters for day in chapter.result.days]


def gather(project: Project, day: dt.date | None, **overrides: Any) -> Report:
    settings, calendar = project.settings, calendar_of(project.settings)
    options = saved_options(settings.estimate, **overrides | ({"end": day} if day else {}))
    if not options.season and (day or not (options.start and options.end)):
        options = replace(options, season=LATEST)
    chapters = _sites(project, options, day)
    dates = (
        [day] if day else [row.date for site in chapters for own in site.chapters for row in own.result.days]
    )
    season = season_on(max(dates, default=dt.date.max), project_seasons(project))
    if not options.season:
        season = replace(season, start=dt.date.min)
    entries = [(calendar.local(entry.at), entry) for entry in history(project)]
    listed = [
        (made, entry)
        for made, entry in entries
        if (_concerns(entry, made.date(), day) if day else season.covers(_day_of(entry, calendar)))
    ]
    sites = [site for site in site_names(project) if wanted(site, options.site)]
    return Report(
        name=project.name,
        settings=settings,
        options=options,
        made=dt.datetime.now(settings.zone),
        day=day,
        traps=[trap for site in sites for trap in summarise_day(site_season(project, site), day)]
        if day
        else [],
        sites=chapters,
        permits=permit_use(settings, take_in(project), min(season.end, options.end or season.end)),
        findings=_findings(project, options, season, day),
        corrections=listed,
        other_corrections=len(entries) - len(listed),
    )


def _sites(project: Project, options: Options, day: dt.date | None) -> list[SiteChapter]:
    study = load_study(project, options.site)
    dates = [row.counted_on or row.date for row in study.days] + [catch.date for catch in study.catches]
    # A day before the first count has a report too. A season's selection that finds nothing is an error.
    if not (dates or study.trials) or (day and not any(map(options.covers, dates))):
        return []
    return [
        site_chapter(study, list(cases), diagnosed=not day)
        for _, cases in groupby(cases_of(study, options), key=lambda case: case.site)
    ]


def _findings(project: Project, options: Options, season: Season, day: dt.date | None) -> list[Notice]:
    findings = [
        finding
        for finding in of_season(check_project(project), season)
        if (not finding.site or wanted(finding.site, options.site))
        and (finding.severity == "problem" or not finding.date or options.covers(finding.date))
    ]
    return needing_attention(findings, day) if day else findings


def _concerns(entry: Correction, made: dt.date, day: dt.date) -> bool:
    return made >= day or entry.body.get("date") == day.isoformat()


def _day_of(entry: Correction, calendar: Calendar) -> dt.date | None:
    """Of a paper sheet or a note. The other entries name no day, and stand in every season's report."""
    if lines := entry.body.get("entries"):
        return calendar.trap_day(lines[0]["time"])
    return dt.date.fromisoformat(date) if (date := entry.body.get("date")) else None
