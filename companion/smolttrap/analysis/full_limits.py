"""Limits that allow also for efficiency changing from day to day, for a method whose own do not."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from smolttrap.analysis.case import Case
from smolttrap.analysis.fit import Fit
from smolttrap.analysis.options import Options
from smolttrap.analysis.strata.exposure import origin
from smolttrap.analysis.strata.stratum import join
from smolttrap.arrays import Floats, Integers
from smolttrap.choices import METHODS
from smolttrap.estimators.distributions import z_value
from smolttrap.estimators.results import Estimate
from smolttrap.estimators.unsteady import Missed, UnsteadyEfficiency

_USUAL_ROW_DAYS = 7  # of a strata table without dates
_LONGEST_ROW_DAYS = 62
_UNDATED_DELAY = 0.7  # crews date a release by its evening, or by the morning after


def efficiency_of(case: Case) -> UnsteadyEfficiency | None:
    """None without a recapture."""
    day, position, released, recaptured = measured_trials(case).T
    if not recaptured.any():
        return None
    return UnsteadyEfficiency(day, position.astype(np.intp), released, recaptured)


def measured_trials(case: Case) -> Floats:
    """A row each: the day on which its fish passed, the trap's position, the released and the recaptured."""
    trials = np.array(list(_trials(case)), float).reshape(-1, 4)
    return trials[trials[:, 2] > 0]


def _positions(case: Case) -> Integers:
    """Of each stratum."""
    return np.cumsum([stratum.barrier == "move" for stratum in case.strata])


def _trials(case: Case) -> Iterator[tuple[float, int, float, int]]:
    passed = _passing_days(case)
    trials = {trial.id: trial for trial in case.trials}
    rows = _row_days(case) if case.series is None else []
    for index, (stratum, position) in enumerate(zip(case.strata, _positions(case).tolist(), strict=True)):
        survival = stratum.survived / stratum.held if case.options.mark_survival and stratum.held else 1.0
        if rows:
            released, recaptured = stratum.effective_released * survival, stratum.effective_recaptured
            yield rows[index][len(rows[index]) // 2], position, max(released, recaptured), recaptured
        for name in stratum.trials:
            if exposure := case.exposure[name]:
                released, recaptured = trials[name].released or 0, trials[name].recaptured or 0
                yield passed[name], position, max(released * exposure * survival, recaptured), recaptured


def _passing_days(case: Case) -> dict[str, float]:
    """Each trial's day, plus the season's usual delay to recapture."""
    if (series := case.series) is None:
        return {}
    origins = {trial.id: origin(trial, series) for trial in case.trials}
    delays = Counter[int]()
    for recapture in case.recaptures:
        delays[max(series.index(recapture.date) - origins[recapture.trial], 0)] += recapture.recaptured
    delay = (sum(days * fish for days, fish in delays.items()) + _UNDATED_DELAY) / (delays.total() + 1)
    return {name: day + delay for name, day in origins.items()}


def _row_days(case: Case) -> list[range]:
    """The days of each row of a strata table, laid end to end."""
    rows: list[range] = []
    for stratum, following in zip(case.strata, [*case.strata[1:], None], strict=True):
        days = len(rows[-1]) if rows else _USUAL_ROW_DAYS
        if stratum.start and stratum.end:
            days = (stratum.end - stratum.start).days + 1
        elif stratum.start and following and following.start:
            days = (following.start - stratum.start).days
        first = rows[-1].stop if rows else 0
        rows.append(range(first, first + min(max(days, 1), _LONGEST_ROW_DAYS)))
    return rows


def full_catch(case: Case) -> Floats:
    """Of each day or row, with what was filled in."""
    counted = [stratum.unmarked for stratum in case.strata] if case.series is None else case.series.catch
    return np.asarray(counted + case.filling.added)


def with_full_limits(case: Case, fit: Fit, efficiency: UnsteadyEfficiency | None) -> Fit:
    figures, catch, method = [*fit.passage, fit.total], full_catch(case), METHODS[case.options.method]
    if efficiency and catch.any() and not method.allows_for_scatter:
        caught = {index: stratum for index, stratum in enumerate(fit.strata) if catch[stratum.span].any()}
        missed = _missed(case, efficiency, catch, [stratum.span for stratum in caught.values()])
        tail = (1 - case.options.confidence) / 2
        columns = np.vstack((missed.quantiles(0.5, tail, 1 - tail), missed.log_sd)).T.tolist()
        for (index, own), (middle, lower, upper, log_sd) in zip(
            (caught | {-1: join(fit.strata)}).items(), columns, strict=True
        ):
            in_hand = own.unmarked + own.released * method.counts_marked
            known = in_hand + own.filled
            model = Estimate(known + middle, log_sd * middle, known + lower, known + upper)
            figures[index] = _around(figures[index], model, in_hand, case.options)
    return replace(fit, full_total=figures[-1], full_passage=figures[:-1])


def _missed(case: Case, efficiency: UnsteadyEfficiency, catch: Floats, spans: Sequence[range]) -> Missed:
    """With the error of filling. A row's catch is spread evenly over its days."""
    stretch = np.searchsorted([span.start for span in spans], np.arange(len(catch)), "right") - 1
    position = np.repeat(_positions(case), [len(stratum.span) for stratum in case.strata])
    length = np.array(list(map(len, _row_days(case)))) if case.series is None else np.ones(len(catch), int)
    entry = np.repeat(np.arange(len(catch)), length)
    day = np.flatnonzero(catch[entry] > 0)
    entry = entry[day]
    missed = efficiency.missed(day.astype(float), position[entry], stretch[entry], (catch / length)[entry])
    fish = np.exp(missed.weights @ missed.centre)[:-1]
    shares = np.zeros((len(spans) + 1, len(catch)))
    for index, span in enumerate(spans):
        shares[index, span] = 1 / catch[span].sum()
    shares[-1] = fish @ shares[:-1] / fish.sum()
    filling = np.log1p([case.filling.variance(weights) for weights in shares])
    return replace(missed, variance=missed.variance + filling)


def _around(own: Estimate, model: Estimate, in_hand: float, options: Options) -> Estimate:
    """The model's limits, stretched to hold the method's own and to reach further up than down."""
    if not own.estimate or own.se is None or own.lower is None or own.upper is None:
        return own
    assert model.estimate and model.cv is not None and model.lower is not None and model.upper is not None
    unseen = max(own.estimate - in_hand, 1.0)
    factor = math.exp(z_value(options.confidence) * math.sqrt(math.log1p((own.se / unseen) ** 2)))
    # Normal limits are put on the scale of a ratio. Those of a model or a bootstrap are on it already.
    is_skewed = METHODS[options.method].is_model or options.interval == "bootstrap"
    lower = min(model.lower, own.lower if is_skewed else own.estimate - unseen * (1 - 1 / factor))
    lower = max(lower, min(in_hand, own.estimate))
    upper = max(model.upper, own.upper, own.estimate + (own.estimate - lower) * (1 if is_skewed else factor))
    se = max(own.se, own.estimate * model.cv, abs(own.estimate - model.estimate) / 2)
    return Estimate(own.estimate, se, lower, upper)
