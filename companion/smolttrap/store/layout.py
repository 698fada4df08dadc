"""The files of a project, for callers that need not open one."""

from pathlib import Path

SETTINGS_NAME = "project.toml"
DATABASE_NAME = "project.sqlite"
CHOICES_NAME = "choices.toml"  # carries the saved choices of method and strata in an exported study folder


def is_project(folder: Path) -> bool:
    return (folder / SETTINGS_NAME).is_file()
