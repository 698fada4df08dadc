"""Saying on the laptop what happened at a trap, and which trap a station served."""

import datetime as dt

from smolttrap import wording
from smolttrap.errors import SmolttrapError, UsageError
from smolttrap.notices import Remedy
from smolttrap.season.corrections.actions import instant_of
from smolttrap.season.loading import site_season
from smolttrap.season.records.paper import visit_time
from smolttrap.season.records.trap_season import calendar_of
from smolttrap.store.corrections import Correction, add_correction
from smolttrap.store.project import Project
from smolttrap.store.settings import Trap, alike
from smolttrap.store.stations import identity, seen_stations
from smolttrap.wording import listing

TRAP_STATES = {
    "pulled": "out of the water",
    "set": "in the water",
    "moved": "in a new position",
    "half_cone": "on half cone",
    "full_cone": "on full cone",
    "stopped": "really stopped",
    "turning": "really turning",
}

When = dt.date | dt.datetime | str


def state_trap(
    project: Project,
    state: str,
    start: When,
    end: When | None = None,
    *,
    trap: str = "",
    why: str,
    who: str = "",
) -> Correction:
    """Say what happened at a trap. It counts before what the crew logged, and before the cone log.

    Without an `end` it holds until the next thing logged, as if it had been keyed at the station.

    Parameters
    ----------
    project
        An open `Project`.
    state
        "pulled", "set", "moved", "half_cone" or "full_cone"; or with an end, "stopped" or "turning".
    start, end
        A date and time on the project's clock. A date alone is the time of that day's visit.
    trap
        Its name, unless it is the only one.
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
    >>> _ = smolttrap.state_trap(project, "half_cone", "2025-05-13", "2025-05-14", why="high water")
    >>> smolttrap.estimate("mill")[0].days[0].fished
    0.5
    """
    state, found = state.strip().lower().replace("-", "_"), project.settings.trap_named(trap)
    if state not in TRAP_STATES:
        raise UsageError(
            f"A trap cannot be {state!r}.", f"Say one of {listing(TRAP_STATES, 9)}.", code="bad-correction"
        )
    if state in ("stopped", "turning") and end is None:
        raise UsageError(
            f"The cone was {state} until when?",
            Remedy("Give the end too.", "option", end=None),
            code="bad-correction",
        )
    if state == "moved" and end is not None:
        raise UsageError(
            "A move has no end.", Remedy("Give only its time.", "option", end=False), code="bad-correction"
        )
    first, last, period = _period(project, found, start, end)
    body = identity(found) | {"state": state, "start": first, "end": last}
    return add_correction(
        project, "trap", f"{found.name} was {TRAP_STATES[state]}{period}", body, why=why, who=who
    )


def post_station(
    project: Project,
    station: str,
    trap: str | None,
    *,
    site: str = "",
    start: When | None = None,
    end: When | None = None,
    why: str,
    who: str = "",
) -> Correction:
    """Say which trap a station served: all along, as a replacement board did, or for a time.

    Parameters
    ----------
    project
        An open `Project`.
    station
        Its id, or the name of its trap.
    trap, site
        The trap that it served, and its site if it is new. `None` takes the station's pull back.
    start, end
        A date and time on the project's clock. A date alone is the time of that day's visit.
    why, who
        The reason, which must not be blank, and a name: by default the user's login.

    Returns
    -------
    Correction
        The new entry, as `history` lists it. `take_back` withdraws it by its `id`.

    Examples
    --------
    >>> import smolttrap
    >>> project = smolttrap.Project.create("mill")
    >>> from smolttrap.virtual.station import VirtualStation  # in place of a real one
    >>> with VirtualStation("box") as box:
    ...     (station,) = smolttrap.pull_station(project, box.port).stations
    >>> _ = smolttrap.post_station(project, station, None, why="another project's station")
    >>> project.settings.traps
    []
    """
    settings, id = project.settings, _station_id(project, station)
    before = settings.trap_of(id)
    target = next((one for one in settings.traps if trap and alike(one.name, trap)), None)
    if trap is not None and target is None:
        if not (site.strip() and trap.strip()):
            remedy = Remedy(
                f"Name one of {listing(one.name for one in settings.traps)}, or give the new trap's site.",
                "option",
                site=None,
            )
            raise UsageError(f"There is no trap {trap!r}.", remedy, code="trap-needed")
        target = Trap(name=trap.strip(), site=settings.spelled(site.strip()))
    first, last, period = _period(project, before, start, end)
    if target is before and target is not None and not period:
        raise SmolttrapError(f"Station {id} serves {target.name} already.", code="bad-correction")
    body = {
        "station": id,
        "to": target and identity(target),
        "before": before and identity(before),
        "start": first,
        "end": last,
    }
    served = f"serves {target.name}" if target else "is not this project's, and its records do not count"
    with project.database.writing():
        made = add_correction(project, "station", f"Station {id} {served}{period}", body, why=why, who=who)
        project.change_settings()
    return made


def _station_id(project: Project, name: str) -> str:
    """By its id, or by the name of a trap that has no other."""
    seen = seen_stations(project.database)
    listed = [id for trap in project.settings.traps if alike(trap.name, name) for id in trap.stations]
    fitting = (
        [one.id for one in seen if alike(one.id, name)]
        or listed
        or [one.id for one in seen if alike(one.name, name)]
    )
    if len(fitting) != 1:
        known = listing((f"{one.id} ({one.name or 'unnamed'})" for one in seen), 12) or "none"
        raise SmolttrapError(
            f"{name!r} does not name one station.",
            f"Give its id. The project has {known}.",
            code="unknown-station",
        )
    return fitting[0]


def _period(
    project: Project, trap: Trap | None, start: When | None, end: When | None
) -> tuple[int | None, int | None, str]:
    """The instants, and the same in words."""
    calendar = calendar_of(project.settings)

    def instant(when: When | None) -> int | None:
        if when is None:
            return None
        if ":" in str(when):
            return instant_of(str(when), calendar)
        date = calendar.local(instant_of(f"{str(when).strip()} 12:00", calendar)).date()
        traps = site_season(project, trap.site).traps if trap else []
        return visit_time(
            [visit for one in traps if trap and one.trap.name == trap.name for visit in one.visits],
            date,
            calendar,
        )

    first, last = instant(start), instant(end)
    words = [
        f" {word} {wording.moment(calendar.local(time))} {calendar.local(time).year}"
        for word, time in (("from", first), ("to", last))
        if time
    ]
    if first and last and last <= first:
        raise UsageError(
            f"No time passes{''.join(words)}.", "Give an end after the start.", code="bad-correction"
        )
    return first, last, "".join(words)
