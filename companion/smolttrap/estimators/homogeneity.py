"""Tests of whether trials or strata differ by more than chance, and so of whether they may be pooled."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import Caution, ImpossibleInputError, NoEstimate, SparseData
from smolttrap.estimators.counts import count_columns, trial_counts
from smolttrap.estimators.distributions import chi_square_p_value, normal_p_value

# A test that fails to find a difference is weak evidence of none, so Carlson asks for more than P > 0.05.
CARLSON_POOLING_LEVEL = 0.15
SIGNIFICANCE_LEVEL = 0.05
_SMALL_EXPECTATION = 5
_TOLERABLE_SHARE_SMALL = 0.2


@dataclass(frozen=True)
class Significance:
    """A test's outcome. Where the counts allow no test, its figures are `None` and `warnings` says why."""

    statistic: float | None = None
    df: int | None = None
    p_value: float | None = None
    warnings: tuple[Caution, ...] = ()

    @classmethod
    def impossible(cls, reason: str) -> Significance:
        return cls(warnings=(NoEstimate(reason),))

    @classmethod
    def chi_square(cls, observed: Floats, expected: Floats, df: int) -> Significance:
        """Pearson's test, without a continuity correction."""
        statistic = float(((observed - expected) ** 2 / expected).sum())
        warnings: tuple[Caution, ...] = ()
        if (expected < _SMALL_EXPECTATION).mean() > _TOLERABLE_SHARE_SMALL:
            warnings = (SparseData(f"Many expected counts are below {_SMALL_EXPECTATION}, so P is rough."),)
        return cls(statistic, df, chi_square_p_value(statistic, df), warnings)

    def rejects(self, level: float = SIGNIFICANCE_LEVEL) -> bool:
        return self.p_value is not None and self.p_value <= level

    @property
    def dispersion(self) -> float | None:
        """A χ² over its degrees of freedom: about 1 if the counts vary only by chance."""
        return self.statistic / self.df if self.statistic is not None and self.df else None

    def scaled_by(self, replicates: Significance) -> Significance:
        """This χ² as an F test against the scatter of `replicates`, or unchanged if they agree."""
        if self.dispersion is None or not replicates.dispersion or not replicates.rejects():
            return self
        from scipy.special import fdtrc

        ratio = self.dispersion / replicates.dispersion
        return Significance(ratio, self.df, float(fdtrc(self.df, replicates.df, ratio)))


@dataclass(frozen=True)
class TrialPair:
    """Two trials, by position. `difference` is the first's efficiency less the second's."""

    first: int
    second: int
    difference: float
    p_value: float
    adjusted_p_value: float


def homogeneity(released: ArrayLike, recaptured: ArrayLike) -> Significance:
    """Whether every stratum's marked fish were recaptured at one rate; also called complete mixing.

    Carlson, Coggins and Swanton (1998), table 1, who pool only if P > 0.15. More recaptured than released
    raises `ImpossibleInputError`.

    Parameters
    ----------
    released, recaptured
        The marked fish let go and caught again, by stratum. Strata without a release are left out.

    Returns
    -------
    Significance
        The χ² `statistic`, its `df` and `p_value`, and `warnings`. The figures are `None` with fewer than two
        releases, or if no fish or every fish was recaptured.

    Examples
    --------
    Akalura Creek in 1997, from Carlson's table 4:

    >>> import smolttrap
    >>> test = smolttrap.homogeneity([487, 550, 519, 530, 520], [100, 112, 86, 97, 31])
    >>> round(test.statistic, 2), test.df, test.rejects()
    (55.25, 4, True)
    """
    marks, recaptures = trial_counts(released, recaptured)
    return _same_share(recaptures, marks, np.zeros(len(marks), int), "strata with releases")


def equal_proportions(recovered: ArrayLike, unmarked: ArrayLike) -> Significance:
    """Whether marked fish are the same share of every stratum's catch (Rawding and Cochran 2007).

    A negative count, or columns of unequal length, raise `ImpossibleInputError`.

    Parameters
    ----------
    recovered, unmarked
        By stratum: the marked fish caught in it, whenever they were released, and the unmarked catch.

    Returns
    -------
    Significance
        As from `homogeneity`. The figures are `None` with fewer than two strata that caught fish, or unless
        both marked and unmarked fish were caught.

    Examples
    --------
    Each stratum expects 20 marked and 80 unmarked, so χ² = 2 × (10²/20 + 10²/80):

    >>> import smolttrap
    >>> round(smolttrap.equal_proportions(recovered=[10, 30], unmarked=[90, 70]).statistic, 2)
    12.5
    """
    marked, catch = count_columns(recovered=recovered, unmarked=unmarked)
    return _same_share(marked, marked + catch, np.zeros(len(catch), int), "strata with fish")


