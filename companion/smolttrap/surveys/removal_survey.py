"""A removal survey of many units, where several passes calibrate one, and its expansion to a reach."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from smolttrap.estimators.cautions import Adjusted, ImpossibleInputError
from smolttrap.estimators.counts import as_counts
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate
from smolttrap.surveys.limits import critical_t, if_fewer, noted
from smolttrap.surveys.removal import METHODS
from smolttrap.surveys.single_pass import (
    Calibration,
    CalibrationUnit,
    FirstPassRegression,
    MeanProbability,
    calibrate,
)

_ENOUGH_UNITS = 5

_ENOUGH_TO_CALIBRATE = 10
_UNCALIBRATED = Estimate.impossible(
    "One pass needs a calibration: at least three units of differing catch with several passes."
)


def expand_to_reach(
    units: Sequence[Estimate],
    reach_units: float,
    *,
    caught: float = 0,
    confidence: float = DEFAULT_CONFIDENCE,
) -> Estimate:
    """The fish in a whole reach, from a random sample of its units of equal size (Bohlin et al. 1989).

    The error is that among and within the units. That of a single-pass calibration does not average out over
    units, and is added in full. Limits are by t, on Satterthwaite's degrees of freedom.

    Parameters
    ----------
    units
        An `Estimate` for each sampled unit, with its `se`.
    reach_units
        How many units the reach has. Fewer than were sampled raises `ImpossibleInputError`.
    caught
        The fish caught in all, below which no limit may lie.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    Estimate
        `details` has `among_se` and `within_se`. The figures are `None` if a unit has no estimate or no
        error, if no unit had fish, or if only one of several was sampled.

    Examples
    --------
    From Mitro (1999), table 3.7:

    >>> import smolttrap
    >>> units = [smolttrap.Estimate(2264, se=983.6), smolttrap.Estimate(1496, se=375.0)]
    >>> smolttrap.expand_to_reach(units, reach_units=25).estimate
    47000.0
    """
    sampled = len(units)
    if not sampled <= reach_units <= 1e9:
        raise ImpossibleInputError(f"A reach cannot have {reach_units:g} units if {sampled} were sampled.")
    if any(unit.estimate is None or unit.se is None for unit in units):
        return Estimate.impossible("A unit has no estimate, and to leave it out would bias the reach's.")
    if sampled < 2 and sampled != reach_units:
        return Estimate.impossible("At least two units are needed to tell how much the units vary.")
    fish, se = np.array([(unit.estimate, unit.se) for unit in units], dtype=np.float64).reshape(-1, 2).T
    if not fish.any():
        return Estimate.impossible("No fish were caught, so there is nothing to estimate from.")
    shared = np.array([unit.details.get("calibration_se") or 0.0 for unit in units])
    scale = reach_units / sampled
    among = scale * (reach_units - sampled) * float(fish.var(ddof=1)) if sampled > 1 else 0.0
    within = scale * float(se @ se - shared @ shared) + (scale * float(shared.sum())) ** 2
    total, error = scale * float(fish.sum()), math.sqrt(among + within)
    df = (sampled - 1) * (1 + within / among) ** 2 if among else math.inf
    reach = critical_t(confidence, df) * error
    return noted(
        Estimate(total, error, max(total - reach, min(float(caught), total)), total + reach),
        *if_fewer(sampled, min(_ENOUGH_UNITS, math.ceil(reach_units)), "sampled units"),
        among_se=math.sqrt(among),
        within_se=math.sqrt(within),
    )


@dataclass(frozen=True)
class RemovalSurvey:
    """`methods` names what gave each unit's estimate. `models` has the better predictor first."""

    units: tuple[Estimate, ...]
    methods: tuple[str, ...]
    models: tuple[Calibration, ...]
    reach: Estimate | None


def removal_survey(
    catches: Sequence[Sequence[int]],
    method: str = "zippin",
    *,
    predict: str | None = None,
    reach_units: float | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
) -> RemovalSurvey:
    """The fish in each unit of a removal survey. Units with several passes calibrate those with one.

    An unknown method, or a unit without a pass, raises `ImpossibleInputError`.

    Parameters
    ----------
    catches
        For each unit, its catches by pass.
    method
        For units with several passes: "zippin" or "carle-strub".
    predict
        For units with one: "regression" or "mean-probability"; by default, whichever cross-validates better.
    reach_units
        How many units the reach has, to estimate it too. Every unit must then count: an empty one counts as
        none, and one whose catches did not decline is predicted from its first pass.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    RemovalSurvey
        An `Estimate` for each of the `units`, the `methods` that gave them, the calibrated `models` with the
        better first, and the `reach` (`None` without `reach_units`). A single pass has no figures unless
        three units or more calibrate it.

    Examples
    --------
    The first pass took every fish, so the units average 20:

    >>> import smolttrap
    >>> survey = smolttrap.removal_survey([[10, 0], [20, 0], [30, 0]], reach_units=12)
    >>> [unit.estimate for unit in survey.units], survey.reach.estimate
    ([10.0, 20.0, 30.0], 240.0)
    """
    if method not in METHODS or predict not in (None, FirstPassRegression.name, MeanProbability.name):
        raise ImpossibleInputError(f"There is no method {predict if method in METHODS else method!r}.")
    if not all(map(len, catches)):
        raise ImpossibleInputError("Every unit needs the catch of at least one pass.")
    as_counts([passes[0] for passes in catches], "catch")
    units = [
        METHODS[method](passes, confidence=confidence) if len(passes) > 1 else _UNCALIBRATED
        for passes in catches
    ]
    methods = [method] * len(units)
    known = [
        CalibrationUnit(passes[0], unit.estimate, unit.details["capture_probability"] or 0)
        for passes, unit in zip(catches, units, strict=True)
        if unit.estimate
    ]
    models = calibrate(known)
    model = next((model for model in models if predict in (None, model.name)), None)
    for index, passes in enumerate(catches):
        if len(passes) > 1 and (units[index].estimate or reach_units is None):
            continue
        if len(passes) > 1 and not any(passes):
            units[index] = Estimate(0.0, 0.0, warnings=(Adjusted("No fish were caught: counted as empty."),))
        elif model:
            units[index], methods[index] = _predicted(model, passes, confidence), model.name
    reach = None
    if reach_units is not None:
        reach = expand_to_reach(units, reach_units, caught=sum(map(sum, catches)), confidence=confidence)
    return RemovalSurvey(tuple(units), tuple(methods), tuple(models), reach)


def _predicted(model: Calibration, passes: Sequence[int], confidence: float) -> Estimate:
    result = noted(
        model.predict(passes[0], confidence=confidence),
        *if_fewer(model.parameters["units"], _ENOUGH_TO_CALIBRATE, "units in the calibration"),
    )
    if len(passes) == 1:
        return result
    caught = float(sum(passes))
    estimate, lower, upper = (
        max(value or 0, caught) for value in (result.estimate, result.lower, result.upper)
    )
    shift = estimate - (result.estimate or 0)
    return noted(
        replace(result, estimate=estimate, lower=lower, upper=max(upper, (result.upper or 0) + shift)),
        Adjusted(
            "The catches decline too little: predicted from the first pass, and no less than the catch."
        ),
    )
