"""How much of a trial's passage the trap was fishing for.

Catch is expanded to full effort, so efficiency must be too: marked fish that passed a stopped or
half-covered trap are taken off the release.
"""

import datetime as dt
from collections.abc import Iterable, Sequence

import numpy as np

from smolttrap.analysis.strata.series import Series
from smolttrap.arrays import Floats
from smolttrap.study import Recapture, Trial

# The share of recaptures by days after release, until the season's own say otherwise.
USUAL_DELAYS = (0.0, 0.83, 0.09, 0.04, 0.04)
LONGEST_DELAY = 14
# Below this a trial tells more about our guess at travel time than about the trap.
LEAST_EXPOSURE = 0.25
_PRIOR_FISH = 5
_DAWN = dt.time(6)


def exposures(trials: Sequence[Trial], recaptures: Sequence[Recapture], series: Series) -> dict[str, float]:
    """For each trial, the share of its fish that met a fishing trap; 0 if too few did to use the trial."""
    if not trials or (series.share == 1).all():
        return {trial.id: float(_watched(trial, series)) for trial in trials}
    origins = {trial.id: origin(trial, series) for trial in trials}
    searched = _searched(series, (one.date for one in recaptures if one.trial in origins and one.recaptured))
    shares = np.array([_shares_from(origins[trial.id], searched) for trial in trials])
    seen = np.zeros(LONGEST_DELAY + 1)
    for recapture in recaptures:
        if recapture.trial in origins:
            delay = series.index(recapture.date) - origins[recapture.trial]
            seen[np.clip(delay, 0, LONGEST_DELAY)] += recapture.recaptured
    delays = seen / np.maximum(shares.mean(axis=0), LEAST_EXPOSURE)
    delays[: len(USUAL_DELAYS)] += _PRIOR_FISH * np.array(USUAL_DELAYS)
    exposure = (shares @ delays / delays.sum()).round(6)
    # A season on half cone is no loss of information, so compare with the effort usual at the site.
    usual = np.median(series.share[series.share > 0]) if series.share.any() else 1.0
    exposure[exposure < LEAST_EXPOSURE * usual] = 0
    exposure *= [_watched(trial, series) for trial in trials]
    return {trial.id: float(value) for trial, value in zip(trials, exposure, strict=True)}


def _watched(trial: Trial, series: Series) -> bool:
    """A trial whose fish were due outside the days fished has not failed for having no recaptures."""
    return bool(trial.recaptured) or 0 <= origin(trial, series) + 1 < len(series)


def origin(trial: Trial, series: Series) -> int:
    """Fish released in the small hours are counted that morning, like those of the evening before."""
    return series.index(trial.date) - (trial.time is not None and trial.time < _DAWN)


def _searched(series: Series, recaptured_on: Iterable[dt.date]) -> Floats:
    """The share searched for marks. Recaptures show that a crew looked, even where it counted no catch."""
    looked = np.isin(series.counted_on, [series.index(date) for date in recaptured_on])
    return np.where(looked & (series.share == 0), series.fished, series.share)


def _shares_from(day: int, shares: Floats) -> Floats:
    days = day + np.arange(LONGEST_DELAY + 1)
    return shares[np.clip(days, 0, len(shares) - 1)]
