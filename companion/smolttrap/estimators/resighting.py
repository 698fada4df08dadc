"""A population from marked fish seen again elsewhere: among returning adults, or on snorkel surveys."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from smolttrap.choices import MIN_RECAPTURES
from smolttrap.estimators.cautions import Caution, SparseData
from smolttrap.estimators.counts import count_columns, require_at_most
from smolttrap.estimators.distributions import normal_estimate, z_value
from smolttrap.estimators.formulas import chapman_total, seber_variance
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate
from smolttrap.estimators.search import first_where

_NONE_SEEN = "No marked fish were seen again, so the population has no upper bound."
_STIRLING_FROM = 10**6


def chapman(
    marked: float, examined: float, recaptured: float, *, confidence: float = DEFAULT_CONFIDENCE
) -> Estimate:
    """A population from one marking and one later sample: (M+1)(n+1)/(m+1) − 1.

    With smolts marked and adults examined, it is the number of smolts (Eskelin 2004, equations 9 to 11). The
    variance is Seber's; the thesis misprints its M − m as M + m.

    Parameters
    ----------
    marked, examined, recaptured
        The fish marked (M), those examined later (n), and the marked among them (m). An m above either of the
        others raises `ImpossibleInputError`.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    Estimate
        No limit lies below the number of fish handled. Its figures are `None` without a recapture.

    Examples
    --------
    Eskelin's smolts of Deep Creek in 2002:

    >>> import smolttrap
    >>> round(smolttrap.chapman(marked=7412, examined=1485, recaptured=190).estimate)
    57673
    """
    marks, seen, again = count_columns(marked=marked, examined=examined, recaptured=recaptured)
    require_at_most(again, "recaptured", marks, "marked")
    require_at_most(again, "recaptured", seen, "examined")
    if not recaptured:
        return Estimate.impossible(_NONE_SEEN)
    counts = marks, again, seen - again
    known = marked + examined - recaptured
    result = normal_estimate(chapman_total(*counts)[0], seber_variance(*counts)[0], confidence, known)
    return replace(result, warnings=_sparse(recaptured))


def joint_hypergeometric(
    marked: float, examined: ArrayLike, recaptured: ArrayLike, *, confidence: float = DEFAULT_CONFIDENCE
) -> Estimate:
    """The most likely size of a closed population, from several surveys that count its marked fish.

    Rawding and Cochran (2007), equation 4.

    Parameters
    ----------
    marked
        The marked fish in the population.
    examined, recaptured
        By survey: all the fish seen, and the marked among them. More of those than were marked or seen raises
        `ImpossibleInputError`.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    Estimate
        The limits are the whole numbers furthest out whose profile likelihood is within z²/2 of the peak, and
        `se` is their distance over 2z. The figures are `None` if no marked fish was seen.

    Examples
    --------
    One survey gives Petersen's estimate, 100 × 80/15, in whole fish:

    >>> import smolttrap
    >>> smolttrap.joint_hypergeometric(marked=100, examined=[80], recaptured=[15]).estimate
    533.0
    """
    z = z_value(confidence)
    seen, again = count_columns(examined=examined, recaptured=recaptured)
    (marks,) = count_columns(marked=marked)
    require_at_most(again, "recaptured", np.full_like(again, marks[0]), "marked")
    require_at_most(again, "recaptured", seen, "examined")
    surveys = _Surveys(round(marked), [(round(n), round(m)) for n, m in zip(seen, again, strict=True)])
    if not any(resighted for _, resighted in surveys.counts):
        return Estimate.impossible(_NONE_SEEN)
    known = surveys.marked + max(fish - resighted for fish, resighted in surveys.counts)
    peak = first_where(surveys.falls_after, known)
    cut = surveys.log_likelihood(peak) - z**2 / 2
    lower = first_where(lambda size: size >= peak or surveys.log_likelihood(size) >= cut, known)
    upper = first_where(lambda size: surveys.log_likelihood(size) < cut, peak + 1) - 1
    return Estimate(float(peak), (upper - lower) / (2 * z), float(lower), float(upper), _sparse(again.sum()))


@dataclass(frozen=True)
class _Surveys:
    marked: int
    counts: list[tuple[int, int]]  # fish seen, and the marked among them

    def log_likelihood(self, size: int) -> float:
        """Up to a constant."""
        return sum(
            _log_falling(size - self.marked, fish - resighted) - _log_falling(size, fish)
            for fish, resighted in self.counts
        )

    def falls_after(self, size: int) -> bool:
        """Whether one more fish is no likelier. The ratio stays exact where the likelihood is too flat to."""
        more = size + 1
        gains = (
            (self.marked * fish - more * resighted) / (more * (more - self.marked - fish + resighted))
            for fish, resighted in self.counts
        )
        return sum(math.log1p(gain) if gain > -1 else -math.inf for gain in gains) <= 0


def _log_falling(top: int, factors: int) -> float:
    """log(top! / (top − factors)!). Stirling's form avoids a difference of two huge numbers."""
    rest = top - factors
    if rest < _STIRLING_FROM:
        return math.lgamma(top + 1) - math.lgamma(rest + 1)
    return factors * (math.log(top) - 1) + (rest + 0.5) * math.log1p(factors / rest)


def _sparse(recaptured: float) -> tuple[Caution, ...]:
    if recaptured >= MIN_RECAPTURES:
        return ()
    return (
        SparseData(f"Fewer than {MIN_RECAPTURES} marked fish were seen again, so the estimate is rough."),
    )
