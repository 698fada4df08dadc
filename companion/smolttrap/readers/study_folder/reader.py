"""Putting the tables of a study folder together."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

from smolttrap.errors import SmolttrapError
from smolttrap.notices import SEVERITIES, Notice, Remedy, stored_notice
from smolttrap.readers.ledger import Ledger
from smolttrap.readers.study_folder import catch, trials
from smolttrap.readers.study_folder.classes import Names
from smolttrap.readers.tables.cells import key
from smolttrap.readers.tables.columns import Column
from smolttrap.readers.tables.grids import Places
from smolttrap.readers.tables.table import Table
from smolttrap.readers.vocabulary import FISH_CLASS, SITE
from smolttrap.study import Length, Study
from smolttrap.wording import listing

# The tables, by their names, in the order of reading.
TABLES = {
    "catch": catch.COLUMNS,
    "trials": trials.TRIAL_COLUMNS,
    "recaptures": trials.RECAPTURE_COLUMNS,
    "lengths": (
        Column("date", required=True),
        Column("fork_mm", ("fork length", "length", "fl"), required=True, unit="mm"),
        Column("what"),
        Column("count"),
        SITE,
        *FISH_CLASS,
    ),
    "warnings": (
        Column("warning", required=True),
        SITE,
        Column("code"),
        Column("severity"),
        Column("remedy"),
    ),
}
_MEASURED: dict[str, Literal["catch", "mark", "recap"]] = {
    "catch": "catch",
    "unmarked": "catch",
    "mark": "mark",
    "marked": "mark",
    "recap": "recap",
    "recaptured": "recap",
}


def read_study(places: Places, ledger: Ledger) -> Study:
    study, names = Study(), Names()

    def read(role: str) -> Table | None:
        if role not in places:
            return None
        return ledger.read(places[role][0], TABLES[role], may_be_empty=role != "catch")

    if table := read("catch"):
        catch.add_catch(study, table, names, ledger.options)
    if table := read("trials"):
        trials.add_trials(study, table, read("recaptures"), names, ledger)
    if table := read("lengths"):
        study.lengths = _lengths(table, names, ledger)
    if table := read("warnings"):
        study.notices += _notices(table, names.of(table, "site"))
    if "catch" in places:
        _share_site(study, places["catch"][0].path.parent)
    return study


def _notices(table: Table, sites: list[str]) -> Iterator[Notice]:
    """Release 1.0 exported their texts alone."""
    columns = map(table.texts, ("warning", "code", "severity", "remedy"))
    for site, text, code, severity, remedy in zip(sites, *columns, strict=True):
        notice = stored_notice(text, site)
        known = next((name for name in SEVERITIES if name == severity), notice.severity)
        notice = replace(notice, code=code or notice.code, severity=known)
        with suppress(ValueError, TypeError, KeyError, AttributeError):  # the warning itself is what matters
            notice = replace(notice, remedy=Remedy.from_json(json.loads(remedy)))
        yield notice


def _lengths(table: Table, names: Names, ledger: Ledger) -> list[Length]:
    lengths = []
    rows = zip(
        names.of(table, "site"),
        table.filled("date", table.dates("date")),
        names.classes(table),
        table.parsed("what", _what_was_measured),
        table.numbers("fork_mm"),
        table.counts("count"),
        strict=True,
    )
    for index, (site, date, fish_class, what, fork_mm, count) in enumerate(rows):
        if fork_mm is None or fork_mm <= 0 or count == 0:
            ledger.set_aside(table.row(index), "not measured")
        else:
            lengths.append(Length(site, date, fish_class, what or "catch", fork_mm, count or 1))
    return lengths


def _what_was_measured(text: str) -> Literal["catch", "mark", "recap"]:
    if key(text) not in _MEASURED:
        raise ValueError("is none of catch, mark and recap. Correct it")
    return _MEASURED[key(text)]


def _share_site(study: Study, folder: Path) -> None:
    """A study of one site need name it in only one of its tables."""
    fished, tried = {day.site for day in study.days}, {trial.site for trial in study.trials}
    named = sorted((fished | tried) - {""})
    if len(named) == 1:
        study.days = [replace(row, site=named[0]) for row in study.days]
        study.catches = [replace(row, site=named[0]) for row in study.catches]
        study.trials = [replace(row, site=named[0]) for row in study.trials]
        study.lengths = [replace(row, site=named[0]) for row in study.lengths]
    elif named and tried and ("" in fished) != ("" in tried):
        lacking = "catch" if "" in fished else "trials"
        raise SmolttrapError(
            f"{folder}: there are several sites ({listing(named)}), but rows of the {lacking} table name "
            "none.",
            "Give every row its site.",
            code="bad-table",
        )
    elif unfished := sorted(tried - fished):
        study.warn(
            Notice(
                "trials-without-catch",
                f"There are trials at {listing(unfished)}, where there is no catch. Check the name.",
            )
        )
