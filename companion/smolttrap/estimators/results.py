"""The result types that every estimator shares. A figure is finite or `None`, never NaN."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from smolttrap.estimators.cautions import Caution, NoEstimate

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

DEFAULT_CONFIDENCE = 0.95
DEFAULT_SEED = 1998


@dataclass(frozen=True)
class Estimate:
    """A figure with its standard error and limits. `details` holds a method's own by-products."""

    estimate: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    warnings: tuple[Caution, ...] = ()
    details: Mapping[str, float | None] = field(default_factory=dict)

    @classmethod
    def impossible(cls, reason: str) -> Estimate:
        return cls(warnings=(NoEstimate(reason),))

    @property
    def cv(self) -> float | None:
        """The coefficient of variation, as a share."""
        return self.se / self.estimate if self.estimate and self.se is not None else None


@dataclass(frozen=True)
class RunEstimate:
    """A run by stratum. `groups[i]` lists the given strata that make up stratum `i` of the result."""

    total: Estimate
    strata: tuple[Estimate, ...]
    efficiency: tuple[Estimate, ...]
    groups: tuple[tuple[int, ...], ...]
    warnings: tuple[Caution, ...] = ()


@dataclass(frozen=True)
class Posterior:
    """Equally weighted draws from a fitted model: a row a draw, a column a stratum or day.

    `passage` counts unmarked fish, those caught included. It has no rows where no fit is possible, and
    `warnings` then says why. `ess` and `rhat` are those of the total.
    """

    passage: NDArray[np.float64]
    efficiency: NDArray[np.float64]
    ess: float | None = None
    rhat: float | None = None
    warnings: tuple[Caution, ...] = ()
    details: Mapping[str, float | None] = field(default_factory=dict)

    @classmethod
    def impossible(cls, columns: int, *warnings: Caution) -> Posterior:
        import numpy as np  # every command loads this module, and most need no arrays

        return cls(np.empty((0, columns)), np.empty((0, columns)), warnings=warnings)
