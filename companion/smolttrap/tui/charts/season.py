"""The plots of an estimate. On their x axis a day lasts from its ordinal to the next."""

from collections.abc import Iterator
from functools import partial

from smolttrap import wording
from smolttrap.analysis.comparison import MethodComparison, cumulative
from smolttrap.analysis.results import DayResult, Result, StratumResult
from smolttrap.analysis.strata.series import DayState
from smolttrap.choices import LOW_EFFICIENCY
from smolttrap.tui.charts.chart import Plot
from smolttrap.tui.charts.marks import Band, Bar, Bars, Curve, Level, Mark, Points, Stretches
from smolttrap.tui.charts.ticks import date_ticks
from smolttrap.tui.words import level

_STATE_SIGNS = {DayState.PART_FISHED: "~", DayState.NOT_COUNTED: "?", DayState.NOT_FISHED: "×"}
_FEWEST_DAYS = 7


def _x(day: DayResult) -> int:
    return day.date.toordinal()


def _x_range(result: Result) -> tuple[int, int]:
    return _x(result.days[0]), max(_x(result.days[-1]) + 1, _x(result.days[0]) + _FEWEST_DAYS)


def _middle(stratum: StratumResult) -> float:
    assert stratum.start and stratum.end
    return (stratum.start.toordinal() + stratum.end.toordinal() + 1) / 2


def _daily(comparison: MethodComparison | None) -> Result | None:
    return comparison.daily if comparison and comparison.daily.total.estimate is not None else None


def efficiency_plot(result: Result, comparison: MethodComparison | None, chosen: int) -> Plot:
    points = [
        (_middle(one), one.efficiency, one.efficiency_lower, one.efficiency_upper) for one in result.strata
    ]
    marks: list[Mark] = []
    if any(stratum.efficiency is not None for stratum in result.strata):
        if daily := _daily(comparison):
            limits = [(_x(day), day.efficiency_lower, day.efficiency_upper) for day in daily.days]
            marks.append(
                Band(limits, clipped=True, glyph="░", tone="band", label=f"daily model, {level(daily)}")
            )
        marks += [
            Level(LOW_EFFICIENCY, glyph="-", tone="warning", label="low"),
            Points(points, glyph="●", label=f"stratum, {level(result)}"),
            Points(points[chosen : chosen + 1], glyph="■", tone="key"),
        ]
    return Plot(
        "Efficiency",
        _x_range(result),
        marks,
        lambda columns: [(_middle(stratum), stratum.label) for stratum in result.strata],
        lambda share: f"{share * 100:.3g}%",
        empty="No trial yet: mark and release a group",
        axis_line=False,
    )


def catch_plot(result: Result) -> Plot:
    counted = [(_x(day), day.catch or 0, day.filled) for day in result.days]
    filled = [Bar(x, foot=catch, top=catch + added) for x, catch, added in counted if added >= 0.5]
    marks = [
        Bars([Bar(x, foot=0, top=catch) for x, catch, _ in counted], glyph="█", label="counted"),
        Bars(filled, glyph="▒", tone="warning", label="filled in" if filled else ""),
    ]
    return Plot("Catch", _x_range(result), marks, least_span=10)


def passage_plot(result: Result, comparison: MethodComparison | None) -> Plot:
    def points(filled: bool) -> list[tuple[float, float | None, None, None]]:
        days = (day for day in result.days if (day.state != DayState.FISHED) == filled)
        return [(_x(day) + 0.5, day.estimate, None, None) for day in days if day.estimate is not None]

    marks: list[Mark] = []
    if daily := _daily(comparison):
        limits = [(_x(day), day.lower, day.upper) for day in daily.days]
        marks.append(Band(limits, glyph="░", tone="band", label=f"daily model, {level(daily)}"))
    if result.total.estimate is not None:
        marks += [
            Points(points(False), glyph="●", label=result.method),
            Points(points(True), glyph="○", tone="warning", label="filled in" if points(True) else ""),
        ]
    return Plot("Passage", _x_range(result), marks, least_span=10, empty="No estimate, so no passage")


def cumulative_plot(result: Result) -> Plot:
    passed = ", ".join(f"{share}% by {wording.day(date)}" for share, date in result.timing.items() if date)
    x_range = _x_range(result)
    return Plot(
        f"Passed: {passed}" if passed else "Passed",
        x_range,
        [*_state_marks(result), *_curve(result)],
        partial(date_ticks, *x_range),
        empty="No estimate, so no run timing",
    )


def _curve(result: Result) -> Iterator[Mark]:
    ends = [_x(day) + 1.0 for day in result.days]
    if passed := cumulative(result):
        yield Curve([ends[0] - 1, *ends], [0, *passed], glyph="")
        total = result.total
        yield Points([(ends[-1] - 0.5, total.estimate, total.full_lower, total.full_upper)], glyph="●")


def _state_marks(result: Result) -> Iterator[Mark]:
    for state, sign in _STATE_SIGNS.items():
        if spans := [(_x(day), _x(day) + 1) for day in result.days if day.state == state]:
            yield Stretches(spans, on_axis=True, glyph=sign, tone="warning", label=state)
