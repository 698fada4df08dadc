"""What the closed-form estimators share: from a formula and counts to strata, a total and cautions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from smolttrap.arrays import Floats
from smolttrap.choices import MIN_RECAPTURES, EfficiencyInterval, Interval
from smolttrap.estimators.bootstrap import DEFAULT_DRAWS, draw_stratum, percentile_estimate
from smolttrap.estimators.cautions import (
    NO_CATCH,
    Adjusted,
    Caution,
    DoubtfulAssumption,
    ImpossibleInputError,
    NoEstimate,
    SparseData,
    few_recaptures,
)
from smolttrap.estimators.counts import count_columns, name_strata, require_at_most
from smolttrap.estimators.distributions import normal_estimate, z_value
from smolttrap.estimators.efficiency import trap_efficiency
from smolttrap.estimators.formulas import Formula, bailey_variance, seber_variance
from smolttrap.estimators.mark_survival import Releases
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, DEFAULT_SEED, Estimate, RunEstimate

_FEWEST_DRAWS = 100
_TOLERABLE_SE_SHORTFALL = 0.8


class ClosedFormOptions(TypedDict, total=False):
    """The keyword arguments of the closed-form estimators, which `stratified` describes."""

    confidence: float
    interval: Interval
    efficiency_interval: EfficiencyInterval
    held: ArrayLike | None
    survived: ArrayLike | None
    seed: int
    draws: int
    labels: Sequence[str] | None


def expand(
    formula: Formula,
    released: ArrayLike,
    recaptured: ArrayLike,
    unmarked: ArrayLike,
    *,
    pool: bool = False,
    confidence: float = DEFAULT_CONFIDENCE,
    interval: Interval = "normal",
    efficiency_interval: EfficiencyInterval = "wilson",
    held: ArrayLike | None = None,
    survived: ArrayLike | None = None,
    seed: int = DEFAULT_SEED,
    draws: int = DEFAULT_DRAWS,
    labels: Sequence[str] | None = None,
) -> RunEstimate:
    _check_options(confidence, interval, seed, draws)
    marks, recaptures, catch = count_columns(released=released, recaptured=recaptured, unmarked=unmarked)
    require_at_most(recaptures, "recaptured", marks, "released")
    releases = Releases.checked(marks, held, survived)
    # A recaptured fish did survive, whatever the holding test says.
    counts = {
        "released": np.maximum(releases.surviving, recaptures),
        "recaptured": recaptures,
        "unmarked": catch,
    }
    groups: tuple[tuple[int, ...], ...] = tuple((index,) for index in range(len(marks)))
    if pool and groups:
        counts = {name: column.sum(keepdims=True) for name, column in counts.items()}
        groups = (tuple(range(len(marks))),)
    season = _Expansion(formula, **counts, labels=labels)

    # No draw can have fewer recaptures than none, so the upper limit would sit on the estimate.
    undrawable = interval == "bootstrap" and ((season.unmarked > 0) & (season.recaptured == 0)).any()
    interval = "normal" if undrawable else interval
    if interval == "bootstrap":
        *strata, total = season.bootstrap(releases, groups, confidence, np.random.default_rng(seed), draws)
    else:
        *strata, total = season.normal(confidence)
    if refusal := season.refusal():
        total = Estimate.impossible(refusal)
        strata = [own if known else total for own, known in zip(strata, season.estimable, strict=True)]
        warnings = list(total.warnings)
    else:
        warnings = [*season.count_cautions(), *(season.variance_cautions() if interval == "normal" else ())]
        warnings += _survival_cautions(releases, recaptures, interval, labels)
        if undrawable:
            warnings.append(Adjusted("The limits are normal: a bootstrap needs recaptures in every stratum."))
    efficiency = tuple(
        trap_efficiency(*trials, confidence=confidence, interval=efficiency_interval)
        for trials in zip(season.released, season.recaptured, strict=True)
    )
    return RunEstimate(total, tuple(strata), efficiency, groups, tuple(warnings))


def _check_options(confidence: float, interval: str, seed: int, draws: int) -> None:
    z_value(confidence)
    if interval not in ("normal", "bootstrap"):
        raise ImpossibleInputError(f"The interval must be normal or bootstrap, not {interval!r}.")
    if seed < 0 or draws < _FEWEST_DRAWS:
        raise ImpossibleInputError(f"The seed must be 0 or more, and the draws {_FEWEST_DRAWS} or more.")


@dataclass(frozen=True)
class _Expansion:
    formula: Formula
    released: Floats
    recaptured: Floats
    unmarked: Floats
    labels: Sequence[str] | None

    @cached_property
    def estimates(self) -> Floats:
        return self.formula.estimate(self.released, self.recaptured, self.unmarked)

    @cached_property
    def estimable(self) -> NDArray[np.bool_]:
        evidence = self.recaptured if self.formula.needs_recaptures else self.released
        return np.asarray(((self.unmarked == 0) | (evidence > 0)) & self.recaptured.any())

    @cached_property
    def variances(self) -> Floats:
        seber = seber_variance(self.released, self.recaptured, self.unmarked)
        if not self.formula.bailey_variance:
            return seber
        bailey = bailey_variance(self.estimates, self.recaptured, self.unmarked)
        return np.where(self.recaptured < self.unmarked, bailey, seber)

    def normal(self, confidence: float) -> Iterator[Estimate]:
        """Each stratum, then the total."""
        known = self.formula.known_fish(self.released, self.unmarked)
        for estimate, variance, floor in zip(self.estimates, self.variances, known, strict=True):
            yield normal_estimate(estimate, variance, confidence, floor)
        yield normal_estimate(self.estimates.sum(), self.variances.sum(), confidence, known.sum())

    def bootstrap(
        self,
        releases: Releases,
        groups: Sequence[Sequence[int]],
        confidence: float,
        rng: np.random.Generator,
        draws: int,
    ) -> Iterator[Estimate]:
        """Each stratum, then the total."""
        totals = np.zeros(draws)
        for index, group in enumerate(groups):
            estimate = float(self.estimates[index])
            if self.unmarked[index] == 0:
                totals += estimate
                yield Estimate(estimate, 0.0, estimate, estimate)
                continue
            counts = self.released[index], self.recaptured[index], self.unmarked[index]
            surviving = sum((releases.draw_surviving(given, rng, draws) for given in group), np.zeros(1))
            drawn = draw_stratum(self.formula, counts, surviving, rng, draws)
            totals += drawn
            yield percentile_estimate(estimate, drawn, confidence)
        yield percentile_estimate(float(self.estimates.sum()), totals, confidence)

    def refusal(self) -> NoEstimate | None:
        if not self.released.any():
            return NoEstimate("No marked fish were released, so the catch cannot be expanded to a run.")
        if not self.recaptured.any():
            return NoEstimate("No marked fish were recaptured, so the catch cannot be expanded to a run.")
        if self.estimable.all():
            return None
        lacking = "recaptured" if self.formula.needs_recaptures else "released"
        return NoEstimate(
            f"Fish were caught but no marked fish were {lacking} in {self._name(~self.estimable)}, "
            "so there is no total. Merge strata until each has recaptures."
        )

    def count_cautions(self) -> Iterator[Caution]:
        caught = self.unmarked > 0
        if not caught.any():
            yield NO_CATCH
        if (none := caught & (self.recaptured == 0)).any():
            yield SparseData(
                f"No marked fish were recaptured in {self._name(none)}: "
                "the run may lie far above the upper limit."
            )
        if (few := caught & ~none & (self.recaptured < MIN_RECAPTURES)).any():
            yield few_recaptures(self._name(few))
        if (every := caught & (self.recaptured == self.released)).any():
            yield DoubtfulAssumption(
                f"Every marked fish was recaptured in {self._name(every)}, "
                "so the estimate assumes that the trap missed nothing there."
            )

    def variance_cautions(self) -> Iterator[Caution]:
        if not self.formula.bailey_variance:
            return
        if (broken := (self.unmarked > 0) & (self.recaptured >= self.unmarked)).any():
            yield Adjusted(
                f"Recaptures reach the unmarked catch in {self._name(broken)}, where this method's variance "
                "is zero or negative. The variance of the stratified method stands in for it."
            )
        sound = seber_variance(self.released, self.recaptured, self.unmarked).sum()
        if self.variances.sum() < _TOLERABLE_SE_SHORTFALL**2 * sound:
            yield DoubtfulAssumption(
                "This method's limits are too narrow when recaptures come near the unmarked catch, as here: "
                f"the stratified method gives a standard error of {np.sqrt(sound):,.0f}."
            )

    def _name(self, chosen: NDArray[np.bool_]) -> str:
        return name_strata(chosen, self.labels) if len(chosen) > 1 else "the one stratum"


def _survival_cautions(
    releases: Releases, recaptured: Floats, interval: Interval, labels: Sequence[str] | None
) -> Iterator[Caution]:
    if (contradicted := releases.surviving < recaptured).any():
        yield DoubtfulAssumption(
            f"In {name_strata(contradicted, labels)} more fish were recaptured than the holding test says "
            "survived. The recaptures were taken as the survivors."
        )
    if interval == "normal" and (releases.survival < 1).any():
        yield Adjusted(
            "Releases were reduced by the losses in the holding tests. Normal limits take those losses as "
            "exact; bootstrap limits include their uncertainty."
        )
