"""The seasons side by side: a table, and the plots of the fish that have several."""

from collections.abc import Iterator

from smolttrap.analysis.results import Result
from smolttrap.analysis.side_by_side import histories
from smolttrap.export.output_table import OutputColumn, OutputTable, row_of
from smolttrap.export.study_tables import FISH_CLASS, SITE, class_cells

SEASON = OutputColumn("season", "string", "The season, named by the year of its last day.")
_SHARES = "10", "50", "90"
_SEASONS = (
    SITE,
    SEASON,
    *FISH_CLASS,
    OutputColumn("method", "string", "The estimator."),
    OutputColumn("start", "date", "The first day fished."),
    OutputColumn("end", "date", "The last day fished."),
    OutputColumn("catch", "integer", "Unmarked fish really counted."),
    OutputColumn("trials", "integer", "The trials that the estimate rests on."),
    OutputColumn("estimate", "number", "Fish that passed."),
    OutputColumn("full_lower", "number", "Its full lower limit."),
    OutputColumn("full_upper", "number", "Its full upper limit."),
    OutputColumn("filled_share", "number", "The share of the estimate that rests on no count."),
    *(OutputColumn(f"passed_{share}", "date", f"The day by which {share}% had passed.") for share in _SHARES),
)
_MOST_PLOTTED = 6
_SVG = '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'


def seasons_table(results: list[Result]) -> OutputTable:
    rows = [
        row_of(
            _SEASONS,
            site=result.site,
            season=result.season,
            **class_cells(result.fish_class),
            method=result.method,
            start=min(result.dates, default=None),
            end=max(result.dates, default=None),
            catch=result.total.catch,
            trials=result.trials,
            estimate=result.total.estimate,
            full_lower=result.total.full_lower,
            full_upper=result.total.full_upper,
            filled_share=result.total.filled_share,
            **{f"passed_{share}": result.timing.get(share) for share in _SHARES},
        )
        for result in results
    ]
    return OutputTable("seasons", "Each season's run, under the project's saved choices.", _SEASONS, rows)


def season_plots(results: list[Result]) -> Iterator[tuple[Result, str, str]]:
    """For the most caught fish: their latest result, what a plot shows, and the text of its SVG file."""
    found = sorted(histories(results), key=lambda own: -sum(result.total.catch for result in own))
    for own in found[:_MOST_PLOTTED]:
        from smolttrap.report import season_plots as plots  # matplotlib, which one season need not wait for

        for what, plot in (("runs", plots.runs), ("passed", plots.passed)):
            if svg := str(plot(own, own[-1].season)):
                yield own[-1], what, svg.replace("<svg", _SVG, 1)
