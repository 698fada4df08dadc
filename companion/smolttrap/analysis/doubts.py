"""What the run would be if doubtful evidence were read the other way."""

import math
from collections.abc import Callable
from dataclasses import replace

from smolttrap.analysis.case import Case
from smolttrap.analysis.fit import Fit
from smolttrap.analysis.full_limits import full_catch
from smolttrap.choices import METHODS
from smolttrap.estimators.results import Estimate
from smolttrap.wording import number


def with_doubts(case: Case, fit: Fit, refit: Callable[[Case], Fit]) -> Fit:
    """A model is too slow to fit for each, so it is moved in proportion to the textbook estimate."""
    run, is_model = fit.total.estimate, METHODS[case.options.method].is_model

    def figure(one: Case | None) -> float | None:
        if one and is_model and not _is_tried(case):
            # Other seasons gave the efficiency, so the run goes with the catch.
            return None if _is_tried(one) else float(full_catch(one).sum())
        method = "stratified" if is_model else case.options.method
        return (
            refit(replace(one, options=replace(one.options, method=method))).total.estimate if one else None
        )

    base = figure(case) if is_model and run and case.doubts else run
    about = "about " if is_model else ""
    notices, ratios = [], []
    for doubt, otherwise in case.doubts:
        other = figure(otherwise()) if run and base else None
        if not (run and base and other):
            notices.append(doubt.notice)
        elif round(other := other * run / base) != round(run):
            text = f"{doubt.notice.text} {doubt.otherwise}, the run would be {about}{number(other)}."
            notices.append(replace(doubt.notice, text=text, stake=abs(other - run)))
            ratios.append(other / run)
    return replace(fit.with_notices(*notices), full_total=_stretched(fit.full_total, ratios))


def _is_tried(case: Case) -> bool:
    return any(stratum.effective_recaptured for stratum in case.strata)


def _stretched(full: Estimate, ratios: list[float]) -> Estimate:
    """To the limits that it would have if all the doubts that point one way were right."""
    if not ratios or full.estimate is None or full.se is None or full.lower is None or full.upper is None:
        return full
    down, up = math.prod(min(one, 1) for one in ratios), math.prod(max(one, 1) for one in ratios)
    se = math.hypot(full.se, *(full.estimate * (one - 1) / 2 for one in ratios))  # each at even odds
    return Estimate(full.estimate, se, full.lower * down, full.upper * up)
