"""The screen for a folder that is not a project."""

from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import Screen
from textual.widgets import Button, Footer

from smolttrap.progress import Progress
from smolttrap.store.project import Project
from smolttrap.tui.dialogs.progress import ProgressDialog
from smolttrap.tui.forms.fields import TextField, as_path
from smolttrap.tui.forms.form import Form, Values
from smolttrap.tui.forms.settings import new_project_form
from smolttrap.tui.widgets.prose import BLANK, Prose, heading, paragraph

DEMO_FOLDER = "smolttrap-demo"


class WelcomeScreen(Screen[Path | None]):
    """Its outcome is the folder of the project to open."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "new", "New project"),
        Binding("d", "demo", "Demo"),
        Binding("o", "other", "Open"),
        Binding("q", "app.quit", "Quit"),
        Binding("down", "app.focus_next", show=False),
        Binding("up", "app.focus_previous", show=False),
    ]

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder

    def compose(self) -> ComposeResult:
        greeting = Prose()
        greeting.show(
            [
                heading("><(((°>  smolttrap"),
                paragraph("From a button press at a smolt trap to a run estimate."),
                BLANK,
                paragraph(f"There is no project in {self._folder.resolve()}.", "muted"),
            ]
        )
        with Vertical(id="welcome"):
            yield greeting
            yield Button("n  Make a project for this season", id="new", compact=True)
            yield Button("d  Run the demo: a real season on a virtual station", id="demo", compact=True)
            yield Button("o  Open a project in another folder", id="other", compact=True)
        yield Footer(compact=True)

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        await self.run_action(str(event.button.id))

    def _chosen(self, folder: Path | None) -> None:
        if folder:
            self.dismiss(folder)

    def action_new(self) -> None:
        self.app.push_screen(new_project_form(self._folder), self._chosen)

    def action_demo(self) -> None:
        self.app.push_screen(_DemoDialog(self._folder / DEMO_FOLDER), self._chosen)

    def action_other(self) -> None:
        def checked(values: Values) -> Path:
            with Project.open(values["folder"]) as project:
                return project.folder

        fields = [TextField("folder", "Folder", None, as_path, hint="the one that holds project.toml")]
        self.app.push_screen(Form("Open a project", fields, checked, verb="Open"), self._chosen)


class _DemoDialog(ProgressDialog[Path]):
    def __init__(self, folder: Path) -> None:
        super().__init__("Demo")
        self._folder = folder

    def on_mount(self) -> None:
        self.start("Keying Deep Creek 2002 into a virtual station, and pulling it.", self._make)

    def _make(self, progress: Progress) -> Path:
        from smolttrap.virtual.demo import make_demo

        make_demo(self._folder, progress)
        return self._folder
