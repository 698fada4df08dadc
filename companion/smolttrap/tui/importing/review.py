"""The rows of some tables beside how they would be read, their totals, and the key that imports them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from rich.console import RenderableType
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import DataTable

from smolttrap.importing import import_tables
from smolttrap.notices import Notice
from smolttrap.readers.drafting import TableDraft
from smolttrap.readers.options import FLOW_OPTIONS, ReadOptions
from smolttrap.readers.recipes.model import ROLES
from smolttrap.recipes import Preview, keep_recipe, preview
from smolttrap.store.project import Project
from smolttrap.tui.dialogs.dialog import Dialog
from smolttrap.tui.forms.fields import TextField
from smolttrap.tui.forms.form import Form
from smolttrap.tui.importing import edits
from smolttrap.tui.widgets.prose import Page, Prose, bullets, figures, one_line, paragraph
from smolttrap.tui.widgets.table import FittedTable, TableColumn, words
from smolttrap.tui.work import in_background, on_project
from smolttrap.wording import count_of, number

_ROWS_BESIDE = 8
_WIDEST_CELL = 19


@dataclass(frozen=True)
class ImportRequest:
    project: Path
    source: Path
    options: ReadOptions
    site: str
    why: str


class ImportReview(Dialog[str]):
    """Each column of a table is a line: its heading, what it is taken as, and its first rows."""

    DEFAULT_CSS = """
    ImportReview FittedTable { height: 3fr; }
    ImportReview Page { height: 2fr; border-top: solid $primary; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "column", "Column"),
        Binding("v", "values", "Values"),
        Binding("t", "table", "Table"),
        Binding("n", "turn(1)", "Next table"),
        Binding("p", "turn(-1)", "Previous table", show=False),
        Binding("d", "reading", "Dates"),
        Binding("ctrl+s", "import", "Import"),
        Binding("escape", "close", "Cancel"),
        Binding("q", "ignore", show=False),
    ]

    def __init__(self, request: ImportRequest, tried: Preview) -> None:
        super().__init__(f"Import {request.source.name}")
        # What the options said of the tables is in the draft from here on, where it can be changed.
        options = ReadOptions(
            **{name: getattr(request.options, name) for name in ("sheet", "start", "end", *FLOW_OPTIONS)}
        )
        self._request, self._tried = replace(request, options=options), tried
        tables = tried.draft.tables
        first = next((one for one in tables if one.questions), None) or next(
            (one for one in tables if one.recipe.holds == "catch"), None
        )
        self._index = tables.index(first) if first else 0
        self._busy = False
        self._title_line, self._columns, self._outcome = Prose(), FittedTable(), Page()

    @property
    def _table(self) -> TableDraft:
        return self._tried.draft.tables[self._index]

    @property
    def _heading(self) -> str | None:
        headings = list(self._table.cells)
        return headings[self._columns.cursor_row] if headings else None

    def content(self) -> ComposeResult:
        yield from (self._title_line, self._columns, self._outcome)

    def on_mount(self) -> None:
        box = self.query_one(".box").styles  # here, because the app's width for dialogs outranks a default
        box.width, box.max_width, box.height = "100%", 140, "100%"
        self._show(0)
        self._columns.focus()

    def on_data_table_row_selected(self, event: DataTable.RowSelected) -> None:
        self.action_column()

    def _show(self, row: int | None = None) -> None:
        table, tables = self._table, self._tried.draft.tables
        holds = table.recipe.holds or "nothing"
        facts = "".join(f" · {name} {text}" for name, text in table.recipe.every_row.items())
        self._title_line.show(
            [
                one_line(f"Table {self._index + 1} of {len(tables)}: {table.place.title}", "heading"),
                one_line(f"Holds {holds}{facts}: {ROLES[holds]}", "muted"),
            ]
        )
        meanings = [edits.meaning_of(table, heading) for heading in table.cells]
        tones = [
            "warning" if one.startswith("?") else "muted" if one.startswith("not used") else ""
            for one in meanings
        ]
        rows = list(zip(*table.cells.values(), strict=True))[:_ROWS_BESIDE]
        beside = (
            TableColumn(f"Row {at}", [text[:_WIDEST_CELL] for text in row], left=True, spare=at > 1)
            for at, row in enumerate(rows, 1)
        )
        self._columns.show(
            [words("Column", list(table.cells)), words("Taken as", meanings, tones), *beside], row
        )
        self._outcome.show(self._totals())

    def _totals(self) -> list[RenderableType]:
        tried = self._tried
        if problems := tried.draft.questions or ([tried.failure] if tried.failure else []):
            return [bullets(map(self._briefly, problems), "!", "warning")]
        rows = [
            (
                one.site,
                one.species,
                *map(number, (one.unmarked, one.released, one.recaptured, one.days_fished)),
            )
            for one in tried.totals
        ]
        headings = "Site", "Fish", "Unmarked", "Released", "Recaptured", "Days"
        return [figures(headings, rows, words=2), bullets(map(self._briefly, tried.notices), "!", "warning")]

    def _briefly(self, notice: Notice) -> str:
        """Without the folder, which the title gives."""
        source = self._request.source
        folder = source if source.is_dir() else source.parent
        return notice.sentences.replace(str(folder / "_")[:-1], "") if folder != Path() else notice.sentences

    def action_turn(self, step: int) -> None:
        self._index = (self._index + step) % len(self._tried.draft.tables)
        self._show(0)

    def action_column(self) -> None:
        if self._heading is not None:
            self._edit(edits.column_form(self._table, self._heading))

    def action_values(self) -> None:
        if self._heading is not None and self._table.values[self._heading]:
            self._edit(edits.values_form(self._table, self._heading))
        else:
            self.notify("This column has too many different values to list, or none.", markup=False)

    def action_table(self) -> None:
        self._edit(edits.table_form(self._table))

    def action_reading(self) -> None:
        self._edit(edits.reading_form(self._tried.draft, self._request.options))

    def _edit(self, form: Form[Any]) -> None:
        def edited(outcome: object) -> None:
            if isinstance(outcome, ReadOptions):
                self._request = replace(self._request, options=outcome)
            if outcome:
                request = self._request
                self._start(
                    partial(preview, request.source, request.options, self._tried.draft.stated()),
                    self._tried_again,
                )

        if not self._busy:
            self.app.push_screen(form, edited)

    def _tried_again(self, tried: Preview) -> None:
        self._busy, self._tried = False, tried
        self._index = min(self._index, len(tried.draft.tables) - 1)
        self._show()

    def action_import(self) -> None:
        if self._tried.failure:
            self.notify("First settle what is listed below.", severity="warning", markup=False)
        else:
            self._start(on_project(self._request.project, self._bring), self.close)

    def _bring(self, project: Project) -> str:
        request = self._request
        recipe = keep_recipe(self._tried.draft, request.source, project.folder)
        summary = import_tables(
            project,
            [request.source],
            replace(request.options, recipe=recipe),
            site=request.site,
            why=request.why,
        )
        if not summary.id:
            return "Nothing is new, so nothing was added."
        unused = sum(account.rows - account.used for account in summary.tables)
        return (
            f"Added {summary.in_words}. {count_of(unused, 'row')} went unused. The recipe is "
            f"saved as {recipe}."
        )

    def _start(self, job: Callable[[], Any], then: Callable[[Any], object]) -> None:
        """One at a time, however often the key is pressed."""
        if not self._busy:
            self._busy = True
            self._outcome.show([paragraph("Working…", "muted")])
            in_background(self, job, then, self._failed)

    def _failed(self, failure: Notice) -> None:
        self._busy = False
        self._outcome.show([bullets([self.offer(failure)], "!", "warning")])
        if failure.code in ("site-needed", "unknown-site"):
            form = Form(
                "Site",
                [TextField("site", "Site", self._request.site or None)],
                lambda values: str(values["site"]),
                about=[failure.sentences],
                verb="Import",
            )
            self.app.push_screen(form, self._site_chosen)

    def _site_chosen(self, site: str | None) -> None:
        if site:
            self._request = replace(self._request, site=site)
            self.action_import()

    def action_close(self) -> None:
        if not self._busy:
            self.close(None)

    def action_ignore(self) -> None:
        """The key that closes other dialogs must not throw away the corrections."""

    def clicked_outside(self) -> None:
        """Nor must a stray click."""
