"""Recognising a source: which format it is, and which of its files or sheets is which table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from smolttrap.errors import SmolttrapError
from smolttrap.readers import strata_table
from smolttrap.readers.agency.camp import CAMP
from smolttrap.readers.agency.datatackle import DATATACKLE
from smolttrap.readers.agency.reader import read_agency
from smolttrap.readers.ledger import Ledger
from smolttrap.readers.options import ReadOptions
from smolttrap.readers.study_folder import reader as study_folder
from smolttrap.readers.tables.cells import key
from smolttrap.readers.tables.columns import Column
from smolttrap.readers.tables.grids import Places, TablePlace
from smolttrap.readers.tables.header import Header, find_header
from smolttrap.readers.tables.reader import choose_header, sheets
from smolttrap.study import StrataTable, Study
from smolttrap.wording import listing

DIALECTS = (DATATACKLE, CAMP)

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_WORKBOOKS = (".xlsx", ".xlsm")
_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", *_WORKBOOKS)
# Some of these head every agency table.
_AGENCY_HEADINGS = tuple(
    map(Column, ("trapVisitID", "releaseID", "visitTime", "trap_visit_time_end", "commonName", "nReleased"))
)
_WORDS_FOR = {
    "catch": {"catch", "catches"},
    "trials": {"trials", "trial", "releases", "release", "efficiency"},
    "recaptures": {"recaptures", "recapture", "recaps"},
}
_TABLE_WORDS = {"trap", "lengths"}.union(*_WORDS_FOR.values())


class SeveralSourcesError(SmolttrapError):
    """The files are not the tables of one source, though each may be a source by itself."""


@dataclass(frozen=True)
class Format:
    name: str
    read: Callable[[Places, Ledger], Study | StrataTable]
    places: Places


def recognise(paths: Sequence[Path], options: ReadOptions, *, whole: bool) -> tuple[Format, list[TablePlace]]:
    """The format, and the places that play no part in it. A `whole` study has its catch."""
    places = list(dict.fromkeys(place for path in paths for place in _places(path, options)))
    if not places:
        raise SmolttrapError(
            f"{paths[0]} holds no tables.",
            "Name a project, a strata table, or a folder with catch.csv and trials.csv or with an agency's "
            "tables.",
            code="no-tables",
        )
    strata = [place for place in places if _fits(place, strata_table.COLUMNS, options)]
    lone_file = len(places) == 1 and paths[0].is_file()
    must_be_strata = whole and lone_file and not _words(places[0]) & _TABLE_WORDS
    found = (
        _agency(places, options)
        or (None if must_be_strata else _study(places, strata, options))
        or _strata(places, strata, paths[0], options)
    )
    may_be_part = "strata" in found.places or (found.read is study_folder.read_study and not whole)
    if not may_be_part and (lone_file or "catch" not in found.places):
        remedy = "Name the folder that holds them all" if lone_file else "Add the table of catch"
        raise SmolttrapError(
            f"{paths[0]} is only part of a season's tables.", f"{remedy}.", code="missing-table"
        )
    used = [place for chosen in found.places.values() for place in chosen]
    return found, [place for place in places if place not in used]


def _places(path: Path, options: ReadOptions) -> list[TablePlace]:
    if not path.is_dir():
        return sheets(path, options)
    files = [
        file
        for file in sorted(path.iterdir())
        if file.suffix.lower() in _SUFFIXES and not file.name.startswith((".", "~$")) and file.is_file()
    ]
    has_catch = any(_words(TablePlace(file)) & _WORDS_FOR["catch"] for file in files)
    places = []
    for file in files:
        if has_catch and file.suffix.lower() in _WORKBOOKS and not _words(TablePlace(file)) & _TABLE_WORDS:
            continue  # a workbook is slow to open, and this one is not among the tables
        try:
            places += sheets(file, options)
        except SmolttrapError:  # if the file is needed, it fails again when it is read
            places.append(TablePlace(file))
    return places


def _words(place: TablePlace) -> set[str]:
    """Of a sheet's name if that says which table it is, and otherwise of the file's."""
    sheet, file = ({word.lower() for word in _WORD.findall(name)} for name in (place.name, place.path.stem))
    return sheet if sheet & _TABLE_WORDS else file


def _peek(place: TablePlace, columns: Sequence[Column], options: ReadOptions) -> Header | None:
    try:
        return find_header(place, columns, options)
    except SmolttrapError:
        return None


def _fits(place: TablePlace, columns: Sequence[Column], options: ReadOptions) -> bool:
    header = _peek(place, columns, options)
    return header is not None and not header.missing


def _agency(places: list[TablePlace], options: ReadOptions) -> Format | None:
    headers = {place: _peek(place, _AGENCY_HEADINGS, options) for place in places}
    for dialect in DIALECTS:
        chosen: Places = {}
        for place, header in headers.items():
            if header and (role := dialect.table_of(set(map(key, header.headings)), _words(place))):
                chosen.setdefault(role, []).append(place)
        if "catch" in chosen or (chosen and not any(place.name.casefold() == "catch" for place in places)):
            unread = [place for place in places if not any(place in group for group in chosen.values())]
            return Format(dialect.name, partial(read_agency, dialect), _by_name_alone(unread) | chosen)
    return None


def _by_name_alone(places: list[TablePlace]) -> Places:
    """Files that should be an agency's tables but do not look it. Reading one will say what is wrong."""
    last_words = {
        _WORD.findall(place.name)[-1].lower(): place for place in places if _WORD.search(place.name)
    }
    roles = {"trap": "visits", "catch": "catch", "release": "releases", "recapture": "recaptures"}
    return {role: [last_words[word]] for word, role in roles.items() if word in last_words}


