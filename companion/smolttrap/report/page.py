"""Filling in the templates, and saving the page."""

import datetime as dt
import re
import tempfile
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from smolttrap import choices, units, wording
from smolttrap.errors import SmolttrapError, UsageError
from smolttrap.report import plots
from smolttrap.report.contents import Report, gather
from smolttrap.store.project import Project
from trapschema.version import VERSION

_SUFFIXES = (".html", ".htm")


def write_report(
    project: Project,
    target: Path | str,
    *,
    day: dt.date | None = None,
    overwrite: bool = False,
    **options: Any,
) -> None:
    """Write the season's report, or that of one `day` with the season up to it.

    The project's saved choices apply, overridden by `options`: the fields of `Options`.
    """
    target = Path(target)
    _check_room(target, overwrite)
    page = _render(gather(project, day, **options))
    target.parent.mkdir(parents=True, exist_ok=True)
    # A full disk must not leave half a report, least of all in place of a whole one.
    with tempfile.TemporaryDirectory(prefix=".report-", dir=target.parent) as folder:
        draft = Path(folder, target.name)
        draft.write_text(page, encoding="utf-8", errors="replace")
        _check_room(target, overwrite)
        draft.replace(target)


def _check_room(target: Path, overwrite: bool) -> None:
    if target.is_dir():
        raise UsageError(f"{target} is a folder. Name a file, such as {target / 'report.html'}.")
    if target.suffix.lower() not in _SUFFIXES:
        raise UsageError(f"The report is a web page: end {target} in .html. A browser can print it to PDF.")
    if target.exists() and not overwrite:
        raise SmolttrapError(f"{target} exists already. Choose another name, or overwrite it with --force.")


def _render(report: Report) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    environment.filters.update(
        number=wording.number,
        percent=wording.percent,
        day=wording.day,
        date=lambda date: f"{wording.day(date)} {date.year}",
        count_of=wording.count_of,
        commands=_commands,
        moment=wording.moment,
    )
    environment.globals.update(
        report=report,
        options=report.options,
        level=f"{report.options.confidence * 100:g}%",
        reading=lambda name, value: units.shown(name, value, report.settings.units),
        days=wording.days,
        plots=plots,
        choices=choices,
        version=VERSION,
    )
    return environment.get_template("report.html").render()


def _commands(text: str) -> Markup:
    """Messages set our commands in backticks, for a terminal."""
    return Markup(re.sub(r"`(smolttrap [^`]*)`", r"<code>\1</code>", str(escape(wording.printable(text)))))


def _printable(value: object) -> object:
    return wording.printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
