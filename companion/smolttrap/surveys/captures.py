"""What a mark-recapture survey saw: counts by occasion and, where they were kept, each fish's history."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from smolttrap.arrays import Floats
from smolttrap.estimators.cautions import ImpossibleInputError
from smolttrap.estimators.counts import as_counts, count_columns, require_at_most


@dataclass(frozen=True)
class Captures:
    """What a mark-recapture survey saw, for `closed_population` and `jolly_seber`.

    Make one with `from_histories` or `from_counts`, which raise `ImpossibleInputError` for counts that cannot
    be.

    Attributes
    ----------
    caught, recaptured, released
        By occasion: all the fish caught, the marked among them, and those let go with a mark. Fish caught and
        not released have left the population.
    recaptured_later
        By occasion, those of its release that were ever caught again; `None` if unknown.
    histories, fish
        A 0/1 row for each kind of history, and how many fish had it; `None` if made from counts.

    Examples
    --------
    Thirty fish were caught only the first time, twenty only the second, and ten both times:

    >>> import smolttrap
    >>> captures = smolttrap.Captures.from_histories([[1, 0], [0, 1], [1, 1]], fish=[30, 20, 10])
    >>> captures.caught.tolist(), captures.recaptured.tolist(), captures.seen
    ([40.0, 30.0], [0.0, 10.0], 60.0)
    """

    caught: Floats
    recaptured: Floats
    released: Floats
    recaptured_later: Floats | None = None
    histories: Floats | None = None
    fish: Floats | None = None

    @classmethod
    def from_histories(cls, histories: ArrayLike, fish: ArrayLike | None = None) -> Captures:
        """From a row per fish and a 0/1 column per occasion; `fish` lets a row stand for several."""
        rows = as_counts(histories, "A capture history")
        if rows.ndim != 2 or not np.isin(rows, (0, 1)).all():
            raise ImpossibleInputError("Capture histories need a row per fish and a 0 or 1 per occasion.")
        _, weights = count_columns(histories=rows.sum(1), fish=np.ones(len(rows)) if fish is None else fish)
        seen = rows.any(1)
        rows, weights = rows[seen], weights[seen]
        so_far = rows.cumsum(1)
        caught = weights @ rows
        recaptured = weights @ (rows * (so_far > 1))
        later = weights @ (rows * (so_far < rows.sum(1, keepdims=True)))
        return cls(caught, recaptured, released=caught, recaptured_later=later, histories=rows, fish=weights)

    @classmethod
    def from_counts(
        cls,
        caught: ArrayLike,
        recaptured: ArrayLike,
        released: ArrayLike | None = None,
        recaptured_later: ArrayLike | None = None,
    ) -> Captures:
        """From counts by occasion. Without `released`, every fish caught was marked and let go."""
        caught, recaptured, released = count_columns(
            caught=caught, recaptured=recaptured, released=caught if released is None else released
        )
        require_at_most(recaptured, "recaptured", caught, "caught")
        require_at_most(released, "released", caught, "caught")
        at_large = _before(released - recaptured)
        require_at_most(recaptured, "recaptured", at_large, "were at large with a mark")
        if recaptured_later is None:
            return cls(caught, recaptured, released)
        _, later = count_columns(caught=caught, recaptured_later=recaptured_later)
        require_at_most(later, "recaptured later", released, "released")
        require_at_most(recaptured, "recaptured", _before(later - recaptured), "recaptured_later allows")
        if later.sum() != recaptured.sum():
            raise ImpossibleInputError(
                f"recaptured_later adds up to {later.sum():,.0f} and recaptured to {recaptured.sum():,.0f}, "
                "but both count every recapture. Check both columns."
            )
        return cls(caught, recaptured, released, later)

    @property
    def occasions(self) -> int:
        return len(self.caught)

    @property
    def seen(self) -> float:
        """How many different fish were caught."""
        return float((self.caught - self.recaptured).sum())

    @property
    def marked(self) -> Floats:
        """Marks at large before each occasion, if none died."""
        return _before(self.released - self.recaptured)

    @property
    def removed(self) -> Floats:
        """Fish taken out before each occasion."""
        return _before(self.caught - self.released)

    @property
    def fault(self) -> str:
        """Why no method can estimate from these captures, or nothing."""
        if self.occasions < 2:
            return "Mark-recapture needs at least two occasions."
        if not self.seen:
            return "No fish were caught, so there is nothing to estimate from."
        if not self.recaptured.any():
            return (
                f"No fish was recaptured, so all that is known is that there are at least {self.seen:,.0f}."
            )
        return ""


def _before(counts: Floats) -> Floats:
    return np.asarray(counts.cumsum() - counts)