def within_strata(released: ArrayLike, recaptured: ArrayLike, strata: Sequence[Hashable]) -> Significance:
    """Whether trials that share a stratum agree, as every closed-form interval assumes.

    Parameters
    ----------
    released, recaptured
        The marked fish let go and caught again, by trial.
    strata
        The name of each trial's stratum. Too many names or too few raise `ImpossibleInputError`.

    Returns
    -------
    Significance
        The sum of each stratum's `homogeneity`. The figures are `None` if no stratum allows that test.

    Examples
    --------
    Only May has two trials, and its χ² = 2 × (10²/20 + 10²/80):

    >>> import smolttrap
    >>> test = smolttrap.within_strata([100, 100, 100], [10, 30, 50], ["May", "May", "June"])
    >>> round(test.statistic, 2), test.df
    (12.5, 1)
    """
    marks, recaptures = trial_counts(released, recaptured)
    if len(strata) != len(marks):
        raise ImpossibleInputError("Each trial needs the name of its stratum.")
    numbers = {name: number for number, name in enumerate(dict.fromkeys(strata))}
    families = np.array([numbers[name] for name in strata], dtype=int)
    return _same_share(recaptures, marks, families, "trials in one stratum")


def compare_trials(
    released: ArrayLike, recaptured: ArrayLike, *, dispersion: float = 1.0
) -> tuple[TrialPair, ...]:
    """Every pair of trials compared as binomial proportions, as in Roper and Scarnecchia (2000).

    More recaptured than released raises `ImpossibleInputError`.

    Parameters
    ----------
    released, recaptured
        The marked fish let go and caught again, by trial. Trials without a release are left out.
    dispersion
        What to multiply the variances by, where trials are known to vary more than chance allows.

    Returns
    -------
    tuple of TrialPair
        Each has the positions from 0 of its `first` and `second` trial, the `difference` of their
        efficiencies, and a `p_value` with Yates's correction. Among many pairs some differ by luck, which
        `adjusted_p_value` allows for by Holm's method. There are none with fewer than two releases.

    Examples
    --------
    >>> import smolttrap
    >>> (pair,) = smolttrap.compare_trials(released=[100, 100], recaptured=[30, 10])
    >>> round(pair.difference, 2), pair.p_value < 0.05
    (0.2, True)
    """
    marks, recaptures = trial_counts(released, recaptured)
    pairs = list(combinations(np.flatnonzero(marks).tolist(), 2))
    trials = list(zip(marks.tolist(), recaptures.tolist(), strict=True))
    tests = [_compare(*trials[first], *trials[second], dispersion) for first, second in pairs]
    adjusted = _holm(np.array([p_value for _, p_value in tests]))
    return tuple(
        TrialPair(first, second, difference, p_value, adjusted_p_value=holm)
        for (first, second), (difference, p_value), holm in zip(pairs, tests, adjusted.tolist(), strict=True)
    )


def _same_share(parts: Floats, wholes: Floats, families: ArrayLike, rows: str) -> Significance:
    """The χ² of part against rest, summed over families of rows that each have a share of their own."""
    kept = wholes > 0
    parts, wholes = parts[kept], wholes[kept]
    _, family, sizes = np.unique(np.asarray(families)[kept], return_inverse=True, return_counts=True)
    if not (sizes > 1).any():
        return Significance.impossible(f"The test needs at least two {rows}.")
    shares = np.bincount(family, parts) / np.bincount(family, wholes)
    informative = (shares > 0) & (shares < 1) & (sizes > 1)
    if not informative.any():
        return Significance.impossible("The test needs both recaptures and other fish.")
    used = informative[family]
    parts, wholes, share = parts[used], wholes[used], shares[family][used]
    observed, expected = np.array([parts, wholes - parts]), wholes * np.array([share, 1 - share])
    return Significance.chi_square(observed, expected, int((sizes[informative] - 1).sum()))


def _compare(
    released: float, recaptured: float, other_released: float, other_recaptured: float, dispersion: float
) -> tuple[float, float]:
    difference = recaptured / released - other_recaptured / other_released
    share = (recaptured + other_recaptured) / (released + other_released)
    scale = 1 / released + 1 / other_released
    gap = abs(difference) - scale / 2
    variance = dispersion * share * (1 - share) * scale
    return difference, normal_p_value(gap / math.sqrt(variance)) if gap > 0 else 1.0


def _holm(p_values: Floats) -> Floats:
    order = np.argsort(p_values)
    adjusted = np.empty_like(p_values)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)
