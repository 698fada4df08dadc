"""Remedies at the prompt. A command that is printed names the project, so that it can be pasted anywhere."""

from pathlib import Path

from smolttrap.notices import IN_PROJECT, Notice, Remedy, followed_by
from smolttrap.store.layout import is_project

_working_on: list[Path] = []  # by the command that is running


def working_on(path: Path) -> Path:
    """As the callback of an argument, it lets even an error's remedy name the project."""
    _working_on[:] = [path]
    return path


def worded(remedy: Remedy | None) -> str:
    """Tables that were exported from a project keep its remedies, but cannot be given its commands."""
    if remedy is None:
        return ""
    path = _working_on[0] if _working_on else Path()
    if remedy.action in IN_PROJECT and _working_on and not is_project(path):
        return remedy.advice
    return followed_by(remedy.advice, remedy.command(None if path.resolve() == Path.cwd() else path))


def in_full(notice: Notice | str) -> str:
    return notice if isinstance(notice, str) else f"{notice.text} {worded(notice.remedy)}".strip()


def forget() -> None:
    _working_on.clear()
