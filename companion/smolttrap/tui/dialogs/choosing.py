"""Choosing one of a list: a site, a class, a method, a day."""

import datetime as dt
from collections.abc import Sequence
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from smolttrap import wording
from smolttrap.analysis.case import Case
from smolttrap.analysis.results import StratumResult
from smolttrap.analysis.strata.editing import split_counts
from smolttrap.choices import METHODS
from smolttrap.project_view import ProjectView
from smolttrap.tui.dialogs.dialog import Dialog
from smolttrap.tui.widgets.table import FittedTable, TableColumn, words
from smolttrap.wording import listing, number

Value = TypeVar("Value")


class Picker(Dialog[Value]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "choose", "Choose")]

    def __init__(self, title: str, values: Sequence[Value], current: object, *columns: TableColumn) -> None:
        super().__init__(title)
        self._values, self._columns = values, columns
        self._row = next((index for index, value in enumerate(values) if value == current), 0)
        self._table = FittedTable()

    def content(self) -> ComposeResult:
        yield self._table

    def on_mount(self) -> None:
        self._table.show(self._columns, self._row)

    def on_data_table_row_selected(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        self.close(self._values[self._table.cursor_row])


def site_picker(view: ProjectView) -> Picker[str]:
    traps = [listing(trap.name for trap in view.settings.traps_at(site)) for site in view.sites]
    return Picker("Site", view.sites, view.site, words("Site", view.sites), words("Traps", traps))


def stock_picker(view: ProjectView) -> Picker[str]:
    names = list(map(str, view.stocks))
    return Picker(
        "Fish class",
        names,
        str(view.stock),
        words("Fish", names),
        TableColumn("Catch", [number(stock.catch) for stock in view.stocks]),
        TableColumn("Species marked", ["yes" if stock.tried else "no" for stock in view.stocks], left=True),
    )


def method_picker(view: ProjectView, advised: str = "") -> Picker[str]:
    names = list(METHODS)
    columns = (
        TableColumn("Method", names, left=True),
        words("", [method.summary for method in METHODS.values()]),
    )
    return Picker("Method", names, advised or view.settings.estimate.method, *columns)


def split_picker(case: Case, stratum: StratumResult, days: list[dt.date]) -> Picker[dt.date]:
    counts = [
        [f"{number(back)} of {number(out)}" for back, out in split_counts(case, stratum, day)] for day in days
    ]
    return Picker(
        f"Split stratum {stratum.label}",
        days,
        None,
        TableColumn("Second part starts", [wording.day(day) for day in days], left=True),
        TableColumn("Recaptured in first", [first for first, _ in counts]),
        TableColumn("in second", [second for _, second in counts]),
    )
