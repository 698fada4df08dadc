"""The Jolly-Seber estimates for an open population (Pollock et al. 1990, equations 4.6 to 4.18)."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from smolttrap.estimators.cautions import Caution, ImpossibleInputError, NoEstimate, SparseData
from smolttrap.estimators.distributions import z_value
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate
from smolttrap.surveys.captures import Captures
from smolttrap.surveys.limits import log_normal

_ENOUGH_RECAPTURES = 10


@dataclass(frozen=True)
class OpenPopulation:
    """By occasion: the fish present, and the share of them still there at the next occasion."""

    abundance: tuple[Estimate, ...]
    survival: tuple[Estimate, ...]
    warnings: tuple[Caution, ...] = ()


class _Occasion(NamedTuple):
    caught: float
    recaptured: float
    released: float
    later: float  # of those released, caught again
    missed: float  # caught before and after, but not now

    @property
    def marks_missed(self) -> float:
        return (self.released + 1) * self.missed / (self.later + 1)

    @property
    def marks_before(self) -> float:
        return self.recaptured + self.marks_missed

    @property
    def marks_after(self) -> float:
        return self.released + self.marks_missed

    @property
    def return_error(self) -> float:
        """The squared CV of the share of this release that was caught again."""
        return 1 / self.later - 1 / self.released


def jolly_seber(captures: Captures, *, confidence: float = DEFAULT_CONFIDENCE) -> OpenPopulation:
    """Abundance and apparent survival in a population that fish enter and leave (Pollock et al. 1990).

    Survival's error includes the chance in who dies. An estimate above 1 is left so, as capping would bias an
    average of them.

    Parameters
    ----------
    captures
        `Captures` from histories, or with `recaptured_later`. Any other raises `ImpossibleInputError`.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    OpenPopulation
        Its `warnings`, and by occasion an `Estimate` of `abundance` and of `survival` to the next. The
        figures are `None` for the first and last abundance and the last two survivals, where recaptures are
        lacking, and throughout with fewer than three occasions.

    Examples
    --------
    Of 100 marks, 20 were caught next time and 10 × 50/10 missed. So 70 survived, among 70 × 50/21 fish:

    >>> import smolttrap
    >>> captures = smolttrap.Captures.from_counts([100, 49, 40], [0, 20, 19], recaptured_later=[30, 9, 0])
    >>> population = smolttrap.jolly_seber(captures)
    >>> population.survival[0].estimate, round(population.abundance[1].estimate)
    (0.7, 167)
    """
    if captures.recaptured_later is None:
        raise ImpossibleInputError("Jolly-Seber needs capture histories, or a recaptured_later column.")
    fault = "Jolly-Seber needs at least three occasions." if captures.occasions < 3 else captures.fault
    if fault:
        nothing = (Estimate.impossible(fault),) * captures.occasions
        return OpenPopulation(nothing, nothing, (NoEstimate(fault),))
    later, z = captures.recaptured_later, z_value(confidence)
    missed = (later - captures.recaptured).cumsum() - later
    columns = (captures.caught, captures.recaptured, captures.released, later, missed)
    occasions = [_Occasion(*map(float, row)) for row in zip(*columns, strict=True)]
    inner = occasions[1:-1]
    abundance = (Estimate(), *(_abundance(now, z) for now in inner), Estimate())
    survival = (*(_survival(now, then, z) for now, then in pairwise(occasions[:-1])), Estimate(), Estimate())
    return OpenPopulation(abundance, survival, _cautions(inner, survival))


def _abundance(now: _Occasion, z: float) -> Estimate:
    if not (now.recaptured and now.later):
        return Estimate.impossible("Abundance needs a recapture on the occasion, and one of its release.")
    total = max((now.caught + 1) * now.marks_before / (now.recaptured + 1), now.caught)
    from_marks = now.marks_after / now.marks_before * now.return_error
    from_catch = (1 - now.marks_before / total) / now.recaptured
    return log_normal(total, total * (total - now.caught) * (from_marks + from_catch), z, known=now.caught)


def _survival(now: _Occasion, then: _Occasion, z: float) -> Estimate:
    if not (now.later and then.later):
        return Estimate.impossible("Survival needs recaptures of both this release and the next.")
    share = then.marks_before / now.marks_after
    relative = then.marks_missed * then.marks_after / then.marks_before**2 * then.return_error
    relative += now.marks_missed / now.marks_after * now.return_error
    result = log_normal(share, share**2 * relative + max(share * (1 - share), 0) / now.marks_after, z)
    return replace(result, lower=min(result.lower or 0, 1.0), upper=min(result.upper or 0, max(share, 1.0)))


def _cautions(inner: list[_Occasion], survival: tuple[Estimate, ...]) -> tuple[Caution, ...]:
    cautions: list[Caution] = []
    if thin := sum(min(now.recaptured, now.later) < _ENOUGH_RECAPTURES for now in inner):
        cautions.append(
            SparseData(
                f"On {thin} of the {len(inner)} inner occasions, fewer than {_ENOUGH_RECAPTURES} fish were "
                "recaptured, then or later. Their figures may be biased, and their limits too narrow."
            )
        )
    if any(now.later and not now.missed for now in inner):
        cautions.append(
            SparseData("Where no fish is known to have been missed, the formulas understate the error.")
        )
    if any((step.estimate or 0) > 1 for step in survival):
        cautions.append(SparseData("A survival above 1 is sampling error: read it as close to 1."))
    return tuple(cautions)
