"""A case's trials as the diagnostics compare them. Each row of a strata table counts as one trial."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from smolttrap.analysis.case import Case
from smolttrap.analysis.selection import trial_value
from smolttrap.analysis.strata.series import Series, as_number
from smolttrap.analysis.strata.stratum import Stratum
from smolttrap.estimators.homogeneity import Significance, within_strata
from smolttrap.study import Trial

_TRIAL_COLUMNS = ("period", "time", "distance_m", "mark", "origin", "date")
_MOST_TREATMENTS = 4


@dataclass(frozen=True)
class TrialCounts:
    """`released` counts the fish that met a fishing trap. `values` has what is known of it, as text."""

    name: str
    stratum: str
    released: float
    recaptured: int
    values: Mapping[str, str]


def trial_counts(case: Case, merged: Sequence[Stratum] = ()) -> list[TrialCounts]:
    """The trials in use, each with the stratum that it has after merging, or among those `merged` already."""
    merged = merged or case.merged_strata
    if case.series is None:
        return list(_of_table(case, merged))
    strata = {trial: stratum.label for stratum in merged for trial in stratum.trials}
    return [
        TrialCounts(
            trial.id,
            strata[trial.id],
            max((trial.released or 0) * case.exposure[trial.id], trial.recaptured or 0),
            trial.recaptured or 0,
            _values(trial, case.series),
        )
        for trial in case.trials
        if case.exposure[trial.id] and trial.id in strata
    ]


def with_trials(cases: Sequence[Case]) -> list[Case]:
    """Without the dozens of species that nobody marks, unless no fish were marked at all."""
    return [case for case in cases if any(stratum.released for stratum in case.strata)] or list(cases)


def counts(releases: Sequence[TrialCounts]) -> tuple[list[float], list[int]]:
    return [release.released for release in releases], [release.recaptured for release in releases]


def scatter(releases: Sequence[TrialCounts]) -> Significance:
    """Whether trials that share a stratum agree."""
    return within_strata(*counts(releases), [release.stratum for release in releases])


def excess_dispersion(test: Significance) -> float:
    """What variances must be multiplied by: 1 unless the trials scatter beyond doubt."""
    return test.dispersion if test.dispersion and test.rejects() else 1.0


def levels(releases: Sequence[TrialCounts], column: str) -> list[str]:
    """The values that a column takes, in order. Night comes first, as the usual time to release."""
    found = {release.values[column] for release in releases if column in release.values}
    return sorted(found, key=lambda value: (value != "night", as_number(value) or 0, value))


def treatment_columns(releases: Sequence[TrialCounts]) -> list[str]:
    """The ways in which the crew varied its releases, of those that every study records alike."""
    when = "period" if levels(releases, "period") else "time"
    return [
        name for name in (when, "distance_m", "origin") if 1 < len(levels(releases, name)) <= _MOST_TREATMENTS
    ]


def describe(column: str, value: str) -> str:
    if column in ("period", "time", "origin"):
        return value
    return f"{value} m" if column == "distance_m" else f"{column} {value}"


def _of_table(case: Case, strata: Sequence[Stratum]) -> Iterator[TrialCounts]:
    rows = case.table.rows if case.table else []
    for merged in strata:
        for index in merged.span:
            stratum = case.strata[index]
            values = {name.casefold(): text for name, text in rows[index].extra.items() if text}
            if stratum.released:
                yield TrialCounts(stratum.label, merged.label, stratum.released, stratum.recaptured, values)


def _values(trial: Trial, series: Series) -> dict[str, str]:
    """The trial's own columns, and the river on the day of release or else the next."""
    values, day = {}, max(series.index(trial.date), 0)
    for name, readings in series.conditions.items():
        if known := [reading for reading in readings[day : day + 2] if not math.isnan(reading)]:
            values[name.casefold()] = f"{known[0]:.10g}"
    for name in (*_TRIAL_COLUMNS, *trial.extra):
        if value := trial_value(trial, name):
            values[name.casefold()] = value
    return values
