"""What a site's other seasons say of this one's efficiency. See docs/pooling.md.

It rests on their trials alone. First the noise within seasons is found, each season having levels and slopes
of its own. Then those levels and slopes are related across seasons, and this season's are predicted.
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

# All are of logit efficiency. The noise is two SDs: of drift over weeks, and of scatter from trial to trial.
_USUAL_NOISE, _NOISE_SPREAD = np.array([0.25, 0.3]), 0.8
# The covariances that their logs may have from season to season. A rough season is mostly rough in both.
_NOISE_BETWEEN_SEASONS = [scale**2 * (0.35**2 + 0.25**2 * np.eye(2)) for scale in (0.25, 0.5, 0.85, 1.3)]
_NOISE_ROUNDS = 6
_SITE_SD = 2.0
_USUAL_YEAR_SD, _YEAR_SPREAD = 0.5, 0.5
_YEAR_DEVIATES = np.linspace(-3, 2.25, 8)
_LASTING_SHARES, _LASTING_YEARS = (0.15, 0.75), 5  # of a year's variance, and how long it lasts
_POSITION_SDS = (0.25, 0.5, 0.9)
# The slopes are on the river's level, by its SD within a season, and on the time of year, by these days.
_SLOPES, _SEASON_DAYS = np.array([-0.1, 0.0]), 45
_SLOPE_SD, _SLOPE_SDS_BETWEEN_SEASONS = 0.35, (0.08, 0.22)
_WET_YEAR_SD = 0.2  # by which the slope from year to year may differ from that from day to day
_FURTHEST_YEAR = 3.0  # a gauge that lies further from its usual level was probably reset
_MORE_TRAPS, _MORE_TRAPS_SD = 0.7, 0.35  # the slope on the log of their number
_LEAST_WIDENING = 0.2
YEAR_DAYS = 365.25


@dataclass(frozen=True)
class Setup:
    """The traps in service, and how often any had been moved at the site until then."""

    traps: frozenset[str] = frozenset({""})
    moves: int = 0


@dataclass(frozen=True)
class Fishing:
    """How a season was fished. `year` is its middle. Each day has a `setup`, and any level of the river."""

    year: float
    setups: Sequence[Setup]
    setup: Integers
    river: Floats | None = None

    def columns(self, river_sd: float) -> Floats:
        """By day: 1 under its setup, and then the river and the date, each from the season's mean."""
        days = np.arange(len(self.setup))
        river = (
            (self.river - self.river.mean()) / river_sd if self.river is not None and river_sd else 0 * days
        )
        slopes = np.column_stack((river, (days - days.mean()) / _SEASON_DAYS)).clip(-FURTHEST, FURTHEST)
        return np.hstack((np.eye(len(self.setups))[self.setup], slopes))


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
    noise_correlation: float  # of the logs of those two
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
    usual = math.log((recaptured + 0.5) / (sum(other.released.sum() for other in others) - recaptured + 0.5))
    seasons = [*(other.fishing for other in others), fishing]
    rivers = [season.river for season in seasons if season.river is not None]
    is_gauged = fishing.river is not None and len(rivers) > 1
    river_sd = math.sqrt(np.mean([river.var() for river in rivers])) if is_gauged else 0.0
    trials = [_SeasonTrials(other, river_sd, usual) for other in others]
    noise = _usual_noise(trials)

    prior = _Between(seasons, river_sd)
    information, score = np.zeros((len(prior.mean),) * 2), np.zeros(len(prior.mean))
    for index, season in enumerate(trials):
        own = np.flatnonzero(prior.season == index)
        information[np.ix_(own, own)], score[own] = season.evidence()
    wanted = np.flatnonzero(prior.season == len(others))
    mean, covariance, spread, year_sd = prior.predicted(wanted, information, score)

    columns, river = fishing.columns(river_sd), -len(_SLOPES)
    spread = math.hypot(spread, _LEAST_WIDENING)
    return Pool(
        usual + columns @ mean,
        columns @ np.linalg.cholesky(covariance),
        LogNormal(math.exp(-(spread**2)), spread),  # which fattens the tails and keeps the variance
        *noise,
        year_sd,
        float(mean[river] / river_sd) if river_sd else None,
    )


class _SeasonTrials:
    """One season's trials as normal observations of its levels and slope, less the site's `usual` logit."""

    def __init__(self, season: TriedSeason, river_sd: float, usual: float) -> None:
        self._season, self._usual = season, usual
        by_day = season.fishing.columns(river_sd)
        self._columns = by_day.take(season.days.round().astype(np.intp), axis=0, mode="clip")
        self._drift = DRIFT_MEMORY ** np.abs(season.days[:, None] - season.days)
        levels, slopes = np.hsplit(self._columns, [-len(_SLOPES)])
        self._own = 1 + _POSITION_SDS[1] ** 2 * levels @ levels.T + _SLOPE_SD**2 * slopes @ slopes.T
        chance = (season.recaptured + 0.5) / (season.released + 1)
        self._counts = Surrogate.of(logit(chance), (season.released + 1) * chance * (1 - chance))
        self.shift = np.zeros(2)  # of the logs of its noise from the usual

    def _noise(self) -> tuple[float, float, Floats]:
        """The variances of drift and scatter, and the covariance that they and chance give the trials."""
        drift, scatter = ((_USUAL_NOISE * np.exp(self.shift)) ** 2).tolist()
        return drift, scatter, drift * self._drift + np.diag(scatter + 1 / self._counts.precision)

    def refine(self) -> tuple[Floats, Floats]:
        """Match the surrogates to the fit. Returns the information on the shift, and its score at zero."""
        counts, season = self._counts, self._season
        drift, scatter, noise = self._noise()
        inverse = np.linalg.inv(self._own + noise)
        pull = inverse @ (counts.value - self._usual)
        mean = counts.value - pull / counts.precision
        variance = np.maximum(1 - inverse.diagonal() / counts.precision, 0) / counts.precision
        matched = Surrogate.for_trials(season.released, season.recaptured, mean, variance)
        self._counts = counts.towards(matched)
        parts = np.array([drift * inverse @ self._drift, scatter * inverse])
        score = np.array([drift * pull @ self._drift @ pull, scatter * pull @ pull]) - parts.trace(0, 1, 2)
        information = 2 * np.einsum("aij,bji->ab", parts, parts)
        return information, score + information @ self.shift

    def evidence(self) -> tuple[Floats, Floats]:
        """The information on the season's levels and slopes, and their score at zero."""
        weighted = np.linalg.solve(self._noise()[-1], self._columns).T
        return weighted @ self._columns, weighted @ (self._counts.value - self._usual)


