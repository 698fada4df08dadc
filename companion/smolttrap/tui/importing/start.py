"""The form that names the tables to import."""

from pathlib import Path

from textual.widget import Widget

from smolttrap.errors import SmolttrapError
from smolttrap.importing import ImportSummary, refuse_project
from smolttrap.readers.flow.reader import holds_only_flow
from smolttrap.readers.options import ReadOptions, named_columns
from smolttrap.recipes import Preview, preview, with_project_recipe
from smolttrap.tui.forms.fields import Choice, Field, TextField, as_date, as_list, as_path, optional
from smolttrap.tui.forms.form import Form, Values
from smolttrap.tui.importing.edits import MARKS, ORDERS
from smolttrap.tui.importing.flow import flow_form, import_flow
from smolttrap.tui.importing.review import ImportRequest, ImportReview
from smolttrap.tui.work import ProjectChanged, tell

_ASKED_HERE = {"date_order", "decimal", "encoding", "sheet"}


def start_import(opener: Widget, folder: Path) -> None:
    def look(values: Values) -> tuple[ImportRequest, Preview | ImportSummary]:
        path, site, why = (values.pop(key) for key in ("path", "site", "why"))
        refuse_project(path)
        options = ReadOptions(named_columns(values.pop("column")), **values)
        if holds_only_flow(path, options):
            request = ImportRequest(folder, path, options, site, why)
            return request, import_flow(request, dry_run=True)
        options = with_project_recipe(options, path, folder)
        tried = preview(path, options)
        failure = tried.failure
        if failure and (
            not tried.draft.tables or (failure.remedy and failure.remedy.arguments.keys() & _ASKED_HERE)
        ):
            raise SmolttrapError(failure.text, failure.remedy or "", code=failure.code)
        return ImportRequest(folder, path, options, site, why), tried

    def review(looked: tuple[ImportRequest, Preview | ImportSummary] | None) -> None:
        if looked:
            request, tried = looked
            screen = ImportReview(request, tried) if isinstance(tried, Preview) else flow_form(request, tried)
            opener.app.push_screen(screen, done)

    def done(news: str | None) -> None:
        if news:
            tell(opener, news)
            opener.post_message(ProjectChanged())

    fields: list[Field | str] = [
        TextField(
            "path", "Folder or file", None, as_path, hint="tables, a flow file, a workbook or a zip file"
        ),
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
        TextField("gauge", "Gauge", optional=True, hint="of a flow file that has several"),
        Choice("flow_unit", "Flow is in", {None: "as the file says", "cfs": "ft³/s", "cms": "m³/s"}),
        TextField(
            "flow_zone", "Time zone", optional=True, hint="of a flow timed in UTC, if not the project's"
        ),
    ]
    about = [
        "Next you see how the tables would be read, and their totals. Nothing is added until you say so."
    ]
    opener.app.push_screen(Form("Import tables", fields, look, about=about, verb="Read them"), review)
