"""The inputs that BTSPAS and DARR take, for one site and class of fish.

Both assume a trap that fishes throughout, so they get the counts that our own estimators get: catch and
releases adjusted for time not fished, rounded to whole fish.
"""

from dataclasses import replace

from smolttrap.analysis.case import Case
from smolttrap.analysis.methods.recapture_matrix import RecaptureMatrix
from smolttrap.analysis.strata.cutting import cut, first_days
from smolttrap.export.output_table import Cell, OutputColumn, OutputTable


def by_week(case: Case) -> Case:
    """BTSPAS's spline takes strata of equal length."""
    series = case.series
    if series is None:
        return case
    starts = first_days(series, "week", (), ())
    strata = cut(series, "week", starts, set(), case.trials, case.exposure, case.filling.added)
    return replace(case, strata=strata, options=replace(case.options, strata="week"))


def btspas_table(case: Case) -> OutputTable:
    """`m2` is for the diagonal model. For the others, `m2.N` has the recaptures N strata later."""
    matrix = _recapture_matrix(case)
    longest = max(
        (later - at for at, row in enumerate(matrix) for later, count in enumerate(row) if count), default=0
    )
    rows: list[list[Cell]] = []
    for at, (stratum, recaptures) in enumerate(zip(case.strata, matrix, strict=True)):
        by_delay = [*recaptures[at:], *[0] * longest][: longest + 1]
        counted = case.series is None or stratum.unmarked or case.series.share[list(stratum.span)].any()
        unmarked = round(stratum.unmarked + stratum.filled) if counted else None
        released = round(stratum.effective_released)
        rows.append([at + 1, stratum.start, released, stratum.effective_recaptured, unmarked, *by_delay])
    columns = "time", "start", "n1", "m2", "u2", *(f"m2.{delay}" for delay in range(longest + 1))
    return OutputTable("btspas", "", list(map(OutputColumn, columns)), rows)


def darr_table(case: Case) -> OutputTable:
    """A row a stratum, with no headings: unmarked, released, and the recaptures in each stratum."""
    rows = [
        [round(stratum.unmarked + stratum.filled), round(stratum.effective_released), *recaptures]
        for stratum, recaptures in zip(case.strata, _recapture_matrix(case), strict=True)
    ]
    return OutputTable("darr", "", (), rows)


def _recapture_matrix(case: Case) -> list[list[int]]:
    return [[round(count) for count in row] for row in RecaptureMatrix.of(case).recaptures.tolist()]
