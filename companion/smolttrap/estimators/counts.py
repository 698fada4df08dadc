"""Checks that counts could come from a real study, and the naming of strata in messages."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import ImpossibleInputError

# Far above any run, and low enough that a float holds it exactly and no product of counts overflows.
LARGEST_COUNT = 1e15
_MOST_NAMED = 6


def as_counts(values: ArrayLike, name: str) -> Floats:
    """`values` as an array of at least one dimension. Counts may be fractional, as adjusted ones are."""
    try:
        counts = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise ImpossibleInputError(f"{name} must be counts of fish.") from None
    impossible = ~((counts >= 0) & (counts <= LARGEST_COUNT))
    if impossible.any():
        raise ImpossibleInputError(
            f"{name} must be a count from 0 to {LARGEST_COUNT:g}, not {counts[impossible][0]:g}."
        )
    return counts


def count_columns(**columns: ArrayLike) -> list[Floats]:
    """The named columns of one table, in the order given."""
    counts = [as_counts(values, name) for name, values in columns.items()]
    if any(column.shape != (len(counts[0]),) for column in counts):
        sizes = ", ".join(f"{name} has {column.size}" for name, column in zip(columns, counts, strict=True))
        raise ImpossibleInputError(f"Each column needs one count for every row, but {sizes}.")
    return counts


def require_at_most(part: Floats, part_name: str, whole: Floats, whole_name: str) -> None:
    for row in np.flatnonzero(part > whole):
        where = f" in row {row + 1}" if len(part) > 1 else ""
        raise ImpossibleInputError(
            f"More fish were {part_name} ({part[row]:,.10g}) than {whole_name} ({whole[row]:,.10g}){where}. "
            "Check both counts."
        )


def trial_counts(released: ArrayLike, recaptured: ArrayLike) -> tuple[Floats, Floats]:
    marks, recaptures = count_columns(released=released, recaptured=recaptured)
    require_at_most(recaptures, "recaptured", marks, "released")
    return marks, recaptures


def name_strata(chosen: NDArray[np.bool_], labels: Sequence[str] | None) -> str:
    """`stratum 3` or `strata 1, 2 and 5`, by label or else by position."""
    names = [labels[index] if labels else str(index + 1) for index in np.flatnonzero(chosen).tolist()]
    if len(names) == 1:
        return f"stratum {names[0]}"
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
    return f"strata {', '.join(names[:-1])} and {names[-1]}"


def group_labels(groups: Sequence[Sequence[int]], labels: Sequence[str] | None) -> list[str]:
    """What to call strata after merging, as in `5–6`."""
    ends = [dict.fromkeys((group[0], group[-1])) for group in groups]
    return ["–".join(labels[index] if labels else str(index + 1) for index in pair) for pair in ends]
