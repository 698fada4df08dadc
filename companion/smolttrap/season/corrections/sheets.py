"""Entering what a crew wrote on paper while the station was down."""

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from smolttrap import wording
from smolttrap.errors import SmolttrapError, UsageError
from smolttrap.notices import Remedy
from smolttrap.season.corrections.actions import checked_fields
from smolttrap.season.loading import site_season
from smolttrap.season.records.trap_season import calendar_of
from smolttrap.store.corrections import Correction, add_correction
from smolttrap.store.project import Project
from smolttrap.store.settings import Settings, Trap

What = Literal["catch", "recap", "release"]

_EARLIEST = dt.date(1950, 1, 1)


@dataclass(frozen=True)
class SheetLine:
    """One line of a paper `Sheet`. Dead fish have a line of their own, beside that of the live ones.

    Parameters
    ----------
    what
        "catch" for unmarked fish, "recap" or "release".
    fish, count
        The code of one of the project's classes, and how many.
    mark
        The code of the mark of recaptured or released fish.
    dead
        Whether they were found dead.

    Examples
    --------
    >>> import smolttrap
    >>> smolttrap.SheetLine("recap", "smolt", 5, mark="UC").count
    5
    """

    what: What
    fish: str
    count: int
    mark: str = ""
    dead: bool = False


@dataclass(frozen=True)
class Sheet:
    """One visit as written on paper, for `enter_sheet`. A sheet of releases alone is no visit.

    Parameters
    ----------
    date, time
        Of the visit, on the project's clock.
    lines
        `SheetLine`s. With none, the livebox was empty.
    trap
        Its name, unless it is the only one.
    found
        The trap was "normal", "impaired" or "stopped".
    release_time, place
        When any marked fish were let go (by default just after the visit), and the code of where.
    gauge_m, turbidity_ntu
        The readings, if they were taken.
    additional
        The day's other counts are of other fish, as when the station died mid-visit.

    Examples
    --------
    >>> import datetime as dt, smolttrap
    >>> smolttrap.Sheet(dt.date(2025, 5, 14), (smolttrap.SheetLine("catch", "smolt", 120),)).is_visit
    True
    """

    date: dt.date
    lines: tuple[SheetLine, ...] = ()
    trap: str = ""
    time: dt.time = dt.time(9)
    found: Literal["normal", "impaired", "stopped"] = "normal"
    release_time: dt.time | None = None
    place: str = ""
    gauge_m: float | None = None
    turbidity_ntu: float | None = None
    additional: bool = False

    @property
    def is_visit(self) -> bool:
        return not self.lines or any(line.what in ("catch", "recap") for line in self.lines)


def enter_sheet(project: Project, sheet: Sheet, *, why: str, who: str = "") -> Correction:
    """Enter a paper sheet. What has been counted already raises `SmolttrapError`, so no fish counts twice.

    Parameters
    ----------
    project
        An open `Project`.
    sheet
        A `Sheet`. Its entries become the records `sheet:ID:1`, `sheet:ID:2` and so on.
    why, who
        The reason, which must not be blank, and a name: by default the user's login.

    Returns
    -------
    Correction
        The new entry, as `history` lists it. `take_back` withdraws it by its `id`.

    Examples
    --------
    >>> import datetime as dt, smolttrap
    >>> project = smolttrap.Project.create("mill", smolttrap.Settings(traps=[{"name": "A", "site": "Mill"}]))
    >>> sheet = smolttrap.Sheet(dt.date(2025, 5, 14), (smolttrap.SheetLine("catch", "smolt", 120),))
    >>> entered = smolttrap.enter_sheet(project, sheet, why="flat battery")
    >>> entered.summary
    'Paper sheet for A, 14 May 2025: 120 unmarked, 0 recaptured, 0 released'
    """
    trap, calendar = project.settings.trap_named(sheet.trap), calendar_of(project.settings)
    if not _EARLIEST <= sheet.date <= dt.date.today() + dt.timedelta(days=1):
        raise UsageError(
            f"{sheet.date} cannot be the date of a sheet.", "Check the year.", code="bad-correction"
        )
    where = f"Sheet of {sheet.date}"
    entries = [
        {
            "time": calendar.instant(sheet.date, time),
            "kind": kind,
            "fields": checked_fields(project, kind, fields, where),
        }
        for time, kind, fields in _entries(sheet)
    ]
    totals = {
        what: sum(line.count for line in sheet.lines if line.what == what)
        for what in ("catch", "recap", "release")
    }
    summary = (
        f"Paper sheet for {trap.name}, {wording.day(sheet.date)} {sheet.date.year}: "
        f"{totals['catch']:,} unmarked, {totals['recap']:,} recaptured, {totals['release']:,} released"
    )
    body = {"trap": trap.name, "site": trap.site, "stations": trap.stations, "additional": sheet.additional}
    with project.database.writing():
        if not sheet.additional:
            _refuse_repeat(project, trap, sheet)
        return add_correction(project, "sheet", summary, body | {"entries": entries}, why=why, who=who)


