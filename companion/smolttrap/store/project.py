"""A project: a folder with its settings and its database."""

from collections.abc import Callable
from pathlib import Path
from typing import Self

from smolttrap.errors import SmolttrapError
from smolttrap.notices import Remedy
from smolttrap.store.database import Database
from smolttrap.store.database_file import open_database
from smolttrap.store.layout import DATABASE_NAME, SETTINGS_NAME, is_project
from smolttrap.store.settings import Settings
from smolttrap.store.settings_file import read_settings, validated, write_settings
from smolttrap.store.stations import complete_traps


class Project:
    """A folder of settings and records, from `Project.create(folder, settings)` or `Project.open(folder)`.

    It serves one thread. Use it in a `with` block, or `close` it. Opening what is no project, or creating
    one where there is one, raises `SmolttrapError`.

    Attributes
    ----------
    folder, name
        Where it is, and its name: by default the folder's.
    settings
        Its `Settings`. To change them, give `change_settings` a function that alters its argument.

    Examples
    --------
    >>> import smolttrap
    >>> with smolttrap.Project.create("mill") as project:
    ...     project.change_settings(lambda settings: settings.marks.append("AD"))
    >>> with smolttrap.Project.open("mill") as project:
    ...     project.name, project.settings.marks[-1]
    ('mill', 'AD')
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.database = self._open_database()
        try:
            self.settings = self._with_every_trap(read_settings(folder / SETTINGS_NAME))
        except BaseException:
            self.close()
            raise

    def _open_database(self) -> Database:
        return open_database(self.folder)

    @classmethod
    def open(cls, folder: Path | str) -> Self:
        """The project in a folder. One that lacks its settings or its database raises `SmolttrapError`."""
        if not is_project(Path(folder)):
            raise SmolttrapError(
                f"{Path(folder).resolve()} is not a project: it has no {SETTINGS_NAME}.",
                Remedy("Name a project's folder, or make one.", "init", folder=folder),
                code="not-a-project",
            )
        return cls(Path(folder))

    @classmethod
    def create(cls, folder: Path | str, settings: Settings | None = None) -> Self:
        """A new project, in a folder that is made if need be and is no project yet."""
        folder = Path(folder)
        cls.require_vacant(folder)
        folder.mkdir(parents=True, exist_ok=True)
        write_settings(folder / SETTINGS_NAME, settings or Settings())
        Database(folder / DATABASE_NAME).close()
        return cls(folder)

    @staticmethod
    def require_vacant(folder: Path) -> None:
        if is_project(folder):
            raise SmolttrapError(
                f"{folder.resolve()} is a project already.",
                "Open it, or choose another folder.",
                code="project-exists",
            )

    @property
    def name(self) -> str:
        return self.settings.name or self.folder.resolve().name

    def change_settings(self, change: Callable[[Settings], object] = lambda settings: None) -> None:
        """Let `change` alter the settings as they are on disk now, then validate and save them."""
        path = self.folder / SETTINGS_NAME
        with self.database.writing():  # the database's lock guards the settings file too
            saved = read_settings(path)
            settings = self._with_every_trap(saved.model_copy(deep=True))
            change(settings)
            settings = self._with_every_trap(validated(settings.model_dump(warnings=False), "Settings"))
            if settings != saved:
                write_settings(path, settings)
        self.settings = settings

    def _with_every_trap(self, settings: Settings) -> Settings:
        complete_traps(settings, self.database)
        return settings

    def close(self) -> None:
        """Let go of the database. Everything is saved already."""
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
