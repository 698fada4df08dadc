"""The cubic B-splines that carry the curve of the run, with the knots that BTSPAS uses."""

import numpy as np

from smolttrap.arrays import Floats

DEGREE = 3
FIRST_KNOT = 5
STRATA_PER_KNOT = 4
LONGEST_WITH_ONE_KNOT = 7


def spline_basis(strata: int) -> Floats:
    """The clamped basis for one piece of the season: a row a stratum, a column a coefficient."""
    position = np.arange(1, strata + 1)[:, None] / (strata + 1)
    if strata <= LONGEST_WITH_ONE_KNOT:
        inner = np.array([0.5])
    else:
        inner = np.arange(FIRST_KNOT, strata, STRATA_PER_KNOT) / (strata + 1)
    knots = np.concatenate([np.zeros(DEGREE + 1), inner, np.ones(DEGREE + 1)])

    # The Cox-de Boor recursion. SciPy has it, but takes about as long to import as the model takes to fit.
    basis: Floats = ((knots[:-1] <= position) & (position < knots[1:])).astype(float)
    for degree in range(1, DEGREE + 1):
        span = knots[degree:] - knots[:-degree]
        rise = (position - knots[:-degree]) / np.where(span > 0, span, 1)
        basis = rise[:, :-1] * basis[:, :-1] + (1 - rise[:, 1:]) * basis[:, 1:]
    return basis
