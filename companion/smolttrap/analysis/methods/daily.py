"""The daily model, and why it differs from the textbook estimate."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from smolttrap import wording
from smolttrap.analysis.case import Case
from smolttrap.analysis.fit import Fit, fit_of_posterior, no_fit
from smolttrap.analysis.methods.pooling import pool_of
from smolttrap.analysis.methods.river import level, level_name, of_flow
from smolttrap.analysis.results import Result, StratumResult, Total
from smolttrap.analysis.strata.series import Series
from smolttrap.analysis.warnings import of_holding_tests
from smolttrap.arrays import Floats
from smolttrap.errors import UsageError
from smolttrap.estimators.daily import DailySeason, Release
from smolttrap.estimators.daily.fit import fit_in_pool
from smolttrap.flow import covariate_names
from smolttrap.notices import Notice, Remedy
from smolttrap.wording import listing, percent

_CLOSE = 0.03  # two estimates this near are said to agree
_ALIKE_WIDTHS = 1.15


def fit(case: Case) -> Fit:
    series = case.series
    if series is None:
        return no_fit(
            case,
            Notice(
                "no-estimate",
                "The daily model needs the catch of each day, which a strata table does not have.",
                Remedy("Use a study folder, or the spline.", "option", method="spline"),
            ),
        )
    asked = covariate_names(case.options.covariates, series.conditions)
    readings = {
        name: values
        for name, values in series.conditions.items()
        if case.options.use_readings or name in asked
    }
    river = level_name(readings, series.share > 0, asked)
    season = DailySeason(
        series.observed,
        series.share,
        list(_releases(case, series)),
        counted_on=series.counted_on,
        moves=series.moves,
        gauge=level(readings, river),
        rpm=readings.get("rpm"),
        temperature=readings.get("temp_c"),
        others=_other_readings(series, asked, river, case.source),
        guessed=series.assumed if case.options.gaps == "fill" else None,
        left_out=case.filling.left_out,
    )
    pool, told = pool_of(case, lambda one: level(one.conditions, river) if river in one.conditions else None)
    fitted = fit_of_posterior(case, fit_in_pool(season, pool, seed=case.options.seed)).with_notices(*told)
    return fitted.with_notices(*of_holding_tests(case.strata, case.options), *of_flow(readings, river, asked))


def _releases(case: Case, series: Series) -> Iterator[Release]:
    """The model allows for time not fished by itself, so it gets the releases as counted."""
    by_day: defaultdict[str, Counter[int]] = defaultdict(Counter)
    for recapture in case.recaptures:
        by_day[recapture.trial][series.index(recapture.date)] += recapture.recaptured
    tested = [stratum for stratum in case.strata if stratum.held and case.options.mark_survival]
    survival = {trial: stratum.survived / stratum.held for stratum in tested for trial in stratum.trials}
    for trial in case.trials:
        if case.exposure[trial.id]:
            day, recaptured, dated = series.index(trial.date), trial.recaptured or 0, by_day[trial.id]
            # A recaptured fish did survive, whatever the holding test says.
            released = max((trial.released or 0) * survival.get(trial.id, 1), recaptured)
            plausible = dated.total() <= recaptured and min(dated, default=day) >= day
            yield Release(day, released, recaptured, dated if plausible else {})


def _other_readings(series: Series, asked: list[str], river: str, source: str) -> dict[str, Floats]:
    if unknown := [name for name in asked if name not in series.conditions]:
        raise UsageError(
            f"{source} has no numbers under {listing(unknown)} to use as a covariate. It has "
            f"{listing(series.conditions, 12) or 'none'}.",
            code="unknown-column",
        )
    used = {"rpm", "temp_c", river}
    return {name: series.conditions[name] for name in asked if name not in used}


def why_they_differ(daily: Result, textbook: Result) -> str:
    """One sentence on two estimates of one season. It is empty if either gives no figure."""
    if not (daily.total.estimate and textbook.total.estimate):
        return ""
    change = daily.total.estimate / textbook.total.estimate - 1
    if abs(change) < _CLOSE:
        return (
            f"The two estimates agree within {percent(_CLOSE, 0)}{_on_widths(daily.total, textbook.total)}."
        )

    def excess(stratum: StratumResult) -> float:
        return sum(part.estimate or 0 for part in _within(daily, stratum)) - (stratum.estimate or 0)

    most = max(textbook.strata, key=lambda stratum: excess(stratum) * change)
    opening = f"The daily estimate is {percent(abs(change), 0)} {'higher' if change > 0 else 'lower'}"
    if excess(most) * change > 0 and (reason := _reason(daily, most)):
        when = wording.days(most.start, most.end, wording.needs_years(daily.dates))
        return f"{opening}, most of all in {when}, where {reason}."
    return f"{opening}, as it lets efficiency change from day to day rather than stratum by stratum."


def _within(daily: Result, stratum: StratumResult) -> list[StratumResult]:
    """The daily model's strata are never merged, so each lies in one of the textbook's."""
    if stratum.start is None or stratum.end is None:
        return []
    return [part for part in daily.strata if part.start and stratum.start <= part.start <= stratum.end]


def _reason(daily: Result, stratum: StratumResult) -> str:
    """Passage is the catch at full effort over efficiency: name the one that does more of the differing."""
    parts = _within(daily, stratum)
    passage = sum(part.estimate or 0 for part in parts)
    full_catch = sum((part.estimate or 0) * (part.efficiency or 0) for part in parts)
    if not (full_catch and stratum.estimate and stratum.efficiency):
        return ""
    efficiency, change = full_catch / passage, math.log(passage / stratum.estimate)
    if math.log(stratum.efficiency / efficiency) / change >= 0.5:
        decimals = 2 if efficiency < 0.02 else 1
        return (
            f"the textbook takes the measured {percent(stratum.efficiency, decimals)} as every day's "
            "efficiency and the model, drawing on the whole season, finds that the fish met "
            f"{percent(efficiency, decimals)}"
        )
    if stratum.filled:
        return f"the model puts {'more' if change > 0 else 'fewer'} fish in the time not fished"
    return ""


def _on_widths(daily: Total, textbook: Total) -> str:
    own, usual = ((total.full_upper or 0) - (total.full_lower or 0) for total in (daily, textbook))
    if usual and own > _ALIKE_WIDTHS * usual:
        return f", but the daily limits are {own / usual:.1f} times as wide as the textbook's full ones"
    if usual > _ALIKE_WIDTHS * own:
        return ", and the daily limits are narrower, as it learns from each day's catch too"
    return ", and their full limits are about as wide"
