"""A case's other seasons as a pool for the daily model, and what the reader must know of it."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from smolttrap.analysis.case import Case
from smolttrap.analysis.fit import Fit
from smolttrap.analysis.full_limits import measured_trials
from smolttrap.analysis.selection import trials_for, trials_where
from smolttrap.analysis.strata.series import Series
from smolttrap.arrays import Floats
from smolttrap.estimators.daily.covariates import without_holes
from smolttrap.estimators.daily.pool import (
    FEWEST_RECAPTURES,
    YEAR_DAYS,
    Fishing,
    Pool,
    Setup,
    TriedSeason,
    pool_for,
)
from smolttrap.notices import Notice, Remedy
from smolttrap.study import Trial
from smolttrap.wording import count_of, listing, percent
from smolttrap.years import season_on, seasons_of

_FEW_SEASONS = 3  # with fewer, how much seasons differ is mostly the prior
_FAR_OUT = 3.0  # SDs
_OFFER = Remedy(
    "The site's other seasons have trials. Let them inform this one.", "option", pool_seasons=True
)
_NOTHING_TO_POOL = Notice(
    "nothing-to-pool", "No other season at this site has recaptures of these fish, so this one stands alone."
)

River = Callable[[Series], Floats | None]


def lent_trials(case: Case) -> list[Trial]:
    """The trials of other times that would serve these fish."""
    history, options = case.history, case.options
    trials = [
        trial
        for trial in trials_where(history.trials, options.trials_where)
        if (trial.id in history.unfished or not case.season.covers(trial.date))
        and not trial.excluded
        and trial.released
        and trial.recaptured is not None
        and trial.recaptured <= trial.released
    ]
    borrow = options.borrow or options.for_class(case.site, case.fish_class).borrow
    return trials_for(case.fish_class, trials, borrow)[0]


def can_pool(case: Case) -> bool:
    return sum(trial.recaptured or 0 for trial in lent_trials(case)) >= FEWEST_RECAPTURES


def with_pooling_advice(case: Case, fit: Fit) -> Fit:
    """Pooling is offered where it would give an estimate, and told of where it was asked for in vain."""
    options = case.options
    if options.method_implied:
        text = "The daily method is used, since it is the one that pools seasons."
        fit = fit.with_notices(Notice("method-implied", text, severity="note"))
    if options.pool_seasons and not options.is_pooled:
        remedy = Remedy("Choose the daily method.", "option", method="daily")
        return fit.with_notices(Notice("not-pooled", "Seasons are not pooled by this method.", remedy))
    if options.is_pooled:
        return fit if can_pool(case) or not case.trials else fit.with_notices(_NOTHING_TO_POOL)
    if fit.total.estimate is not None or not case.catch or not can_pool(case):
        return fit
    notices = [
        replace(notice, remedy=_OFFER) if notice.code == "no-estimate" and not notice.remedy else notice
        for notice in fit.notices
    ]
    return replace(fit, notices=notices)


def pool_of(case: Case, river: River) -> tuple[Pool | None, list[Notice]]:
    """`river` gives the same reading of the river's level in any season."""
    if not (case.options.is_pooled and can_pool(case)):
        return None, []
    fishing, cases = _fishing(case, river), case.other_seasons()
    others = [(other.season.name, tried) for other in cases if (tried := _tried(other, river))]
    others += _unfished(case, [fishing, *(tried.fishing for _, tried in others)])
    pool = pool_for(fishing, [tried for _, tried in others])
    if pool is None:
        return None, [_NOTHING_TO_POOL]
    others.sort(key=lambda other: other[1].fishing.year)
    # Fish that stood in for these in another season do so here too.
    stood_in = {one.code: one for other in cases for one in other.notices if one.code in _STAND_INS}
    told = [Notice(code, _STAND_INS[code]) for code in stood_in.keys() - {one.code for one in case.notices}]
    return pool, [*_notices(case, fishing, pool, others), *sorted(told, key=str)]


_STAND_INS = {
    code: f"{fish} stand in for these in other seasons' trials. If the trap catches the two differently, the "
    "estimate is biased beyond its limits."
    for code, fish in (("hatchery-stand-in", "Hatchery fish"), ("trials-borrowed", "Other fish"))
}


def _fished(
    case: Case, start: dt.date, days: int, in_service: Mapping[str, NDArray[np.bool_]], river: Floats | None
) -> Fishing:
    moves = np.searchsorted([(date - start).days for date in case.history.moves], np.arange(days), "right")
    state = np.vstack((moves, *in_service.values()))
    setups, setup, traps = dict[Setup, int](), np.zeros(days, np.intp), Setup().traps
    for day in np.flatnonzero(np.diff(state, prepend=-1).any(axis=0)):
        # While no trap is in service, those that last were stand for the site.
        traps = frozenset(name for name, serving in in_service.items() if serving[day]) or traps
        setup[day:] = setups.setdefault(Setup(traps, int(moves[day])), len(setups))
    return Fishing((start.toordinal() + days / 2) / YEAR_DAYS, list(setups), setup, river)