def _usual_noise(seasons: Sequence[_SeasonTrials]) -> tuple[LogNormal, LogNormal, float]:
    """Fit each season's noise by Fisher scoring. Returns another's drift, scatter, and their correlation."""
    for _ in range(_NOISE_ROUNDS):
        information, score = map(np.array, zip(*(one.refine() for one in seasons), strict=True))
        fits = (_shrunk(information, score, between) for between in _NOISE_BETWEEN_SEASONS)
        log_evidence, *parts = map(np.array, zip(*fits, strict=True))
        usual, covariance, shifts = (np.tensordot(normalised(log_evidence), part, 1) for part in parts)
        for season, shift in zip(seasons, shifts, strict=True):
            season.shift = season.shift + np.clip(shift - season.shift, -0.5, 0.5)
    spread = np.sqrt(covariance.diagonal())
    drift, scatter = map(LogNormal, (_USUAL_NOISE * np.exp(usual)).tolist(), spread.tolist())
    return drift, scatter, float(covariance[0, 1] / spread.prod())


def _shrunk(information: Floats, score: Floats, between: Floats) -> tuple[float, Floats, Floats, Floats]:
    """The log evidence for `between`, the mean and covariance of a new season's shift, and each season's."""
    precision = np.linalg.inv(between)
    own = np.linalg.inv(information + precision)
    covariance = np.linalg.inv((precision @ own @ information).sum(axis=0) + np.eye(2) / _NOISE_SPREAD**2)
    alone = np.einsum("sij,sj->si", own, score)
    pull = precision @ alone.sum(axis=0)
    usual = covariance @ pull
    volume = np.log(np.linalg.det(own @ precision)).sum() + np.log(np.linalg.det(covariance))
    log_evidence = (volume + np.vdot(alone, score) + pull @ usual) / 2
    return float(log_evidence), usual, covariance + between, alone + own @ precision @ usual


class _Between:
    """The prior of every season's levels, one for each setup, and slopes. They come season by season."""

    def __init__(self, seasons: Sequence[Fishing], river_sd: float) -> None:
        self.season = np.repeat(range(len(seasons)), [len(one.setups) + len(_SLOPES) for one in seasons])
        slope = np.concatenate([[-1] * len(one.setups) + list(range(len(_SLOPES))) for one in seasons])
        is_level, setups = slope < 0, [setup for one in seasons for setup in one.setups]
        levels, year = np.outer(is_level, is_level), np.array([one.year for one in seasons])[self.season]
        traps, likeness = np.zeros(len(slope)), np.zeros(levels.shape)
        traps[is_level] = np.log([len(setup.traps) for setup in setups])
        traps[is_level] -= traps[is_level].mean()
        likeness[levels] = _likeness(setups).ravel()
        # A season's level is that at its own mean river and date, so the slopes move it too.
        apart = np.array([_wetness(seasons, river_sd), _lateness(seasons)])[:, self.season] * is_level
        by_slope = apart + (slope == np.arange(len(_SLOPES))[:, None])
        self.mean = _SLOPES @ by_slope + _MORE_TRAPS * traps
        shared = np.vstack(
            (_SITE_SD * is_level, _SLOPE_SD * by_slope, _WET_YEAR_SD * apart[0], _MORE_TRAPS_SD * traps)
        )
        self._fixed = shared.T @ shared
        self._parts = np.array(
            [
                levels * (self.season[:, None] == self.season),
                levels * np.exp(-np.abs(year[:, None] - year) / _LASTING_YEARS),
                likeness,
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
    wetness: Floats = np.nan_to_num((means - np.nanmedian(means)) / river_sd)
    return wetness.clip(-_FURTHEST_YEAR, _FURTHEST_YEAR)


def _lateness(seasons: Sequence[Fishing]) -> Floats:
    """How late in the year the middle of each season was for the site."""
    turns = np.exp(2j * np.pi * np.array([one.year for one in seasons]))
    years: Floats = np.angle(turns * turns.mean().conjugate()) / (2 * np.pi)
    return years * YEAR_DAYS / _SEASON_DAYS


def _likeness(setups: Sequence[Setup]) -> Floats:
    """The correlations of their effects, each being the mean of its traps' own. A move makes them all new."""
    places = sorted({(setup.moves, trap) for setup in setups for trap in setup.traps})
    has = np.array([[moves == one.moves and trap in one.traps for moves, trap in places] for one in setups])
    shares = has / np.sqrt(has.sum(axis=1, keepdims=True))
    return np.asarray(shares @ shares.T)
