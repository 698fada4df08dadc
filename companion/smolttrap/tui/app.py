"""The application: its themes, and which screen it starts on."""

import io
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import ClassVar

from rich.console import Console
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.filter import LineFilter
from textual.screen import Screen

from smolttrap.errors import unexpected
from smolttrap.store.layout import is_project
from smolttrap.store.project import Project
from smolttrap.tui.glyphs import PlainGlyphs, has_plain_font
from smolttrap.tui.main_screen import MainScreen
from smolttrap.tui.offers import RemedyChosen
from smolttrap.tui.preferences import Preferences
from smolttrap.tui.themes import DAYLIGHT, NIGHT, tones


class SmolttrapApp(App[None]):
    TITLE = "smolttrap"
    CSS_PATH: ClassVar = ["styles/main.tcss", "styles/dialogs.tcss"]
    BINDINGS: ClassVar[list[BindingType]] = [Binding("t", "switch_theme", "Light or dark", show=False)]

    def __init__(
        self, folder: Path, port: str | None = None, on_shown: Callable[[], None] = lambda: None
    ) -> None:
        super().__init__()
        self.folder, self.port, self._shown = folder, port, on_shown
        self.preferences = Preferences.read(folder)
        self.HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (110, "-wide")]
        self.VERTICAL_BREAKPOINTS = [(0, "-short"), (34, "-tall")]
        self.animation_level = "none"
        self._plain_glyphs = [PlainGlyphs()] if has_plain_font() else []
        self.register_theme(NIGHT)
        self.register_theme(DAYLIGHT)
        self._use_theme(self.preferences.theme)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._plain_glyphs]

    def get_key_display(self, binding: Binding) -> str:
        return "enter" if binding.key == "enter" else super().get_key_display(binding)

    def on_mount(self) -> None:
        if is_project(self.folder):
            self._open(self.folder)
        else:
            from smolttrap.tui.welcome_screen import WelcomeScreen

            self._shown()
            self.push_screen(WelcomeScreen(self.folder), self._open)

    def _open(self, folder: Path | None) -> None:
        if folder is None:
            self.exit()
            return
        if folder != self.folder:
            self.folder, self.preferences = folder, Preferences.read(folder)
        self.push_screen(MainScreen(folder, self.preferences, self.port, self._shown))

    def on_remedy_chosen(self, message: RemedyChosen) -> None:
        for screen in self.screen_stack:
            if isinstance(screen, MainScreen):
                screen.call_later(screen.open_remedy, message.notice)

    def action_switch_theme(self) -> None:
        self._use_theme(DAYLIGHT.name if self.current_theme.dark else NIGHT.name)
        self.preferences.theme = self.theme
        if is_project(self.folder):
            self.preferences.write(self.folder)

    def _use_theme(self, name: str) -> None:
        theme = DAYLIGHT if name == DAYLIGHT.name else NIGHT
        self.console.push_theme(tones(theme))
        self.theme = theme.name

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not (action == "command_palette" and self.screen.is_modal)

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        if isinstance(screen, MainScreen):
            yield from screen.commands()
        yield SystemCommand("Light or dark", "Switch to the other theme (t)", self.action_switch_theme)
        yield SystemCommand("Quit", "Everything is saved already (q)", self.action_quit)


def run_app(folder: Path, port: str | None = None, on_shown: Callable[[], None] = lambda: None) -> None:
    """Show the project in `folder`, or offer to make one there. `port` is that of the station to pull."""
    if is_project(folder):
        Project.open(folder).close()  # a project that cannot be opened is better explained at the prompt
    app, traceback = SmolttrapApp(folder, port, on_shown), io.StringIO()
    if not os.environ.get("SMOLTTRAP_DEBUG"):
        app.error_console = Console(file=traceback, width=1000)
    app.run()
    if app.return_code:
        raise unexpected(traceback.getvalue().strip().rpartition("\n")[2] or "see above")
