"""Running every check on a project."""

import datetime as dt
from dataclasses import dataclass
from functools import cache

from pydantic import TypeAdapter

from smolttrap.notices import SEVERITIES, Notice
from smolttrap.season.checks import project as project_checks
from smolttrap.season.checks.permits import permits
from smolttrap.season.checks.site import findings_at
from smolttrap.season.imports.imported_days import site_names
from smolttrap.season.loading import from_site, site_study
from smolttrap.season.site_season import SiteSeason
from smolttrap.season.views.day_summary import last_day
from smolttrap.season.views.permits import Take, seasons_in, take_at
from smolttrap.store.project import Project
from smolttrap.years import Season

RECENT_DAYS = 2


@dataclass(frozen=True)
class _Review:
    findings: list[Notice]
    take: list[Take]
    last_day: dt.date | None


def check_project(project: Project) -> list[Notice]:
    """What is doubtful in a project: the gravest first, and among equals the latest.

    Parameters
    ----------
    project
        An open `Project`.

    Returns
    -------
    list of Notice
        Each has `code`, `severity`, `text` (also as `message`), `site`, `trap`, `date`, `records`, `trials`
        and a `remedy`: a string that also has `advice`, `action` and `arguments`. Empty if all is well.

    Examples
    --------
    >>> import datetime as dt, smolttrap
    >>> project = smolttrap.Project.create("mill", smolttrap.Settings(traps=[{"name": "A", "site": "Mill"}]))
    >>> sheet = smolttrap.Sheet(dt.date(2025, 5, 14), (smolttrap.SheetLine("catch", "smolt", 120),))
    >>> entered = smolttrap.enter_sheet(project, sheet, why="flat battery")
    >>> [(finding.code, finding.remedy.action) for finding in smolttrap.check_project(project)]
    [('no-recent-trial', 'plan')]
    """
    reviews = _reviews(project)
    findings = [
        *(finding for review in reviews for finding in review.findings),
        *permits(project.settings, [row for review in reviews for row in review.take]),
        *project_checks.set_aside(project),
        *project_checks.copies(project),
        *project_checks.stations(project),
    ]
    return sorted(
        project_checks.unconfirmed(project, findings),
        key=lambda one: (SEVERITIES.index(one.severity), -(one.date or dt.date.max).toordinal()),
    )


def take_in(project: Project) -> list[Take]:
    return [row for review in _reviews(project) for row in review.take]


def latest_day(project: Project) -> dt.date | None:
    return max((review.last_day for review in _reviews(project) if review.last_day), default=None)


def project_seasons(project: Project) -> list[Season]:
    return seasons_in(take_in(project), project.settings)


def of_season(findings: list[Notice], season: Season) -> list[Notice]:
    """A problem is shown whatever its date: it may have cost fish before it was noticed."""
    return [one for one in findings if one.severity == "problem" or season.covers(one.date)]


def needing_attention(findings: list[Notice], today: dt.date | None) -> list[Notice]:
    """Every problem, and whatever else concerns the last few days."""
    return [
        finding
        for finding in findings
        if finding.severity == "problem"
        or not (finding.date and today)
        or (today - finding.date).days <= RECENT_DAYS
    ]


def _reviews(project: Project) -> list[_Review]:
    reviews = []
    for site in site_names(project):
        reviews.append(from_site(project, site, "checks", _review_shape(), _review))
        site_study(project, site)  # kept now, while the site's records are in hand, for the next estimate
    return reviews


@cache
def _review_shape() -> TypeAdapter[_Review]:
    return TypeAdapter(_Review)


def _review(season: SiteSeason) -> _Review:
    return _Review(findings_at(season), take_at(season), last_day(season))
