"""Cone speed, water temperature, gauge height and flow, from one night to the whole season."""

from typing import ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from smolttrap import wording
from smolttrap.flow import FLOW
from smolttrap.season.effort.calendar import DAY_SECONDS
from smolttrap.season.effort.spans import Span
from smolttrap.season.loading import site_season
from smolttrap.season.views.traces import READINGS, Conditions, conditions_at
from smolttrap.tui.charts.chart import Chart
from smolttrap.tui.charts.conditions import conditions_plot
from smolttrap.tui.panes.pane import Pane
from smolttrap.tui.widgets.prose import Prose, one_line, paragraph

_ZOOMS = {1: "one night", 3: "three nights", 7: "a week", 28: "four weeks", None: "the season"}
_ZOOM, _MOVE = Binding.Group("Zoom"), Binding.Group("Move")


class ConditionsPane(Pane):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("plus,equals_sign,up", "zoom(-1)", "Closer", tooltip="Show fewer days", group=_ZOOM),
        Binding("minus,down", "zoom(1)", "Wider", tooltip="Show more days", group=_ZOOM),
        Binding("left", "pan(-1)", "Earlier", tooltip="Show the days before", group=_MOVE),
        Binding("right", "pan(1)", "Later", tooltip="Show the days after", group=_MOVE),
        Binding("x", "next_trap", "Next trap", tooltip="Show the site's next trap"),
    ]

    def content(self) -> ComposeResult:
        self._traps: list[Conditions] = []
        self._trap = 0
        self._days: int | None = 7
        self._end: int | None = None
        self._caption, self._note = Prose(), Prose()
        self._charts = {reading: Chart(reading) for reading in (*READINGS, FLOW)}
        yield from (self._caption, *self._charts.values(), self._note)

    def show(self) -> None:
        site, note = self.view.site, self.view.settings.note
        self._note.show([paragraph(note, "muted")])  # it may say that the readings are simulated
        self._note.display = bool(note)
        season = self.view.season
        self.read(lambda project: conditions_at(site_season(project, site), season), self._show_traps)

    def _show_traps(self, traps: list[Conditions]) -> None:
        self._traps, self._end = traps, None
        if traps:
            self._trap %= len(traps)
            self._draw()
            self.reveal()
            self.refresh_bindings()
        else:
            self.say("No readings or visits here yet")

    @property
    def _window(self) -> Span:
        return self._traps[self._trap].window(self._days, self._end)

    def _draw(self) -> None:
        conditions, window = self._traps[self._trap], self._window
        start, end = (wording.moment(conditions.calendar.local(edge)) for edge in window)
        caption = one_line(conditions.trap or self.view.site, "strong")
        self._caption.show(
            [Text.assemble(caption, f"  {_ZOOMS[self._days]}  ", (f"{start} to {end}", "muted"))]
        )
        shown = list(conditions.traces)
        if FLOW in shown and not conditions.traces["gauge_m"].time.size:
            shown.remove("gauge_m")
        for reading, chart in self._charts.items():
            chart.display = reading in shown
            if chart.display:
                bottom = reading == shown[-1]
                chart.plot = conditions_plot(conditions, reading, window, self.view.settings, bottom=bottom)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return super().check_action(action, parameters) and (action != "next_trap" or len(self._traps) > 1)

    def action_zoom(self, step: int) -> None:
        zooms = list(_ZOOMS)
        self._days = zooms[min(max(zooms.index(self._days) + step, 0), len(zooms) - 1)]
        self._draw()

    def action_pan(self, direction: int) -> None:
        if self._days:
            self._end = self._window.end + direction * max(self._days // 2, 1) * DAY_SECONDS
            self._draw()

    def action_next_trap(self) -> None:
        self._trap = (self._trap + 1) % len(self._traps)
        self._draw()

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        if self._traps:
            self.action_zoom(-1)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        if self._traps:
            self.action_zoom(1)
