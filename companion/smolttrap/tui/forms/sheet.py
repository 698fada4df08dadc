"""The form for a visit that was written on paper."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from smolttrap.project_view import ProjectView
from smolttrap.season.corrections.sheets import Sheet, SheetLine, enter_sheet, sheet_lines
from smolttrap.store.corrections import Correction
from smolttrap.store.project import Project
from smolttrap.store.settings import ClassDefinition, Settings
from smolttrap.study import FishClass
from smolttrap.tui.forms.corrections import correction_form
from smolttrap.tui.forms.fields import (
    Choice,
    Field,
    Flag,
    TextField,
    as_count,
    as_date,
    as_number,
    as_time,
    measure,
    optional,
)
from smolttrap.tui.forms.form import Form


def sheet_form(view: ProjectView, trap: str = "") -> Form[str]:
    settings = view.settings
    here = next((one.name for one in settings.traps_at(view.site)), "")
    places = {"": "not noted"} | {place.code: place.code for place in settings.places}
    fields: list[Field | str] = [
        TextField("date", "Date", None, as_date, hint="as 2025-05-14"),
        TextField("time", "Time of the visit", Sheet.time, as_time),
        Choice("trap", "Trap", [one.name for one in settings.traps], trap or here),
        Choice("found", "Found", ("normal", "impaired", "stopped")),
        *(field for fish in settings.classes for field in _class_fields(fish, settings.marks)),
        "The rest of the sheet",
        optional("release_time", "Time of release", None, as_time, "blank for after the visit"),
        *([Choice("place", "Place of release", places)] if settings.places else []),
        measure("gauge_m", "Staff gauge", "gauge_m", None, settings.units, "blank if not read"),
        optional("turbidity_ntu", "Turbidity, NTU", None, as_number, "blank if not read"),
        Flag("additional", "Additional", hint="to a count that the day has already"),
    ]

    def enter(project: Project, why: str, who: str, **values: Any) -> Correction:
        lines = tuple(line for fish in settings.classes for line in _lines(fish.code, values))
        return enter_sheet(project, Sheet(lines=lines, **values), why=why, who=who)

    why = TextField("why", "Why on paper", hint="as: the station's battery was flat")
    return correction_form(view.folder, "Paper sheet", fields, enter, why=why)


def _class_fields(fish: ClassDefinition, marks: list[str]) -> Iterator[Field | str]:
    def by_mark(text: str) -> list[tuple[str, int]]:
        """Marks are matched whatever their case: one that the project lacks would match no release."""
        known = {mark.casefold(): mark for mark in marks} | {mark: mark for mark in marks}
        pairs = [re.fullmatch(r"([^\s=]+)[\s=]+([0-9]+)", part.strip()) for part in text.split(",")]
        if not all(pair and (pair[1] in known or pair[1].casefold() in known) for pair in pairs):
            raise ValueError(f"must be marks and counts, as {example}. The marks are {', '.join(marks)}")
        return [(known.get(pair[1]) or known[pair[1].casefold()], int(pair[2])) for pair in pairs if pair]

    example = ", ".join(f"{mark} {count}" for mark, count in zip(marks, (12, 3), strict=False))
    yield f"{FishClass(fish.species, fish.origin, fish.stage)} ({fish.code})"
    yield TextField(f"{fish.code} live", "Unmarked, alive", None, as_count, optional=True, blank=0, hint="0")
    yield TextField(f"{fish.code} dead", "Unmarked, dead", None, as_count, optional=True, blank=0, hint="0")
    for key, label in (("recap", "Recaptured"), ("release", "Marked and released")):
        yield TextField(
            f"{fish.code} {key}", label, None, by_mark, optional=True, blank=[], hint=f"as {example}"
        )


def _lines(code: str, values: dict[str, Any]) -> Iterator[SheetLine]:
    """Takes the class's values out of `values`."""
    for key in ("live", "dead"):
        if count := values.pop(f"{code} {key}"):
            yield SheetLine("catch", code, count, dead=key == "dead")
    yield from (SheetLine("recap", code, count, mark) for mark, count in values.pop(f"{code} recap"))
    yield from (SheetLine("release", code, count, mark) for mark, count in values.pop(f"{code} release"))


def sheet_values(settings: Settings, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A remedy's arguments, under the keys of the form's fields."""
    values = dict(arguments)
    if release := values.pop("release", None):
        (line,) = sheet_lines(settings, (), (), (), [release])
        values[f"{line.fish} release"] = f"{line.mark} {line.count}"
    return values
