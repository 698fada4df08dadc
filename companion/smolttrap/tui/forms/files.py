"""The forms that write files: the report and exports."""

import datetime as dt
import webbrowser
from pathlib import Path

from smolttrap.project_view import ProjectView
from smolttrap.store.project import Project
from smolttrap.tui.forms.fields import Flag, TextField, as_date, as_path, optional
from smolttrap.tui.forms.form import Form, Values, in_project
from smolttrap.wording import count_of


def report_form(view: ProjectView, day: dt.date | None) -> Form[str]:
    def write(project: Project, values: Values) -> str:
        from smolttrap.report.page import write_report

        season = {"season": view.season.name} if len(view.seasons) > 1 and not values["day"] else {}
        name = values["file"] or f"report-{values['day'] or season.get('season') or 'season'}.html"
        target = (project.folder / name).resolve()
        write_report(project, target, day=values["day"], overwrite=values["overwrite"], **season)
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
