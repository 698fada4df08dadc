"""Mark survival from holding tests (Carlson, Coggins and Swanton 1998, equations 11 and 12)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import ImpossibleInputError
from smolttrap.estimators.counts import count_columns, require_at_most


@dataclass(frozen=True)
class Releases:
    """Marked fish by stratum, with the holding test of each. `held` is 0 where there was none."""

    released: Floats
    held: Floats
    survived: Floats

    @classmethod
    def checked(cls, released: Floats, held: ArrayLike | None, survived: ArrayLike | None) -> Releases:
        if held is None and survived is None:
            return cls(released, np.zeros_like(released), np.zeros_like(released))
        if held is None or survived is None:
            raise ImpossibleInputError("A holding test needs both counts: held and survived.")
        _, in_box, alive = count_columns(released=released, held=held, survived=survived)
        require_at_most(alive, "alive with their mark", in_box, "held")
        return cls(released, in_box, alive)

    @property
    def survival(self) -> Floats:
        return np.divide(self.survived, self.held, out=np.ones_like(self.held), where=self.held > 0)

    @property
    def surviving(self) -> Floats:
        """The releases less their expected losses, which are whole fish as in Carlson's table 3."""
        return self.released - np.ceil(self.released * (1 - self.survival) - 0.5)

    def draw_surviving(self, stratum: int, rng: np.random.Generator, draws: int) -> Floats:
        """`surviving` as repeats of the stratum's holding test might give it; one value if it cannot vary."""
        held, survival = int(np.ceil(self.held[stratum])), self.survival[stratum]
        if survival == 1:
            return self.released[stratum : stratum + 1]
        return np.asarray(self.released[stratum] * rng.binomial(held, survival, draws) / held)
