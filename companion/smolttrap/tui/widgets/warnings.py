"""What the reader of an estimate must know."""

from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType
from rich.style import Style
from rich.text import Text
from textual.reactive import reactive
from textual.widget import Widget

from smolttrap.analysis.comparison import MethodComparison
from smolttrap.analysis.ranking import shortlist, sized
from smolttrap.analysis.results import Result
from smolttrap.notices import Notice
from smolttrap.tui.widgets.prose import BLANK, heading, one_line, paragraph
from smolttrap.wording import count_of


class Warnings(Widget):
    """The few that matter most, cut to a line each if room is short. The last line counts them all."""

    auto_links = reactive(False)
    notices: reactive[Sequence[Notice]] = reactive(())

    def watch_notices(self) -> None:
        self.styles.min_height = max(len(shortlist(self.notices).shown), 1)

    def render(self) -> RenderableType:
        width, height = self.size
        short = shortlist(self.notices)
        sentences = [sized(notice).text for notice in short.shown]
        texts = [list(paragraph(one).wrap(self.app.console, max(width - 2, 1))) for one in sentences]
        room = height - sum(map(len, texts))
        if room < 0:
            texts = [[one_line(sized(notice, brief=True).text)] for notice in short.shown]
        lines = [
            Text.assemble(("  " if row else "! ", "warning"), line)
            for own in texts
            for row, line in enumerate(own)
        ][:height]
        for line in lines:
            line.truncate(width, overflow="ellipsis")
        if lines and (short.rest or room < 0):
            count = count_of(len(self.notices), "warning")
            more = Text.assemble(" ", ("w", "key"), (f" {count}", "warning"))
            more.stylize(Style.from_meta({"@click": "screen.warnings"}))
            lines += [Text()] * (len(lines) < height)
            lines[-1].truncate(width - more.cell_len, overflow="ellipsis", pad=True)
            lines[-1] += more
        return Group(*lines)


def all_warnings(
    result: Result, comparison: MethodComparison | None
) -> Iterator[RenderableType | list[Notice]]:
    yield heading(f"{result.title or 'The season'} ({result.method})")
    yield list(map(sized, result.notices)) or paragraph("No warnings.")
    if result.suited:
        yield from (BLANK, paragraph(str(result.suited)))
    if comparison:
        yield from (BLANK, heading("The daily model beside the textbook estimate"))
        if comparison.why:
            yield paragraph(comparison.why)
        yield [sized(one) for one in comparison.daily.notices if one.text not in result.warnings]
