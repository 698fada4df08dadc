"""Pulling: by cable on one key, or from a named port, a card or another project."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from textual.binding import Binding, BindingType

from smolttrap.errors import UsageError
from smolttrap.link.card import pull_card
from smolttrap.link.pull import pull_station
from smolttrap.notices import Notice
from smolttrap.progress import Progress
from smolttrap.store.merge import pull_project
from smolttrap.store.project import Project
from smolttrap.store.pulls import PullSummary
from smolttrap.tui.dialogs.progress import ProgressDialog
from smolttrap.tui.forms.fields import Choice, TextField, as_path
from smolttrap.tui.forms.form import Form, Values
from smolttrap.tui.offers import TITLES, title_of

_SOURCES = {
    "cable": "The station, by cable",
    "card": "A station's card",
    "project": "Another laptop's project",
}
_DOING = {
    "cable": "Pulling from the station. Nothing on it is erased, and the cable may come out at any moment.",
    "card": "Reading the card. Nothing on it is changed.",
    "project": "Merging the other project into this one.",
}


@dataclass(frozen=True)
class Pulled:
    """`site` is that of the first trap reached. `port` is the one that the user named, if any."""

    summary: PullSummary
    site: str
    port: str | None


class PullDialog(ProgressDialog[Pulled]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("p,enter", "again", "Try again"),
        Binding("P", "choose", "Pull from"),
    ]

    def __init__(self, folder: Path, port: str | None, ask: Mapping[str, Any] | None = None) -> None:
        """It first asks where to pull from if there is an `ask`: the arguments of a remedy, if any."""
        super().__init__("Pull")
        self._folder, self._port, self._ask = folder, port, ask
        self._source, self._where = "cable", port or ""
        self._prefer(ask or {})

    def _prefer(self, arguments: Mapping[str, Any]) -> None:
        for name, where in arguments.items():
            self._source, self._where = name if name in _SOURCES else "cable", where or ""

    def on_mount(self) -> None:
        if self._ask is not None:
            self.action_choose()
        else:
            self.action_again()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not (self.running and action in ("again", "choose")) and super().check_action(
            action, parameters
        )

    def follow(self, notice: Notice) -> None:
        if notice.remedy and title_of(notice.remedy) == TITLES["pull"]:
            self._prefer(notice.remedy.arguments)
            self.action_choose()
        else:
            super().follow(notice)

    def action_again(self) -> None:
        self.start(_DOING[self._source], self._pull)

    def action_choose(self) -> None:
        def choose(values: Values) -> tuple[str, str]:
            if values["source"] != "cable" and not values["where"]:
                raise UsageError("Name the drive or folder, such as E:\\.", code="bad-option")
            return values["source"], values["where"]

        def chosen(choice: tuple[str, str] | None) -> None:
            if choice:
                self._source, self._where = choice
                self._port = self._where or None if self._source == "cable" else self._port
                self.action_again()
            else:
                self.close(None)

        fields = [
            Choice("source", "From", _SOURCES, self._source),
            TextField(
                "where",
                "Port or folder",
                self._where,
                optional=True,
                hint="COM5 or E:\\; blank finds the station",
            ),
        ]
        self.app.push_screen(Form("Pull from", fields, choose, verb="Pull"), chosen)

    def _pull(self, progress: Progress) -> Pulled:
        with Project.open(self._folder) as project:
            if self._source == "cable":
                summary = pull_station(project, self._port, progress)
            elif self._source == "card":
                summary = pull_card(project, as_path(self._where), progress)
            else:
                summary = pull_project(project, as_path(self._where), progress)
            sites = (trap.site for trap in project.settings.traps if trap.name in summary.traps)
            return Pulled(summary, next(sites, ""), self._port)
