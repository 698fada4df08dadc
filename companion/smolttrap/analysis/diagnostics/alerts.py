"""What the trials say against an estimate. It is quick enough to run with every one."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from smolttrap.analysis.case import Case
from smolttrap.analysis.diagnostics.trial_counts import (
    TrialCounts,
    counts,
    describe,
    levels,
    scatter,
    treatment_columns,
    trial_counts,
)
from smolttrap.analysis.strata.stratum import Stratum
from smolttrap.choices import METHODS
from smolttrap.estimators.homogeneity import (
    CARLSON_POOLING_LEVEL,
    SIGNIFICANCE_LEVEL,
    homogeneity,
)
from smolttrap.estimators.regression import efficiency_regression
from smolttrap.notices import Notice, Remedy
from smolttrap.wording import listing, percent


class Disagreement(NamedTuple):
    """`shift` is the share by which the run would move if only the commonest treatment were right."""

    text: str
    p_value: float
    shift: float


def trial_warnings(case: Case, fitted: Sequence[Stratum] = (), run: float | None = None) -> list[Notice]:
    """Treatments that disagree, trials that scatter more than the limits allow, and unwarranted pooling.

    Darroch's method and the spline merge strata by rules of their own, into those `fitted`. The words are
    plain: the tests behind them are for the diagnostics to give.
    """
    method = METHODS[case.options.method]
    releases = trial_counts(case, fitted if method.own_strata else ())
    warnings = [
        Notice(
            "treatments-disagree",
            f"{one.text}. The estimate mixes them.",
            Remedy("The diagnostics give one for each.", "diagnose"),
            stake=run and run * one.shift,
        )
        for one in disagreements(releases)
    ]
    # The daily model estimates that scatter, and its limits include it.
    if not method.allows_for_scatter and scatter(releases).rejects():
        text = (
            "Trials vary more than the interval assumes in the published formula. The full limits allow "
            "for that."
        )
        warnings.append(Notice("trials-scatter", text, severity="note"))
    if case.options.method == "pooled":
        test = homogeneity(
            [stratum.effective_released for stratum in case.strata],
            [stratum.effective_recaptured for stratum in case.strata],
        )
        if test.rejects(CARLSON_POOLING_LEVEL):
            warnings.append(
                Notice(
                    "pooling-unwarranted",
                    "Efficiency differs between strata, so the pooled estimate may be biased.",
                    Remedy("Use the stratified method.", "option", method="stratified"),
                )
            )
    return warnings


def disagreements(releases: Sequence[TrialCounts]) -> Iterator[Disagreement]:
    """Each way of releasing fish that changes their recapture by more than trials scatter."""
    for column in treatment_columns(releases):
        compared = _comparable(releases, column)
        if (p_value := _treatment_p_value(compared, column)) <= SIGNIFICANCE_LEVEL:
            names, rates, sizes = [], [], []
            for level in sorted(levels(compared, column), key=len):
                released, recaptured = counts([own for own in compared if own.values[column] == level])
                names.append(describe(column, level))
                rates.append(sum(recaptured) / sum(released))
                sizes.append(sum(released))
            subject = listing(names)
            mixed, commonest = fmean(rates, sizes), rates[sizes.index(max(sizes))]
            yield Disagreement(
                f"{subject[0].upper()}{subject[1:]} releases disagree: {listing(map(percent, rates))} of "
                "their fish were recaptured",
                p_value,
                abs(mixed / commonest - 1) if commonest else 1.0,
            )


def _comparable(releases: Sequence[TrialCounts], column: str) -> list[TrialCounts]:
    """Trials that ran beside another treatment, so that a change in the river is not taken for its effect."""
    known = [release for release in releases if column in release.values]
    by_stratum: dict[str, list[TrialCounts]] = {}
    for release in known:
        by_stratum.setdefault(release.stratum, []).append(release)
    side_by_side = [
        release
        for together in by_stratum.values()
        if len(levels(together, column)) > 1 and any(release.recaptured for release in together)
        for release in together
    ]
    return side_by_side if len(side_by_side) > 2 else known


def _treatment_p_value(releases: Sequence[TrialCounts], column: str) -> float:
    """The least P of the treatments against the first, times their number. 1 if they cannot be compared."""
    treatments = {
        f"{column}={level}": [release.values[column] == level for release in releases]
        for level in levels(releases, column)[1:]
    }
    strata = {
        label: [release.stratum == label for release in releases]
        for label in list(dict.fromkeys(release.stratum for release in releases))[1:]
    }
    for covariates in (strata | treatments, treatments):
        fit = efficiency_regression(*counts(releases), covariates)
        if p_values := [term.p_value for term in fit.terms if term.name in treatments]:
            return min(p_values) * len(p_values)
    return 1.0
