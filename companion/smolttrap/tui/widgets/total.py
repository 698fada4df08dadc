"""The season's total, with the daily model and the textbook estimate beside it."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text
from textual.containers import Horizontal
from textual.widgets import Digits

from smolttrap.analysis.comparison import MethodComparison
from smolttrap.analysis.results import Result
from smolttrap.tui.widgets.prose import Prose, paragraph
from smolttrap.tui.words import level
from smolttrap.wording import limits, number, percent


class SeasonTotal(Horizontal):
    """The chosen method comes first. A large screen repeats its figure in large digits."""

    def __init__(self) -> None:
        self._digits, self._prose = Digits(), Prose()
        super().__init__(self._digits, self._prose)

    def present(self, result: Result, comparison: MethodComparison | None, *, why: bool) -> None:
        self._digits.update("" if result.total.estimate is None else number(result.total.estimate))
        self._digits.set_class(result.total.estimate is not None, "-known")
        self._prose.show(_lines(result, comparison, why))


def _lines(result: Result, comparison: MethodComparison | None, why: bool) -> Iterator[RenderableType]:
    others = (
        [one for one in (comparison.textbook, comparison.daily) if one.method != result.method]
        if comparison
        else []
    )
    shown = [result, *others]
    columns = [
        [f"Run, {result.method}", *(f"     {one.method}" for one in others)],
        [number(one.total.estimate) for one in shown],
        [limits(one.total.lower, one.total.upper) for one in shown],
    ]
    name, estimate, interval = (max(map(len, column)) for column in columns)
    lines = []
    for one, *cells in zip(shown, *columns, strict=True):
        tone = "key" if one is result else "strong"
        line = Text.assemble((f"{cells[0]:<{name}}  ", "strong" if one is result else "muted"))
        if one.total.estimate is None:
            line.append("no estimate", tone)
        else:
            line.append(f"{cells[1]:>{estimate}}", tone)
            line += _labelled(level(one), f"{cells[2]:<{interval}}") + _labelled("CV", percent(one.total.cv))
        lines.append(line)
    if comparison is None and result.total.estimate is not None:
        lines.append(Text(f"     {'stratified' if result.method == 'daily' else 'daily'} …", "muted"))
    provisional = any("provisional" in own.flags for own in result.strata)
    lines[0].append("  provisional" * provisional, "warning")
    lines[-1 if provisional else 0] += _labelled("Catch", number(result.total.catch))  # both would not fit
    yield from lines
    if why and comparison and comparison.why:
        yield paragraph(comparison.why, "muted")


def _labelled(label: str, figure: str) -> Text:
    return Text.assemble((f"  {label} ", "muted"), figure)
