"""Printing. Markup is off throughout, so that users' text stays text."""

import dataclasses
import datetime as dt
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from smolttrap.cli.remedies import in_full
from smolttrap.notices import Notice
from smolttrap.wording import printable

_UNBOUNDED_WIDTH = 10_000


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(text: str = "", style: str = "", *, stderr: bool = False) -> None:
    console = _console(stderr)
    console.print(Text(printable(text), style), soft_wrap=not console.is_terminal)


def print_warnings(warnings: Iterable[Notice | str]) -> None:
    for warning in warnings:
        say(f"! {in_full(warning)}", "yellow")


def print_table(
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    left: Sequence[int] = (0,),
    total: Sequence[str] = (),
    bold: Sequence[int] = (),
) -> None:
    """Columns are right-aligned, except those numbered in `left`, which alone may wrap."""
    table = Table(
        box=box.SIMPLE, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1), show_footer=bool(total)
    )
    for index, heading in enumerate(headings):
        table.add_column(
            Text(printable(heading)),
            Text(printable(total[index]) if total else ""),
            justify="left" if index in left else "right",
            no_wrap=index not in left,
            overflow="fold",
            style="bold" if index in bold else "",
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = _console()
    # A figure cut short to fit would be a wrong figure: let a narrow terminal wrap the line instead.
    needed = console.measure(table, options=console.options.update_width(_UNBOUNDED_WIDTH))
    console.width = max(console.width, needed.minimum if console.is_terminal else needed.maximum)
    console.print(table)


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False, default=_plain))


def _plain(value: Any) -> Any:
    if isinstance(value, Notice):
        return value.as_json()
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    if isinstance(value, PurePath):
        return str(value)
    return value.tolist()


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """A callback taking (done, total) that draws a bar on standard error, if that is a terminal."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield lambda done, total: None
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
    )
    with Progress(*columns, console=console, transient=True) as progress:
        task = progress.add_task(description, total=None)
        yield lambda done, total: progress.update(task, completed=done, total=total)
