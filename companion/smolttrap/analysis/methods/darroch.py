"""Darroch's method, with DARR's pooling."""

from dataclasses import replace

from smolttrap.analysis.case import Case
from smolttrap.analysis.fit import Fit
from smolttrap.analysis.methods.recapture_matrix import RecaptureMatrix
from smolttrap.estimators.darroch import darroch


def fit(case: Case) -> Fit:
    options, matrix = case.options, RecaptureMatrix.of(case)
    fitted = matrix.fit(
        [darroch(*own.counts, confidence=options.confidence, labels=own.labels) for own in matrix.stretches()]
    )
    if fitted.total.estimate is None:
        return fitted
    warnings = [*fitted.warnings, *matrix.notes]
    if options.interval == "bootstrap":
        warnings.append("Darroch's limits are normal ones: the bootstrap is for the closed-form methods.")
    if options.mark_survival and any(stratum.survived < stratum.held for stratum in case.strata):
        warnings.append("Releases were reduced by the losses in the holding tests, which are taken as exact.")
    return replace(fitted, warnings=warnings)
