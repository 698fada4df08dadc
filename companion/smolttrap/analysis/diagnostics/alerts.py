"""What the trials say against an estimate. It is quick enough to run with every one."""

from collections.abc import Iterator, Sequence

from smolttrap.analysis.case import Case
from smolttrap.analysis.diagnostics.phrases import chi_square, p_phrase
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
    Significance,
    homogeneity,
)
from smolttrap.estimators.regression import efficiency_regression
from smolttrap.notices import Notice, Remedy
from smolttrap.wording import listing, percent


def trial_warnings(case: Case, fitted: Sequence[Stratum] = ()) -> list[Notice]:
    """Treatments that disagree, trials that scatter more than the limits allow, and unwarranted pooling.

    Darroch's method and the spline merge strata by rules of their own, into those `fitted`.
    """
    method = METHODS[case.options.method]
    releases = trial_counts(case, fitted if method.own_strata else ())
    warnings = [
        Notice(
            "treatments-disagree",
            f"{text} The estimate mixes them.",
            Remedy("The diagnostics give one for each.", "diagnose"),
        )
        for text in disagreements(releases)
    ]
    # The daily model estimates that scatter, and its limits include it.
    if not method.allows_for_scatter and (test := scatter(releases)).rejects():
        warnings.append(Notice("trials-scatter", scatter_sentence(test)))
    if case.options.method == "pooled":
        test = homogeneity(
            [stratum.effective_released for stratum in case.strata],
            [stratum.effective_recaptured for stratum in case.strata],
        )
        if test.rejects(CARLSON_POOLING_LEVEL):
            warnings.append(
                Notice(
                    "pooling-unwarranted",
                    f"Efficiency differs between strata ({chi_square(test)}), so the pooled estimate may be "
                    "biased beyond its limits.",
                    Remedy("Use the stratified method.", "option", method="stratified"),
                )
            )
    return warnings


def scatter_sentence(test: Significance) -> str:
    dispersion = test.dispersion or 1.0
    return (
        f"Trials vary more than the interval assumes: within a stratum their variance is {dispersion:.1f} "
        f"times what chance allows ({chi_square(test)}). The true limits may be {dispersion**0.5:.1f} times "
        "as wide."
    )


def disagreements(releases: Sequence[TrialCounts]) -> Iterator[str]:
    """A sentence for each way of releasing fish that changes their recapture by more than trials scatter."""
    for column in treatment_columns(releases):
        compared = _comparable(releases, column)
        if (p_value := _treatment_p_value(compared, column)) <= SIGNIFICANCE_LEVEL:
            names, rates = [], []
            for level in sorted(levels(compared, column), key=len):
                released, recaptured = counts([own for own in compared if own.values[column] == level])
                names.append(describe(column, level))
                rates.append(percent(sum(recaptured) / sum(released)))
            subject = listing(names)
            yield (
                f"{subject[0].upper()}{subject[1:]} releases disagree: {listing(rates)} of their fish were "
                f"recaptured ({p_phrase(p_value)})."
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
