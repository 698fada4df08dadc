"""Weighted least squares for unknowns that each touch only their neighbours, and a few that touch all.

The normal equations are then a band with a dense border, and cost time in proportion to their length.
The observed values ride along as the border's last column, so that one factorisation gives the solution,
the determinant and the residual sum of squares.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from smolttrap.arrays import Floats, Integers


@dataclass(frozen=True)
class Rows:
    """Linear functions of the unknowns: `values · local[columns] + shared · coefficients`, one a row."""

    columns: Integers
    values: Floats
    shared: Floats

    def at(self, local: Floats, coefficients: Floats) -> Floats:
        """The functions' values, for unknowns given as a column a draw."""
        return (self.values[:, None] @ local[self.columns])[:, 0] + self.shared @ coefficients

    def combined(self, rows: Integers, weights: Floats) -> Rows:
        """New rows, each a weighted sum of those in a row of `rows`."""
        return Rows(
            self.columns[rows].reshape(len(rows), -1),
            (self.values[rows] * weights[:, :, None]).reshape(len(rows), -1),
            np.einsum("ij,ijk->ik", weights, self.shared[rows]),
        )

    @cached_property
    def products(self) -> tuple[Integers, Integers, Integers, Floats]:
        """The lower triangle of each row's outer product: row, column, distance below the diagonal, value."""
        gap = self.columns[:, None, :] - self.columns[:, :, None]
        product = self.values[:, None, :] * self.values[:, :, None]
        row, first, second = np.nonzero((gap >= 0) & (product != 0))
        return row, self.columns[row, first], gap[row, first, second], product[row, first, second]

    @property
    def bandwidth(self) -> int:
        _, _, gap, _ = self.products
        return int(gap.max())


@dataclass
class Equations:
    """Normal equations. `band[j, k]` is the entry `k` places below the diagonal in column `j`.

    Only the lower triangle of `corner` is kept up.
    """

    band: Floats
    border: Floats
    corner: Floats

    @classmethod
    def empty(cls, local: int, shared: int, bandwidth: int) -> Equations:
        return cls(
            np.zeros((local, bandwidth + 1)), np.zeros((local, shared + 1)), np.zeros((shared + 1,) * 2)
        )

    def copy(self) -> Equations:
        return Equations(self.band.copy(), self.border.copy(), self.corner.copy())

    def observe(self, rows: Rows, values: Floats, precision: Floats) -> None:
        """Add the observations that `rows` equal `values`, each with its precision."""
        row, column, gap, product = rows.products
        np.add.at(self.band.ravel(), column * self.band.shape[1] + gap, product * precision[row])
        dense = np.concatenate((rows.shared, values[:, None]), axis=1)
        weighted = dense * precision[:, None]
        cells = rows.columns[:, :, None] * dense.shape[1] + np.arange(dense.shape[1])
        np.add.at(self.border.ravel(), cells.ravel(), (rows.values[:, :, None] * weighted[:, None]).ravel())
        self.corner += dense.T @ weighted

    def observe_coefficients(self, values: Floats, precision: Floats) -> None:
        """Add the observations that the coefficients equal `values`."""
        weighted = values * precision
        self.corner.flat[: -1 : len(self.corner) + 1] += precision
        self.corner[-1, :-1] += weighted
        self.corner[-1, -1] += values @ weighted


class Gaussian:
    """The distribution of the unknowns that some normal equations describe. It uses the equations up."""

    def __init__(self, equations: Equations) -> None:
        self._band, band_fault = lapack.dpbtrf(equations.band.T, lower=1, overwrite_ab=1)
        self._border, _ = lapack.dtbtrs(self._band, equations.border, uplo="L")
        schur = equations.corner - self._border.T @ self._border
        schur[-1, -1] += 1  # keeps the last pivot positive when the fit is perfect
        self._corner, corner_fault = lapack.dpotrf(schur, lower=1)
        if band_fault or corner_fault:
            raise np.linalg.LinAlgError("the normal equations are not positive definite")

    @property
    def log_integral(self) -> float:
        """The log of the integral of exp(−sum of squares / 2) over the unknowns, less its powers of 2π."""
        pivots = self._corner.diagonal()
        return float(-np.log(self._band[0]).sum() - np.log(pivots[:-1]).sum() - (pivots[-1] ** 2 - 1) / 2)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The local unknowns and the coefficients, with a column a draw."""
        shocks = rng.standard_normal((len(self._corner) - 1, count)) + self._corner[-1, :-1, None]
        coefficients, _ = lapack.dtrtrs(self._corner[:-1, :-1], shocks, lower=1, trans=1)
        shocks = rng.standard_normal((count, len(self._border))).T
        shocks += self._border[:, -1:] - self._border[:, :-1] @ coefficients
        local, _ = lapack.dtbtrs(self._band, shocks, uplo="L", trans="T", overwrite_b=1)
        return local, coefficients
