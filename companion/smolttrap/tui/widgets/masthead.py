"""The two top rows: what is being shown, and the tabs."""

from rich.style import Style
from rich.text import Text
from textual.reactive import reactive
from textual.widget import Widget

from smolttrap.project_view import ProjectView
from smolttrap.tui.widgets.prose import one_line, resolved

TABS = {
    "strata": "Strata",
    "today": "Today",
    "run": "Run",
    "conditions": "Conditions",
    "trials": "Trials",
    "checks": "Checks",
    "visits": "Visits",
    "setup": "Set-up",
}
_BUSY = "working… "
_SHORTEST_NAME = 8


def _button(key: str, label: Text, action: str) -> Text:
    button = Text.assemble(" ", (key, "key"), " ", label, " ")
    button.stylize(Style.from_meta({"@click": action}))
    return button


class Masthead(Widget):
    """The project, and the site, season, class and method, each with the key that changes it."""

    auto_links = reactive(False)
    view: reactive[ProjectView | None] = reactive(None, always_update=True)
    jobs = reactive(0)

    def render(self) -> Text:
        view = self.view
        if view is None:
            return resolved(self, Text(" smolttrap", "heading"))
        choices = {
            ("s", "site"): view.site,
            ("Y", "season"): view.season.name * (len(view.seasons) > 1),
            ("c", "stock"): str(view.stock or ""),
            ("m", "method"): view.settings.estimate.method,
        }
        labels = {key: one_line(name) for key, name in choices.items() if name}
        name = one_line(view.name, "heading")
        room = self.size.width - 2 - 5 * len(labels)
        shrinkable = [name, *labels.values()]
        while sum(text.cell_len for text in shrinkable) > max(room, len(shrinkable)):
            longest = (
                name if name.cell_len > _SHORTEST_NAME else max(shrinkable, key=lambda text: text.cell_len)
            )
            longest.truncate(longest.cell_len - 1, overflow="ellipsis")
        buttons = Text(" ").join(
            _button(key, label, f"screen.{what}") for (key, what), label in labels.items()
        )
        left = Text.assemble(" ", name, " ")
        if self.jobs:
            left.truncate(max(self.size.width - buttons.cell_len - len(_BUSY), 1), overflow="ellipsis")
            left.append(_BUSY, "muted")
        left.pad_right(self.size.width - left.cell_len - buttons.cell_len)
        return resolved(self, left + buttons)


class TabBar(Widget):
    """One row, where Textual's own tabs take two. The open tab is in brackets as well as lit."""

    auto_links = reactive(False)
    active = reactive("strata")

    def render(self) -> Text:
        tabs = [
            Text(f"[{number} {title}]", "lit")
            if name == self.active
            else _button(str(number), Text(title), f"screen.tab('{name}')")
            for number, (name, title) in enumerate(TABS.items(), 1)
        ]
        spare = (self.size.width - sum(tab.cell_len for tab in tabs)) // len(tabs)
        return resolved(self, Text(" " * min(max(spare, 0), 2)).join(tabs))
