"""The confidence limits that several survey methods share."""

import math
from dataclasses import replace
from functools import lru_cache

from smolttrap.estimators.cautions import Caution, SparseData
from smolttrap.estimators.distributions import t_value
from smolttrap.estimators.results import Estimate

_MOST_DF = 1000
_NIL = 1e-12


@lru_cache
def critical_t(confidence: float, df: float) -> float:
    """Student's t for any degrees of freedom, as Satterthwaite's are: rounded, and at most a thousand."""
    return t_value(confidence, round(min(df, _MOST_DF)))


def log_normal(estimate: float, variance: float, critical: float, *, known: float = 0.0) -> Estimate:
    """Limits that take the part of `estimate` above `known` to be log-normal (Chao 1989).

    `critical` is a z or t value. Where that part is nil, the upper limit is the normal one.
    """
    se, unknown = math.sqrt(max(variance, 0.0)), float(estimate - known)
    if unknown < _NIL:
        return Estimate(float(known), se, float(known), float(known + critical * se))
    factor = math.exp(critical * math.sqrt(math.log1p((se / unknown) ** 2)))
    return Estimate(float(estimate), se, float(known + unknown / factor), float(known + unknown * factor))


def noted(estimate: Estimate, *warnings: Caution, **details: float | None) -> Estimate:
    """`estimate` with more warnings and details."""
    added = {name: None if value is None else float(value) for name, value in details.items()}
    return replace(estimate, warnings=estimate.warnings + warnings, details={**estimate.details, **added})


def if_fewer(count: float, enough: int, what: str) -> tuple[Caution, ...]:
    """A warning if a figure rests on fewer than `enough` of `what`."""
    if count >= enough:
        return ()
    return (SparseData(f"Too few {what} to rely on: {count:,.0f}, where {enough} or more are wanted."),)
