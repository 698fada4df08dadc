"""The run as each treatment's trials alone would have it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from smolttrap.analysis.case import Case
from smolttrap.analysis.diagnostics.trial_counts import (
    TrialCounts,
    counts,
    describe,
    levels,
    treatment_columns,
)
from smolttrap.analysis.estimating import estimate_case
from smolttrap.analysis.strata.cutting import cut, first_days
from smolttrap.analysis.strata.series import Series
from smolttrap.errors import SmolttrapError
from smolttrap.notices import Remedy
from smolttrap.wording import listing, number

_MOST_TREATMENTS = 24


@dataclass(frozen=True)
class Treatment:
    name: str
    trials: int
    released: float
    recaptured: int
    efficiency: float
    estimate: float | None
    se: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class Treatments:
    by: tuple[str, ...] = ()
    estimates: tuple[Treatment, ...] = ()
    findings: tuple[str, ...] = ()


def side_by_side(case: Case, releases: Sequence[TrialCounts], by: Sequence[str] = ()) -> Treatments:
    """A treatment is a combination of values in the columns `by`: time, distance and origin unless given."""
    columns = tuple(column.casefold() for column in by) or tuple(treatment_columns(releases))
    if case.series is None or not columns or not releases:
        return Treatments(findings=("There are no treatments to compare.",))
    order = {column: levels(releases, column) for column in columns}
    if unknown := [column for column in columns if not order[column]]:
        raise SmolttrapError(
            f"No trial has a value for {listing(unknown)}.",
            Remedy("Check the name.", "option", by=None),
            code="unknown-column",
        )
    groups: dict[tuple[int, ...], list[TrialCounts]] = {}
    for release in releases:
        if set(columns) <= release.values.keys():
            place = tuple(order[column].index(release.values[column]) for column in columns)
            groups.setdefault(place, []).append(release)
    if len(groups) > _MOST_TREATMENTS:
        return Treatments(columns, findings=(f"There are {len(groups)} treatments, too many to compare.",))
    estimates = tuple(_treatment(case, case.series, groups[place], columns) for place in sorted(groups))
    return Treatments(columns, estimates, _findings(estimates))


def _treatment(
    case: Case, series: Series, releases: Sequence[TrialCounts], columns: Sequence[str]
) -> Treatment:
    names = {release.name for release in releases}
    trials = [trial for trial in case.trials if trial.id in names]
    starts = first_days(series, case.options.strata, trials, case.options.starts)
    alone = replace(
        case,
        trials=trials,
        recaptures=[recapture for recapture in case.recaptures if recapture.trial in names],
        strata=cut(series, case.options.strata, starts, set(), trials, case.exposure, case.filling.added),
    )
    total = estimate_case(alone).total
    released, recaptured = counts(releases)
    return Treatment(
        ", ".join(describe(column, releases[0].values[column]) for column in columns),
        len(releases),
        sum(released),
        sum(recaptured),
        sum(recaptured) / sum(released),
        total.estimate,
        total.se,
        total.lower,
        total.upper,
    )


def _findings(estimates: Sequence[Treatment]) -> tuple[str, ...]:
    known = sorted((own for own in estimates if own.estimate is not None), key=lambda own: own.estimate or 0)
    findings = []
    if len(known) > 1:
        low, high = known[0], known[-1]
        apart = (low.upper or 0) < (high.lower or 0)
        findings.append(
            f"The run is {number(low.estimate)} by one treatment ({low.name}) and {number(high.estimate)} by "
            f"another ({high.name}). Their limits {'do not overlap' if apart else 'overlap'}."
        )
    if unknown := [f"({own.name})" for own in estimates if own.estimate is None]:
        findings.append(f"Too few recaptures for an estimate: {listing(unknown)}.")
    return tuple(findings)
