"""A straight line by least squares."""

from __future__ import annotations

from dataclasses import dataclass

from smolttrap.arrays import Floats


@dataclass(frozen=True)
class FittedLine:
    intercept: float
    slope: float
    scatter: float  # the variance about the line
    points: int
    mean_x: float
    spread_x: float  # the sum of squares about `mean_x`

    @classmethod
    def through(cls, x: Floats, y: Floats) -> FittedLine | None:
        """`None` without three points, and two different values of `x`."""
        if len(x) < 3 or not (spread := float(((x - x.mean()) ** 2).sum())) or x.min() == x.max():
            return None
        slope = float((x - x.mean()) @ (y - y.mean())) / spread
        intercept = float(y.mean() - slope * x.mean())
        scatter = float(((y - intercept - slope * x) ** 2).sum()) / (len(x) - 2)
        return cls(intercept, slope, scatter, points=len(x), mean_x=float(x.mean()), spread_x=spread)

    @property
    def df(self) -> int:
        return self.points - 2

    def at(self, x: float) -> float:
        return self.intercept + self.slope * x

    def leverage(self, x: float) -> float:
        """The variance of the line's height at `x`, in units of `scatter`."""
        return 1 / self.points + (x - self.mean_x) ** 2 / self.spread_x
