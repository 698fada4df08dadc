"""Chao's estimators for sparse data, from how often each fish was caught."""

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import DoubtfulAssumption
from smolttrap.estimators.distributions import z_value
from smolttrap.estimators.results import Estimate
from smolttrap.surveys.captures import Captures
from smolttrap.surveys.limits import log_normal, noted

_NO_HISTORIES = Estimate.impossible("Chao's methods need capture histories, with a row per fish.")
_NOT_SPARSE = DoubtfulAssumption("Chao Mth is biased when so large a share is caught: prefer another method.")
_SPARSE = 0.3
_STEP = 1e-20


def chao_mt(captures: Captures, confidence: float) -> Estimate:
    """Capture probability varies by occasion (Chao 1989, with the bias correction)."""
    if captures.histories is None or captures.fish is None:
        return _NO_HISTORIES
    times = captures.histories.sum(1)
    only_on = (captures.fish * (times == 1)) @ captures.histories
    once, twice = only_on.sum(), captures.fish[times == 2].sum()
    unseen = (once**2 - only_on @ only_on) / (2 * (twice + 1))
    variance = unseen + unseen**2 / (twice + 1) + only_on @ (once - only_on) ** 2 / (twice + 1) ** 2
    return log_normal(captures.seen + unseen, variance, z_value(confidence), known=captures.seen)


def chao_mh(captures: Captures, confidence: float) -> Estimate:
    """Capture probability varies by fish: a lower bound (Chao 1989).

    It keeps the factor (t − 1)/t for t occasions, as Rcapture does. CAPTURE drops it, and so runs high.
    """
    if captures.histories is None or captures.fish is None:
        return _NO_HISTORIES
    times = captures.histories.sum(1)
    once, twice = captures.fish[times == 1].sum(), captures.fish[times == 2].sum()
    if not twice:
        return Estimate.impossible("Chao Mh needs a fish that was caught exactly twice.")
    share, ratio = 1 - 1 / captures.occasions, once / twice
    unseen = share * once * ratio / 2
    variance = unseen + twice * share**2 * (ratio**3 + ratio**4 / 4)
    return log_normal(captures.seen + unseen, variance, z_value(confidence), known=captures.seen)


def chao_mth(captures: Captures, confidence: float) -> Estimate:
    """Capture probability varies by occasion and by fish: sample coverage (Chao, Lee and Jeng 1992).

    Coverage has both of their bias corrections, and the variance is by the delta method. The corrections are
    a series that settles only while capture probabilities are low.
    """
    if captures.histories is None or captures.fish is None:
        return _NO_HISTORIES
    times = captures.histories.sum(1)
    ones = np.ones_like(times)
    by_fish = np.column_stack([ones, times * (times - 1), times[:, None] == [1, 2, 3], captures.histories])
    sums = captures.fish @ by_fish
    total, heterogeneity = _by_coverage(sums)
    # A tiny imaginary step gives exact derivatives, with no cancellation.
    gradient = np.array([_by_coverage(sums + 1j * step)[0].imag for step in _STEP * np.eye(len(sums))])
    variance = captures.fish @ (by_fish @ gradient / _STEP) ** 2 - total.real
    estimate = log_normal(total.real, variance, z_value(confidence), known=captures.seen)
    rich = captures.caught.mean() > _SPARSE * total.real
    return noted(estimate, *((_NOT_SPARSE,) if rich else ()), heterogeneity_cv=heterogeneity.real**0.5)


def _by_coverage(sums: Floats) -> tuple[complex, complex]:
    """The abundance, and the squared CV of capture probability among fish."""
    (seen, pairs, once, twice, thrice), caught = sums[:5], sums[5:]
    occasions = len(caught)
    missed = once - 2 * twice / (occasions - 1)
    if occasions > 3:  # with fewer, the second correction overshoots, even to no coverage at all
        missed += 6 * thrice / ((occasions - 1) * (occasions - 2))
    coverage = 1 - (missed if missed.real > 0 else 0) / caught.sum()
    heterogeneity = seen / coverage * pairs / (caught.sum() ** 2 - caught @ caught) - 1
    if heterogeneity.real < 0:
        heterogeneity = 0
    return complex((seen + once * heterogeneity) / coverage), complex(heterogeneity)
