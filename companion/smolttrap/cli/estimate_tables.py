"""Estimates and their diagnostics as tables for a terminal."""

from smolttrap import wording
from smolttrap.analysis.case import Case
from smolttrap.analysis.diagnostics.sections import Section
from smolttrap.analysis.results import Result
from smolttrap.cli.output import print_table, print_warnings, say
from smolttrap.study import FishClass
from smolttrap.wording import limits, number, percent

_MOST_SHOWN_WITHOUT_TRIALS = 3


def print_results(results: list[Result], days: bool) -> None:
    """An agency's tables hold dozens of species that nobody marks: those share one short table."""
    untried = [result for result in results if not any(stratum.released for stratum in result.strata)]
    untried = untried if len(untried) > _MOST_SHOWN_WITHOUT_TRIALS else []
    for result in (result for result in results if not any(result is other for other in untried)):
        _print_result(result, days)
    if untried:
        say("No trial, so no estimate. Select one with --species to see why.", "bold")
        rows = ((result.site, str(result.fish_class), number(result.total.catch)) for result in untried)
        print_table(("Site", "Fish", "Catch"), rows, left=(0, 1))


def _print_result(result: Result, days: bool) -> None:
    total, level = result.total, f"{result.confidence * 100:g}%"
    say(f"{': '.join(filter(None, (result.source, result.title)))} ({result.method})", "bold")
    if result.strata:
        _print_strata(result, level)
    if days and result.days:
        _print_days(result, level)
    if total.estimate is None:
        say(f"No estimate. Catch {number(total.catch)}.", "bold")
    else:
        say(
            f"Run {number(total.estimate)}, {level} limits {number(total.lower)} to {number(total.upper)} "
            f"(SE {number(total.se)}, CV {percent(total.cv)}). Catch {number(total.catch)}.",
            "bold",
        )
    if total.ess:
        rhat = f", R-hat {total.rhat:.3f}" if total.rhat else ""
        say(f"Posterior median; mean {number(total.mean)}, {number(total.ess)} effective draws{rhat}.")
    if passed := [f"{share}% by {wording.day(date)}" for share, date in result.timing.items() if date]:
        say(f"Passed: {', '.join(passed)}.")
    print_warnings(result.notices)
    say()


def _print_strata(result: Result, level: str) -> None:
    columns = {
        "Stratum": [stratum.label for stratum in result.strata],
        "Dates": [
            wording.days(stratum.start, stratum.end) if stratum.start else "" for stratum in result.strata
        ],
        "Released": [number(stratum.released) for stratum in result.strata],
        "Recap.": [number(stratum.recaptured) for stratum in result.strata],
        "Unmarked": [number(stratum.unmarked) for stratum in result.strata],
        "Effic.": [percent(stratum.efficiency) for stratum in result.strata],
        "Estimate": [number(stratum.estimate) for stratum in result.strata],
        f"{level} limits": [limits(stratum.lower, stratum.upper) for stratum in result.strata],
        "Flags": [" ".join(stratum.flags) for stratum in result.strata],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    left = [index for index, heading in enumerate(columns) if heading in ("Stratum", "Flags")]
    print_table(list(columns), zip(*columns.values(), strict=True), left=left)


def _print_days(result: Result, level: str) -> None:
    rows = (
        (
            day.date.isoformat(),
            day.state,
            percent(day.fished, 0),
            number(day.catch),
            number(day.filled) if day.filled else "",
            percent(day.efficiency),
            number(day.estimate),
            limits(day.lower, day.upper),
        )
        for day in result.days
    )
    say()
    print_table(
        ("Date", "State", "Fished", "Catch", "Filled", "Effic.", "Passage", f"{level} limits"),
        rows,
        left=(0, 1),
    )


def print_heading(case: Case) -> None:
    fish = "" if case.fish_class == FishClass() else str(case.fish_class)
    title = ", ".join(filter(None, (case.site, fish)))
    say(": ".join(filter(None, (case.source, title))), "bold underline")


def print_section(section: Section) -> None:
    say(section.title, "bold")
    for finding in section.findings:
        say(finding)
    if section.rows:
        print_table(section.headings, section.rows)
    say()
