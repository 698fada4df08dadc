"""The run day by day: catch, passage, the cumulative curve and its timing."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from smolttrap.analysis.results import Result
from smolttrap.tui.charts.chart import Chart
from smolttrap.tui.charts.season import catch_plot, cumulative_plot, passage_plot
from smolttrap.tui.dialogs.dialog import Reader
from smolttrap.tui.dialogs.stratum import days_table
from smolttrap.tui.offers import offer
from smolttrap.tui.panes.pane import Pane
from smolttrap.tui.widgets.total import SeasonTotal


class RunPane(Pane):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "days", "Days", tooltip="The figures of every day"),
        Binding("v", "screen.compare", "Compare"),
        Binding("w", "screen.warnings", "Warnings"),
    ]
    result: Result

    def content(self) -> ComposeResult:
        self._total = SeasonTotal()
        self._catch, self._passage, self._passed = Chart("catch"), Chart("passage"), Chart("passed")
        yield from (self._total, self._catch, self._passage, self._passed)

    def show(self) -> None:
        if self.view.trouble:
            self.say("There is no estimate", offer(self, self.view.trouble))
        elif not (self.view.result and self.view.result.days):
            self.say("No fish have been counted here yet")
        else:
            self.result = self.view.result
            self._catch.plot = catch_plot(self.result)
            self.show_comparison()
            self.reveal()

    def show_comparison(self) -> None:
        self._total.present(self.result, self.comparison, why=True)
        self._passage.plot = passage_plot(self.result, self.comparison)
        self._passed.plot = cumulative_plot(self.result)

    def action_days(self) -> None:
        title = f"{self.result.title}: every day ({self.result.method})"
        self.app.push_screen(Reader(title, [days_table(self.result, self.result.days)]))
