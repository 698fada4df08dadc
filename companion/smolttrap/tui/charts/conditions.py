"""The plots of a trap's sensors."""

from functools import partial

from smolttrap import units
from smolttrap.season.effort.spans import Span, clip
from smolttrap.season.views.traces import Conditions
from smolttrap.store.settings import Settings
from smolttrap.tui.charts.chart import Plot
from smolttrap.tui.charts.marks import Curve, Level, Mark, Stretches
from smolttrap.tui.charts.ticks import time_ticks

_TITLES = {"rpm": "Cone", "temp_c": "Water", "gauge_m": "Gauge", "flow_cms": "Flow"}
_LEAST_SPANS = {"rpm": 4.0, "temp_c": 2.0, "gauge_m": 0.1, "flow_cms": 0.1}
_SLICES = 500  # more than the dots across any screen


def conditions_plot(
    conditions: Conditions, reading: str, window: Span, settings: Settings, *, bottom: bool
) -> Plot:
    """The cone's plot explains the shading, and the one at the `bottom` carries the axis of time."""
    trace, top = conditions.traces[reading], reading == "rpm"
    times, values = trace.thinned(window, _SLICES)
    inside = ~((times < window.start) | (times > window.end))
    marks: list[Mark] = []
    for spans, glyph, label in (
        (conditions.out, "·", "not fishing"),
        (conditions.stopped, "░", "cone stopped"),
    ):
        if shown := clip(spans, window):
            marks.append(Stretches(shown, glyph=glyph, tone="warning", label=label * top))
    limits = settings.limits
    limit = {"rpm": limits.slow_rpm, "temp_c": limits.warm_c, "gauge_m": limits.high_gauge_m}.get(reading)
    if limit and inside.any():
        height = units.converted(reading, limit, settings.units)
        marks.append(Level(height, clipped=True, glyph="-", tone="muted", label="limit"))
    shown_values = units.converted(reading, values[inside], settings.units)
    marks.append(Curve(times[inside].tolist(), shown_values.tolist(), glyph=""))
    if bottom:
        visits = [(time, time + 1) for time in conditions.visits]
        marks.append(Stretches(visits, on_axis=True, glyph="▲", tone="good", label="visit"))
    title = f"{_TITLES[reading]}, {units.symbol(reading, settings.units)}"
    return Plot(
        f"{title}, daily" if trace.daily and inside.any() else title,
        window,
        marks,
        partial(time_ticks, conditions.calendar, *window) if bottom else None,
        from_zero=top or reading == "flow_cms",
        least_span=_LEAST_SPANS[reading],
        empty="No readings in this time" if trace.time.size else "Not measured",
    )
