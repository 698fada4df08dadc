"""What drives trap efficiency: logistic regression of recaptures, scaled for overdispersion."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import Adjusted, Caution, ImpossibleInputError, NoEstimate
from smolttrap.estimators.counts import trial_counts
from smolttrap.estimators.distributions import FURTHEST_LOGIT, expit, t_p_value, t_value, z_value
from smolttrap.estimators.results import DEFAULT_CONFIDENCE

INTERCEPT = "intercept"
_MOST_STEPS = 50
_LONGEST_STEP = 2.0  # on the logit scale; a full Newton step can overshoot from a poor start
_SETTLED = 1e-8
_ALIASED = 1e-7


@dataclass(frozen=True)
class Term:
    """The change in the log odds of recapture for one unit of a covariate.

    `se` is the binomial standard error. `scaled_se`, the limits and `p_value` allow for the dispersion.
    """

    name: str
    coefficient: float
    se: float
    scaled_se: float
    lower: float
    upper: float
    p_value: float


@dataclass(frozen=True)
class Regression:
    """`dispersion` is Pearson's χ² over its `df`. Without a fit there are no terms, only a warning."""

    terms: tuple[Term, ...] = ()
    dispersion: float | None = None
    df: int | None = None
    warnings: tuple[Caution, ...] = ()

    def term(self, name: str) -> Term | None:
        return next((term for term in self.terms if term.name == name), None)


def efficiency_regression(
    released: ArrayLike,
    recaptured: ArrayLike,
    covariates: Mapping[str, ArrayLike],
    *,
    confidence: float = DEFAULT_CONFIDENCE,
) -> Regression:
    """Fits logit(efficiency) = intercept + Σ coefficient · covariate to trials, by maximum likelihood.

    Fish released together share their luck, so standard errors are scaled by the root of the dispersion
    (never downwards) and tested against Student's t.

    Parameters
    ----------
    released, recaptured
        The marked fish let go and caught again, by trial.
    covariates
        By name, a number for every trial; an unknown one raises `ImpossibleInputError`. Give a factor as 0/1
        covariates, and an interaction as a product. One that those before it determine is left out.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    Regression
        Its `terms`, `dispersion`, `df` and `warnings`. `term(name)` has the `coefficient` in log odds, the
        binomial `se`, and the `scaled_se` behind `lower`, `upper` and `p_value`. There are no terms unless
        trials outnumber them, nor if a covariate picks out trials that recaptured none or all.

    Examples
    --------
    The odds of recapture are 1 to 4 by day and 1 to 1 by night, and ln 4 = 1.386:

    >>> import smolttrap
    >>> fit = smolttrap.efficiency_regression([100] * 4, [18, 22, 45, 55], {"night": [0, 0, 1, 1]})
    >>> round(fit.term("night").coefficient, 3)
    1.386
    """
    z_value(confidence)
    marks, recaptures = trial_counts(released, recaptured)
    columns = {name: column[marks > 0] for name, column in _columns(covariates, len(marks)).items()}
    marks, recaptures = marks[marks > 0], recaptures[marks > 0]
    names = _independent(columns)
    df = len(marks) - len(names)
    if df < 1:
        return _no_fit(
            f"The regression needs more trials than terms, but has {len(marks)} for {len(columns)}."
        )
    # An orthonormal basis keeps the fit accurate whatever the covariates' units.
    basis, triangle = np.linalg.qr(np.column_stack([columns[name] for name in names]))
    fitted = _fit(basis, marks, recaptures)
    if fitted is None:
        return _no_fit("The regression has no finite answer: some kind of trial recaptured none or all.")
    efficiency = expit(basis @ fitted)
    variances = marks * efficiency * (1 - efficiency)
    dispersion = float(((recaptures - marks * efficiency) ** 2 / variances).sum() / df)
    to_covariates = np.linalg.inv(triangle)
    covariance = to_covariates @ np.linalg.inv(basis.T * variances @ basis) @ to_covariates.T
    critical, terms = t_value(confidence, df), []
    coefficients, errors = to_covariates @ fitted, np.sqrt(covariance.diagonal())
    for name, coefficient, se in zip(names, coefficients.tolist(), errors.tolist(), strict=True):
        scaled_se = se * max(dispersion, 1.0) ** 0.5
        lower, upper = coefficient - critical * scaled_se, coefficient + critical * scaled_se
        p_value = t_p_value(coefficient / scaled_se, df)
        terms.append(Term(name, coefficient, se, scaled_se, lower, upper, p_value))
    left_out = ", ".join(name for name in columns if name not in names)
    warnings = [Adjusted(f"Left out, as these trials cannot tell it from the other terms: {left_out}.")]
    return Regression(tuple(terms), dispersion, df, tuple(warnings if left_out else ()))


def _no_fit(reason: str) -> Regression:
    return Regression(warnings=(NoEstimate(reason),))


def _columns(covariates: Mapping[str, ArrayLike], trials: int) -> dict[str, Floats]:
    columns = {INTERCEPT: np.ones(trials)}
    for name, values in covariates.items():
        columns[name] = np.array(values, dtype=np.float64)
        if columns[name].shape != (trials,) or not np.isfinite(columns[name]).all():
            raise ImpossibleInputError(f"The covariate {name} needs a finite number for every trial.")
    return columns


def _independent(columns: Mapping[str, Floats]) -> list[str]:
    """The columns that add something to those before them, by Gram–Schmidt."""
    basis: dict[str, Floats] = {}
    for name, column in columns.items():
        rest = column.copy()
        for direction in basis.values():
            rest -= direction * (direction @ rest)
        if np.linalg.norm(rest) > _ALIASED * np.linalg.norm(column):
            basis[name] = rest / np.linalg.norm(rest)
    return list(basis)


def _fit(basis: Floats, released: Floats, recaptured: Floats) -> Floats | None:
    """Newton's method, or `None` if the coefficients run away."""
    coefficients: Floats = basis.T @ np.log((recaptured + 0.5) / (released - recaptured + 0.5))
    for _ in range(_MOST_STEPS):
        logits = basis @ coefficients
        if np.abs(logits).max() > FURTHEST_LOGIT:
            return None
        efficiency = expit(logits)
        information = basis.T * (released * efficiency * (1 - efficiency)) @ basis
        try:
            step = np.linalg.solve(information, basis.T @ (recaptured - released * efficiency))
        except np.linalg.LinAlgError:
            return None
        length = np.abs(basis @ step).max()
        coefficients = coefficients + step * (_LONGEST_STEP / max(length, _LONGEST_STEP))
        if length < _SETTLED:
            return coefficients
    return None
