"""Merging strata until Darroch's equations have a sound solution, by the rules of DARR 2.03 (Bjorkstedt)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import ImpossibleInputError
from smolttrap.estimators.counts import as_counts, count_columns, require_at_most

_SINGULAR = 1e12  # a condition number
_ROUNDING = 1e-9
_TIE_DECIMALS = 13  # closer than this, only rounding would choose between two merges
_DIRECTIONS = 3
MOST_STRATA_SEARCHED = 80


@dataclass(frozen=True)
class RecaptureTable:
    """`recaptures[i, j]` fish were released in stratum i and caught in j. `groups` are the given strata."""

    released: Floats
    recaptures: Floats
    unmarked: Floats
    groups: tuple[tuple[int, ...], ...]

    @classmethod
    def checked(cls, released: ArrayLike, recaptures: ArrayLike, unmarked: ArrayLike) -> RecaptureTable:
        marks, catch = count_columns(released=released, unmarked=unmarked)
        matrix = as_counts(recaptures, "recaptures")
        shape = (len(marks), len(marks))
        if matrix.shape != shape and (matrix.size or marks.size):
            raise ImpossibleInputError(
                f"The recaptures need a row and a column for each of the {len(marks)} strata."
            )
        matrix = matrix.reshape(shape)
        require_at_most(matrix.sum(axis=1), "recaptured", marks, "released")
        return cls(marks, matrix, catch, tuple((index,) for index in range(len(marks))))

    def __len__(self) -> int:
        return len(self.groups)

    def merged(self, stratum: int) -> RecaptureTable:
        """The table with `stratum` joined to the next one or, if it is the last, to the one before."""
        first = min(stratum, len(self) - 2)
        joined = self.groups[first] + self.groups[first + 1]
        return RecaptureTable(
            _add_rows(self.released, first),
            _add_rows(_add_rows(self.recaptures, first).T, first).T,
            _add_rows(self.unmarked, first),
            (*self.groups[:first], joined, *self.groups[first + 2 :]),
        )

    def expansions(self) -> Floats:
        """The fish that passed for each one caught, by stratum: the reciprocals of the efficiencies."""
        return np.asarray(np.linalg.solve(self.recaptures, self.released))


def reduce_rank(table: RecaptureTable) -> RecaptureTable:
    """The table with neighbours merged until it gives efficiencies from 0 to 1, or is one stratum."""
    return _merge_impossible(_merge_ill_conditioned(_merge_empty(table)))


def _merge_empty(table: RecaptureTable) -> RecaptureTable:
    while len(table) > 1 and not table.recaptures.diagonal().all():
        table = table.merged(int(table.recaptures.diagonal().argmin()))
    return table


def _merge_ill_conditioned(table: RecaptureTable) -> RecaptureTable:
    if len(table) < 2:
        return table
    limit, tested = table.recaptures.diagonal().mean(), table.recaptures
    while len(table) > 1 and np.linalg.cond(tested) > limit:
        table = table.merged(best_merge(table))
        # DARR leaves the last column out of every test after the first, and its pooling depends on that.
        tested = table.recaptures[:, :-1]
    return table


def _merge_impossible(table: RecaptureTable) -> RecaptureTable:
    while len(table) > 1:
        if np.linalg.cond(table.recaptures) > _SINGULAR:
            table = table.merged(best_merge(table))
            continue
        with np.errstate(divide="ignore"):
            efficiency = 1 / table.expansions()
        outside = np.maximum(-efficiency, efficiency - 1 - _ROUNDING)
        if outside.max() <= 0:
            break
        table = table.merged(int(outside.argmax()))
    return table


def best_merge(table: RecaptureTable) -> int:
    """The stratum whose merge with the next leaves the lowest condition number.

    Decomposing the matrix for every candidate would take minutes on a year of daily strata. Candidates are
    therefore tried in the order of a cheap bound, until no bound is better than the best found. In a
    dense matrix the bounds rule out little, so above `MOST_STRATA_SEARCHED` the best bound is taken untried.
    """
    directions = np.linalg.svd(table.recaptures).Vh
    merged_stratum_alone = np.eye(len(table))[:-1]
    strongest, weakest = [*directions[:_DIRECTIONS], merged_stratum_alone], directions[-_DIRECTIONS:]
    at_least = np.max([_stretch_after_merges(table.recaptures, way, 0.0) for way in strongest], axis=0)
    at_most = np.min([_stretch_after_merges(table.recaptures, way, np.inf) for way in weakest], axis=0)
    bounds = sorted(map(_rank, at_least, at_most, range(len(table) - 1)))
    if len(table) > MOST_STRATA_SEARCHED:
        return bounds[0].stratum
    best = _Rank(np.inf, np.inf, 0)
    for bound in bounds:
        if bound >= best:
            break
        values = np.linalg.svd(table.merged(bound.stratum).recaptures, compute_uv=False)
        best = min(best, _rank(values.max(), values.min(), bound.stratum))
    return best.stratum


class _Rank(NamedTuple):
    """Orders merges as DARR does: by condition number, then least singular value, then position."""

    log_condition: float
    log_smallest: float
    stratum: int


def _rank(largest: float, smallest: float, stratum: int) -> _Rank:
    smallest = max(smallest, largest / _SINGULAR, _ROUNDING)
    log_condition = np.log(max(largest / smallest, 1.0))
    return _Rank(round(log_condition, _TIE_DECIMALS), round(np.log(smallest), _TIE_DECIMALS), stratum)


def _stretch_after_merges(matrix: Floats, direction: Floats, unknown: float) -> Floats:
    """For each merge, how far the merged matrix stretches `direction` with its two entries averaged.

    That always lies between the merged matrix's least and greatest singular values. `direction` is one
    vector, or a row for each merge.
    """
    merges = np.arange(len(matrix) - 1)
    vectors = np.broadcast_to(direction, (len(merges), len(matrix))).copy()
    means = (vectors[merges, merges] + vectors[merges, merges + 1]) / 2
    vectors[merges, merges] = vectors[merges, merges + 1] = means
    images = vectors @ matrix.T
    images[merges, merges] += images[merges, merges + 1]
    images[merges, merges + 1] = vectors[merges, merges + 1] = 0
    lengths = np.linalg.norm(vectors, axis=1)
    stretch = np.full(len(merges), unknown)
    np.divide(np.linalg.norm(images, axis=1), lengths, out=stretch, where=lengths > _ROUNDING)
    return stretch


def _add_rows(values: Floats, first: int) -> Floats:
    added = np.delete(values, first + 1, axis=0)
    added[first] += values[first + 1]
    return added
