"""One stratum in full: its figures, its trials and its days."""

from collections.abc import Iterable, Iterator

from rich.console import RenderableType
from rich.text import Text

from smolttrap import wording
from smolttrap.analysis.case import Case
from smolttrap.analysis.results import DayResult, Result, StratumResult
from smolttrap.analysis.trial_list import trial_row
from smolttrap.choices import METHODS
from smolttrap.tui.dialogs.dialog import Reader
from smolttrap.tui.widgets.prose import BLANK, figures, hanging, heading, paragraph
from smolttrap.tui.words import FLAGS, level, share_within
from smolttrap.wording import limits, number, percent


def stratum_reader(case: Case, result: Result, stratum: StratumResult, flags: list[str]) -> Reader:
    years = wording.needs_years(result.dates)
    title = f"Stratum {stratum.label}, {wording.days(stratum.start, stratum.end, years)}"
    return Reader(title, _blocks(case, result, stratum, flags))


def _blocks(case: Case, result: Result, stratum: StratumResult, flags: list[str]) -> Iterator[RenderableType]:
    if stratum.estimate is None:
        yield paragraph(f"No estimate. Catch {number(stratum.unmarked)}.", "strong")
    else:
        yield Text.assemble(
            (f"Estimate {number(stratum.estimate)}", "strong"),
            f", full {level(result)} limits {limits(stratum.full_lower, stratum.full_upper)}, ",
            f"SE {number(stratum.full_se)}. Catch {number(stratum.unmarked)}.",
        )
        if not METHODS[result.method].allows_for_scatter:
            published = f"{limits(stratum.lower, stratum.upper)}, SE {number(stratum.se)}"
            yield paragraph(f"By the published formula: {published}.", "muted")
    reasons = {flag: FLAGS[flag].meaning for flag in flags} | (
        {"merged": "; ".join(stratum.merges)} if stratum.merges else {}
    )
    yield hanging((Text(flag, "warning"), paragraph(reason)) for flag, reason in reasons.items())
    yield from (BLANK, heading("Trials"))
    rows = [trial_row(trial, case) for trial in case.trials if trial.id in stratum.trials]
    headings = "Trial", "Use", "Released", "Recap.", f"Efficiency ({level(result)})"
    cells = (
        (
            *(row.trial.id, row.use, number(row.trial.released), number(row.trial.recaptured)),
            share_within(row.efficiency.estimate, row.efficiency.lower, row.efficiency.upper),
        )
        for row in rows
    )
    yield figures(headings, cells, words=2) if rows else paragraph("None.")
    yield from (BLANK, heading("Days"))
    start, end = stratum.start, stratum.end
    yield days_table(result, [day for day in result.days if start and end and start <= day.date <= end])


def days_table(result: Result, days: Iterable[DayResult]) -> RenderableType:
    """Only the models give limits for a day."""
    bounded = any(day.lower is not None for day in result.days)
    years = wording.needs_years(result.dates)
    headings = (
        "Date",
        "State",
        "Fished",
        "Catch",
        "Filled",
        "Effic.",
        "Passage",
        *[f"{level(result)} limits"] * bounded,
    )
    rows = (
        (
            wording.day(day.date, years),
            day.state,
            percent(day.fished, 0),
            number(day.catch),
            number(day.filled) if day.filled >= 0.5 else "",
            percent(day.efficiency),
            number(day.estimate),
            *[limits(day.lower, day.upper)] * bounded,
        )
        for day in days
    )
    return figures(headings, rows, words=2)
