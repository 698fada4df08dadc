"""Running text. It is built from `Text`, never from markup, so names and notes are shown as typed."""

from collections.abc import Iterable, Sequence

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Span, Text
from textual.containers import VerticalScroll
from textual.widget import Widget
from textual.widgets import Static

from smolttrap.wording import printable

BLANK = Text()


def one_line(text: str, tone: str = "") -> Text:
    return Text(printable(text).replace("\n", " ").replace("\t", " "), tone, no_wrap=True)


def paragraph(text: str, tone: str = "") -> Text:
    return Text(printable(text), tone)


def heading(text: str) -> Text:
    return Text(printable(text), "heading")


def hanging(rows: Iterable[tuple[Text, Text]], gap: int = 1) -> Table:
    """Labels on the left, and beside each a text that wraps."""
    grid = Table.grid(padding=(0, gap, 0, 0))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for row in rows:
        grid.add_row(*row)
    return grid


def bullets(sentences: Iterable[str], sign: str = "•", tone: str = "muted") -> Table:
    return hanging((Text(sign, tone), paragraph(sentence)) for sentence in sentences)


def figures(headings: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1) -> Table:
    """The first `words` columns are text, and the rest figures, which fold rather than lose a digit."""
    table = Table(box=None, padding=(0, 2, 0, 0), pad_edge=False, header_style="muted")
    for index, title in enumerate(headings):
        table.add_column(Text(title), justify="left" if index < words else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table


def resolved(widget: Widget, text: Text) -> Text:
    """With the theme's colours in place of the names of tones, for a widget that renders it directly."""
    style_of = widget.app.console.get_style
    spans = [Span(start, end, style_of(style)) for start, end, style in text.spans if style]
    return Text(text.plain, style_of(text.style or "none"), spans=spans, no_wrap=True)


class Prose(Static):
    def show(self, blocks: Iterable[RenderableType]) -> None:
        self.update(Group(*blocks))


class Page(VerticalScroll):
    """Prose that scrolls."""

    def __init__(self, blocks: Iterable[RenderableType] = (), id: str | None = None) -> None:
        self._prose = Prose(Group(*blocks))
        super().__init__(self._prose, id=id)

    def show(self, blocks: Iterable[RenderableType]) -> None:
        self._prose.show(blocks)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """It wraps, so the sideways keys are free for other uses."""
        return action not in ("scroll_left", "scroll_right")
