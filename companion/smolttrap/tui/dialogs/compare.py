"""Every method on the same season, side by side."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from smolttrap.analysis.case import Case
from smolttrap.analysis.comparison import by_method
from smolttrap.analysis.methods.daily import why_they_differ
from smolttrap.analysis.ranking import sized
from smolttrap.analysis.results import Result, Total
from smolttrap.analysis.side_by_side import rulers
from smolttrap.choices import METHODS
from smolttrap.notices import Notice
from smolttrap.tui.dialogs.dialog import Dialog
from smolttrap.tui.widgets.prose import BLANK, Page, bullets, heading, paragraph
from smolttrap.tui.widgets.table import FittedTable, TableColumn
from smolttrap.tui.words import level
from smolttrap.tui.work import in_background
from smolttrap.wording import limits, number, percent

_RULER_COLUMNS = 13


class CompareDialog(Dialog[str]):
    """Its outcome is the method to use from now on. Rows fill in as the methods finish."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "choose", "Use this method")]

    def __init__(self, case: Case, result: Result) -> None:
        super().__init__(f"Methods compared: {result.title}")
        self._case, self._chosen = case, result
        self._results: dict[str, Result] = {result.method: result}
        self._failures: dict[str, Notice] = {}
        self._table, self._about = FittedTable(), Page()

    def content(self) -> ComposeResult:
        yield from (self._table, self._about)

    def on_mount(self) -> None:
        self._table.show(self._columns(), list(METHODS).index(self._case.options.method))
        self._fit_next()

    def _fit_next(self) -> None:
        waiting = [method for method in METHODS if method not in self._results | self._failures]
        if not waiting:
            return
        method = min(waiting, key=lambda method: METHODS[method].is_model)

        def done(outcome: Result | Notice) -> None:
            if isinstance(outcome, Notice):
                self._failures[method] = outcome
            else:
                self._results[method] = outcome
            self._table.show(self._columns())
            self.on_data_table_row_highlighted()
            self._fit_next()

        in_background(self, lambda: by_method(self._case, method), done, done)

    def _columns(self) -> list[TableColumn]:
        totals = [self._results[one].total if one in self._results else Total(0) for one in METHODS]
        done = [method in self._results | self._failures for method in METHODS]
        return [
            TableColumn("Method", [one + " *" * (one == self._chosen.method) for one in METHODS], left=True),
            TableColumn(
                "Run",
                [number(total.estimate) if over else "…" for total, over in zip(totals, done, strict=True)],
                tones=["strong"] * len(totals),
            ),
            TableColumn(
                f"Full {level(self._chosen)} limits",
                [limits(total.full_lower, total.full_upper) for total in totals],
            ),
            TableColumn("CV", [percent(total.full_cv) for total in totals]),
            TableColumn(
                "Published formula",
                [
                    "" if METHODS[method].allows_for_scatter else limits(total.lower, total.upper)
                    for method, total in zip(METHODS, totals, strict=True)
                ],
            ),
            TableColumn(
                "", rulers(totals, _RULER_COLUMNS), left=True, tones=["data"] * len(totals), spare=True
            ),
        ]

    def on_data_table_row_highlighted(self) -> None:
        method = list(METHODS)[self._table.cursor_row]
        result, daily, textbook = (self._results.get(name) for name in (method, "daily", "stratified"))
        notices = result.notices if result else [self._failures[method]] if method in self._failures else []
        why = why_they_differ(daily, textbook) if daily and textbook else ""
        shared = {notice.text for notice in self._case.notices}
        self._about.show(
            [
                *([paragraph(str(self._chosen.suited))] if self._chosen.suited else ()),
                *((paragraph(why), BLANK) if why else ()),
                Text.assemble(
                    heading(f"{method}{' (in use)' * (method == self._chosen.method)}"),
                    "  ",
                    METHODS[method].summary,
                ),
                bullets((sized(one).sentences for one in notices if one.text not in shared), "!", "warning"),
            ]
        )

    def on_data_table_row_selected(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        self.close(list(METHODS)[self._table.cursor_row])
