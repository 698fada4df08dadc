"""How a flow file would be read, and the key that imports it. It has no columns to settle."""

from smolttrap.importing import ImportSummary, import_tables
from smolttrap.store.project import Project
from smolttrap.tui.forms.form import Form, Values
from smolttrap.tui.importing.review import ImportRequest
from smolttrap.wording import listing

_NOTHING = "Nothing is new, so nothing was added."


def import_flow(request: ImportRequest, *, dry_run: bool) -> ImportSummary:
    with Project.open(request.project) as project:
        return import_tables(
            project, [request.source], request.options, site=request.site, why=request.why, dry_run=dry_run
        )


def flow_form(request: ImportRequest, tried: ImportSummary) -> Form[str]:
    def bring(values: Values) -> str:
        summary = import_flow(request, dry_run=False)
        return f"Added {summary.in_words}." if summary.id else _NOTHING

    about = [
        *(account.sentences() for account in tried.tables),
        *(notice.sentences for notice in tried.notices),
        f"It would add {tried.in_words} at {listing(tried.sites)}."
        if tried.adds_anything
        else "Nothing is new.",
    ]
    return Form(f"Import {request.source.name}", [], bring, about=about, verb="Import", ready=True)
