"""Whether the trap recaptures some sizes of fish more readily than others."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from smolttrap.estimators.cautions import Adjusted
from smolttrap.estimators.counts import count_columns
from smolttrap.estimators.homogeneity import Significance


def size_chi_square(marked: ArrayLike, recaptured: ArrayLike) -> Significance:
    """Whether recaptures fall into the length classes as the marked fish did.

    Roper and Scarnecchia (2000), table 4. Columns of unequal length raise `ImpossibleInputError`.

    Parameters
    ----------
    marked, recaptured
        The fish in each length class. A class without marked fish is left out.

    Returns
    -------
    Significance
        As from `homogeneity`. The figures are `None` without recaptures, or with fewer than two classes.

    Examples
    --------
    Each class expects 15, so χ² = 2 × 5²/15:

    >>> import smolttrap
    >>> round(smolttrap.size_chi_square(marked=[50, 50], recaptured=[10, 20]).statistic, 2)
    3.33
    """
    marks, recaptures = count_columns(marked=marked, recaptured=recaptured)
    strays = recaptures[marks == 0].sum()
    marks, recaptures = marks[marks > 0], recaptures[marks > 0]
    if len(marks) < 2 or not recaptures.any():
        return Significance.impossible("The test needs marked fish in two length classes, and recaptures.")
    test = Significance.chi_square(recaptures, marks * (recaptures.sum() / marks.sum()), len(marks) - 1)
    if not strays:
        return test
    left_out = Adjusted(
        f"Recaptures in length classes without marked fish were left out ({strays:,.0f} fish)."
    )
    return replace(test, warnings=(*test.warnings, left_out))


def size_kolmogorov_smirnov(marked: ArrayLike, recaptured: ArrayLike) -> Significance:
    """The greatest gap D between the length distributions of fish recaptured and not recaptured.

    As Carlson, Coggins and Swanton (1998) suggest, recaptures are struck from the marked fish to make the
    samples independent. If the lengths do not match up, they are compared with all marked fish.

    Parameters
    ----------
    marked, recaptured
        The fish at each length, shortest first. Columns of unequal length raise `ImpossibleInputError`.

    Returns
    -------
    Significance
        D as its `statistic`, and the large-sample `p_value`, which errs high when lengths are tied. Both are
        `None` if no fish or every fish was recaptured.

    Examples
    --------
    Three quarters of the recaptures are short, and half of the other fish:

    >>> import smolttrap
    >>> smolttrap.size_kolmogorov_smirnov(marked=[80, 60], recaptured=[30, 10]).statistic
    0.25
    """
    others, recaptures = count_columns(marked=marked, recaptured=recaptured)
    if (recaptures <= others).all():
        others = others - recaptures
    if not (others.any() and recaptures.any()):
        return Significance.impossible("The test needs lengths of fish that were and were not recaptured.")
    gap = float(np.abs(others.cumsum() / others.sum() - recaptures.cumsum() / recaptures.sum()).max())
    effective_size = 1 / (1 / others.sum() + 1 / recaptures.sum())
    return Significance(gap, None, float(special.kolmogorov(math.sqrt(effective_size) * gap)))
