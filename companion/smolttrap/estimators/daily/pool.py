"""What a site's other seasons say of this one's efficiency. See docs/pooling.md.

It rests on their trials alone. First the noise within seasons is found, each season having a level and a
slope of its own. Then those levels and slopes are related across seasons, and this season's are predicted.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from smolttrap.arrays import Floats, Integers
from smolttrap.estimators.daily.covariates import FURTHEST
from smolttrap.estimators.daily.importance import normalised
from smolttrap.estimators.distributions import expit, logit
from smolttrap.estimators.variational import Surrogate

DRIFT_MEMORY = math.exp(-1 / 25)
FEWEST_RECAPTURES = 2

# All are of logit efficiency. A slope is for one SD of the river's level within a season.
_USUAL_NOISE, _NOISE_SPREAD = np.array([0.25, 0.3]), 0.8  # the SDs of drift and scatter, and of their logs
_NOISE_BETWEEN_SEASONS = 0.3  # the SD of those logs from one season to another
_NOISE_ROUNDS = 8
_SITE_SD = 2.0
_USUAL_YEAR_SD, _YEAR_SPREAD = 0.5, 0.5
_YEAR_DEVIATES = np.linspace(-3, 2.5, 9)
_LASTING_SHARES, _LASTING_YEARS = (0.1, 0.45, 0.8), 5  # of a year's variance, and how long it lasts
_POSITION_SDS = (0.25, 0.5, 0.9)
_SLOPE, _SLOPE_SD, _SLOPE_SDS_BETWEEN_SEASONS = -0.1, 0.35, (0.08, 0.25)
_WET_YEAR_SD = 0.2  # by which the slope from year to year may differ from that from day to day
_FURTHEST_YEAR = 3.0  # a gauge that lies further from its usual level was probably reset
_MORE_TRAPS, _MORE_TRAPS_SD = 0.7, 0.35  # the slope on the log of their number
_LEAST_WIDENING = 0.2


@dataclass(frozen=True)
class Setup:
    """The traps in service, and how often any had been moved at the site until then."""

    traps: frozenset[str] = frozenset({""})
    moves: int = 0


@dataclass(frozen=True)
class Fishing:
    """How a season was fished: its year, and for each day its `Setup` and any level of the river."""

    year: float
    setups: Sequence[Setup]
    river: Floats | None = None

    @property
    def distinct(self) -> list[Setup]:
        return list(dict.fromkeys(self.setups))

    def columns(self, river_sd: float) -> Floats:
        """By day: 1 under its setup, and last the river's height above the season's mean."""
        distinct = self.distinct
        columns = np.zeros((len(self.setups), len(distinct) + 1))
        columns[np.arange(len(columns)), list(map(distinct.index, self.setups))] = 1
        if self.river is not None and river_sd:
            columns[:, -1] = np.clip((self.river - self.river.mean()) / river_sd, -FURTHEST, FURTHEST)
        return columns


@dataclass(frozen=True)
class TriedSeason:
    """For each trial: the day on which its fish passed, those that met a fishing trap, and the recaptured."""

    fishing: Fishing
    days: Floats
    released: Floats
    recaptured: Floats


@dataclass(frozen=True)
class LogNormal:
    median: float
    spread: float

    def at(self, deviate: Floats) -> Floats:
        return self.median * np.exp(self.spread * deviate)


@dataclass(frozen=True)
class Pool:
    """A season's prior. Logit efficiency by day is `centre + basis · shocks · widening`, plus its noise.

    The shocks are standard normal and common to all days. `drift` and `scatter` are the SDs of the noise
    over weeks and from trial to trial, and `year_sd` is that between seasons. `slope` is on the river's
    level, in its own unit; it is `None` unless this season and another have it.
    """

    centre: Floats
    basis: Floats
    widening: LogNormal
    drift: LogNormal
    scatter: LogNormal
    year_sd: float
    slope: float | None

    @property
    def efficiency(self) -> float:
        return float(expit(self.centre).mean())


def pool_for(fishing: Fishing, others: Sequence[TriedSeason]) -> Pool | None:
    """`None` if the other seasons have too few recaptures to say anything."""
    recaptured = sum(other.recaptured.sum() for other in others)
    if recaptured < FEWEST_RECAPTURES:
        return None
    usual = float(logit((recaptured + 0.5) / (sum(other.released.sum() for other in others) + 1)))
    seasons = [*(other.fishing for other in others), fishing]
    rivers = [season.river for season in seasons if season.river is not None]
    is_gauged = fishing.river is not None and len(rivers) > 1
    river_sd = math.sqrt(np.mean([river.var() for river in rivers])) if is_gauged else 0.0
    trials = [_SeasonTrials(other, river_sd, usual) for other in others]
    drift, scatter = _noise(trials)

    prior = _Between(seasons, river_sd)
    information, score = np.zeros((len(prior.mean),) * 2), np.zeros(len(prior.mean))
    for index, season in enumerate(trials):
        own = np.flatnonzero(prior.season == index)
        information[np.ix_(own, own)], score[own] = season.evidence(drift.median, scatter.median)
    wanted = np.flatnonzero(prior.season == len(others))
    mean, covariance, spread, year_sd = prior.predicted(wanted, information, score)

    columns = fishing.columns(river_sd)
    basis = columns @ np.linalg.cholesky(covariance)
    return Pool(
        usual + columns @ mean,
        basis if is_gauged else basis[:, :-1],
        LogNormal(1.0, math.hypot(spread, _LEAST_WIDENING)),
        drift,
        scatter,
        year_sd,
        float(mean[-1] / river_sd) if river_sd else None,
    )


class _SeasonTrials:
    """One season's trials as normal observations of its levels and slope, less the site's `usual` logit."""

    def __init__(self, season: TriedSeason, river_sd: float, usual: float) -> None:
        self._season, self._usual = season, usual
        by_day = season.fishing.columns(river_sd)
        self._columns = by_day.take(season.days.round().astype(np.intp), axis=0, mode="clip")
        self._drift = DRIFT_MEMORY ** np.abs(season.days[:, None] - season.days)
        levels, river = self._columns[:, :-1], self._columns[:, -1]
        self._own = 1 + _POSITION_SDS[1] ** 2 * levels @ levels.T + _SLOPE_SD**2 * np.outer(river, river)
        chance = (season.recaptured + 0.5) / (season.released + 1)
        self._counts = Surrogate.of(logit(chance), (season.released + 1) * chance * (1 - chance))

    def _noise(self, drift: float, scatter: float) -> Floats:
        return drift**2 * self._drift + np.diag(scatter**2 + 1 / self._counts.precision)

    def refine(self, drift: float, scatter: float) -> tuple[Floats, Floats]:
        """Match the surrogates to the fit. Returns the score and the information of the two log SDs."""
        counts, season = self._counts, self._season
        inverse = np.linalg.inv(self._own + self._noise(drift, scatter))
        pull = inverse @ (counts.value - self._usual)
        mean = counts.value - pull / counts.precision
        variance = np.maximum(1 - inverse.diagonal() / counts.precision, 0) / counts.precision
        self._counts = counts.towards(
            Surrogate.for_trials(season.released, season.recaptured, mean, variance)
        )
        parts = drift**2 * inverse @ self._drift, scatter**2 * inverse
        squares = drift**2 * pull @ self._drift @ pull, scatter**2 * pull @ pull
        score = np.array([square - part.trace() for square, part in zip(squares, parts, strict=True)])
        return score, np.array([[2 * np.vdot(one, other.T) for one in parts] for other in parts])

    def evidence(self, drift: float, scatter: float) -> tuple[Floats, Floats]:
        """The information on the season's levels and slope, and their score at zero."""
        weighted = np.linalg.solve(self._noise(drift, scatter), self._columns).T
        return weighted @ self._columns, weighted @ (self._counts.value - self._usual)


