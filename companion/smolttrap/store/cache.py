"""Values derived from the records, kept until the records or the code that derive them change."""

import datetime as dt
import hashlib
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

import trapschema
from smolttrap.errors import SmolttrapError
from smolttrap.store.project import Project
from trapschema.version import VERSION

# What is derived from a project cannot depend on these, as .importlinter ensures. Any other code may.
DOWNSTREAM = {"analysis", "cli", "export", "link", "readers", "report", "surveys", "tui", "virtual"}
_WEEKS = range(946_684_800, 2_524_608_000, 7 * 86_400)  # from 2000 to 2050

Value = TypeVar("Value")


def cached(
    project: Project, name: str, stations: list[str], shape: TypeAdapter[Value], derive: Callable[[], Value]
) -> Value:
    """`derive()`, which may depend on the settings, the corrections and the records of `stations`."""
    with project.database.reading() as connection:
        now = stamp(project, stations)
        row = connection.execute(
            "SELECT value FROM cache WHERE name = ? AND stamp = ?", (name, now)
        ).fetchone()
        if row:
            with suppress(ValidationError):
                return shape.validate_json(row[0])
        value = derive()
    if not project.database.in_transaction:
        # A busy or read-only project only costs the next reader some time.
        with suppress(SmolttrapError), project.database.impatient(), project.database.writing() as connection:
            connection.execute("REPLACE INTO cache VALUES (?, ?, ?)", (name, now, shape.dump_json(value)))
    return value


def stamp(project: Project, stations: list[str]) -> str:
    """Records and corrections are only ever added, so counting them tells any change."""
    with project.database.reading() as connection:
        held = connection.execute("SELECT station, name, held FROM journals ORDER BY id").fetchall()
        corrections = connection.execute("SELECT count(*), max(at_us) FROM corrections").fetchone()
    settings = project.settings.model_dump_json(exclude={"estimate"})
    state = (
        _code(),
        _zone_rules(project.settings.zone),
        settings,
        corrections,
        [row for row in held if row[0] in stations],
    )
    return hashlib.sha256(repr(state).encode()).hexdigest()


@cache
def _code() -> str:
    """A digest of the source that derives values, so that no version has to be raised by hand."""
    digest = hashlib.sha256(VERSION.encode())
    for package in (Path(__file__).parents[1], Path(trapschema.__file__).parent):
        folders = (one for one in package.iterdir() if one.is_dir() and one.name not in DOWNSTREAM)
        for path in sorted([*package.glob("*.py"), *(file for one in folders for file in one.rglob("*.py"))]):
            digest.update(path.read_bytes())
    return digest.hexdigest()


@cache
def _zone_rules(zone: dt.tzinfo) -> int:
    """A change in the law of summer time moves records between days."""
    offsets = (dt.datetime.fromtimestamp(instant, zone).utcoffset() for instant in _WEEKS)
    return zlib.crc32(repr([offset and offset.total_seconds() for offset in offsets]).encode())
