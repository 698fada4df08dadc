"""A case's recaptures by stratum of release and of recovery, for the estimates that need them so."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from smolttrap.analysis.case import Case
from smolttrap.analysis.fit import Fit, fit_of_run
from smolttrap.analysis.strata.series import Series
from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import NoEstimate
from smolttrap.estimators.distributions import normal_estimate
from smolttrap.estimators.mark_survival import Releases
from smolttrap.estimators.results import Estimate, RunEstimate
from smolttrap.notices import Notice


@dataclass(frozen=True)
class TrapPosition:
    """The strata of one position of the trap, from the case's stratum `first`, as an estimator takes them."""

    first: int
    labels: list[str]
    released: Floats
    recaptures: Floats
    unmarked: Floats

    @property
    def counts(self) -> tuple[Floats, Floats, Floats]:
        return self.released, self.recaptures, self.unmarked


@dataclass(frozen=True)
class RecaptureMatrix:
    """`notices` say what was assumed in making it."""

    case: Case
    recaptures: Floats
    notices: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, case: Case) -> RecaptureMatrix:
        return _of_table(case) if case.series is None else _of_study(case, case.series)

    def stretches(self) -> Iterator[TrapPosition]:
        """Nothing is merged across a trap move. A fish recaptured after one counts just before it."""
        strata, released = self.case.strata, self._released()
        unmarked = np.array([stratum.unmarked + stratum.filled for stratum in strata], float)
        moves = [index for index, stratum in enumerate(strata) if index and stratum.barrier == "move"]
        for first, stop in pairwise([0, *moves, len(strata)]):
            recaptures = self.recaptures[first:stop, first:stop].copy()
            recaptures[:, -1:] += self.recaptures[first:stop, stop:].sum(axis=1, keepdims=True)
            labels = [stratum.label for stratum in strata[first:stop]]
            yield TrapPosition(first, labels, released[first:stop], recaptures, unmarked[first:stop])

    def fit(self, runs: Sequence[RunEstimate]) -> Fit:
        """The season's figures from an estimate of each stretch."""
        run = runs[0] if len(runs) == 1 else _added(runs, list(self.stretches()), self.case)
        return fit_of_run(self.case, self.case.strata, run)

    def _released(self) -> Floats:
        strata = self.case.strata
        released = np.array([stratum.effective_released for stratum in strata], float)
        if self.case.options.mark_survival:
            tests = [stratum.held for stratum in strata], [stratum.survived for stratum in strata]
            released = Releases.checked(released, *tests).surviving
        return np.asarray(np.maximum(released, self.recaptures.sum(axis=1)))


def _of_table(case: Case) -> RecaptureMatrix:
    recaptures = np.diag([float(stratum.effective_recaptured) for stratum in case.strata])
    rows = case.table.rows if case.table else []
    for index, (row, stratum) in enumerate(zip(rows, case.strata, strict=True)):
        if row.recaptured_in is not None and stratum.effective_released:
            recaptures[index] = row.recaptured_in
    if any(row.recaptured_in is not None for row in rows):
        return RecaptureMatrix(case, recaptures)
    note = Notice(
        "undated-recaptures",
        "The table has no recaptured_in columns, so recaptures count in the stratum of their release.",
    )
    return RecaptureMatrix(case, recaptures, (note,))


def _of_study(case: Case, series: Series) -> RecaptureMatrix:
    strata = case.strata
    released_in = {trial: index for index, stratum in enumerate(strata) for trial in stratum.trials}
    starts = [stratum.span.start for stratum in strata]
    recaptures = np.zeros((len(strata), len(strata)))
    for recapture in case.recaptures:
        if case.exposure[recapture.trial]:
            row = released_in[recapture.trial]
            column = np.searchsorted(starts, series.index(recapture.date), "right") - 1
            # A fish released after midnight can be back before the day that starts its stratum.
            recaptures[row, max(row, int(column))] += recapture.recaptured
    undated = np.maximum([stratum.effective_recaptured for stratum in strata] - recaptures.sum(axis=1), 0)
    note = Notice(
        "undated-recaptures",
        f"Recaptures without a date ({undated.sum():,.0f}) count in the stratum of their release.",
    )
    return RecaptureMatrix(case, recaptures + np.diag(undated), (note,) if undated.any() else ())


def _added(runs: Sequence[RunEstimate], stretches: Sequence[TrapPosition], case: Case) -> RunEstimate:
    parts = list(zip(runs, stretches, strict=True))
    caught = [(run, stretch) for run, stretch in parts if stretch.unmarked.any()]
    warnings = tuple(warning for run, _ in caught for warning in run.warnings)
    if unknown := [stretch.labels[0] for run, stretch in caught if run.total.estimate is None]:
        total = Estimate()
        reason = f"The trap was moved, and its position from stratum {unknown[0]} on has no recaptures."
        warnings = (NoEstimate(f"{reason} There is no total."),)
    else:
        total = normal_estimate(
            sum(run.total.estimate or 0 for run, _ in caught),
            sum((run.total.se or 0) ** 2 for run, _ in caught),
            case.options.confidence,
            sum(stretch.unmarked.sum() for stretch in stretches),
        )
    return RunEstimate(
        total,
        tuple(stratum for run in runs for stratum in run.strata),
        tuple(efficiency for run in runs for efficiency in run.efficiency),
        tuple(tuple(own.first + index for index in group) for run, own in parts for group in run.groups),
        warnings,
    )
