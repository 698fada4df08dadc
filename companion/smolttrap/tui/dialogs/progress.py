"""A dialog that shows a long job's progress, and can stop it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from textual.app import ComposeResult
from textual.message import Message
from textual.widgets import ProgressBar

from smolttrap.link.connection import LinkError
from smolttrap.notices import Notice
from smolttrap.progress import Progress
from smolttrap.tui.dialogs.dialog import Dialog
from smolttrap.tui.widgets.prose import Prose, paragraph
from smolttrap.tui.work import in_background

Outcome = TypeVar("Outcome")


class ProgressDialog(Dialog[Outcome]):
    """It closes with the job's outcome. After a failure it stays, with the reason."""

    @dataclass
    class Advanced(Message):
        done: int
        total: int

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.running = False
        self._stop = threading.Event()
        self._text, self._bar = Prose(), ProgressBar(show_eta=False)

    def content(self) -> ComposeResult:
        yield from (self._text, self._bar)

    def start(self, doing: str, job: Callable[[Progress], Outcome]) -> None:
        self._stop.clear()
        self.offer(None)
        self._set_running(True)
        self._text.show([paragraph(doing)])
        self._bar.update(total=100, progress=0)
        in_background(self, lambda: job(self._report), self._finished, self._failed)

    def _report(self, done: int, total: int) -> None:
        """On the job's thread. To a pull, stopping is the same as a cable pulled out."""
        if self._stop.is_set():
            raise LinkError("Stopped.", code="stopped")
        self.post_message(self.Advanced(done, total))

    def on_progress_dialog_advanced(self, message: Advanced) -> None:
        self._bar.update(total=message.total, progress=message.done)

    def _finished(self, outcome: Outcome) -> None:
        self.running = False
        self.close(outcome)

    def _failed(self, failure: Notice) -> None:
        self._set_running(False)
        self._text.show([paragraph(f"! {self.offer(failure)}", "warning")])

    def _set_running(self, running: bool) -> None:
        self.running = self._bar.display = running
        self.refresh_bindings()

    def action_close(self) -> None:
        if self.running:
            self._stop.set()
            self._text.show([paragraph("Stopping…")])
        else:
            self.close(None)

    def clicked_outside(self) -> None:
        """A stray click must not stop a job."""

    def on_unmount(self) -> None:
        self._stop.set()
