"""Density and abundance from line transects (Buckland et al. 2001)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import Adjusted, Caution, DoubtfulAssumption, ImpossibleInputError
from smolttrap.estimators.results import DEFAULT_CONFIDENCE, Estimate
from smolttrap.surveys.detection import fit_detection
from smolttrap.surveys.limits import critical_t, if_fewer, log_normal, noted

SQUARE_METRES_PER_HECTARE = 10_000
_FEWEST_DETECTIONS = 5
_ENOUGH_DETECTIONS = 40
_KOLMOGOROV_5_PERCENT = 1.36
_METRES = (1e-3, 1e7)


class Transect(NamedTuple):
    """One line of a survey, for `line_transects`, which checks its figures.

    Attributes
    ----------
    length_m
        The line's length in metres.
    distances_m
        The perpendicular distance to each object seen, on either side. Keep a line on which none was seen.

    Examples
    --------
    >>> import smolttrap
    >>> smolttrap.Transect(length_m=50, distances_m=[0.4, 2.5])
    Transect(length_m=50, distances_m=[0.4, 2.5])
    """

    length_m: float
    distances_m: Sequence[float]


class Factor(NamedTuple):
    """One of the two estimates whose product is the density."""

    value: float
    cv: float
    df: float


@dataclass(frozen=True)
class DistanceSurvey:
    """`density` is per hectare, and carries the warnings and details. `abundance` needs an area."""

    density: Estimate
    abundance: Estimate


def line_transects(
    transects: Sequence[Transect],
    area_m2: float | None = None,
    *,
    truncate_m: float | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
) -> DistanceSurvey:
    """The density of objects such as redds, from how far off a line they were seen (Buckland et al. 2001).

    A negative distance, or a length or area of 0 or less, raises `ImpossibleInputError`.

    Parameters
    ----------
    transects
        The lines, each a `Transect`.
    area_m2
        The area that they sample, in square metres.
    truncate_m
        Objects further off than this are left out.
    confidence
        The level of the limits, between 0 and 1.

    Returns
    -------
    DistanceSurvey
        Two `Estimate`s: the `density` per hectare, which carries the details of the fit, and the `abundance`,
        which needs an area. The figures are `None` with under five detections or two lines.

    Examples
    --------
    As many were seen far off as near, so none was missed: 12 objects in 200 m × 6 m are 100 a hectare.

    >>> import smolttrap
    >>> lines = [smolttrap.Transect(100, [0.5, 1, 1.5, 2, 2.5, 3])] * 2
    >>> round(smolttrap.line_transects(lines).density.estimate)
    100
    """
    _check(transects, area_m2, truncate_m)
    kept = [[at for at in line.distances_m if at <= (truncate_m or math.inf)] for line in transects]
    distances = np.array([at for line in kept for at in line], dtype=np.float64)
    if fault := _fault(distances, len(transects)):
        return DistanceSurvey(Estimate.impossible(fault), Estimate.impossible(fault))
    # Beyond twice the furthest object the curve is nil, and a wider strip only coarsens its integral.
    width = float(min(truncate_m or distances.max(), 2 * distances.max()))
    curve = fit_detection(distances / width)
    lengths = np.array([line.length_m for line in transects], dtype=np.float64)
    encounters = _encounter_rate(np.array([len(line) for line in kept], dtype=np.float64), lengths)
    at_line = Factor(1 / (curve.probability * width), curve.cv, len(distances) - curve.parameters)
    warnings: list[Caution] = [*if_fewer(len(distances), _ENOUGH_DETECTIONS, "detections")]
    if beyond := sum(len(line.distances_m) for line in transects) - len(distances):
        warnings.append(Adjusted(f"Detections beyond {truncate_m:g} m were left out: {beyond:,}."))
    if curve.misfit > _KOLMOGOROV_5_PERCENT:
        warnings.append(
            DoubtfulAssumption(
                "The curve fits the distances poorly. Look for rounding, or truncate outliers."
            )
        )
    density = noted(
        objects_in(SQUARE_METRES_PER_HECTARE, encounters, at_line, confidence),
        *warnings,
        detections=len(distances),
        effort_m=lengths.sum(),
        effective_half_width_m=1 / at_line.value,
        cosine=curve.cosine,
        detection_cv=at_line.cv,
        encounter_cv=encounters.cv,
    )
    if area_m2 is None:
        return DistanceSurvey(density, Estimate())
    return DistanceSurvey(density, noted(objects_in(area_m2, encounters, at_line, confidence), *warnings))


def objects_in(area_m2: float, encounters: Factor, at_line: Factor, confidence: float) -> Estimate:
    """From the objects seen per metre and f(0). Limits are log-normal, with Satterthwaite's t."""
    total = area_m2 * encounters.value * at_line.value / 2
    squared_cv = encounters.cv**2 + at_line.cv**2
    df = squared_cv**2 / (encounters.cv**4 / encounters.df + at_line.cv**4 / at_line.df)
    return log_normal(total, total**2 * squared_cv, critical_t(confidence, df))


def _encounter_rate(counts: Floats, lengths: Floats) -> Factor:
    """Its error comes from the differences among transects: R2 of Fewster et al. (2009)."""
    rate, lines = float(counts.sum() / lengths.sum()), len(counts)
    variance = lines / (lines - 1) * float(((counts - rate * lengths) ** 2).sum())
    return Factor(rate, math.sqrt(variance) / float(counts.sum()), lines - 1)


def _check(transects: Sequence[Transect], area_m2: float | None, truncate_m: float | None) -> None:
    least, most = _METRES
    if not all(least <= line.length_m <= most for line in transects):
        raise ImpossibleInputError("Every transect needs a length in metres, above 0.")
    if not all(0 <= at <= most for line in transects for at in line.distances_m):
        raise ImpossibleInputError("Distances must be in metres, 0 or more, whichever side they were on.")
    if not all(value is None or least <= value <= most**2 for value in (area_m2, truncate_m)):
        raise ImpossibleInputError("The area and the truncation distance must be above 0.")


def _fault(distances: Floats, transects: int) -> str:
    if len(distances) < _FEWEST_DETECTIONS:
        return (
            f"Too few detections to tell how many were missed: {len(distances)}, "
            f"where at least {_FEWEST_DETECTIONS} are needed."
        )
    if np.ptp(distances) < _METRES[0]:
        return "Every distance is the same, so there is no telling how detection falls off."
    if transects < 2:
        return "At least two transects are needed to tell how much they vary."
    return ""
