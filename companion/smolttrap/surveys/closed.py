"""The abundance of a closed population, by each of the mark-recapture methods."""

import math
from collections.abc import Callable

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.choices import MIN_RECAPTURES
from smolttrap.estimators.cautions import (
    Adjusted,
    Caution,
    DoubtfulAssumption,
    ImpossibleInputError,
    SparseData,
)
from smolttrap.estimators.distributions import chi_square_p_value, z_value
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate
from smolttrap.estimators.search import boundary
from smolttrap.surveys.captures import Captures
from smolttrap.surveys.limits import critical_t, if_fewer, log_normal, noted

# Fewer unseen fish than this is none: some occasion caught the whole population.
_LEAST_UNSEEN = 1e-3

_NO_HISTORIES = Estimate.impossible("Chao's methods need capture histories, with a row per fish.")
_NOT_SPARSE = DoubtfulAssumption("Chao Mth is biased when so large a share is caught: prefer another method.")
_SPARSE = 0.3
_STEP = 1e-20
_RECAPTURES_FOR_T = 50
_OCCASIONS_FOR_T = 5
_MOST_SUMMED = 200


def m0(captures: Captures, confidence: float) -> Estimate:
    """One capture probability for all fish and occasions, by maximum likelihood (Otis et al. 1978)."""
    total = captures.caught.sum()
    return _likeliest(captures, confidence, lambda present: np.full_like(present, total / present.sum()))


def darroch_mt(captures: Captures, confidence: float) -> Estimate:
    """A capture probability for each occasion, by maximum likelihood (Darroch 1958)."""
    return _likeliest(captures, confidence, lambda present: captures.caught / present)


def _likeliest(captures: Captures, confidence: float, probabilities: Callable[[Floats], Floats]) -> Estimate:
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


def lincoln_petersen(captures: Captures, confidence: float) -> Estimate:
    """Chapman's form, with Seber's (1982) variance. More than two occasions are pooled into two."""
    if captures.occasions == 2:
        return _two_samples(captures, confidence)
    if captures.histories is None:
        return Estimate.impossible("Lincoln-Petersen needs two occasions, or capture histories to pool.")
    early = (captures.occasions + 1) // 2
    halves = np.maximum.reduceat(captures.histories, [0, early], axis=1)
    pooled = Captures.from_histories(halves, captures.fish)
    if pooled.fault:
        return Estimate.impossible(f"No fish of the first {early} occasions was caught again after them.")
    pooling = Adjusted(f"The first {early} occasions were pooled as one sample, and the rest as another.")
    return noted(_two_samples(pooled, confidence), pooling)


def _two_samples(captures: Captures, confidence: float) -> Estimate:
    marked, caught, recaptured = captures.released[0], captures.caught[1], captures.recaptured[1]
    unseen = (marked - recaptured) * (caught - recaptured) / (recaptured + 1)
    variance = (marked + 1) * (caught + 1) * unseen / ((recaptured + 1) * (recaptured + 2))
    return log_normal(captures.seen + unseen, variance, z_value(confidence), known=captures.seen)


def schnabel(captures: Captures, confidence: float) -> Estimate:
    """The multiple census, with Chapman's correction (Ricker 1975; Krebs 1989).

    Limits are exact Poisson, or by t given many recaptures and occasions.
    """
    exposure, recaptures = float(captures.caught @ captures.marked), float(captures.recaptured.sum())
    reach = critical_t(confidence, captures.occasions - 1) * math.sqrt(recaptures + 1)
    fewest, most = recaptures - reach, recaptures + reach
    if recaptures < _RECAPTURES_FOR_T or captures.occasions < _OCCASIONS_FOR_T:
        fewest, most = _poisson_limits(round(recaptures), confidence)
    rate, low, high = (float(count + 1) / exposure for count in (recaptures, fewest, most))
    return _from_rate(rate, math.sqrt(recaptures + 1) / exposure, low, high, captures.seen)


