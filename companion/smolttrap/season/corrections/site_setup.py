"""Changing a project's sites and traps without parting any count from its trap."""

from collections.abc import Sequence

from smolttrap.errors import SmolttrapError
from smolttrap.season.imports.imported_days import imported_sites, imported_studies
from smolttrap.store.corrections import in_force
from smolttrap.store.project import Project
from smolttrap.store.settings import Settings, Site, Trap, alike
from smolttrap.store.stations import seen_stations, trap_in, traps_named


def change_site(project: Project, old: str, name: str, marks_from: Sequence[str]) -> None:
    """Add a site if there is no `old` name. Everything that names a renamed site follows it."""
    if name != old and old in imported_sites(project):
        raise SmolttrapError(
            f"Imported tables name the site {old}, so it must keep that name.", code="in-use"
        )

    def change(settings: Settings) -> None:
        if any(alike(name, other) for other in settings.site_names if other != old):
            raise SmolttrapError(
                f"There is a site {name} already.", "To join the two, change the trap's site.", code="in-use"
            )
        site = next((listed for listed in settings.sites if listed.name == old), None)
        if site is None:
            settings.sites.append(site := Site(name=name))
        site.name, site.marks_from = name, list(marks_from)
        for other in settings.sites:
            other.marks_from = [name if upstream == old else upstream for upstream in other.marks_from]
        for trap in settings.traps_at(old):
            trap.site = name
        for own in settings.estimate.by_class:
            own.site = name if own.site == old else own.site

    project.change_settings(change)


def remove_site(project: Project, name: str) -> None:
    if project.settings.traps_at(name) or name in imported_sites(project):
        raise SmolttrapError(
            f"{name} has traps or imported tables.", "Move the traps to another site first.", code="in-use"
        )

    def change(settings: Settings) -> None:
        settings.sites = [site for site in settings.sites if site.name != name]
        for site in settings.sites:
            site.marks_from = [upstream for upstream in site.marks_from if upstream != name]

    project.change_settings(change)


def change_trap(project: Project, old: Trap | None, new: Trap) -> None:
    """Add a trap if there is no `old` one. A station given to it leaves its former trap."""
    for trap in project.settings.traps:
        if trap == old:
            parted = (old.name, old.site) != (new.name, new.site) or set(old.stations) - set(new.stations)
        else:
            parted = set(trap.stations) & set(new.stations)
        if parted and trap.stations and _imported(project, trap):
            raise SmolttrapError(
                f"Imported tables name {trap.name} at {trap.site}.",
                "If its station went to another name or site, a day that is in both would be counted twice.",
                code="in-use",
            )
    if old and old.name != new.name and _sheets_by_name(project, old):
        raise SmolttrapError(
            f"Paper sheets or corrections know {old.name} by its name alone, so it must keep that name.",
            code="in-use",
        )

    def change(settings: Settings) -> None:
        kept = []
        for trap in settings.traps:
            left = [station for station in trap.stations if station not in new.stations]
            if old and trap.name == old.name:
                kept.append(new)
            elif left or not trap.stations:  # a trap that was only a replacement board goes with it
                kept.append(trap.model_copy(update={"stations": left}))
        settings.traps = kept if new in kept and old else [*kept, new]

    project.change_settings(change)


def remove_trap(project: Project, trap: Trap) -> None:
    pulled = {station.id for station in seen_stations(project.database)}
    if pulled.intersection(trap.stations) or _sheets_by_name(project, trap):
        raise SmolttrapError(f"{trap.name} has records or paper sheets, so it stays.", code="in-use")
    project.change_settings(lambda settings: settings.traps.remove(settings.trap_named(trap.name)))


def _imported(project: Project, trap: Trap) -> bool:
    days = (day for study in imported_studies(project, trap.site) for day in study.days)
    return any((day.site, day.trap) == (trap.site, trap.name) for day in days)


def _sheets_by_name(project: Project, trap: Trap) -> bool:
    """Whether a correction would lose the trap if it were renamed."""
    known = traps_named(in_force(project))
    return any(
        not set(one["stations"]) & set(trap.stations) and trap_in(project.settings, one) == trap
        for one in known
    )