def _study(places: list[TablePlace], strata: list[TablePlace], options: ReadOptions) -> Format | None:
    """Each table by its exact name; else by a word of its name and its columns; else by its columns."""
    chosen: Places = {}
    exact = {
        role: [place for place in places if place.path.stem.casefold() == role]
        or [place for place in places if place.name.casefold() == role]
        for role in study_folder.TABLES
    }
    free = [
        place for place in places if place not in strata and not any(place in own for own in exact.values())
    ]
    for role, columns in study_folder.TABLES.items():
        candidates = exact[role]
        if len(candidates) != 1 and role in _WORDS_FOR:
            fitting = [place for place in candidates or free if _fits(place, columns, options)]
            named = [place for place in fitting if _words(place) & _WORDS_FOR[role]]
            # Any table of trials has the columns of recaptures, so those must be named.
            candidates = named or (fitting if role != "recaptures" else []) or candidates
        if len(candidates) > 1:
            raise SeveralSourcesError(
                f"{listing(map(str, candidates))} could each be the table of {role}.",
                "Keep only one of them there.",
                code="several-sources",
            )
        if candidates:
            chosen[role] = candidates
            free = [place for place in free if place not in candidates]
    if chosen.keys() >= {"catch", "trials"} or (chosen.keys() & {"catch", "trials"} and not strata):
        return Format("study folder", study_folder.read_study, chosen)
    return None


def _strata(places: list[TablePlace], strata: list[TablePlace], source: Path, options: ReadOptions) -> Format:
    tables = strata or [place for place in places if place.path.suffix.lower() != ".txt"] or places
    if len({place.path for place in tables}) > 1:
        raise SeveralSourcesError(
            f"{source} has no catch.csv and no agency's tables, but {listing(p.path.name for p in tables)}.",
            "Name a strata table itself, or call the tables catch.csv and trials.csv.",
            code="several-sources",
        )
    place = choose_header(tables, strata_table.COLUMNS, options).grid.place
    return Format("strata table", strata_table.read_strata_table, {"strata": [place]})
