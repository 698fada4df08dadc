"""Which trap a station or a paper sheet belongs to."""

import json
from dataclasses import dataclass
from typing import Any

from smolttrap.choices import TrapType
from smolttrap.store.correction_log import read_corrections, standing
from smolttrap.store.database import Database
from smolttrap.store.settings import Settings, Trap


@dataclass(frozen=True)
class SeenStation:
    """A station as its latest `setup` record describes it."""

    id: str
    name: str = ""
    type: TrapType = "screw"


def seen_stations(database: Database) -> list[SeenStation]:
    with database.reading() as connection:
        stations = {
            id: SeenStation(id) for (id,) in connection.execute("SELECT station FROM journals ORDER BY id")
        }
        setups = connection.execute(
            """SELECT station, fields FROM events INDEXED BY landmarks JOIN journals ON journals.id = journal
               WHERE kind = 'setup' ORDER BY time, seq"""
        ).fetchall()
    for id, text in dict(setups).items():
        fields = json.loads(text)
        stations[id] = SeenStation(id, fields["name"].strip(), fields["trap"])
    return list(stations.values())


def complete_traps(settings: Settings, database: Database) -> None:
    """See that no record or paper sheet is without a trap, whatever was done to the settings file."""
    entries = standing(read_corrections(database))
    named_sites = {
        *(site.name for site in settings.sites),
        *(upstream for site in settings.sites for upstream in site.marks_from),
        *(own.site for own in settings.estimate.by_class),
        *(site for entry in entries if entry.action == "import" for site in entry.body["sites"]),
    }
    for station in seen_stations(database):
        trap = settings.trap_of(station.id)
        if trap is None:
            _adopt(settings, station)
        elif trap.name == station.id and station.name and station.id not in named_sites:
            # It was pulled before it was given a name.
            trap.name = unused_name(settings, station.name, station.id)
            if settings.traps_at(station.id) == [trap]:
                trap.site = trap.name
    for sheet in (entry.body for entry in entries if entry.action == "sheet"):
        if not trap_of_sheet(settings, sheet):
            settings.traps.append(Trap(name=sheet["trap"], site=sheet["site"]))


def _adopt(settings: Settings, station: SeenStation) -> None:
    """Give a new station the vacant trap of its name, or a new trap.

    A new trap goes to the site that has none, or else to a site of its own: pooling two rivers by
    accident would be worse than asking the user to say that two traps stand together.
    """
    name = station.name or station.id
    for trap in settings.traps:
        if not trap.stations and trap.name.casefold() == name.casefold():
            trap.stations.append(station.id)
            return
    name = unused_name(settings, name, station.id)
    empty_sites = [site for site in settings.site_names if not settings.traps_at(site)]
    site = empty_sites[0] if len(empty_sites) == 1 else name
    settings.traps.append(Trap(name=name, site=site, type=station.type, stations=[station.id]))


def unused_name(settings: Settings, name: str, station: str) -> str:
    taken = {trap.name.casefold() for trap in settings.traps}
    while name.casefold() in taken:
        name = f"{name}-{station[-4:]}"
    return name


def trap_of_sheet(settings: Settings, sheet: dict[str, Any]) -> Trap | None:
    """By its stations first, so that a sheet follows a trap that was renamed."""
    by_station = filter(None, map(settings.trap_of, sheet["stations"]))
    by_name = (trap for trap in settings.traps if trap.name.casefold() == sheet["trap"].casefold())
    return next(by_station, None) or next(by_name, None)
