"""What every tab has in common."""

import datetime as dt
from collections.abc import Callable
from typing import TypeVar

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widget import Widget

from smolttrap.analysis.comparison import MethodComparison
from smolttrap.project_view import ProjectView
from smolttrap.store.project import Project
from smolttrap.tui.offers import offer
from smolttrap.tui.widgets.prose import BLANK, Prose, heading, paragraph
from smolttrap.tui.work import in_background, on_project

Value = TypeVar("Value")

FIRST_STEPS = (
    "Plug in the station and press p to pull its records. "
    "Press e to enter a paper sheet, I to import tables, or 8 to set up traps, classes and marks."
)


class Pane(Vertical):
    """It shows either its content or, in the middle of the screen, a notice of why there is none."""

    view: ProjectView
    comparison: MethodComparison | None = None
    day: dt.date | None = None  # that a report or a note would be about
    _presented: ProjectView | None = None
    _last_read: tuple[str, str] | None = None

    def compose(self) -> ComposeResult:
        self._notice = Prose(paragraph("Reading the project…", "muted"), classes="notice")
        self._content = Vertical(*self.content(), classes="content")
        self.add_class("-empty")
        yield from (self._notice, self._content)

    def content(self) -> ComposeResult:
        raise NotImplementedError

    def show(self) -> None:
        """Called whenever `view` is new."""
        raise NotImplementedError

    def show_comparison(self) -> None:
        """Called when `comparison` has arrived."""

    def present(self, view: ProjectView, comparison: MethodComparison | None) -> None:
        fresh, compared = view is not self._presented, comparison is not self.comparison
        self.view = self._presented = view
        self.comparison = comparison
        if fresh:
            self.show()
        elif compared:
            self.show_comparison()

    def read(self, job: Callable[[Project], Value], then: Callable[[Value], object]) -> None:
        """The figures of another site or class are never left standing under this one's name meanwhile."""
        subject = self.view.site, str(self.view.stock)
        if self._last_read != subject:
            self.say("", "Reading the records…")
        self._last_read = subject
        in_background(
            self,
            on_project(self.view.folder, job),
            then,
            lambda failure: self.say("This cannot be shown", offer(self, failure)),
            replaces="read",
        )

    def say(self, title: str, text: str = FIRST_STEPS) -> None:
        self._notice.show([heading(title), BLANK, paragraph(text)] if title else [paragraph(text, "muted")])
        self.add_class("-empty")
        self.take_focus()

    def reveal(self) -> None:
        if self.has_class("-empty"):
            self.remove_class("-empty")
            self.take_focus()

    def take_focus(self) -> None:
        """The pane itself takes the keys when it has nothing else that could."""
        if self.display:
            focusable = (widget for widget in self._content.query(Widget) if widget.can_focus)
            target = None if self.has_class("-empty") else next(focusable, None)
            self.can_focus = target is None
            self.screen.set_focus(target or self, scroll_visible=False)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """A pane's own keys need something to act on."""
        return not self.has_class("-empty")
