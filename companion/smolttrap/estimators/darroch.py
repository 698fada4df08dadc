"""Darroch's (1961) estimate, for marked fish that may come back in a later stratum, and its pooling."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from smolttrap.choices import MIN_RECAPTURES
from smolttrap.estimators.cautions import (
    NO_CATCH,
    Adjusted,
    Caution,
    DoubtfulAssumption,
    few_recaptures,
)
from smolttrap.estimators.closed_form import pooled
from smolttrap.estimators.counts import group_labels, name_strata
from smolttrap.estimators.distributions import normal_estimate, z_value
from smolttrap.estimators.homogeneity import SIGNIFICANCE_LEVEL, Significance, equal_proportions, homogeneity
from smolttrap.estimators.rank_reduction import RecaptureTable, reduce_rank
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate, RunEstimate


def darroch(
    released: ArrayLike,
    recapture_matrix: ArrayLike,
    unmarked: ArrayLike,
    *,
    confidence: float = DEFAULT_CONFIDENCE,
    labels: Sequence[str] | None = None,
) -> RunEstimate:
    """The unmarked run, where marked fish may be recaptured in a later stratum (Darroch 1961).

    Neighbouring strata are first merged as DARR 2.03 merges them, though above 80 strata a quicker rule may
    choose differently. Then Rb = M is solved for the expansions b. Efficiency is 1/b and a stratum's estimate
    is ub. With R′z = u, the total's variance is Σᵢ zᵢ²(Σⱼ Rᵢⱼbⱼ² − Mᵢ) + Σⱼ uⱼbⱼ(bⱼ − 1). DARR's own last
    term is too small. A matrix of the wrong shape, or a row above its release, raises `ImpossibleInputError`.

    Parameters
    ----------
    released, unmarked
        By stratum: the marked fish let go (M), and the unmarked catch (u).
    recapture_matrix
        The recaptures (R), with a row for each stratum of release and a column for each of recovery.
    confidence
        The level of the limits, between 0 and 1.
    labels
        What warnings call the strata; 1, 2, 3 and so on unless given.

    Returns
    -------
    RunEstimate
        Its `groups` say which strata were merged. If one is left, the figures are those of `pooled`. They are
        `None` without a recapture.

    Examples
    --------
    Here b₂ = 100/40 = 2.5, and b₁ = (100 − 10 × 2.5)/20 = 3.75:

    >>> import smolttrap
    >>> run = smolttrap.darroch([100, 100], [[20, 10], [0, 40]], unmarked=[300, 400])
    >>> [round(stratum.estimate) for stratum in run.strata]
    [1125, 1000]
    """
    given = RecaptureTable.checked(released, recapture_matrix, unmarked)
    return _solve(given, confidence, labels)


def _solve(given: RecaptureTable, confidence: float, labels: Sequence[str] | None = None) -> RunEstimate:
    """`darroch` of a table whose strata may have been merged already."""
    table = reduce_rank(given)
    if len(table) > 1:
        run = _solve_reduced(table, confidence, labels)
    else:
        run = pooled(table.released, table.recaptures.sum(axis=1), table.unmarked, confidence=confidence)
    if run.total.estimate is None:
        return replace(run, groups=table.groups)
    return replace(run, groups=table.groups, warnings=(*_table_cautions(given, table), *run.warnings))


def _solve_reduced(table: RecaptureTable, confidence: float, labels: Sequence[str] | None) -> RunEstimate:
    catch = table.unmarked
    expansions = np.maximum(table.expansions(), 1.0)  # only rounding can leave one below 1
    missed = expansions * (expansions - 1)
    inverse = np.linalg.inv(table.recaptures)
    # Σⱼ Rᵢⱼbⱼ² − Mᵢ, in a form that rounding cannot make negative.
    release_variances = table.recaptures @ missed
    expansion_variances = inverse**2 @ release_variances
    variances = catch**2 * expansion_variances + catch * missed
    total_variance = (catch @ inverse) ** 2 @ release_variances + catch @ missed
    return RunEstimate(
        total=normal_estimate(float(catch @ expansions), total_variance, confidence, catch.sum()),
        strata=tuple(
            normal_estimate(estimate, variance, confidence, floor)
            for estimate, variance, floor in zip(catch * expansions, variances, catch, strict=True)
        ),
        efficiency=tuple(
            _efficiency(expansion, variance, confidence)
            for expansion, variance in zip(expansions, expansion_variances, strict=True)
        ),
        groups=table.groups,
        warnings=tuple(_sparse_cautions(table, labels)),
    )


def _efficiency(expansion: float, variance: float, confidence: float) -> Estimate:
    """The reciprocal of the expansion and of its limits, so that they stay within 0 to 1."""
    reach = z_value(confidence) * float(np.sqrt(variance))
    expansion = float(expansion)
    se = float(np.sqrt(variance)) / expansion**2
    return Estimate(1 / expansion, se, 1 / (expansion + reach), 1 / max(expansion - reach, 1.0))


def _table_cautions(given: RecaptureTable, table: RecaptureTable) -> Iterator[Caution]:
    if early := np.tril(given.recaptures, -1).sum():
        yield DoubtfulAssumption(
            f"Recaptures lie in a stratum before that of their release ({early:,.0f} fish). "
            "Check that rows are releases and columns are recoveries."
        )
    if len(table) < len(given):
        outcome = "one, which gives the pooled estimate" if len(table) == 1 else len(table)
        yield Adjusted(
            f"The recaptures cannot support {len(given)} separate efficiencies, "
            f"so neighbouring strata were merged into {outcome}."
        )


def _sparse_cautions(table: RecaptureTable, labels: Sequence[str] | None) -> Iterator[Caution]:
    if not table.unmarked.any():
        yield NO_CATCH
    few = (table.recaptures.sum(axis=0) < MIN_RECAPTURES) & (table.unmarked > 0)
    if few.any():
        yield few_recaptures(name_strata(few, group_labels(table.groups, labels)))


@dataclass(frozen=True)
class PoolingSteps:
    """The three estimates, and the two tests over all the strata of `initial`."""

    pooled: RunEstimate
    initial: RunEstimate
    final: RunEstimate
    complete_mixing: Significance
    equal_proportions: Significance


def pooling_steps(
    released: ArrayLike,
    recapture_matrix: ArrayLike,
    unmarked: ArrayLike,
    *,
    confidence: float = DEFAULT_CONFIDENCE,
    labels: Sequence[str] | None = None,
) -> PoolingSteps:
    """Rawding and Cochran's (2007) three estimates, which show what pooling strata gains and changes.

    Strata may be merged if either `homogeneity` or `equal_proportions` has P > 0.05. The report leaves the
    order open. Here all strata are tried together first; failing that, the most alike pair of neighbours is
    merged until no pair passes.

    Parameters
    ----------
    released, recapture_matrix, unmarked, confidence, labels
        As for `darroch`, and refused where it refuses them.

    Returns
    -------
    PoolingSteps
        Three `RunEstimate`s: `pooled` has one stratum, `initial` is `darroch`, and `final` also merges where
        a test allows. `complete_mixing` and `equal_proportions` test all the strata of `initial`.

    Examples
    --------
    The first two strata have the same efficiency, and the third has not:

    >>> import smolttrap
    >>> recaptures = [[40, 0, 0], [0, 40, 0], [0, 0, 10]]
    >>> smolttrap.pooling_steps([200, 200, 200], recaptures, [300, 500, 400]).final.groups
    ((0, 1), (2,))
    """
    given = RecaptureTable.checked(released, recapture_matrix, unmarked)
    initial = reduce_rank(given)
    return PoolingSteps(
        pooled(given.released, given.recaptures.sum(axis=1), given.unmarked, confidence=confidence),
        _solve(given, confidence, labels),
        _solve(_merge_alike(initial), confidence, labels),
        *_tests(initial, slice(None)),
    )


def _merge_alike(table: RecaptureTable) -> RecaptureTable:
    all_alike = _likeness(table, slice(None)) > SIGNIFICANCE_LEVEL
    while len(table) > 1:
        if all_alike:
            table = table.merged(0)
            continue
        likeness = [_likeness(table, slice(first, first + 2)) for first in range(len(table) - 1)]
        if max(likeness) <= SIGNIFICANCE_LEVEL:
            break
        table = table.merged(likeness.index(max(likeness)))
    return table


def _tests(table: RecaptureTable, strata: slice) -> tuple[Significance, Significance]:
    return (
        homogeneity(table.released[strata], table.recaptures[strata].sum(axis=1)),
        equal_proportions(table.recaptures[:, strata].sum(axis=0), table.unmarked[strata]),
    )


def _likeness(table: RecaptureTable, strata: slice) -> float:
    """The larger P. Reduced strata all have recaptures, so a test fails to run only if they cannot differ."""
    return max(1.0 if test.p_value is None else test.p_value for test in _tests(table, strata))
