"""Imported studies inside a project."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from operator import attrgetter
from typing import TYPE_CHECKING, TypeVar

from pydantic import TypeAdapter

from smolttrap.notices import stored_notice
from smolttrap.season.imports.class_names import station_classes
from smolttrap.season.imports.overlap import TrapDate, add_days, add_trials
from smolttrap.store.corrections import Correction, add_import, imported_json, imports_in_force
from smolttrap.store.project import Project
from smolttrap.store.settings import Settings
from smolttrap.study import Catch, Day, FishClass, Length, Recapture, Study, Trial, sites_of

if TYPE_CHECKING:
    pass


Row = TypeVar("Row")
TrapRow = TypeVar("TrapRow", Day, Catch, Recapture)
ClassRow = TypeVar("ClassRow", Catch, Trial, Length)


@dataclass
class _StoredStudy(Study):
    """Release 1.0 kept only the texts of an import's notices, by site."""

    warnings: dict[str, list[str]] = field(default_factory=dict)


@cache
def _stored_shape() -> TypeAdapter[_StoredStudy]:
    return TypeAdapter(_StoredStudy)


def keep_import(project: Project, study: Study, *, why: str = "", who: str = "") -> Correction:
    """Store a study as one entry, which `take_back` withdraws."""
    text = _stored_shape().dump_json(_StoredStudy(**vars(study))).decode()
    return add_import(project, text, study.source, sites_of(study), why=why or "import", who=who)


def imported_sites(project: Project) -> list[str]:
    return list(dict.fromkeys(site for entry in imports_in_force(project) for site in entry.body["sites"]))


def imported_studies(project: Project, site: str) -> list[Study]:
    """The imports in force that touch a site, oldest first."""
    entries = [entry for entry in imports_in_force(project) if site in entry.body["sites"]]
    studies = [_stored_shape().validate_json(imported_json(project, entry)) for entry in entries]
    for study in studies:
        study.notices += [stored_notice(text, name) for name, own in study.warnings.items() for text in own]
    return list(studies)


def imports_at(project: Project, site: str) -> list[Study]:
    traps = [trap.name for trap in project.settings.traps_at(site)]
    return [_part(whole, site, traps) for whole in imported_studies(project, site)]


def add_imports(
    study: Study,
    parts: list[Study],
    settings: Settings,
    site: str,
    on_paper: Mapping[TrapDate, set[FishClass]],
) -> None:
    """Add a site's imported rows to those from its stations."""
    stations = Study(days=list(study.days), catches=list(study.catches), trials=list(study.trials))
    if stations.catches:
        parts = _with_station_classes(parts, settings)
    for imported in parts:
        overlaps = [*add_days(study, imported, stations, on_paper), *add_trials(study, imported, stations)]
        study.flows += imported.flows
        _add_new(study.lengths, imported.lengths, attrgetter("date", "fish_class", "what", "fork_mm"))
        notices = (replace(notice, site=site) for notice in (*overlaps, *imported.notices))
        _add_new(study.notices, notices, attrgetter("text"))


def _part(study: Study, site: str, traps: list[str]) -> Study:
    """One site's rows, under the names of its `traps`, which may have come since the import."""
    names = {name.casefold(): name for name in traps} | ({"": traps[0]} if len(traps) == 1 else {})

    def named(rows: Iterable[TrapRow]) -> list[TrapRow]:
        return [
            row if (name := names.get(row.trap.casefold(), row.trap)) == row.trap else replace(row, trap=name)
            for row in rows
        ]

    return Study(
        study.source,
        named(day for day in study.days if day.site == site),
        named(catch for catch in study.catches if catch.site == site),
        [trial for trial in study.trials if trial.site == site],
        named(study.recaptures),
        [length for length in study.lengths if length.site == site],
        study.notices_at(site),
        flows=[flow for flow in study.flows if flow.site == site],
    )


def _with_station_classes(studies: list[Study], settings: Settings) -> list[Study]:
    """Tables imported before the first pull had no stations' classes to take their names from."""
    classes = station_classes(studies, settings)

    def named(rows: list[ClassRow]) -> list[ClassRow]:
        return [replace(row, fish_class=classes[row.fish_class]) for row in rows]

    if all(fish == known for fish, known in classes.items()):
        return studies
    return [
        replace(one, catches=named(one.catches), trials=named(one.trials), lengths=named(one.lengths))
        for one in studies
    ]


def _add_new(rows: list[Row], offered: Iterable[Row], key: Callable[[Row], Hashable]) -> None:
    held = set(map(key, rows))
    rows += [row for row in offered if key(row) not in held]


def site_names(project: Project) -> list[str]:
    return list(dict.fromkeys([*project.settings.site_names, *imported_sites(project)]))