def sheet_lines(
    settings: Settings,
    catch: Iterable[str],
    dead: Iterable[str],
    recap: Iterable[str],
    release: Iterable[str],
) -> tuple[SheetLine, ...]:
    """Lines as typed: `coho=120`, or `coho/UC=5` for marked fish. An only class may be left out."""

    def line(what: What, text: str, is_dead: bool = False) -> SheetLine:
        names, _, count = text.rpartition("=")
        fish, _, mark = names.rpartition("/") if what != "catch" else (names, "", "")
        fish = fish.strip() or (settings.classes[0].code if len(settings.classes) == 1 else "")
        if not fish or not count.strip().isdecimal() or (what != "catch" and not mark.strip()):
            example = "=120" if what == "catch" else "/UC=5"
            raise UsageError(
                f"{text!r} is not a line of a sheet.", f"Write it as CLASS{example}.", code="bad-correction"
            )
        return SheetLine(what, fish, int(count), mark.strip(), is_dead)

    return (
        *(line("catch", text) for text in catch),
        *(line("catch", text, is_dead=True) for text in dead),
        *(line("recap", text) for text in recap),
        *(line("release", text) for text in release),
    )


def _entries(sheet: Sheet) -> Iterator[tuple[dt.time, str, dict[str, Any]]]:
    """The records that a station would have written."""
    for line in sheet.lines:
        fish = {"fish": line.fish, "mark": line.mark or None}
        if line.what == "release":
            # The recaptures on this sheet were in the livebox before these fish were let go.
            time = sheet.release_time or sheet.time.replace(second=59)
            yield time, "release", fish | {"released": line.count, "dead": 0, "place": sheet.place or None}
        elif line.count:
            yield (
                sheet.time,
                "tally",
                fish | {"what": line.what, "count": line.count, "dead": line.dead or None},
            )
    if sheet.is_visit:
        readings = {"staff_mm": (sheet.gauge_m, 1000), "turbidity_dntu": (sheet.turbidity_ntu, 10)}
        known = {name: round(value * scale) for name, (value, scale) in readings.items() if value is not None}
        yield sheet.time, "visit", {"found": sheet.found, **known}


def _refuse_repeat(project: Project, trap: Trap, sheet: Sheet) -> None:
    season = site_season(project, trap.site)
    calendar = season.calendar
    date = calendar.trap_day(calendar.instant(sheet.date, sheet.time))
    visits = [visit for one in season.traps if one.trap.name == trap.name for visit in one.visits]
    counted = any(
        (visit.tallies or visit.sheet) and calendar.trap_day(visit.start) == date for visit in visits
    )
    imported = any((catch.trap, catch.date) == (trap.name, date) for catch in season.study.catches)
    released = {(trial.date, trial.mark) for trial in season.study.trials}
    remedy = Remedy("If the sheet has other fish, enter it as additional.", "option", additional=True)
    if sheet.is_visit and (counted or imported):
        raise SmolttrapError(f"{trap.name} has a count for {date} already.", remedy, code="counted-already")
    for line in sheet.lines:
        if line.what == "release" and (date, line.mark) in released:
            raise SmolttrapError(
                f"Fish marked {line.mark} have a release on {date} already.", remedy, code="counted-already"
            )
