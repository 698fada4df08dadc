"""The form that names the tables to import."""

from pathlib import Path

from textual.widget import Widget

from smolttrap.errors import SmolttrapError
from smolttrap.importing import refuse_project
from smolttrap.readers.options import ReadOptions, named_columns
from smolttrap.recipes import Preview, preview, with_project_recipe
from smolttrap.tui.forms.fields import Choice, Field, TextField, as_date, as_list, as_path, optional
from smolttrap.tui.forms.form import Form, Values
from smolttrap.tui.importing.edits import MARKS, ORDERS
from smolttrap.tui.importing.review import ImportRequest, ImportReview
from smolttrap.tui.work import ProjectChanged, tell

_ASKED_HERE = {"date_order", "decimal", "encoding", "sheet"}


def start_import(opener: Widget, folder: Path) -> None:
    def look(values: Values) -> tuple[ImportRequest, Preview]:
        path, site, why = (values.pop(key) for key in ("path", "site", "why"))
        refuse_project(path)
        options = with_project_recipe(
            ReadOptions(named_columns(values.pop("column")), **values), path, folder
        )
        tried = preview(path, options)
        failure = tried.failure
        if failure and (
            not tried.draft.tables or (failure.remedy and failure.remedy.arguments.keys() & _ASKED_HERE)
        ):
            raise SmolttrapError(failure.text, failure.remedy or "", code=failure.code)
        return ImportRequest(folder, path, options, site, why), tried

    def review(looked: tuple[ImportRequest, Preview] | None) -> None:
        if looked:
            opener.app.push_screen(ImportReview(*looked), done)

    def done(news: str | None) -> None:
        if news:
            tell(opener, news)
            opener.post_message(ProjectChanged())

    fields: list[Field | str] = [
        TextField("path", "Folder or file", None, as_path, hint="tables, a workbook or a zip file"),
        TextField("site", "Site", optional=True, hint="for tables that name none, or the one to take"),
        TextField("why", "Note", optional=True),
        "Only if the tables need it",
        optional("start", "First day", None, as_date),
        optional("end", "Last day", None, as_date),
        TextField("column", "Columns", None, as_list, optional=True, hint="as unmarked=Smolts, date=Day"),
        Choice("date_order", "Dates are", ORDERS),
        Choice("decimal", "Decimal mark", MARKS),
        optional("encoding", "Encoding", None, str, "as cp1250"),
        optional("sheet", "Sheet", None, str, "of a workbook"),
    ]
    about = [
        "Next you see how the tables would be read, and their totals. Nothing is added until you say so."
    ]
    opener.app.push_screen(Form("Import tables", fields, look, about=about, verb="Read them"), review)
