"""Every trial of the class, and what the diagnostics make of them."""

from functools import partial
from typing import ClassVar

from rich.console import RenderableType
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from smolttrap import units, wording
from smolttrap.analysis.case import Case
from smolttrap.analysis.trial_list import TrialRow, trial_rows
from smolttrap.season.views.listings import entries_of_trials
from smolttrap.tui.dialogs.records import RecordsDialog
from smolttrap.tui.forms.corrections import exclude_form
from smolttrap.tui.panes.pane import Pane
from smolttrap.tui.widgets.prose import BLANK, Page, bullets, figures, heading
from smolttrap.tui.widgets.table import FittedTable, TableColumn, words
from smolttrap.tui.words import share_within
from smolttrap.wording import number


class TrialsPane(Pane):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "Records", tooltip="The trial's release and recaptures"),
        Binding("x", "exclude", "Exclude", tooltip="Leave the trial out of the estimates"),
        Binding("tab", "read_on", "Read on"),
    ]

    def content(self) -> ComposeResult:
        self._rows: list[TrialRow] = []
        self._table, self._page = FittedTable(), Page()
        yield from (self._table, self._page)

    def show(self) -> None:
        case, study = self.view.case, self.view.study
        if case is None or not any(case.season.covers(trial.date) for trial in study.trials):
            is_pooled = self.view.result is not None and self.view.result.total.estimate is not None
            meanwhile = (
                "the run rests on other seasons" if is_pooled else "the catch cannot be expanded to a run"
            )
            self.say(
                "No trial yet",
                "Mark a group of fish, release it upstream and count the recaptures. "
                f"Today (2) says how many to mark. Until then {meanwhile}.",
            )
            return

        self.read(
            lambda project: (trial_rows(study, case), _diagnostics(case)),
            lambda found: self._show_trials(case, *found),
        )

    def _show_trials(self, case: Case, rows: list[TrialRow], diagnostics: list[RenderableType]) -> None:
        self._rows = rows
        self._table.show(self._columns(case))
        self._page.show(diagnostics)
        self.reveal()

    def _columns(self, case: Case) -> list[TableColumn]:
        rows, shown = self._rows, self.view.settings.units
        trials = [row.trial for row in rows]
        times = [f" {trial.time:%H:%M}" if trial.time else "" for trial in trials]
        return [
            TableColumn(
                "Release", [wording.day(one.date) + time for one, time in zip(trials, times, strict=True)]
            ),
            words("Mark", [trial.mark for trial in trials]),
            TableColumn("Released", [number(trial.released) for trial in trials]),
            TableColumn("Recap.", [number(trial.recaptured) for trial in trials]),
            TableColumn(
                f"Efficiency ({case.options.confidence * 100:g}%)",
                [
                    share_within(row.efficiency.estimate, row.efficiency.lower, row.efficiency.upper)
                    for row in rows
                ],
            ),
            words("Use", [row.use for row in rows], ["" if row.settled else "warning" for row in rows]),
            words("Fish", [str(trial.fish_class) for trial in trials], spare=True),
            TableColumn(
                "Upstream", [units.shown("distance_m", one.distance_m, shown) for one in trials], spare=True
            ),
            words("Trial", [trial.id for trial in trials], spare=True),
        ]

    def on_data_table_row_selected(self) -> None:
        self.action_open()

    def action_open(self) -> None:
        row = self._rows[self._table.cursor_row]
        trial = row.trial
        counts = f"{number(trial.recaptured)} recaptured of {number(trial.released)} {trial.fish_class}"
        entries = partial(entries_of_trials, site=self.view.site, trials=[trial.id])
        RecordsDialog(
            self.view, f"Trial {trial.id}", [f"{counts}: {row.use}."], entries, trials=[trial.id]
        ).open_from(self)

    def action_read_on(self) -> None:
        self.screen.focus_next()

    def action_exclude(self) -> None:
        exclude_form(self.view.folder, [self._rows[self._table.cursor_row].trial.id]).open_from(self)


def _diagnostics(case: Case) -> list[RenderableType]:
    """Sentences first: the tables are for whoever reads on. It imports scipy, so it runs in the worker."""
    from smolttrap.analysis.diagnostics.diagnosis import diagnose
    from smolttrap.analysis.diagnostics.sections import sections

    parts = sections(diagnose(case))
    blocks: list[RenderableType] = []
    for part in (part for part in parts if part.findings):
        blocks += heading(part.title), bullets(part.findings)
    for part in (part for part in parts if part.rows):
        blocks += BLANK, heading(f"{part.title}: figures"), figures(part.headings, part.rows)
    return blocks
