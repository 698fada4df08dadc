"""Whether Markov chains agree, and how many independent draws they are worth.

Both figures follow Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Bayesian Analysis 16:667-718.
Each takes one quantity's draws, a row a chain, and is `None` if those never vary.
"""

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from smolttrap.arrays import Floats

FEWEST_DRAWS = 8


def bulk_ess(draws: ArrayLike) -> float | None:
    """The effective sample size of the rank-normalised split chains."""
    halves = _split(draws)
    if np.ptp(halves) == 0:
        return None
    correlation = _autocorrelation(_normal_scores(halves))
    # Geyer's rule: sums of neighbouring lags are positive and falling, so anything else is noise.
    lags = (len(correlation) - 1) // 2 * 2
    pairs = correlation[:lags:2] + correlation[1:lags:2]
    end = int(np.argmax(np.append(pairs[:-1], 0) <= 0))
    time = 2 * np.minimum.accumulate(pairs[:end]).sum() - 1 + max(correlation[2 * end], 0)
    return float(halves.size / max(time, 1 / np.log10(halves.size)))


def rhat(draws: ArrayLike) -> float | None:
    """Rank-normalised split R-hat: near 1 only if the chains agree in both location and spread."""
    halves = _split(draws)
    ratios = []
    for values in (halves, np.abs(halves - np.median(halves))):
        if np.ptp(values) > 0:
            within, overall = _variances(_normal_scores(values))
            # Chains that each stand still, apart, have no variance within; the figure must stay finite.
            ratios.append(overall / max(within, overall * np.finfo(float).eps))
    return float(np.sqrt(max(ratios))) if ratios else None


def _split(draws: ArrayLike) -> Floats:
    """Each chain as two, so that a drifting chain disagrees with itself."""
    chains = np.asarray(draws, dtype=float)
    if chains.ndim != 2 or chains.shape[1] < FEWEST_DRAWS:
        raise ValueError(f"draws must have a row for each chain, and at least {FEWEST_DRAWS} columns")
    half = chains.shape[1] // 2
    return np.vstack([chains[:, :half], chains[:, -half:]])


def _normal_scores(values: Floats) -> Floats:
    _, position, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    shares = (ranks - 3 / 8) / (values.size + 1 / 4)
    # Importing SciPy for its quantile function would take longer than all of this.
    scores = np.fromiter(map(NormalDist().inv_cdf, shares.tolist()), dtype=float)
    return scores[position].reshape(values.shape)


def _variances(chains: Floats) -> tuple[float, float]:
    """The variance within a chain, and the estimate of the whole that adds the variance among them."""
    length = chains.shape[1]
    within = float(chains.var(axis=1, ddof=1).mean())
    return within, within * (length - 1) / length + float(chains.mean(axis=1).var(ddof=1))


def _autocorrelation(chains: Floats) -> Floats:
    """By lag, over all chains. Disagreement among them counts as correlation."""
    length = chains.shape[1]
    spectrum = np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=0))[:length] / length
    within, overall = _variances(chains)
    return np.append(1.0, 1 - (within - covariance[1:]) / overall)
