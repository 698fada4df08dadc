"""Where the model cannot give an estimate, and where the one that it gives needs a warning."""

from collections.abc import Iterator

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import Caution, SparseData
from smolttrap.estimators.results import DEFAULT_CONFIDENCE
from smolttrap.estimators.spline.counts import Counts

MOST_STRATA = 750
MOST_HAZARDS = 10_000
FEWEST_TRIALS = 3
FEWEST_RECAPTURES = 10
# Ratios of the upper limit to the lower.
WIDEST_USEFUL_RATIO = 10
WIDEST_REPORTED_RATIO = 1000


def obstacle(counts: Counts) -> str | None:
    """Why the model cannot be fitted, if it cannot."""
    trials = len(counts.trials)
    if not trials:
        return "No efficiency trial has a known result, so the catch cannot be expanded."
    if not counts.recaptured.any():
        return "No marked fish was recaptured, so the data set no upper limit to the run."
    if not counts.unmarked.any():
        return "No unmarked fish was counted, so there is no run to fit a curve to."
    if counts.strata > MOST_STRATA:
        return (
            f"The spline model takes at most {MOST_STRATA} strata, and there are {counts.strata:,}. "
            "Select one season, or use longer strata."
        )
    if trials * counts.longest_delay > MOST_HAZARDS:
        return (
            f"{trials} releases with recaptures up to {counts.longest_delay} strata late are more than the "
            "spline model can fit. Check the dates of the latest recaptures, or use longer strata."
        )
    for piece in counts.pieces:
        has_gap = (counts.in_total[piece] & (counts.counted[piece] == 0)).any()
        if has_gap and np.count_nonzero(counts.unmarked[piece]) < 2:
            where, remedy = "the season", ""
            if len(counts.pieces) > 1:
                where, remedy = "its part of the season", " Allow fewer jumps."
            return (
                f"A catch is unknown, and fewer than two strata in {where} caught fish, so no curve can be "
                f"drawn through the gap.{remedy}"
            )
    return None


def unbounded(totals: Floats) -> str | None:
    """Why these draws of the run are no estimate, if they are none."""
    lower, upper = _limits(totals)
    if upper <= WIDEST_REPORTED_RATIO * lower:
        return None
    return (
        "The data set no useful upper limit to the run: the curve is free to soar where the catch or the "
        "efficiency is unknown. Leave out unfished ends of the season, or use longer strata."
    )


def fit_warnings(counts: Counts, totals: Floats) -> Iterator[Caution]:
    """What the reader of a fit should know of its data. `totals` are the draws of the run."""
    trials, recaptures = len(counts.trials), counts.recaptured.sum()
    if trials < min(FEWEST_TRIALS, counts.strata):
        yield SparseData(
            f"With trials in only {trials} of {counts.strata} strata, the data hardly show how efficiency "
            "varies. The interval rests largely on the model's priors."
        )
    if recaptures < FEWEST_RECAPTURES:
        yield SparseData(f"Recaptures number only {recaptures:g} in all, too few for a reliable estimate.")
    lower, upper = _limits(totals)
    if upper > WIDEST_USEFUL_RATIO * lower:
        yield SparseData(
            f"The upper limit is more than {WIDEST_USEFUL_RATIO} times the lower: the data say little of the "
            "size of the run. Do not quote its mean or standard error."
        )
    elif totals.std() > (upper - lower) / 2:  # twice what a normal with these limits would have
        yield SparseData(
            "The data cannot rule out a far larger run where the catch or the efficiency is unknown, which "
            "makes the mean and the standard error unstable. Go by the median and the limits."
        )


def _limits(totals: Floats) -> Floats:
    return np.quantile(totals, [(1 - DEFAULT_CONFIDENCE) / 2, (1 + DEFAULT_CONFIDENCE) / 2])
