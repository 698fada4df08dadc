"""Whether a season can support an estimate, and what its reader should know."""

from collections.abc import Iterator

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import (
    Adjusted,
    Caution,
    DoubtfulAssumption,
    NoEstimate,
    NotConverged,
    SparseData,
)
from smolttrap.estimators.daily.season import DailySeason
from smolttrap.estimators.daily.trials import Trials

FEWEST_COUNTS = 5
MOST_DAYS = 3660
FEW_RECAPTURES, _MANY_RECAPTURES = 20, 100
FEW_TRIAL_DAYS = 4
FAR_FROM_TRIAL_DAYS = 14
NOTABLE_SHARE = 0.2
LARGE_TRIAL_SD = 0.3
FEWEST_EFFECTIVE_DRAWS = 100
# The upper 95% limit of the expansion from catch to run, over its lower limit.
VAGUE, MEANINGLESS = 4, 25
# Years, or the trials of one erratic year, may differ so much that limits past the second are a finding.
MEANINGLESS_WITH_EVIDENCE = 1000


def refusal_of_season(season: DailySeason, is_pooled: bool) -> NoEstimate | None:
    if season.days > MOST_DAYS:
        return NoEstimate(f"The daily model takes up to {MOST_DAYS:,} days. Choose one season.")
    if is_pooled and not season.sets:
        return NoEstimate("No catch was counted, so there is nothing to expand to a run.")
    if not is_pooled and len(season.sets) < FEWEST_COUNTS:
        return NoEstimate(
            f"The daily model needs at least {FEWEST_COUNTS} counts of the catch, and has {len(season.sets)}."
        )
    return None


def refusal_of_trials(trials: Trials) -> NoEstimate | None:
    if not trials.days.size:
        return NoEstimate("No marked fish met a fishing trap, so the catch cannot be expanded to a run.")
    if not trials.recaptured.any():
        return NoEstimate("No marked fish were recaptured, so the catch cannot be expanded to a run.")
    if trials.recaptured.sum() < 2:
        return NoEstimate("One recapture cannot support an estimate. More trials or bigger ones would.")
    return None


def trial_warnings(season: DailySeason, trials: Trials, is_pooled: bool) -> Iterator[Caution]:
    if left_out := len(season.trials) - len(trials.days):
        yield Adjusted(
            f"The daily model leaves out {left_out} of {len(season.trials)} trials, "
            "whose fish passed while the trap was not fishing."
        )
    if not is_pooled and (recaptured := trials.recaptured.sum()) < FEW_RECAPTURES:
        yield SparseData(f"The whole estimate rests on few recaptures ({recaptured:.0f}).")
    if not is_pooled and len(set(trials.days)) < FEW_TRIAL_DAYS:
        yield SparseData(
            f"With trials on fewer than {FEW_TRIAL_DAYS} days, how much efficiency varies is mostly assumed."
        )
    tried = set(season.position.take(trials.days[trials.recaptured > 0], mode="clip"))
    if season.position.any() and tried and tried != set(season.position):
        yield SparseData(
            "The trap was moved, and one position has no recaptures. Its efficiency is inferred from the "
            "other positions and from the step in the catch."
        )


def fit_warnings(trials: Trials, passage: Floats, trial_sd: float, ess: float) -> Iterator[Caution]:
    """`passage` is each day's median."""
    near = np.zeros(len(passage), bool)
    for day in trials.days:
        near[max(day - FAR_FROM_TRIAL_DAYS, 0) : max(day + FAR_FROM_TRIAL_DAYS + 1, 0)] = True
    if trials.days.size and (far := passage[~near].sum() / max(passage.sum(), 1)) >= NOTABLE_SHARE:
        yield SparseData(
            f"About {far:.0%} of the run passed more than {FAR_FROM_TRIAL_DAYS} days from any trial, "
            "when efficiency was not measured."
        )
    if trials.days.size > 1 and trial_sd > LARGE_TRIAL_SD:
        yield DoubtfulAssumption(
            "Trials differ more than chance and daily changes explain, so how a group is released seems to "
            "matter. The limits allow for that scatter, but not for marked fish being unlike unmarked ones."
        )
    if ess < FEWEST_EFFECTIVE_DRAWS:
        yield NotConverged(
            f"The fit is worth only {ess:.0f} independent draws, so its limits are rough. "
            "Compare them with those from another seed."
        )


def precision_warnings(expansion: Floats, trials: Trials, is_pooled: bool) -> Iterator[Caution]:
    """`expansion` has draws of the run's expected size over its expected catch."""
    lower, upper = np.quantile(expansion, [0.025, 0.975])
    span = f"each fish caught may stand for anything from {lower:,.0f} to {upper:,.0f}"
    has_evidence = is_pooled or trials.recaptured.sum() >= _MANY_RECAPTURES
    if upper > (MEANINGLESS_WITH_EVIDENCE if has_evidence else MEANINGLESS) * lower:
        yield NoEstimate(f"The data cannot support an estimate: {span}. More trials or more fishing would.")
    elif upper > VAGUE * lower:
        yield SparseData(f"The data give only the rough size of the run: {span}.")