def _fishing(case: Case, river: River) -> Fishing:
    series = case.series
    assert series is not None
    level = without_holes(river(series), series.share > 0)
    return _fished(case, series.start, len(series), series.in_service, level)


def _tried(case: Case, river: River) -> TriedSeason | None:
    trials = measured_trials(case)
    if not len(trials):
        return None
    day, _, released, recaptured = trials.T
    return TriedSeason(_fishing(case, river), day, released, recaptured)


def _unfished(case: Case, known: Sequence[Fishing]) -> Iterator[tuple[str, TriedSeason]]:
    """Trials without their catch are taken to have met full effort, by the traps of the nearest season."""
    trials = [trial for trial in lent_trials(case) if trial.id in case.history.unfished]
    seasons = seasons_of({trial.date: 1 for trial in trials}, case.options.season_start)
    by_season = defaultdict(list)
    for trial in trials:
        by_season[season_on(trial.date, seasons).name].append(trial)
    for name, own in by_season.items():
        first = min(one.date for one in own)
        days = (max(one.date for one in own) - first).days + 1
        nearest = known[int(np.argmin([abs(one.year - first.toordinal() / YEAR_DAYS) for one in known]))]
        traps = nearest.setups[int(np.bincount(nearest.setup).argmax())].traps
        fishing = _fished(case, first, days, dict.fromkeys(traps, np.ones(days, bool)), None)
        counts = np.array([((one.date - first).days, one.released, one.recaptured) for one in own], float)
        yield name, TriedSeason(fishing, *counts.T)


def _notices(
    case: Case, fishing: Fishing, pool: Pool, others: Sequence[tuple[str, TriedSeason]]
) -> Iterator[Notice]:
    names, seasons = zip(*others, strict=True)
    when = listing(dict.fromkeys(names)) if len(names) <= _FEW_SEASONS else f"{names[0]} to {names[-1]}"
    lent = (
        f"{count_of(sum(len(one.days) for one in seasons), 'trial')} of "
        f"{count_of(len(seasons), 'other season')} ({when})"
    )
    flow = ", and allow for the river's level" if pool.slope is not None else ""
    expected = f"They suggest an efficiency of about {percent(pool.efficiency)}{flow}."
    if len(seasons) < _FEW_SEASONS:
        differing = "With so few seasons, how much they differ is mostly assumed."
    else:
        differing = (
            f"Seasons here commonly differ from the usual by a factor of {math.exp(pool.year_sd):.1f}."
        )
    own = measured_trials(case)
    if not len(own):
        yield Notice(
            "pooled-without-trial",
            f"This season has no trial, so its run rests on {lent}. {expected} {differing} All its days "
            "share that error, and a change to the trap that was not recorded would add to it.",
            Remedy("Run a trial, if the season is still on."),
        )
    else:
        yield Notice(
            "seasons-pooled",
            f"Efficiency rests on this season's {count_of(len(own), 'trial')} and on {lent}. {expected} "
            f"{differing}",
        )
        yield from _of_conflict(pool, own)
    tried = {
        one.fishing.setups[index]
        for one in seasons
        for index in one.fishing.setup.take(one.days.round().astype(np.intp), mode="clip")
    }
    days = int(np.array([setup not in tried for setup in fishing.setups])[fishing.setup].sum())
    if days and not len(own):
        yield Notice(
            "position-untried",
            f"On {count_of(days, 'day')} the traps or their positions were not those of any trial. The "
            "limits are wider for that.",
        )


def _of_conflict(pool: Pool, trials: Floats) -> Iterator[Notice]:
    day, _, released, recaptured = trials.T
    days = day.round().astype(np.intp).clip(0, len(pool.centre) - 1)
    measured = (recaptured.sum() + 0.5) / (released.sum() + 1)
    apart = math.log(measured / (1 - measured)) - np.average(pool.centre[days], weights=released)
    shared = np.average(pool.basis[days], axis=0, weights=released)
    noise = pool.drift.median**2 + pool.scatter.median**2 / len(days) + 1 / (recaptured.sum() + 0.5)
    if apart**2 > _FAR_OUT**2 * (shared @ shared + noise):
        yield Notice(
            "season-unlike-others",
            f"This season's trials ({percent(recaptured.sum() / released.sum())}) are far from what the "
            "other seasons suggest, so pooling may mislead.",
            Remedy("If the trap was changed, estimate the season alone.", "option", pool_seasons=False),
        )