def _poisson_limits(count: int, confidence: float) -> tuple[float, float]:
    """Garwood's exact limits, as Wilson and Hilferty approximate them where the sums would be long."""
    z, tail = z_value(confidence), (1 - confidence) / 2
    if count > _MOST_SUMMED:
        low, high = (
            n * (1 - 1 / (9 * n) + way * z / (3 * n**0.5)) ** 3 for n, way in ((count, -1), (count + 1, 1))
        )
        return low, high
    beyond = count + 10 * z * (count + 1)
    low = boundary(lambda mean: chi_square_p_value(2 * mean, 2 * count) > 1 - tail, 0, beyond)
    return low, boundary(lambda mean: chi_square_p_value(2 * mean, 2 * count + 2) > tail, 0, beyond)


def schumacher_eschmeyer(captures: Captures, confidence: float) -> Estimate:
    """The weighted regression of the share marked on the marks at large. Its error comes from the scatter."""
    fished = captures.caught > 0
    caught, recaptured, marked = captures.caught[fished], captures.recaptured[fished], captures.marked[fished]
    df = len(caught) - 2
    if df < 1:
        return Estimate.impossible("Schumacher-Eschmeyer needs at least three occasions with a catch.")
    weight = float(caught @ marked**2)
    rate = float(recaptured @ marked) / weight
    se = math.sqrt(caught @ (recaptured / caught - rate * marked) ** 2 / df / weight)
    if se < 1e-9 * rate:
        no_scatter = SparseData("The shares marked lie exactly on a line, so their error cannot be judged.")
        return Estimate(max(1 / rate, captures.seen), warnings=(no_scatter,))
    reach = critical_t(confidence, df) * se
    result = _from_rate(rate, se, rate - reach, rate + reach, captures.seen)
    return noted(result, *if_fewer(len(caught), _OCCASIONS_FOR_T, "occasions"))


def _from_rate(rate: float, se: float, low: float, high: float, seen: float) -> Estimate:
    """Schnabel and Schumacher-Eschmeyer both estimate 1/N."""
    warnings: list[Caution] = []
    if 1 / high < seen:
        what = f"estimate, {1 / rate:,.1f}," if 1 / rate < seen else f"lower limit, {1 / high:,.1f},"
        warnings.append(Adjusted(f"The formula's {what} was raised to the {seen:,.0f} fish seen."))
    upper = 1 / low if low > 0 else None
    if upper is None:
        warnings.append(SparseData("The recaptures are too few or too scattered to set an upper limit."))
    elif upper < seen:
        return Estimate.impossible(f"The formula gives fewer fish than the {seen:,.0f} that were seen.")
    return Estimate(max(1 / rate, seen), se / rate**2, max(1 / high, seen), upper, tuple(warnings))


METHODS: dict[str, Callable[[Captures, float], Estimate]] = {
    "m0": m0,
    "darroch-mt": darroch_mt,
    "chao-mt": chao_mt,
    "chao-mh": chao_mh,
    "chao-mth": chao_mth,
    "lincoln-petersen": lincoln_petersen,
    "schnabel": schnabel,
    "schumacher-eschmeyer": schumacher_eschmeyer,
}


def closed_population(
    captures: Captures, method: str = "chao-mt", *, confidence: float = DEFAULT_CONFIDENCE
) -> Estimate:
    """The fish present at the first occasion, in a population that none enter or leave unseen.

    Parameters
    ----------
    captures
        The survey, as `Captures`.
    method
        "chao-mt", "chao-mh" or "chao-mth", which need capture histories; or "m0", "darroch-mt",
        "lincoln-petersen", "schnabel" or "schumacher-eschmeyer". Any other raises `ImpossibleInputError`.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    Estimate
        No figure lies below the number of fish seen. The figures are `None` if the method lacks what it
        needs, and with no recapture, though some of the formulas would then give a number.

    Examples
    --------
    >>> import smolttrap
    >>> captures = smolttrap.Captures.from_counts(caught=[99, 49], recaptured=[0, 9])
    >>> smolttrap.closed_population(captures, "lincoln-petersen").estimate  # 100 × 50/10 − 1
    499.0
    """
    if method not in METHODS:
        raise ImpossibleInputError(f"There is no method {method!r}. Choose from {', '.join(METHODS)}.")
    if captures.fault:
        return Estimate.impossible(captures.fault)
    result = METHODS[method](captures, confidence)
    if result.estimate is None:
        return result
    if result.se == 0:
        result = noted(result, SparseData("The formula finds no fish missed, and so cannot give an error."))
    return noted(result, *if_fewer(captures.recaptured.sum(), MIN_RECAPTURES, "recaptures"))
