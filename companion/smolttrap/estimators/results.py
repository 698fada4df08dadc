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
    """A figure with its standard error and limits. Each is finite or `None`, never NaN.

    Attributes
    ----------
    estimate
        The figure, or `None` if the data support none.
    se, cv
        Its standard error, and that as a share of the figure.
    lower, upper
        Its confidence limits.
    warnings
        The `Caution`s that go with it, such as why a figure is `None`.
    details
        The method's own by-products, by name.

    Examples
    --------
    >>> import smolttrap
    >>> smolttrap.Estimate(2000, se=100).cv
    0.05
    """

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
    """A run by stratum.

    Attributes
    ----------
    total
        The `Estimate` of the whole run.
    strata, efficiency
        For each stratum, an `Estimate` of its fish and of the share that the trap caught.
    groups
        For each stratum, the positions from 0 of the given strata that were merged to make it.
    warnings
        Every `Caution` about the run.

    Examples
    --------
    >>> import smolttrap
    >>> run = smolttrap.stratified(released=[99, 99], recaptured=[9, 19], unmarked=[50, 60])
    >>> [stratum.estimate for stratum in run.strata], run.total.estimate, run.groups
    ([500.0, 300.0], 800.0, ((0,), (1,)))
    """

    total: Estimate
    strata: tuple[Estimate, ...]
    efficiency: tuple[Estimate, ...]
    groups: tuple[tuple[int, ...], ...]
    warnings: tuple[Caution, ...] = ()


@dataclass(frozen=True)
class Posterior:
    """Equally weighted draws from a fitted model. Their quantiles are the estimate and its limits.

    Attributes
    ----------
    passage
        The unmarked fish that passed, those caught included: a row a draw, a column a stratum or day. It has
        no rows where no fit is possible.
    efficiency
        In the same shape, the share that a trap fishing all the time would catch.
    ess
        How many independent draws those of the total are worth.
    rhat
        Near 1 if the Markov chains agree on the total. `None` if there are no chains.
    warnings
        Every `Caution` about the fit, such as why there are no draws.
    details
        The model's own by-products, by name.

    Examples
    --------
    >>> import smolttrap
    >>> import numpy as np
    >>> fit = smolttrap.spline(released=[1000], recaptured=[100], unmarked=[500])
    >>> totals = fit.passage.sum(axis=1)
    >>> lower, upper = np.quantile(totals, [0.025, 0.975])
    >>> print(lower < 500 / 0.1 < upper)
    True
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
