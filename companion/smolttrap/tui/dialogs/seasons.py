"""A site's seasons side by side, and the choice of one."""

from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from smolttrap.analysis.results import Result, Total
from smolttrap.analysis.side_by_side import curves, rulers, season_columns, with_other_seasons
from smolttrap.project_view import ProjectView
from smolttrap.tui.charts.chart import Chart, Plot
from smolttrap.tui.charts.marks import Curve, Mark, Points
from smolttrap.tui.charts.ticks import date_ticks
from smolttrap.tui.dialogs.dialog import Dialog
from smolttrap.tui.widgets.table import FittedTable, TableColumn
from smolttrap.tui.work import in_background

_RULER_COLUMNS = 13
_SPARE = ("10% by", "90% by")


class SeasonsDialog(Dialog[str]):
    """Its outcome is the season to show. The figures fill in when they are ready."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose", "Show this season"),
        Binding("space", "other_plot", "Other plot"),
    ]

    def __init__(self, view: ProjectView) -> None:
        super().__init__(f"Seasons: {view.result.title if view.result else view.site}")
        self._view, self._names = view, [season.name for season in view.seasons]
        self._results: list[Result] = []
        self._table, self._chart, self._shows_runs = FittedTable(), Chart(), True

    def content(self) -> ComposeResult:
        yield from (self._table, self._chart)

    def on_mount(self) -> None:
        view = self._view
        row = self._names.index(view.season.name) if view.season.name in self._names else len(self._names) - 1
        self._table.show([TableColumn("Season", self._names)], row)
        if view.case and view.result and view.case.season.name:
            in_background(self, partial(with_other_seasons, view.case, view.result), self._show)

    def _show(self, results: list[Result]) -> None:
        """A season in which this class was not caught can still be chosen."""
        own = {result.season: result for result in results}
        blank = Result("", "", results[0].fish_class, "", 0, Total(0), ())
        rows = [own.get(name, blank) for name in self._names]
        columns = season_columns(rows) | {"Season": self._names}
        bars = rulers([row.total for row in rows], _RULER_COLUMNS, from_zero=True)
        self._results = results
        self._table.show(
            [
                *(TableColumn(name, cells, spare=name in _SPARE) for name, cells in columns.items()),
                TableColumn("", bars, left=True, tones=["data"] * len(bars), spare=True),
            ]
        )
        self.on_data_table_row_highlighted()

    def on_data_table_row_highlighted(self) -> None:
        if self._results:
            plot = _runs_plot if self._shows_runs else _passed_plot
            self._chart.plot = plot(self._results, self._names[self._table.cursor_row])

    def on_data_table_row_selected(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        self.close(self._names[self._table.cursor_row])

    def action_other_plot(self) -> None:
        self._shows_runs = not self._shows_runs
        self.on_data_table_row_highlighted()


def _runs_plot(results: list[Result], season: str) -> Plot:
    points = {
        one.season: (int(one.season) + 0.5, one.total.estimate, one.total.full_lower, one.total.full_upper)
        for one in results
    }
    marks: list[Mark] = [
        Points(list(points.values()), glyph="●", label="with full limits"),
        Points([points[season]] if season in points else [], glyph="■", tone="key"),
    ]
    ticks = [(x, name) for name, (x, *_) in points.items()]
    years = int(results[0].season), int(results[-1].season) + 1
    return Plot("Run", years, marks, lambda columns: ticks, empty="No season has an estimate")


def _passed_plot(results: list[Result], season: str) -> Plot:
    drawn = curves(results, season)
    marks: list[Mark] = []
    for curve in drawn:
        if curve.season == season:
            points = [
                (end - 0.5, fish, None, None) for end, fish in zip(curve.ends, curve.passed, strict=True)
            ]
            marks.append(Points(points, glyph="●", tone="key", label=season))
        else:
            marks.append(
                Curve(curve.ends, curve.passed, glyph="·", tone="muted", label="" if marks else "earlier")
            )
    days = min((curve.first for curve in drawn), default=1), max((one.ends[-1] for one in drawn), default=2)
    return Plot("Passed", days, marks, partial(date_ticks, *days), empty="No estimate up to this season")
