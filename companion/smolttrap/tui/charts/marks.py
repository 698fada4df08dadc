"""The things that a plot can show. Each has a shape of its own, so that none is told by colour alone."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from textual_hires_canvas import Canvas, HiResMode

Limit = float | None
_EIGHTHS = " ▁▂▃▄▅▆▇█"


@dataclass(frozen=True)
class Frame:
    """The part of a canvas inside the axes. `bottom` and `top` are the values at its edges."""

    canvas: Canvas
    fine: HiResMode
    left: int
    columns: int
    rows: int
    x_range: tuple[float, float]
    bottom: float
    top: float

    def across(self, x: float) -> float:
        start, end = self.x_range
        return self.left + min(max((x - start) / (end - start) * self.columns, 0), self.columns - 1e-6)

    def down(self, y: float) -> float:
        """The first row of the canvas is the title's."""
        depth = round((self.top - y) / (self.top - self.bottom) * self.rows, 6)
        return 1 + min(max(depth, 0), self.rows - 1e-6)

    def columns_of(self, start: float, end: float) -> range:
        """At least one, so that nothing is too brief to be seen."""
        lowest, highest = self.x_range
        if end <= lowest or start >= highest:
            return range(0)
        first = min(round(self.across(start)), self.left + self.columns - 1)
        return range(first, max(round(self.across(end)), first + 1))

    def column_of(self, x: float) -> int:
        return int(self.across(x))

    def rows_of(self, low: float, high: float) -> range:
        return range(int(self.down(high)), int(self.down(low)) + 1)

    def put(self, columns: Iterable[int], rows: Sequence[int], glyph: str, style: str) -> None:
        self.canvas.set_pixels([(column, row) for column in columns for row in rows], glyph, style)


@dataclass(frozen=True, kw_only=True)
class Mark:
    """With a `label`, its `glyph` is explained above the plot."""

    glyph: str
    tone: str = "data"
    label: str = ""

    def heights(self) -> Iterable[Limit]:
        """The values that the y axis must reach."""
        return ()

    def draw(self, frame: Frame, style: str) -> None:
        raise NotImplementedError


class Bar(NamedTuple):
    x: float
    foot: float
    top: float


@dataclass(frozen=True)
class Bars(Mark):
    """Each is one unit wide. Where bars share a column, the tallest shows."""

    bars: Sequence[Bar]

    def heights(self) -> Iterable[Limit]:
        return (bar.top for bar in self.bars)

    def draw(self, frame: Frame, style: str) -> None:
        for x, foot, top in sorted((bar for bar in self.bars if bar.top > bar.foot), key=lambda bar: bar.top):
            columns, rows = frame.columns_of(x, x + 1), frame.rows_of(foot, top)
            frame.put(columns, rows, self.glyph, style)
            if self.glyph == "█":
                frame.put(columns, rows[:1], _EIGHTHS[math.ceil((1 - frame.down(top) % 1) * 8)], style)


@dataclass(frozen=True)
class Band(Mark):
    """Lower and upper limits for the unit from each x."""

    limits: Sequence[tuple[float, Limit, Limit]]
    clipped: bool = False  # the axis need not reach it

    def heights(self) -> Iterable[Limit]:
        return () if self.clipped else (upper for _, _, upper in self.limits)

    def draw(self, frame: Frame, style: str) -> None:
        for x, lower, upper in self.limits:
            if lower is not None and upper is not None:
                frame.put(frame.columns_of(x, x + 1), frame.rows_of(lower, upper), self.glyph, style)


@dataclass(frozen=True)
class Points(Mark):
    """Each is x, y and two limits, which are drawn as an error bar if they are known."""

    points: Sequence[tuple[float, Limit, Limit, Limit]]

    def heights(self) -> Iterable[Limit]:
        return (value for _, *values in self.points for value in values)

    def draw(self, frame: Frame, style: str) -> None:
        for x, y, lower, upper in self.points:
            column = [frame.column_of(x)]
            if lower is not None and upper is not None:
                rows = frame.rows_of(lower, upper)
                frame.put(column, rows, "│", style)
                frame.put(column, rows[:1], "┬", style)
                frame.put(column, rows[-1:], "┴", style)
            if y is not None:
                frame.put(column, [int(frame.down(y))], self.glyph, style)


@dataclass(frozen=True)
class Curve(Mark):
    """It breaks at NaN."""

    x: Sequence[float]
    y: Sequence[float]

    def heights(self) -> Iterable[Limit]:
        return (y for y in self.y if not math.isnan(y))

    def draw(self, frame: Frame, style: str) -> None:
        frame.canvas.set_hires_pixels(self._dots(frame), frame.fine, style)

    def _dots(self, frame: Frame) -> Iterator[tuple[float, float]]:
        places = [
            None if math.isnan(y) else (frame.across(x), frame.down(y))
            for x, y in zip(self.x, self.y, strict=True)
        ]
        yield from filter(None, places)
        for start, end in pairwise(places):
            if start and end:
                (x, y), (next_x, next_y) = start, end
                wide, high = next_x - x, next_y - y
                steps = math.ceil(max(2 * abs(wide), 4 * abs(high)))
                yield from ((x + wide * n / steps, y + high * n / steps) for n in range(steps))


@dataclass(frozen=True)
class Level(Mark):
    y: float
    clipped: bool = False  # left out where the axis does not reach it

    def heights(self) -> Iterable[Limit]:
        return () if self.clipped else (self.y,)

    def draw(self, frame: Frame, style: str) -> None:
        frame.put(frame.columns_of(*frame.x_range), [int(frame.down(self.y))], self.glyph, style)


@dataclass(frozen=True)
class Stretches(Mark):
    """Spans of x, shaded from top to bottom; or, `on_axis`, marked on the x axis."""

    spans: Sequence[tuple[float, float]]
    on_axis: bool = False

    def draw(self, frame: Frame, style: str) -> None:
        rows = [frame.rows + 1] if self.on_axis else range(1, frame.rows + 1)
        frame.put(
            {column for span in self.spans for column in frame.columns_of(*span)}, rows, self.glyph, style
        )
