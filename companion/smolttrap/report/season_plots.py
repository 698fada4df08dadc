"""The figures of seasons side by side."""

import datetime as dt
from collections.abc import Sequence
from functools import partial

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from smolttrap.analysis.results import Result
from smolttrap.analysis.side_by_side import SeasonCurve, curves
from smolttrap.report.drawing import BLUE, GREY, INK, count_axis, draw


def runs(results: Sequence[Result], season: str) -> Markup:
    """Each season's run with its full limits."""
    return draw([(partial(_runs, results, season), 1.8)], None, 0, f"The run by season: {results[0].title}")


def passed(results: Sequence[Result], season: str) -> Markup:
    """That season's cumulative curve against the earlier ones. Nothing, without two curves."""
    if len(drawn := curves(results, season)) < 2:
        return Markup()
    first, stop = min(curve.first for curve in drawn), max(curve.ends[-1] for curve in drawn)
    panel = partial(_passed, drawn, season, first)
    description = f"Fish passed by each date, season by season: {results[0].title}"
    return draw([(panel, 1.8)], dt.date.fromordinal(first), stop - first, description)


def _runs(results: Sequence[Result], season: str, axes: Axes) -> None:
    for result in results:
        year, total, colour = int(result.season), result.total, BLUE if result.season == season else INK
        if total.estimate is None or total.full_lower is None or total.full_upper is None:
            axes.plot(year, 0, "x", color=GREY, ms=4, clip_on=False)
        else:
            axes.vlines(year, total.full_lower, total.full_upper, colour, linewidth=1)
            axes.plot(year, total.estimate, "s" if result.season == season else "o", color=colour, ms=4)
    lacking = "; × has no estimate" * any(result.total.estimate is None for result in results)
    axes.set_title(f"Run by season, with full limits{lacking}")
    axes.set_xlim(int(results[0].season) - 0.6, int(results[-1].season) + 0.6)
    axes.xaxis.set_major_locator(MaxNLocator(14, integer=True))
    axes.xaxis.set_major_formatter("{x:.0f}")
    count_axis(axes, max(result.total.full_upper or 0 for result in results))


def _passed(drawn: list[SeasonCurve], season: str, first: int, axes: Axes) -> None:
    for curve in drawn:
        days = [end - first - 0.5 for end in curve.ends]
        if curve.season == season:
            axes.plot(days, curve.passed, color=BLUE, linewidth=2, label=season, zorder=3)
        else:
            label = "Earlier seasons" if curve is drawn[0] else None
            axes.plot(days, curve.passed, color=GREY, linewidth=0.6, label=label)
    axes.set_title("Fish passed by each date")
    count_axis(axes, max(curve.passed[-1] for curve in drawn))
