"""When the site's traps were fishing, and why each stretch is taken to be as it is."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widget import Widget

from smolttrap import wording
from smolttrap.project_view import ProjectView
from smolttrap.season.loading import site_season
from smolttrap.season.views.stretches import Stretch, stretches_at
from smolttrap.tui.dialogs.dialog import Dialog
from smolttrap.tui.forms.traps import trap_state_form
from smolttrap.tui.widgets.prose import Prose, paragraph
from smolttrap.tui.widgets.table import FittedTable, TableColumn, words
from smolttrap.tui.work import ProjectChanged, in_background, on_project

_ORDER = "A correction counts first, then what the crew stated, then the cone log, then an assumption."


class TimelineDialog(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter,k", "correct", "Say what happened")]
    DEFAULT_CSS = """
    TimelineDialog .box { width: 100%; max-width: 130; height: 90%; }
    TimelineDialog FittedTable { height: 1fr; }
    TimelineDialog Prose { height: 4; }
    """

    def __init__(self, view: ProjectView, opener: Widget) -> None:
        super().__init__(f"Timeline of {view.site}")
        self._view, self._opener = view, opener
        self._stretches: list[Stretch] = []
        self._table, self._detail = FittedTable(), Prose()

    def content(self) -> ComposeResult:
        yield from (self._table, self._detail)

    def on_mount(self) -> None:
        job = on_project(
            self._view.folder, lambda project: stretches_at(site_season(project, self._view.site))
        )
        in_background(self, job, self._show, replaces="load")

    def on_project_changed(self, message: ProjectChanged) -> None:
        message.stop()
        self._opener.post_message(ProjectChanged())
        self.on_mount()

    def _show(self, stretches: list[Stretch]) -> None:
        rows = self._stretches = sorted(stretches, key=lambda one: one.start, reverse=True)
        tones = ["warning" if one.disputed else "" if one.state == "fishing" else "strong" for one in rows]
        traps = [words("Trap", [one.trap for one in rows])] if len({one.trap for one in rows}) > 1 else []
        self._table.show(
            [
                *traps,
                TableColumn("From", [f"{wording.day(one.start)} {one.start:%H:%M}" for one in rows]),
                TableColumn("To", [f"{wording.day(one.end)} {one.end:%H:%M}" for one in rows]),
                TableColumn(
                    "State", [one.state + " ?" * one.disputed for one in rows], left=True, tones=tones
                ),
                TableColumn("Source", [one.source for one in rows], left=True),
                words("Why", [one.why for one in rows]),
            ]
        )
        self._detail.show([paragraph("No station or paper sheet has a visit here yet.")])
        self.on_data_table_row_highlighted()

    def on_data_table_row_highlighted(self) -> None:
        if self._stretches:
            one = self._stretches[self._table.cursor_row]
            disputed = " The evidence disagrees: Checks (6) has the other reading." * one.disputed
            self._detail.show(
                [paragraph(f"{one.state.capitalize()}: {one.why}.{disputed}"), paragraph(_ORDER, "muted")]
            )

    def on_data_table_row_selected(self) -> None:
        self.action_correct()

    def action_correct(self) -> None:
        if self._view.settings.traps:
            form = trap_state_form(self._view)
            if self._stretches:
                one = self._stretches[self._table.cursor_row]
                times = {"start": f"{one.start:%Y-%m-%d %H:%M}", "end": f"{one.end:%Y-%m-%d %H:%M}"}
                form = form.filled({"trap": one.trap, "state": None, **times})
            form.open_from(self)
