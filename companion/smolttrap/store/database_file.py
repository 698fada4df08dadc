"""Finding a project's database: one that has gone is never made anew in silence, nor a copy overlooked."""

from contextlib import closing, suppress
from pathlib import Path

from smolttrap.errors import SmolttrapError
from smolttrap.notices import Remedy
from smolttrap.store.database import Database
from smolttrap.store.layout import DATABASE_NAME, SETTINGS_NAME
from smolttrap.store.settings_file import add_header, has_header, read_settings
from smolttrap.wording import listing

_SQLITE = b"SQLite format 3\0"


def open_database(folder: Path) -> Database:
    """Settings written by hand get a database, and a header that says from then on that there is one."""
    path, settings_path = folder / DATABASE_NAME, folder / SETTINGS_NAME
    if not is_missing(folder):
        return Database(path)
    pulled = any(trap.stations for trap in read_settings(settings_path).traps)
    copies = [copy.name for copy in database_copies(folder)]
    if has_header(settings_path) or pulled or copies:
        renamed = (
            f" The folder has {listing(copies)}: if that is it, give it its name back." if copies else ""
        )
        raise SmolttrapError(
            f"{path} is missing or empty. It holds all the project's records and corrections.{renamed}",
            Remedy(
                "Wait for it to sync, or restore it from a copy. Only if these settings are for a new "
                "project, "
                "start an empty one.",
                "init",
                folder=folder,
                new_database=True,
            ),
            code="database-missing",
        )
    return start_database(folder)


def is_missing(folder: Path) -> bool:
    path = folder / DATABASE_NAME
    # An empty file is a placeholder of a sync program, unless a journal shows that it is being written.
    return not path.exists() or not (path.stat().st_size or path.with_name(f"{path.name}-journal").exists())


def start_database(folder: Path) -> Database:
    database = Database(folder / DATABASE_NAME)
    add_header(folder / SETTINGS_NAME)
    return database


def database_copies(folder: Path) -> list[Path]:
    """Other databases beside the project's own, as a sync program leaves after a conflict."""
    named = (
        path for path in folder.glob("*.sqlite*") if path.name != DATABASE_NAME and path.suffix != ".backup"
    )
    copies = []
    for path in sorted(named):
        with suppress(OSError), path.open("rb") as file:
            copies += [path] * (file.read(len(_SQLITE)) == _SQLITE)
    return copies


def settings_copies(folder: Path) -> list[Path]:
    own = (folder / SETTINGS_NAME).read_bytes()
    return [path for path in sorted(folder.glob("project?*.toml")) if path.read_bytes() != own]


def holds_more(copy: Path, ours: Database) -> bool:
    """Whether a copy has records or corrections that the project lacks. One that cannot be read may."""
    try:
        with closing(Database(copy, only_read=True)) as theirs:
            held = _contents(ours)
            return any(count > held.get(key, 0) for key, count in _contents(theirs).items())
    except SmolttrapError:
        return True


def _contents(database: Database) -> dict[tuple[str, str], int]:
    with database.reading() as connection:
        rows = connection.execute(
            """SELECT station, name, held FROM journals
               UNION ALL SELECT station || ' end', name, last_seq FROM journals
               UNION ALL SELECT '', id, 1 FROM corrections"""
        )
        return {(station, name): count for station, name, count in rows}
