"""What every dialog has in common, and the plainest of them."""

from collections.abc import Iterable, Sequence
from typing import ClassVar, TypeVar

from rich.console import RenderableType
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Footer

from smolttrap.notices import Notice
from smolttrap.tui.offers import OfferingScreen, title_of, with_key
from smolttrap.tui.widgets.prose import Page, bullets, one_line

Outcome = TypeVar("Outcome")

_KEYS = "abcdeghij"  # digits would be taken for the tabs


class Dialog(ModalScreen[Outcome | None], OfferingScreen[Outcome | None]):
    """A titled box. Escape closes it with no outcome."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "close", "Close"),
        Binding("q", "close", "Close", show=False),
    ]

    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = title
        self._leaving = False
        self._outcomes: list[Outcome | None] = []

    def compose(self) -> ComposeResult:
        box = Vertical(*self.content(), classes="box")
        box.border_title = Content(one_line(self._title).plain)
        yield from (box, Footer(compact=True, show_command_palette=False))

    def content(self) -> ComposeResult:
        raise NotImplementedError

    def close(self, outcome: Outcome | None) -> None:
        """Only the first call counts. Under another dialog, it takes effect when that one has gone."""
        if not self._leaving:
            self._leaving, self._outcomes = True, [outcome]
            self.on_screen_resume()

    def on_screen_resume(self) -> None:
        if self._outcomes and self.is_active:
            self.dismiss(self._outcomes.pop())

    def action_close(self) -> None:
        self.close(None)

    def follow(self, notice: Notice) -> None:
        self.close(None)
        super().follow(notice)

    def on_click(self, event: events.Click) -> None:
        if event.widget is self:
            self.clicked_outside()

    def clicked_outside(self) -> None:
        self.action_close()


class Reader(Dialog[None]):
    """Something to read."""

    def __init__(self, title: str, blocks: Iterable[RenderableType]) -> None:
        super().__init__(title)
        self._page = Page(blocks)

    def content(self) -> ComposeResult:
        yield self._page


class NoticeReader(Reader):
    """Something to read, with a key for the remedy of each of its notices."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(key, f"follow({index})", show=False) for index, key in enumerate(_KEYS)
    ]

    def __init__(self, title: str, blocks: Iterable[RenderableType | list[Notice]]) -> None:
        self._keyed: list[Notice] = []
        super().__init__(title, [self._listed(one) if isinstance(one, list) else one for one in blocks])

    def _listed(self, notices: Sequence[Notice]) -> RenderableType:
        sentences = []
        for notice in notices:
            if title_of(notice.remedy) and len(self._keyed) < len(_KEYS):
                self._keyed.append(notice)
                sentences.append(with_key(notice, _KEYS[len(self._keyed) - 1]))
            else:
                sentences.append(notice.sentences)
        return bullets(sentences, "!", "warning")

    def action_follow(self, index: int) -> None:
        if index < len(self._keyed):
            self.follow(self._keyed[index])
