"""The length that splits two age classes, by logistic regression (Mitro 1999, chapter 3)."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import Adjusted, Caution, SparseData
from smolttrap.estimators.counts import count_columns
from smolttrap.estimators.distributions import z_value
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate
from smolttrap.estimators.search import boundary
from smolttrap.surveys.limits import if_fewer, noted

_ENOUGH_IN_CLASS = 5
_NEWTON_STEPS = 60
_FURTHEST = 100.0  # standard deviations of length


def age_split(younger: ArrayLike, older: ArrayLike, *, confidence: float = DEFAULT_CONFIDENCE) -> Estimate:
    """The length at which a fish is as likely to be of either of two age classes, by logistic regression.

    Parameters
    ----------
    younger, older
        The lengths of the aged fish of each class. A negative one raises `ImpossibleInputError`.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    Estimate
        With profile-likelihood limits. If the classes do not overlap, it is the middle of the gap and `se` is
        `None`. All figures are `None` if a class is empty, or length does not tell the two apart. `details`
        has the `intercept`, `slope`, and the shares `younger_correct` and `older_correct`.

    Examples
    --------
    Odds of being older of 1 to 9 at 100 mm, and of 3 to 1 at 130 mm, are even at 120 mm:

    >>> import smolttrap
    >>> split = smolttrap.age_split(younger=[100] * 18 + [130] * 5, older=[100] * 2 + [130] * 15)
    >>> round(split.estimate, 1)
    120.0
    """
    (young,), (old,) = count_columns(length=younger), count_columns(length=older)
    if not (len(young) and len(old)):
        return Estimate.impossible("Fish of both age classes are needed to find the length between them.")
    if old.mean() - young.mean() < 1e-6:
        return Estimate.impossible("The older fish are no longer than the younger. Check the ages.")
    lengths = np.concatenate([young, old])
    is_old = (np.arange(len(lengths)) >= len(young)).astype(np.float64)
    centre, scale = float(lengths.mean()), float(lengths.std())
    x = (lengths - centre) / scale
    design = np.column_stack([np.ones_like(x), x])
    coefficients, best = _logistic(design, is_old)
    floor = best - z_value(confidence) ** 2 / 2
    if _logistic(design[:, :1], is_old)[1] >= floor:
        return Estimate.impossible("These fish are too few, or too alike in length, to tell age by length.")
    warnings: list[Caution] = [*if_fewer(min(len(young), len(old)), _ENOUGH_IN_CLASS, "fish in a class")]
    if young.max() <= old.min():
        split, se, slope = float(young.max() + old.min()) / 2, None, None
        warnings.append(
            Adjusted("The classes do not overlap: the split is mid-gap, and its limits are rough.")
        )
    else:
        split = centre - scale * float(coefficients[0] / coefficients[1])
        se, slope = scale * _split_se(design, coefficients), float(coefficients[1]) / scale
    if not lengths.min() <= split <= lengths.max():
        return Estimate.impossible("One class is the likelier at every length measured, so none splits them.")

    def plausible(length: float) -> bool:
        return _logistic(((lengths - length) / scale)[:, None], is_old)[1] >= floor

    lower = boundary(plausible, split, 0.0, precision=1e-5)
    upper = boundary(plausible, split, split + _FURTHEST * scale, precision=1e-5)
    if lower < lengths.min() or upper > lengths.max():
        warnings.append(SparseData("The limits reach beyond the lengths measured. Age more fish."))
    return noted(
        Estimate(split, se, lower, upper),
        *warnings,
        intercept=None if slope is None else -slope * split,
        slope=slope,
        younger_correct=float(np.mean(young < split)),
        older_correct=float(np.mean(old >= split)),
    )


def _logistic(design: Floats, outcome: Floats) -> tuple[Floats, float]:
    """The coefficients and the log likelihood. Without overlap, as far toward the step as matters."""
    coefficients, signs = np.zeros(design.shape[1]), 2 * outcome - 1
    value = -math.inf
    for _ in range(_NEWTON_STEPS):
        before, value = value, -float(np.logaddexp(0, -signs * (design @ coefficients)).sum())
        if abs(value - before) < 1e-9:
            break
        score = design.T @ (outcome - _chance(design, coefficients))
        coefficients = coefficients + np.linalg.lstsq(_information(design, coefficients), score)[0]
    return coefficients, value


def _chance(design: Floats, coefficients: Floats) -> Floats:
    """`expit` would overflow where the classes do not overlap."""
    return np.asarray(np.exp(-np.logaddexp(0, -(design @ coefficients))))


def _information(design: Floats, coefficients: Floats) -> Floats:
    chance = _chance(design, coefficients)
    return np.asarray(design.T * (chance * (1 - chance)) @ design)


def _split_se(design: Floats, coefficients: Floats) -> float:
    intercept, slope = coefficients
    gradient = np.array([-1 / slope, intercept / slope**2])
    return math.sqrt(gradient @ np.linalg.pinv(_information(design, coefficients)) @ gradient)
