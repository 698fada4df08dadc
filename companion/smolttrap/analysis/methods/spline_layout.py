"""A case's counts in the strata of the spline model: a table's rows, a study's strata, or single days."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from smolttrap.analysis.case import Case
from smolttrap.analysis.methods.recapture_matrix import RecaptureMatrix
from smolttrap.analysis.strata.series import Series
from smolttrap.analysis.strata.stratum import Stratum
from smolttrap.arrays import Floats
from smolttrap.notices import Notice, Remedy


@dataclass(frozen=True)
class Layout:
    """`stratum_of` gives the model's stratum for each day of the series or row of the table."""

    released: Floats
    recaptured: Floats  # a column for each delay
    unmarked: Floats
    fished: Floats
    left_out: NDArray[np.bool_]
    stratum_of: NDArray[np.intp]
    by_day: bool = False
    notices: tuple[Notice, ...] = ()


def layout_of(case: Case) -> Layout:
    if case.series is None:
        return _by_row(case)
    dated = sum(recapture.recaptured for recapture in case.recaptures if case.exposure[recapture.trial])
    if 2 * dated > sum(stratum.effective_recaptured for stratum in case.strata):
        return _by_day(case, case.series)
    return _by_stratum(case, case.series)


def _by_row(case: Case) -> Layout:
    rows = case.table.rows if case.table else []
    matrix = RecaptureMatrix.of(case).recaptures
    by_delay = np.array([np.append(row[index:], np.zeros(index)) for index, row in enumerate(matrix)])
    early = np.tril(matrix, -1).sum(axis=1)
    by_delay[:, 0] += early
    note = Notice(
        "early-recaptures",
        f"Recaptures listed before their release ({early.sum():,.0f}) count in the stratum of release.",
    )
    return Layout(
        _released(case),
        by_delay,
        np.array([row.unmarked for row in rows], float),
        np.ones(len(rows)),
        case.filling.left_out,
        np.arange(len(rows)),
        notices=(note,) if early.any() else (),
    )


def _by_stratum(case: Case, series: Series) -> Layout:
    """Gaps within a stratum are filled as for the closed forms. A stratum never counted is the model's."""
    strata = case.strata
    catch = [own.unmarked + own.filled if series.share[own.span].any() else np.nan for own in strata]
    return Layout(
        _released(case),
        np.array([[stratum.effective_recaptured] for stratum in strata], float),
        np.round(catch),
        np.ones(len(strata)),
        np.array([case.filling.left_out[stratum.span].all() for stratum in strata]),
        np.repeat(np.arange(len(strata)), [len(stratum.span) for stratum in strata]),
        notices=(
            Notice(
                "undated-recaptures",
                "Few or no recaptures have a date, so the model takes each stratum's trials as the "
                "efficiency of all its days.",
                Remedy(
                    "The daily model allows for efficiency changing between trials.", "option", method="daily"
                ),
            ),
        ),
    )


def _by_day(case: Case, series: Series) -> Layout:
    """The model allows for time not fished by itself, so it gets the releases as counted."""
    survival = {trial: _survival(case, stratum) for stratum in case.strata for trial in stratum.trials}
    trials = [own for own in case.trials if case.exposure[own.id] and series.index(own.date) < len(series)]
    arrivals, undated = _arrivals(case, series)
    # Fish may be released before the first day fished. The model needs those days, but not their passage.
    early = max([0, *(-series.index(trial.date) for trial in trials)])
    days = early + len(series)
    released, by_delay = np.zeros(days), defaultdict[tuple[int, int], float](float)
    for trial in trials:
        day = series.index(trial.date)
        released[early + day] += max((trial.released or 0) * survival[trial.id], trial.recaptured or 0)
        for arrival in np.flatnonzero(arrivals[trial.id]).tolist():
            by_delay[early + day, arrival - day] += arrivals[trial.id][arrival]
    recaptured = np.zeros((days, 1 + max((delay for _, delay in by_delay), default=0)))
    for cell, count in by_delay.items():
        recaptured[cell] = count
    note = Notice(
        "undated-recaptures",
        f"Recaptures without a usable date ({undated:,}) are put on the likeliest day after their release.",
    )
    return Layout(
        np.maximum(released, recaptured.sum(axis=1)),
        recaptured,
        np.append(np.full(early, np.nan), series.observed),
        np.append(np.zeros(early), series.share),
        np.append(np.ones(early, bool), case.filling.left_out),
        early + np.arange(len(series)),
        by_day=True,
        notices=(note,) if undated else (),
    )


def _arrivals(case: Case, series: Series) -> tuple[dict[str, Floats], int]:
    """Each trial's recaptures by the day on which they entered the trap, and how many had to be guessed."""
    days = np.arange(len(series))
    released_on = {trial.id: series.index(trial.date) for trial in case.trials}
    arrivals = {trial.id: np.zeros(len(series)) for trial in case.trials}
    undated = {trial.id: trial.recaptured or 0 for trial in case.trials if case.exposure[trial.id]}
    delays = []
    for recapture in case.recaptures:
        trial, counted, count = recapture.trial, series.index(recapture.date), recapture.recaptured
        if not 0 < count <= undated.get(trial, 0):
            continue
        if counted >= len(series):  # after the days selected, where the model expects to see none
            undated[trial] -= count
            continue
        # Like the catch, the recaptures of a set of several days are spread over it by effort.
        in_set = series.counted_on == series.counted_on[max(counted, 0)]
        effort = series.share * (in_set & (released_on[trial] <= days) & (days <= counted))
        if effort.any():
            arrivals[trial] += count * effort / effort.sum()
            undated[trial] -= count
            delays.append((count, counted - released_on[trial]))
    usual_delay = sum(count * delay for count, delay in delays) / max(sum(count for count, _ in delays), 1)
    for trial, count in undated.items():
        possible = days[(series.share > 0) & (days >= released_on[trial])]
        if len(possible):
            arrivals[trial][possible[np.abs(possible - released_on[trial] - usual_delay).argmin()]] += count
    return arrivals, sum(undated.values())


def _released(case: Case) -> Floats:
    # A recaptured fish did survive, whatever the holding test says.
    return np.array(
        [max(own.effective_released * _survival(case, own), own.effective_recaptured) for own in case.strata],
        float,
    )


def _survival(case: Case, stratum: Stratum) -> float:
    return stratum.survived / stratum.held if case.options.mark_survival and stratum.held else 1.0
