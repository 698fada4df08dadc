"""Maximum likelihood for a closed population of equally catchable fish (Darroch 1958; Otis et al. 1978)."""

import math
from collections.abc import Callable

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.distributions import z_value
from smolttrap.estimators.results import Estimate
from smolttrap.surveys.captures import Captures
from smolttrap.surveys.limits import boundary, log_normal

# Fewer unseen fish than this is none: some occasion caught the whole population.
_LEAST_UNSEEN = 1e-3


def m0(captures: Captures, confidence: float) -> Estimate:
    """One capture probability for all occasions."""
    total = captures.caught.sum()
    return _fit(captures, confidence, lambda present: np.full_like(present, total / present.sum()))


def darroch_mt(captures: Captures, confidence: float) -> Estimate:
    """A capture probability for each occasion."""
    return _fit(captures, confidence, lambda present: captures.caught / present)


def _fit(captures: Captures, confidence: float, probabilities: Callable[[Floats], Floats]) -> Estimate:
    """Solve 1 − S/N = Π(1 − pᵢ) for N, with S fish seen. The variance is Darroch's."""
    seen, removed = captures.seen, captures.removed

    def too_small(log_unseen: float) -> bool:
        unseen = math.exp(log_unseen)
        chances = probabilities(seen - removed + unseen)
        return bool(np.log1p(-chances).sum() > -math.log1p(seen / unseen))

    least = math.log(_LEAST_UNSEEN * max(1.0, seen / 1e9))
    if not too_small(least):
        return log_normal(seen, 0.0, z_value(confidence), known=seen)
    total = seen + math.exp(boundary(too_small, least, 2 * math.log1p(captures.caught.sum())))
    chances = probabilities(total - removed)
    information = math.expm1(-np.log1p(-chances).sum()) - (chances / (1 - chances)).sum()
    if information <= 0:
        return Estimate.impossible("The recaptures are too few among so many fish to estimate from.")
    return log_normal(total, total / information, z_value(confidence), known=seen)
