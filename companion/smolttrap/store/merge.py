"""Taking in another laptop's copy of a project. The other is only read."""

from itertools import product
from pathlib import Path

from smolttrap.notices import Notice
from smolttrap.progress import Progress
from smolttrap.store.database import Database
from smolttrap.store.database_file import is_missing
from smolttrap.store.intake import Intake, ingest
from smolttrap.store.layout import DATABASE_NAME, is_project
from smolttrap.store.project import Project
from smolttrap.store.pulls import PullSummary, finish_pull
from smolttrap.store.records import journals, record_lines
from smolttrap.store.settings import Settings, alike
from smolttrap.store.stations import unused_name

_LEDGERS = ("corrections", "imports", "pulls", "set_aside")
_SHARED_SETTINGS = ("timezone", "season", "estimate", "limits", "permits")


def pull_project(project: Project, folder: Path | str, progress: Progress | None = None) -> PullSummary:
    """Add another laptop's records, corrections and imports, and the traps and classes that they need.

    Doing it twice adds nothing. Where the settings differ, this project's are kept and a notice says so.

    Parameters
    ----------
    project
        An open `Project`.
    folder
        The other project, or a copy of this one's database such as a sync conflict leaves. It is only read.
    progress
        Called with the work done and the work in all.

    Returns
    -------
    PullSummary
        The fields of the JSON of `pull`, such as `new_records`, `traps`, `holes` and `notices`.

    Examples
    --------
    >>> import smolttrap
    >>> project = smolttrap.Project.create("mill")
    >>> with smolttrap.Project.create("other") as other:
    ...     _ = smolttrap.add_note(other, "Debris overnight")
    >>> [smolttrap.pull_project(project, "other").new_corrections for _ in range(2)]
    [1, 0]
    """
    origin, intake, differences = f"project {folder}", Intake(), []
    with _other(project, Path(folder)) as other:
        traps_before = {trap.name for trap in project.settings.traps}
        project.change_settings(lambda settings: differences.extend(_adopt(settings, other.settings)))
        with other.database.reading() as theirs:
            ledgers = {table: theirs.execute(f"SELECT * FROM {table}").fetchall() for table in _LEDGERS}
        their_journals = journals(other)
        for journal in their_journals:
            # Lines that both hold are compared too: two records under one identity must come to light.
            ingest(project, record_lines(other, journal), origin, intake)
            if progress:
                progress(intake.new + intake.known, sum(journal.held for journal in their_journals))
    with project.database.writing() as ours:
        added = {
            table: ours.executemany(
                f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(rows[0]))})", rows
            ).rowcount
            for table, rows in ledgers.items()
            if rows
        }
    summary = finish_pull(project, intake, origin)
    summary.new_corrections = added.get("corrections", 0)
    summary.new_traps = [trap.name for trap in project.settings.traps if trap.name not in traps_before]
    if differences:
        summary.tell(
            Notice(
                "settings-differ",
                f"The two projects differ in their settings for {', '.join(differences)}. This one's are "
                "kept, so the figures may differ until both project.toml files agree.",
            )
        )
    return summary


class _OtherProject(Project):
    """Merging from a project leaves its database as it was, even in an older format."""

    def __init__(self, folder: Path, database: Path) -> None:
        self._path = database
        super().__init__(folder)

    def _open_database(self) -> Database:
        return Database(self._path, only_read=True)


def _other(project: Project, path: Path) -> Project:
    """A database alone goes by the settings beside it, or else by ours."""
    if path.is_file():
        return _OtherProject(path.parent if is_project(path.parent) else project.folder, path)
    if not is_project(path) or is_missing(path):
        return Project.open(path)  # which says what is wrong
    return _OtherProject(path, path / DATABASE_NAME)


def _adopt(ours: Settings, theirs: Settings) -> list[str]:
    """Add what only they define. Returns what both define differently."""
    differences = [key for key in _SHARED_SETTINGS if getattr(ours, key) != getattr(theirs, key)]
    ours.marks += [mark for mark in theirs.marks if not any(alike(mark, own) for own in ours.marks)]
    _respell(theirs, ours)
    for section, key in (("classes", "code"), ("places", "code"), ("sites", "name")):
        listed = {getattr(item, key).casefold(): item for item in getattr(ours, section)}
        for item in getattr(theirs, section):
            if (name := getattr(item, key).casefold()) not in listed:
                getattr(ours, section).append(item)
            elif item != listed[name]:
                differences.append(f"{section} ({name})")
    for trap in theirs.traps:
        same = next(filter(None, map(ours.trap_of, trap.stations)), None) or next(
            (
                mine
                for mine in ours.traps
                if alike(mine.name, trap.name) and not (mine.stations and trap.stations)
            ),
            None,
        )
        if same:
            same.stations += [station for station in trap.stations if not ours.trap_of(station)]
            if same.site != trap.site:
                differences.append(f"the site of {same.name}")
        else:
            name = unused_name(ours, trap.name, trap.stations[0] if trap.stations else "2")
            ours.traps.append(
                trap.model_copy(
                    update={"name": name, "site": ours.spelled(name) if trap.site == trap.name else trap.site}
                )
            )
    return differences


def _respell(theirs: Settings, ours: Settings) -> None:
    """Names that differ from ours only in case or spacing become ours."""
    for site in theirs.sites:
        site.name, site.marks_from = ours.spelled(site.name), list(map(ours.spelled, site.marks_from))
    for trap in theirs.traps:
        trap.site = ours.spelled(trap.site)
    for fish, own in product(theirs.classes, ours.classes):
        if alike(fish.species, own.species):
            fish.species, fish.stage = own.species, own.stage if alike(fish.stage, own.stage) else fish.stage
