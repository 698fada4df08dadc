"""A normal approximation of the posterior, which can be had cheaply for any precisions.

Each likelihood is replaced by a parabola. The model is then a hierarchy of normals, and its layers can be
integrated out from the bottom up. This only guides the sampler: a poor approximation costs time, not truth.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.distributions import logit
from smolttrap.estimators.spline.model import Model, Precisions, State


class Parabola(NamedTuple):
    """The log likelihood `slope`·x − `information`·x²/2."""

    slope: Floats
    information: Floats


class Layer:
    """Values with a normal prior and a parabola for a likelihood.

    Given the prior's mean, they are normal about `expected`, with SD `scale`.
    """

    def __init__(self, likelihood: Parabola, prior_precision: Floats | float) -> None:
        variance = 1 / (likelihood.information + prior_precision)
        self.offset = likelihood.slope * variance
        self.weight = prior_precision * variance
        self.scale = np.sqrt(variance)
        # What the data say of the prior's mean, once these values are integrated out.
        self.above = Parabola(likelihood.slope * self.weight, likelihood.information * self.weight)

    def expected(self, prior_mean: Floats) -> Floats:
        return self.offset + self.weight * prior_mean


class Evidence(NamedTuple):
    """The likelihoods as parabolas, and log efficiency as a line in its logit."""

    catch: Parabola
    efficiency: Parabola
    hazard: Parabola
    log_intercept: Floats
    log_slope: Floats

    @classmethod
    def from_counts(cls, model: Model) -> Evidence:
        """A first guess, from each count taken nearly at its word."""
        efficiency, hazard = model.marks.rough_fit(model.counts.pooled_efficiency)
        on_efficiency, on_hazard = model.marks.information(efficiency, hazard)
        on_efficiency *= (1 - efficiency) ** 2
        catch = np.where(model.counted > 0, model.unmarked + 0.5, 0)
        log_catch = np.log((model.unmarked + 0.5) / np.where(model.counted > 0, model.counted, 1))
        return cls(
            catch=Parabola(catch * log_catch, catch),
            efficiency=Parabola(on_efficiency * logit(efficiency), on_efficiency),
            hazard=Parabola(on_hazard * logit(hazard), on_hazard),
            log_intercept=np.log(efficiency) - (1 - efficiency) * logit(efficiency),
            log_slope=1 - efficiency,
        )

    @classmethod
    def from_states(cls, model: Model, states: Sequence[State]) -> Evidence:
        """With the slopes and curvatures that the chains met on average."""

        def average(values: Sequence[Floats]) -> Floats:
            mean: Floats = np.mean(values, axis=(0, -1))[..., None].repeat(model.chains, -1)
            return mean

        def parabola(samples: Sequence[tuple[Floats, Floats, Floats]]) -> Parabola:
            position, slope, information = map(average, zip(*samples, strict=True))
            return Parabola(slope + information * position, information)

        catch, efficiency, hazard = [], [], []
        for state in states:
            expected, escape = model.expected_catch(state), 1 - state.efficiency
            by_efficiency, by_hazard = model.marks.slopes(state.efficiency, state.hazard)
            on_efficiency, on_hazard = model.marks.information(state.efficiency, state.hazard)
            catch.append((state.log_catch, model.unmarked - expected, expected))
            efficiency.append((state.logit_efficiency, by_efficiency * escape, on_efficiency * escape**2))
            hazard.append((state.logit_hazard, by_hazard, on_hazard))
        slope = average([1 - state.efficiency for state in states])
        intercept = average([state.log_efficiency - slope * state.logit_efficiency for state in states])
        return cls(parabola(catch), parabola(efficiency), parabola(hazard), intercept, slope)


class Strata:
    """Each stratum's catch and efficiency given the curve and the level, and what they say of those two."""

    def __init__(self, evidence: Evidence, precisions: Precisions) -> None:
        self.catch = Layer(evidence.catch, precisions.noise)
        # A catch speaks of curve + log efficiency, so it is evidence on both, and ties them together.
        information = self.catch.above.information
        slope = self.catch.above.slope - information * evidence.log_intercept
        tie = information * evidence.log_slope
        trials = evidence.efficiency
        both = Parabola(
            trials.slope + slope * evidence.log_slope, trials.information + tie * evidence.log_slope
        )
        self.efficiency = Layer(both, precisions.efficiency)
        self.efficiency_by_curve = -tie * self.efficiency.scale**2

        self.curve = Parabola(
            slope - tie * self.efficiency.offset, information + tie * self.efficiency_by_curve
        )
        self.level = self.efficiency.above
        self.tie = tie * self.efficiency.weight

    def expected_efficiency(self, curve: Floats, level: Floats) -> Floats:
        """On the logit scale."""
        expected: Floats = self.efficiency.expected(level) + self.efficiency_by_curve * curve
        return expected

    def slopes(self, curve: Floats, level: Floats) -> tuple[Floats, Floats]:
        return (
            self.curve.slope - self.curve.information * curve - self.tie * level,
            self.level.slope - self.level.information * level - self.tie * curve,
        )


class Approximation:
    """The evidence, with axes along which the coefficients are independent at `typical` precisions.

    They stay nearly so at other precisions, which spares factorising a matrix for each chain at each step.
    """

    def __init__(self, model: Model, evidence: Evidence, typical: Precisions) -> None:
        self.model = model
        self.evidence = evidence
        strata = Strata(evidence, typical)
        curve, level = model.curve_design, model.level_design
        tie = curve.T @ (strata.tie[:, :1] * level)
        information = (
            curve.T @ (strata.curve.information[:, :1] * curve)
            + level.T @ (strata.level.information[:, :1] * level)
            + (tie + tie.T)
            + typical.bend * model.bend_penalty
            + np.diagflat(model.prior_precision)
        )
        whitening = np.linalg.inv(np.linalg.cholesky(information)).T
        bending, rotation = np.linalg.eigh(whitening.T @ model.bend_penalty @ whitening)
        self.axes = whitening @ rotation
        self.inverse_axes = self.axes.T @ information

        slope = curve.T @ strata.curve.slope[:, :1] + level.T @ strata.level.slope[:, :1]
        self._centre = self.axes @ (self.axes.T @ (slope + model.prior_precision * model.prior_mean))
        self._centre_curve, self._centre_level = curve @ self._centre, level @ self._centre
        along_curve, along_level = (curve @ self.axes).T, (level @ self.axes).T
        self._along = along_curve, along_level
        self._products = along_curve**2, along_level**2, 2 * along_curve * along_level
        self._bending = bending[:, None]
        self._prior = self.axes.T**2 @ model.prior_precision

    def coefficients(self, strata: Strata, precisions: Precisions) -> tuple[Floats, Floats]:
        """The coefficients' mean, and their SD along each axis."""
        (along_curve, along_level), (curves, levels, ties) = self._along, self._products
        information = (
            curves @ strata.curve.information
            + levels @ strata.level.information
            + ties @ strata.tie
            + (self._bending * precisions.bend + self._prior)
        )
        by_curve, by_level = strata.slopes(self._centre_curve, self._centre_level)
        by_prior = self.model.coefficient_slopes(self._centre, precisions)
        slope = along_curve @ by_curve + along_level @ by_level + self.axes.T @ by_prior
        return self._centre + self.axes @ (slope / information), 1 / np.sqrt(information)
