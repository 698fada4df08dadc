"""The widget that draws a plot: its title and key, its axes and its marks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from textual_hires_canvas import Canvas, HiResMode

from smolttrap.tui.charts.marks import Bars, Frame, Level, Mark
from smolttrap.tui.charts.ticks import Ticks, value_ticks
from smolttrap.tui.glyphs import has_plain_font

_LABEL_COLUMNS = 7  # the same for every chart, so that those above one another share their x axis


def short_number(value: float) -> str:
    for suffix, size, least in (("M", 1e6, 1e6), ("k", 1e3, 1e4)):
        if abs(value) >= least:
            return f"{value / size:.4g}{suffix}"
    return f"{round(value, 6):,.4g}"


@dataclass(frozen=True)
class Plot:
    """Later marks cover earlier ones. `ticks` is given the columns; without it there is no x axis."""

    title: str
    x_range: tuple[float, float]
    marks: Sequence[Mark]
    ticks: Callable[[int], Ticks] | None = None
    y_label: Callable[[float], str] = short_number
    from_zero: bool = True
    least_span: float = 0.0  # of the y axis, so that a sensor's noise is not blown up
    empty: str = "Nothing to plot"
    axis_line: bool = True


class Chart(Canvas):
    def __init__(self, id: str | None = None) -> None:
        super().__init__(0, 0, HiResMode.HALFBLOCK if has_plain_font() else HiResMode.BRAILLE, id=id)
        self._plot: Plot | None = None

    @property
    def plot(self) -> Plot | None:
        return self._plot

    @plot.setter
    def plot(self, plot: Plot) -> None:
        self._plot = plot
        self._draw()

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda theme: self._draw())

    def on_canvas_resize(self) -> None:
        self._draw()

    def _draw(self) -> None:
        if self._plot is None or not self.size:
            return
        plot = self._plot
        with self.batch_refresh():
            self.reset(self.size)
            self._write(0, 0, plot.title, "heading")
            heights = [height for mark in plot.marks for height in mark.heights() if height is not None]
            rows = self.size.height - 1 - (1 + plot.axis_line if plot.ticks else 0)
            if rows < 2 or self.size.width < 3 * _LABEL_COLUMNS:
                return
            frame = self._axes(plot, heights, rows)
            marks = [
                one for one in plot.marks if not isinstance(one, Level) or frame.bottom <= one.y <= frame.top
            ]
            for mark in marks:
                mark.draw(frame, self._style(mark.tone))
                if isinstance(mark, Level):
                    self._label(frame, mark.y, plot.y_label(mark.y), mark.tone)
            self._key(plot.title, marks)
            if not heights:
                self._write(frame.left + (frame.columns - len(plot.empty)) // 2, (rows + 1) // 2, plot.empty)

    def _axes(self, plot: Plot, heights: list[float], rows: int) -> Frame:
        low = 0.0 if plot.from_zero else min(heights, default=0.0)
        bottom, top, values = value_ticks(
            low,
            max([low + plot.least_span, *heights]),
            rows,
            standing=any(isinstance(mark, Bars) for mark in plot.marks),
            anchor=next((mark.y for mark in plot.marks if isinstance(mark, Level) and not mark.clipped), 0.0),
        )
        columns = self.size.width - _LABEL_COLUMNS
        frame = Frame(
            self,
            fine=self.default_hires_mode,
            left=_LABEL_COLUMNS,
            columns=columns,
            rows=rows,
            x_range=plot.x_range,
            bottom=bottom,
            top=top,
        )
        muted = self._style("muted")
        frame.put([frame.left - 1], range(1, rows + 1), "│", muted)
        for value in values if heights else ():
            self._label(frame, value, plot.y_label(value))
        if plot.ticks:
            if plot.axis_line:
                self._write(frame.left - 1, rows + 1, "└" + "─" * columns)
            free = 0
            for x, label in plot.ticks(columns):
                column = min(frame.column_of(x) - (len(label) - 1) // 2, self.size.width - len(label))
                if column >= free:
                    frame.put([frame.column_of(x)], [rows + 1] * plot.axis_line, "┬", muted)
                    self._write(column, self.size.height - 1, label)
                    free = column + len(label) + 1
        return frame

    def _label(self, frame: Frame, value: float, text: str, tone: str = "muted") -> None:
        self._write(0, int(frame.down(value)), f"{text:>{_LABEL_COLUMNS - 1}}┤", tone)

    def _key(self, title: str, marks: Sequence[Mark]) -> None:
        column = len(title) + 3
        for mark in (mark for mark in reversed(marks) if mark.label):
            if column + len(mark.label) + 2 <= self.size.width:
                self._write(column, 0, mark.glyph, mark.tone)
                self._write(column + 2, 0, mark.label)
                column += len(mark.label) + 4

    def _write(self, column: int, row: int, text: str, tone: str = "muted") -> None:
        style = self._style(tone)
        for offset, character in enumerate(text):
            self.set_pixel(column + offset, row, character, style)

    def _style(self, tone: str) -> str:
        return str(self.app.console.get_style(tone))
