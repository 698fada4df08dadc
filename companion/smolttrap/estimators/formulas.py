"""The closed-form estimates of one stratum and their variances, over arrays of strata or of draws."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smolttrap.arrays import Floats


@dataclass(frozen=True)
class Formula:
    """`estimate` takes the released, recaptured and unmarked fish."""

    estimate: Callable[[Floats, Floats, Floats], Floats]
    counts_marked: bool = False
    needs_recaptures: bool = False
    bailey_variance: bool = False

    def known_fish(self, released: Floats, unmarked: Floats) -> Floats:
        """The fish that were in hand, below which no limit may lie."""
        return unmarked + released if self.counts_marked else unmarked


def chapman_unmarked(released: Floats, recaptured: Floats, unmarked: Floats) -> Floats:
    """Carlson, Coggins and Swanton (1998), equation 6."""
    return unmarked * ((released + 1) / (recaptured + 1))


def chapman_total(released: Floats, recaptured: Floats, unmarked: Floats) -> Floats:
    """Carlson's equation 1, which is equation 6 plus the marked fish."""
    return chapman_unmarked(released, recaptured, unmarked) + released


def roper_total(released: Floats, recaptured: Floats, unmarked: Floats) -> Floats:
    """Roper and Scarnecchia (2000), equation 3, but without the fish it would make of an empty trap."""
    return np.where(unmarked > 0, (unmarked + 1) * ((released + 1) / (recaptured + 1)) - 1, 0.0)


def catch_over_efficiency(released: Floats, recaptured: Floats, unmarked: Floats) -> Floats:
    """uM/m. A bootstrap draw without recaptures counts as one with a single recapture, to stay finite."""
    return unmarked * (released / np.where(recaptured > 0, recaptured, 1))


def seber_variance(released: Floats, recaptured: Floats, unmarked: Floats) -> Floats:
    """Carlson's equations 2 and 7."""
    examined = unmarked + recaptured
    spread = (released + 1) * (examined + 1) * (released - recaptured) * unmarked
    return spread / ((recaptured + 1) ** 2 * (recaptured + 2))


def bailey_variance(estimate: Floats, recaptured: Floats, unmarked: Floats) -> Floats:
    """Roper and Scarnecchia's equation 5. It is zero or negative once recaptures reach the unmarked catch."""
    return estimate**2 * (unmarked - recaptured) / ((unmarked + 1) * (recaptured + 2))


ONE_SITE = Formula(chapman_unmarked)
TWO_SITE = Formula(chapman_total, counts_marked=True)
ROPER = Formula(roper_total, bailey_variance=True)
SIMPLE = Formula(catch_over_efficiency, needs_recaptures=True, bailey_variance=True)
