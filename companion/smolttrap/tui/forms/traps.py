"""The forms that say what happened at a trap, and which trap a station served."""

from typing import Any

from smolttrap.project_view import ProjectView
from smolttrap.season.corrections.traps import TRAP_STATES, post_station, state_trap
from smolttrap.store.corrections import Correction
from smolttrap.store.project import Project
from smolttrap.store.stations import seen_stations
from smolttrap.tui.forms.corrections import correction_form
from smolttrap.tui.forms.fields import Choice, Field, TextField, optional
from smolttrap.tui.forms.form import Form

_WHEN = "as 2025-05-14 20:00; a date alone is its visit"


def trap_state_form(view: ProjectView) -> Form[str]:
    here = next((one.name for one in view.settings.traps_at(view.site)), "")
    states = {state: f"{state.replace('_', ' ')}: {words}" for state, words in TRAP_STATES.items()}
    fields = [
        Choice("trap", "Trap", [one.name for one in view.settings.traps], here),
        Choice("state", "It was", states),
        TextField("start", "From", hint=_WHEN),
        optional("end", "Until", None, str, "blank for until the next thing logged"),
    ]
    about = ["This counts before what the crew logged and before the cone log. It can be taken back."]
    return correction_form(view.folder, "What happened at the trap", fields, state_trap, about=about)


def station_form(project: Project, *, ours: bool = True) -> Form[str]:
    """Unless it is `ours`, the station's pull is taken back."""
    settings = project.settings
    stations = {one.id: f"{one.id}: {one.name or 'unnamed'}" for one in seen_stations(project.database)}
    where = [
        TextField("trap", "Served the trap", suggestions=[one.name for one in settings.traps]),
        TextField(
            "site", "Its site", optional=True, hint="only for a new trap", suggestions=settings.site_names
        ),
    ]
    fields: list[Field] = [
        Choice("station", "Station", stations or {"": "none has been pulled"}),
        *(where if ours else ()),
        optional("start", "From", None, str, "blank for all along; or 2025-05-14 20:00"),
        optional("end", "Until", None, str, "blank for ever since"),
    ]

    def post(project: Project, trap: str | None = None, **values: Any) -> Correction:
        return post_station(project, trap=trap, **values)

    if ours:
        about = (
            "For a station that was carried to another trap, give the time. For a replaced board, give none."
        )
        return correction_form(project.folder, "Move a station", fields, post, about=[about])
    about = "For a station of another project. Its records are kept, and stop counting."
    return correction_form(project.folder, "Take back a pull", fields, post, about=[about], verb="Take back")
