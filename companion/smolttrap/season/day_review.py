"""The end of a day at one site: what was counted, how it stands to the limits, and what to do next."""

import datetime as dt
from dataclasses import dataclass

from smolttrap.notices import Notice
from smolttrap.season.checks.review import RECENT_DAYS, check_project, needing_attention, take_in
from smolttrap.season.loading import site_season
from smolttrap.season.views.day_summary import DaySummary, last_day, summarise_day
from smolttrap.season.views.permits import PermitUse, permit_use
from smolttrap.store.project import Project


@dataclass(frozen=True)
class DayReview:
    """`last` is the site's latest day. `permits` cover every site, up to the end of `date`.

    `counted` tells a day on which no fish were caught from one on which none were counted.
    """

    date: dt.date
    last: dt.date
    traps: list[DaySummary]
    counted: bool
    dead: int
    permits: list[PermitUse]
    attention: list[Notice]
    trap_out: bool  # so no trial is to be planned


def review_day(project: Project, site: str, date: dt.date | None = None) -> DayReview | None:
    """For the latest day unless one is given. None if nothing has been recorded at the site."""
    season = site_season(project, site)
    last = last_day(season)
    if last is None:
        return None
    first = min([last, *(day.date for day in season.study.days)])
    date = min(max(date or last, first), last)
    traps = summarise_day(season, date)
    take = take_in(project)
    findings = [finding for finding in check_project(project) if finding.site in ("", site)]
    if date < last:
        findings = [one for one in findings if one.date and 0 <= (date - one.date).days <= RECENT_DAYS]
    return DayReview(
        date,
        last,
        traps,
        any(day.counted_on == date for day in season.study.days),
        sum(row.dead for row in take if (row.site, row.date) == (site, date)),
        permit_use(project.settings, take, date if date < last else None),
        needing_attention(findings, date),
        trap_out=season.is_out,
    )
