"""What the reader of an estimate must know."""

from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType
from rich.style import Style
from rich.text import Text
from textual.reactive import reactive
from textual.widget import Widget

from smolttrap.analysis.comparison import MethodComparison
from smolttrap.analysis.results import Result
from smolttrap.notices import Notice
from smolttrap.tui.widgets.prose import BLANK, heading, one_line, paragraph
from smolttrap.wording import count_of

_BRIEF_ROWS = 3  # in so few, each warning gets one


class Warnings(Widget):
    """As many as fit. The last line says when there is more to read."""

    auto_links = reactive(False)
    sentences: reactive[Sequence[str]] = reactive(())

    def render(self) -> RenderableType:
        width, height = self.size
        wrapped = [paragraph(one).wrap(self.app.console, max(width - 2, 1)) for one in self.sentences]
        whole = sum(map(len, wrapped)) <= height
        if not whole and height <= _BRIEF_ROWS:
            texts = [[one_line(one)] for one in self.sentences]
        else:
            texts = [list(lines) for lines in wrapped]
        lines = [
            Text.assemble(("  " if row else "! ", "warning"), line)
            for own in texts
            for row, line in enumerate(own)
        ][:height]
        for line in lines:
            line.truncate(width, overflow="ellipsis")
        if lines and not whole:
            more = Text.assemble(" ", ("w", "key"), (f" {count_of(len(wrapped), 'warning')}", "warning"))
            more.stylize(Style.from_meta({"@click": "screen.warnings"}))
            lines[-1].truncate(width - more.cell_len, overflow="ellipsis", pad=True)
            lines[-1] += more
        return Group(*lines)


def all_warnings(
    result: Result, comparison: MethodComparison | None
) -> Iterator[RenderableType | list[Notice]]:
    yield heading(f"{result.title or 'The season'} ({result.method})")
    yield list(result.notices) or paragraph("No warnings.")
    if comparison:
        yield from (BLANK, heading("The daily model beside the textbook estimate"))
        if comparison.why:
            yield paragraph(comparison.why)
        yield [one for one in comparison.daily.notices if one not in result.notices]
