"""Abundance from the catches of repeated passes, each of equal effort, that remove what they catch."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from smolttrap.estimators.cautions import Caution, ImpossibleInputError, SparseData
from smolttrap.estimators.counts import count_columns
from smolttrap.estimators.distributions import normal_estimate, z_value
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate
from smolttrap.estimators.search import first_where
from smolttrap.surveys.limits import noted

# An estimate of this many times the catch says only that the passes made no dent.
_MOST_PER_FISH_CAUGHT = 100
_MOST_FISH = 10**9
_TOO_SLIGHT = "The catches decline too little to tell how many fish are left. Make more passes."


@dataclass(frozen=True)
class _Passes:
    count: int
    caught: int
    spared: int  # the sum, over passes, of the fish that earlier ones had removed

    def exposures(self, total: int) -> int:
        """How many times a fish faced a pass, if there were `total` at first."""
        return self.count * total - self.spared

    def log_likelihood(self, total: int) -> float:
        """At the capture probability that suits `total` best."""
        escapes = self.exposures(total) - self.caught
        chance = self.caught / self.exposures(total)
        orderings = math.lgamma(total + 1) - math.lgamma(total - self.caught + 1)
        return orderings + self.caught * math.log(chance) + (escapes and escapes * math.log1p(-chance))

    def first_total(self, holds: Callable[[int], bool], start: int) -> int | None:
        most = _MOST_PER_FISH_CAUGHT * (self.caught + 10)
        total = first_where(lambda total: total >= most or holds(total), start)
        return total if total < most else None


def zippin(catches: ArrayLike, *, confidence: float = DEFAULT_CONFIDENCE) -> Estimate:
    """Abundance from passes of equal effort that remove their catch, by maximum likelihood (Zippin 1956).

    It is solved in whole fish, as Carle and Strub (1978) solve it.

    Parameters
    ----------
    catches
        The catch of each pass, in order. A negative or fractional one raises `ImpossibleInputError`.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    Estimate
        With normal limits, no lower than the catch. The figures are `None` with one pass, or if the catches
        do not decline, or so little that the standard error exceeds the estimate. `details` has `caught`,
        `capture_probability`, and `profile_upper`, the upper limit by profile likelihood.

    Examples
    --------
    As the R package FSA gives it:

    >>> import smolttrap
    >>> smolttrap.zippin([77, 50, 37]).estimate
    238.0
    """

    def past_peak(passes: _Passes, total: int) -> bool:
        exposures = passes.exposures(total)
        more = (2 * total + 1) * (exposures - passes.caught) ** passes.count
        return bool(more < (2 * (total - passes.caught) + 1) * exposures**passes.count)

    return _estimate(catches, past_peak, confidence)


def carle_strub(catches: ArrayLike, *, confidence: float = DEFAULT_CONFIDENCE) -> Estimate:
    """Abundance from removal passes, by Carle and Strub's (1978) weighted likelihood with a uniform prior.

    Parameters
    ----------
    catches
        The catch of each pass, in order. A negative or fractional one raises `ImpossibleInputError`.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    Estimate
        As from `zippin`, but the prior can hold a slight decline to a finite figure, with a warning.

    Examples
    --------
    As the R package FSA gives it:

    >>> import smolttrap
    >>> smolttrap.carle_strub([77, 50, 37]).estimate
    233.0
    """

    def past_peak(passes: _Passes, total: int) -> bool:
        last = passes.exposures(total) + passes.count
        more = (total + 1) * math.perm(last - passes.caught, passes.count)
        return more <= (total - passes.caught + 1) * math.perm(last + 1, passes.count)

    return _estimate(catches, past_peak, confidence)


METHODS = {"zippin": zippin, "carle-strub": carle_strub}


def _estimate(catches: ArrayLike, past_peak: Callable[[_Passes, int], bool], confidence: float) -> Estimate:
    passes = _count(catches)
    if passes.count < 2:
        return Estimate.impossible("A removal estimate needs at least two passes.")
    if not passes.caught:
        return Estimate.impossible("No fish were caught, so there is nothing to estimate from.")
    if 2 * passes.spared <= (passes.count - 1) * passes.caught:
        return Estimate.impossible(
            "The catches do not decline from pass to pass, so all that is known is that there were at least "
            f"{passes.caught:,} fish."
        )
    total = passes.first_total(lambda total: past_peak(passes, total), passes.caught)
    if total is None:
        return Estimate.impossible(_TOO_SLIGHT)
    chance = passes.caught / passes.exposures(total)
    left = (1 - chance) ** passes.count
    information = (1 - left) ** 2 - (passes.count * chance) ** 2 * (1 - chance) ** (passes.count - 1)
    if total * information <= left * (1 - left):
        return Estimate.impossible(_TOO_SLIGHT)
    result = normal_estimate(total, total * left * (1 - left) / information, confidence, passes.caught)
    floor = passes.log_likelihood(total) - z_value(confidence) ** 2 / 2
    beyond = passes.first_total(lambda total: passes.log_likelihood(total) < floor, total)
    upper = None if beyond is None else beyond - 1
    return noted(
        result, *_skew(result, upper), caught=passes.caught, capture_probability=chance, profile_upper=upper
    )


def _count(catches: ArrayLike) -> _Passes:
    (counts,) = count_columns(catch=catches)
    if (counts % 1).any() or counts.sum() > _MOST_FISH:
        raise ImpossibleInputError(f"Catches must be whole numbers of fish, at most {_MOST_FISH:,} in all.")
    return _Passes(len(counts), int(counts.sum()), int((counts.cumsum() - counts).sum()))


def _skew(result: Estimate, profile_upper: int | None) -> tuple[Caution, ...]:
    """Normal limits are the custom, but the likelihood has a long tail when many fish are left."""
    if profile_upper is None:
        return (SparseData("Do not trust the upper limit: these catches rule out no number, however large."),)
    if result.upper is not None and profile_upper > 1.1 * result.upper:
        return (SparseData(f"The likelihood allows up to {profile_upper:,} fish, above the normal limit."),)
    return ()