def _noise(seasons: Sequence[_SeasonTrials]) -> tuple[LogNormal, LogNormal]:
    """The SDs of drift and scatter that a further season may have, by Fisher scoring on their logs."""
    shift = np.zeros(2)
    for _ in range(_NOISE_ROUNDS):
        scores, informations = zip(
            *(one.refine(*_USUAL_NOISE * np.exp(shift)) for one in seasons), strict=True
        )
        covariance = np.linalg.inv(sum(informations) + np.eye(2) / _NOISE_SPREAD**2)
        shift += np.clip(covariance @ (sum(scores) - shift / _NOISE_SPREAD**2), -0.5, 0.5)
    spread = np.sqrt(covariance.diagonal() + _NOISE_BETWEEN_SEASONS**2)
    drift, scatter = map(LogNormal, (_USUAL_NOISE * np.exp(shift)).tolist(), spread.tolist())
    return drift, scatter


class _Between:
    """The prior of every season's levels, one for each setup, and slope. They come season by season."""

    def __init__(self, seasons: Sequence[Fishing], river_sd: float) -> None:
        entries = [(index, setup) for index, one in enumerate(seasons) for setup in (*one.distinct, None)]
        self.season: Integers = np.array([index for index, _ in entries])
        is_level = np.array([setup is not None for _, setup in entries])
        levels, same = np.outer(is_level, is_level), self.season[:, None] == self.season
        year = np.array([one.year for one in seasons])[self.season]
        traps = np.log([len(setup.traps) if setup else 1 for _, setup in entries])
        traps = (traps - traps[is_level].mean()) * is_level
        wetness = _wetness(seasons, river_sd)[self.season] * is_level
        by_slope = wetness + ~is_level
        self.mean = _SLOPE * by_slope + _MORE_TRAPS * traps
        self._fixed = _SITE_SD**2 * levels + sum(
            sd**2 * np.outer(values, values)
            for sd, values in ((_SLOPE_SD, by_slope), (_WET_YEAR_SD, wetness), (_MORE_TRAPS_SD, traps))
        )
        self._parts = np.array(
            [
                levels * same,
                levels * np.exp(-np.abs(year[:, None] - year) / _LASTING_YEARS),
                [[_likeness(one, other) for _, one in entries] for _, other in entries],
                np.diag(~is_level),
            ]
        )

    def predicted(
        self, wanted: Integers, information: Floats, score: Floats
    ) -> tuple[Floats, Floats, float, float]:
        """The mean and covariance of those `wanted`, the SD of the log of their SD, and the SD of a year.

        How far years, positions and slopes differ is integrated over on a grid.
        """
        grid = product(_YEAR_DEVIATES, _LASTING_SHARES, _POSITION_SDS, _SLOPE_SDS_BETWEEN_SEASONS)
        deviate, lasting, position_sd, slope_sd = np.array(list(grid)).T
        year_sd = _USUAL_YEAR_SD * np.exp(_YEAR_SPREAD * deviate)
        variances = np.array([year_sd**2 * (1 - lasting), year_sd**2 * lasting, position_sd**2, slope_sd**2])

        # In the coordinates in which the trials are independent, each with a variance of 1.
        values, vectors = np.linalg.eigh(information)
        known = values > 1e-9 * values.max()
        root = (vectors[:, known] * np.sqrt(values[known])).T
        data = (root @ score) / values[known] - root @ self.mean
        rows = np.vstack((root, np.eye(len(score))[wanted], np.zeros(len(score))))
        joint = np.tensordot(variances.T, rows @ self._parts @ rows.T, 1) + rows @ self._fixed @ rows.T
        seen = len(root)
        joint[:, range(seen), range(seen)] += 1
        # The data ride along as a last row, so that one factorisation also whitens them.
        joint[:, -1, :seen], joint[:, -1, -1] = data, 1e12
        joint[:, range(seen, len(rows)), range(seen, len(rows))] += 1e-6
        factor = np.linalg.cholesky(joint)
        whitened, own = factor[:, -1, :seen], factor[:, seen:-1, seen:-1]
        volume = np.log(factor.diagonal(axis1=1, axis2=2)[:, :seen]).sum(axis=1)
        weights = normalised(-volume - ((whitened**2).sum(axis=1) + deviate**2) / 2)

        means = np.einsum("ijk,ik->ij", factor[:, seen:-1, :seen], whitened)
        apart = means - weights @ means
        covariance = np.einsum("i,ijk,ilk->jl", weights, own, own) + (apart.T * weights) @ apart
        log_sd = np.log(own[:, 0, 0])
        spread = math.sqrt(weights @ (log_sd - weights @ log_sd) ** 2)
        return self.mean[wanted] + weights @ means, covariance, spread, float(weights @ year_sd)


def _wetness(seasons: Sequence[Fishing], river_sd: float) -> Floats:
    """How high each season's river was for the site; 0 if that is not known."""
    means = np.array([np.nan if one.river is None else one.river.mean() for one in seasons])
    if not river_sd:
        return np.zeros(len(seasons))
    return np.nan_to_num((means - np.nanmedian(means)) / river_sd).clip(-_FURTHEST_YEAR, _FURTHEST_YEAR)


def _likeness(one: Setup | None, other: Setup | None) -> float:
    """The correlation of two setups' effects: that of the means of their traps' own."""
    if one is None or other is None or one.moves != other.moves:
        return 0.0
    return len(one.traps & other.traps) / math.sqrt(len(one.traps) * len(other.traps))
