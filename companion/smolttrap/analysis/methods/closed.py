"""The closed-form methods."""

from collections.abc import Callable
from functools import partial

from smolttrap.analysis.case import Case
from smolttrap.analysis.fit import Fit, fit_of_run
from smolttrap.choices import METHODS
from smolttrap.estimators import closed_form
from smolttrap.estimators.results import RunEstimate


def _fit(estimator: Callable[..., RunEstimate], case: Case) -> Fit:
    options = case.options
    strata = case.merged_strata if METHODS[options.method].merges_weak else case.strata
    run = estimator(
        [stratum.effective_released for stratum in strata],
        [stratum.effective_recaptured for stratum in strata],
        [stratum.unmarked + stratum.filled for stratum in strata],
        held=[stratum.held for stratum in strata] if options.mark_survival else None,
        survived=[stratum.survived for stratum in strata] if options.mark_survival else None,
        confidence=options.confidence,
        interval=options.interval,
        efficiency_interval=options.efficiency_interval,
        seed=options.seed,
        labels=[stratum.label for stratum in strata],
    )
    return fit_of_run(case, strata, run)


stratified = partial(_fit, closed_form.stratified)
roper = partial(_fit, closed_form.roper)
simple = partial(_fit, closed_form.simple)
pooled = partial(_fit, closed_form.pooled)


def two_site(case: Case) -> Fit:
    """Marked fish are part of the run even if they passed while the trap was not fishing."""
    fitted = _fit(closed_form.two_site, case)
    return fitted.shifted([stratum.released - stratum.effective_released for stratum in fitted.strata])
