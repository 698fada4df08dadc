"""What an estimator says beside its figures, and what it raises for counts that cannot be."""

from typing import ClassVar

from smolttrap.choices import MIN_RECAPTURES


class ImpossibleInputError(ValueError):
    """The numbers cannot come from a real study: a negative count, more recaptured than released."""


class Caution(str):
    """A sentence for the user. Its type says what it is about."""

    __slots__ = ()
    code: ClassVar[str] = "caution"


class NoEstimate(Caution):
    """Why the data support no figure."""

    code = "no-estimate"


class SparseData(Caution):
    """Too few recaptures, trials or detections for the figure to be relied on."""

    code = "sparse-data"


class DoubtfulAssumption(Caution):
    """The data contradict something that the method assumes."""

    code = "doubtful-assumption"


class NotConverged(Caution):
    """The fit did not settle, so its figures are unreliable."""

    code = "not-converged"


class Adjusted(Caution):
    """The input or the result was changed in a way that the user should know of."""

    code = "adjusted"


NO_CATCH = SparseData("No unmarked fish were caught. A few may still have passed the trap.")


def few_recaptures(strata: str) -> SparseData:
    """With so few, Chapman's estimate is biased (Robson and Regier 1964, as cited by Carlson)."""
    return SparseData(
        f"Fewer than {MIN_RECAPTURES} marked fish were recaptured in {strata}, "
        "so the estimate is biased and its limits are rough."
    )
