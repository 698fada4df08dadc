"""Estimates from whatever a path holds: a project, a study folder, an agency's tables or a strata table."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from smolttrap.analysis.case import Case, cases_of
from smolttrap.analysis.estimating import estimate_case
from smolttrap.analysis.options import Options
from smolttrap.analysis.results import Result
from smolttrap.progress import Progress
from smolttrap.readers.options import DEFAULTS, ReadOptions
from smolttrap.readers.source import read_source
from smolttrap.store.layout import CHOICES_NAME, is_project
from smolttrap.study import StrataTable, Study


def load(
    path: Path | str, reading: ReadOptions = DEFAULTS, progress: Progress | None = None, **options: Any
) -> tuple[Study | StrataTable, Options]:
    """The data at a path, and its saved choices overridden by `options`: the fields of `Options`."""
    path = Path(path)
    # Projects need pydantic, which a plain table should not wait for.
    if is_project(path):
        from smolttrap.season.loading import load_study
        from smolttrap.store.project import Project

        with Project.open(path) as project:
            choices = project.settings.estimate
            data: Study | StrataTable = load_study(project, options.get("site", ""))
    else:
        data = read_source(
            path, replace(reading, start=options.get("start"), end=options.get("end")), progress
        )
        if not (path / CHOICES_NAME).is_file():
            return data, Options(**options)
        from smolttrap.store.settings_file import read_settings

        choices = read_settings(path / CHOICES_NAME).estimate
    from smolttrap.saved_choices import saved_options

    return data, saved_options(choices, **options)


def load_cases(
    path: Path | str, reading: ReadOptions = DEFAULTS, progress: Progress | None = None, **options: Any
) -> list[Case]:
    return cases_of(*load(path, reading, progress, **options))


def estimate(
    path: Path | str, reading: ReadOptions = DEFAULTS, progress: Progress | None = None, **options: Any
) -> list[Result]:
    """Estimate the run from a project or from tables, as `smolttrap estimate` does.

    Tables that cannot be read, or a selection that finds no fish, raise `SmolttrapError`.

    Parameters
    ----------
    path
        A project, a study folder, an agency's tables, a workbook or a strata table.
    reading
        `ReadOptions`, for tables that do not speak for themselves.
    progress
        Called with the work done and the work in all.
    **options
        Fields of `Options`, which override any saved choices.

    Returns
    -------
    list of Result
        One for each site and fish class. Where there is no estimate its figures are `None`, with a notice.

    Examples
    --------
    >>> import smolttrap
    >>> from importlib.resources import files
    >>> deep_creek = files("smolttrap") / "data" / "deep-creek-2002"
    >>> (result,) = smolttrap.estimate(deep_creek, method="simple")
    >>> result.total.catch, round(result.total.estimate)
    (10660, 40782)
    """
    cases = load_cases(path, replace(reading, lengths=False), progress, **options)
    return [estimate_case(case) for case in cases]
