"""Slow work. It runs on a thread, and its outcome comes back to the widget that asked as a message."""

import asyncio
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from textual.message import Message
from textual.widget import Widget

from smolttrap.errors import SmolttrapError, explain
from smolttrap.notices import Notice
from smolttrap.store.project import Project
from smolttrap.tui.offers import offer
from smolttrap.wording import printable

Value = TypeVar("Value")


@dataclass
class Working(Message):
    """A job has begun (1) or ended (-1)."""

    change: int


class ProjectChanged(Message):
    """What is on screen is out of date."""


def in_background(
    widget: Widget,
    job: Callable[[], Value],
    then: Callable[[Value], object],
    failed: Callable[[Notice], object] | None = None,
    *,
    replaces: str = "",
) -> None:
    """A job drops the outcome of the widget's earlier ones that gave the same name as `replaces`."""

    async def work() -> None:
        widget.post_message(Working(1))
        try:
            value = await asyncio.to_thread(job)
        except Exception as error:
            if os.environ.get("SMOLTTRAP_DEBUG") and not isinstance(error, SmolttrapError):
                raise
            widget.call_later(failed or (lambda reason: complain(widget, reason)), explain(error))
        else:
            widget.call_later(then, value)
        finally:
            widget.post_message(Working(-1))

    widget.run_worker(work, group=replaces or "default", exclusive=bool(replaces))  # type: ignore[arg-type]


def on_project(folder: Path, job: Callable[[Project], Value]) -> Callable[[], Value]:
    """A project serves one thread, so each job opens its own."""

    def opened() -> Value:
        with Project.open(folder) as project:
            return job(project)

    return opened


def change_project(widget: Widget, folder: Path, change: Callable[[Project], object]) -> None:
    in_background(widget, on_project(folder, change), lambda _: widget.post_message(ProjectChanged()))


def tell(widget: Widget, news: str) -> None:
    widget.notify(printable(news), markup=False)


def complain(widget: Widget, failure: Notice) -> None:
    text = printable(offer(widget, failure))
    widget.notify(text, title="Not done", severity="warning", timeout=10, markup=False)
