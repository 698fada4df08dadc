"""The forms that read and write files: the report, imports and exports."""

import datetime as dt
import webbrowser
from pathlib import Path

from smolttrap.project_view import ProjectView
from smolttrap.readers.options import ReadOptions, named_columns
from smolttrap.readers.tables.dates import ORDER_WORDS
from smolttrap.store.project import Project
from smolttrap.tui.forms.fields import Choice, Field, Flag, TextField, as_date, as_list, as_path, optional
from smolttrap.tui.forms.form import Form, Values, in_project
from smolttrap.wording import count_of


def report_form(view: ProjectView, day: dt.date | None) -> Form[str]:
    def write(project: Project, values: Values) -> str:
        from smolttrap.report.page import write_report

        name = values["file"] or f"report-{values['day'] or 'season'}.html"
        target = (project.folder / name).resolve()
        write_report(project, target, day=values["day"], overwrite=values["overwrite"])
        if values["show"]:
            webbrowser.open(target.as_uri())
        return f"Wrote {target}."

    fields = [
        optional("day", "Day", day, as_date, "blank for the whole season"),
        optional("file", "File", None, as_path, "blank for report-….html in the project"),
        Flag("overwrite", "Overwrite", hint="a file of that name"),
        Flag("show", "Show it", hint="in the browser"),
    ]
    about = ["One HTML file that needs no network, to send or to print."]
    return Form("Report", fields, in_project(view.folder, write), about=about, verb="Write it", ready=True)


def import_form(folder: Path) -> Form[str]:
    def bring(project: Project, values: Values) -> str:
        from smolttrap.importing import import_tables

        path, site, why = (values.pop(key) for key in ("path", "site", "why"))
        reading = ReadOptions(named_columns(values.pop("column")), **values)
        summary = import_tables(project, [path], reading, site=site, why=why)
        if not summary.id:
            return "Nothing is new, so nothing was added."
        unused = sum(account.rows - account.used for account in summary.tables)
        return (
            f"Added {count_of(summary.new_days, 'trap day')}, {summary.new_fish:,} unmarked fish and "
            f"{count_of(summary.new_trials, 'trial')}. {count_of(unused, 'row')} went unused."
        )

    orders = {None: "as the table shows"} | ORDER_WORDS
    fields: list[Field | str] = [
        TextField(
            "path", "Folder or file", None, as_path, hint="a study folder, agency tables or a workbook"
        ),
        TextField("site", "Site", optional=True, hint="for tables that name none, or the one to take"),
        TextField("why", "Note", optional=True),
        "Only if the tables need it",
        optional("start", "First day", None, as_date),
        optional("end", "Last day", None, as_date),
        TextField("column", "Columns", None, as_list, optional=True, hint="as unmarked=Smolts, date=Day"),
        Choice("date_order", "Dates are", orders),
        Choice("decimal", "Decimal mark", {None: "as the table shows", "point": "point", "comma": "comma"}),
        optional("encoding", "Encoding", None, str, "as cp1250"),
        optional("sheet", "Sheet", None, str, "of a workbook"),
    ]
    about = ["Only what is new is added, all or nothing. It can be taken back under Visits."]
    return Form("Import tables", fields, in_project(folder, bring), about=about, verb="Import")


def export_form(folder: Path) -> Form[str]:
    def write(project: Project, values: Values) -> str:
        from smolttrap.export.exporter import export_project

        summary = export_project(project, project.folder / values["target"], overwrite=values["overwrite"])
        return " ".join(
            [
                f"Wrote {count_of(len(summary.files), 'file')} to {summary.folder}.",
                *(one.sentences for one in summary.notices),
            ]
        )

    fields = [
        TextField("target", "Folder", Path("export"), as_path),
        Flag("overwrite", "Overwrite", hint="files of the same names"),
    ]
    about = ["A study folder, a workbook, CAMP-style tables, and inputs for BTSPAS and DARR."]
    return Form("Export tables", fields, in_project(folder, write), about=about, verb="Export", ready=True)
