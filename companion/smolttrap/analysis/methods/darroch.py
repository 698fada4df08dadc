"""Darroch's method, with DARR's pooling."""

from smolttrap.analysis.case import Case
from smolttrap.analysis.fit import Fit
from smolttrap.analysis.methods.recapture_matrix import RecaptureMatrix
from smolttrap.analysis.warnings import of_holding_tests
from smolttrap.estimators.darroch import darroch
from smolttrap.notices import Notice


def fit(case: Case) -> Fit:
    options, matrix = case.options, RecaptureMatrix.of(case)
    fitted = matrix.fit(
        [darroch(*own.counts, confidence=options.confidence, labels=own.labels) for own in matrix.stretches()]
    )
    if fitted.total.estimate is None:
        return fitted
    notices = list(matrix.notices)
    if options.interval == "bootstrap":
        text = "Darroch's limits are normal ones: the bootstrap is for the closed-form methods."
        notices.append(Notice("option-unused", text))
    return fitted.with_notices(*notices, *of_holding_tests(case.strata, options))
