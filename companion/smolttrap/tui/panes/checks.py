"""What is doubtful in the data, at every site."""

from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from smolttrap import wording
from smolttrap.notices import Notice
from smolttrap.season.checks.review import check_project, of_season
from smolttrap.season.views.listings import entries_of_finding
from smolttrap.tui.dialogs.records import RecordsDialog
from smolttrap.tui.forms.corrections import confirm_form
from smolttrap.tui.offers import RemedyChosen, offer
from smolttrap.tui.panes.pane import Pane
from smolttrap.tui.widgets.prose import Prose, paragraph
from smolttrap.tui.widgets.table import FittedTable, TableColumn, words


class ChecksPane(Pane):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "Records", tooltip="The records behind it"),
        Binding("y", "confirm", "It is right", tooltip="Say that the data are right as they stand"),
    ]

    def content(self) -> ComposeResult:
        self._findings: list[Notice] = []
        self._table, self._detail = FittedTable(), Prose(id="finding")
        yield from (self._table, self._detail)

    def show(self) -> None:
        self.read(check_project, self._show_findings)

    def _show_findings(self, findings: list[Notice]) -> None:
        findings = self._findings = of_season(findings, self.view.season)
        if not findings:
            self.say(
                "Nothing is doubtful", "Every pull checks the records, the clock, the sensors and the trials."
            )
            return
        severities = [finding.severity for finding in findings]
        places = [finding.trap or finding.site for finding in findings]
        self._table.show(
            [
                TableColumn("Kind", severities, left=True, tones=severities),
                TableColumn("Date", [wording.days(finding.date, finding.date) for finding in findings]),
                *(
                    [words("Where", places)]
                    if len(self.view.sites) > 1 or len(self.view.settings.traps) > 1
                    else []
                ),
                words("What", [finding.text for finding in findings]),
            ]
        )
        self.on_data_table_row_highlighted()
        self.reveal()

    def on_data_table_row_highlighted(self) -> None:
        if self._findings:
            finding = self._findings[self._table.cursor_row]
            self.day = finding.date
            advice = offer(self, finding if self.display else None).removeprefix(finding.text).strip()
            self._detail.show([paragraph(finding.text, "strong"), paragraph(advice)])

    def on_show(self) -> None:
        self.on_data_table_row_highlighted()

    def on_data_table_row_selected(self) -> None:
        self.action_open()

    def action_confirm(self) -> None:
        confirm_form(self.view.folder, self._findings[self._table.cursor_row]).open_from(self)

    def action_open(self) -> None:
        finding = self._findings[self._table.cursor_row]
        if finding.code == "lines-set-aside":
            self.post_message(RemedyChosen(finding))
            return
        RecordsDialog(
            self.view,
            " at ".join(filter(None, (finding.severity.capitalize(), finding.trap or finding.site))),
            [],
            partial(entries_of_finding, finding=finding),
            site=finding.site,
            trap=finding.trap,
            date=finding.date,
            trials=finding.trials,
            finding=finding,
        ).open_from(self)
