"""What an estimator says beside its figures, and what it raises for counts that cannot be."""

from typing import ClassVar

from smolttrap.choices import MIN_RECAPTURES


class ImpossibleInputError(ValueError):
    """The numbers cannot come from a real study: a negative count, more recaptured than released.

    It is a `ValueError`. Counts that are possible but too poor raise nothing: they give a `NoEstimate`.

    Examples
    --------
    >>> import smolttrap
    >>> try:
    ...     smolttrap.trap_efficiency(released=10, recaptured=11)
    ... except smolttrap.ImpossibleInputError as error:
    ...     print(error)
    More fish were recaptured (11) than released (10). Check both counts.
    """


class Caution(str):
    """A sentence in the `warnings` of a result: a string whose type says what it is about.

    Attributes
    ----------
    code
        A short name for the type, which stays the same when the wording changes.

    Examples
    --------
    >>> import smolttrap
    >>> (warning,) = smolttrap.trap_efficiency(released=0, recaptured=0).warnings
    >>> isinstance(warning, smolttrap.Caution), warning.code
    (True, 'no-estimate')
    """

    __slots__ = ()
    code: ClassVar[str] = "caution"


class NoEstimate(Caution):
    """A `Caution` that says why the data support no figure.

    Examples
    --------
    >>> import smolttrap
    >>> (warning,) = smolttrap.chapman(marked=50, examined=80, recaptured=0).warnings
    >>> isinstance(warning, smolttrap.NoEstimate), warning.code
    (True, 'no-estimate')
    """

    code = "no-estimate"


class SparseData(Caution):
    """A `Caution` that recaptures, trials or detections are too few for the figure to be relied on.

    Examples
    --------
    >>> import smolttrap
    >>> (warning,) = smolttrap.chapman(marked=50, examined=80, recaptured=3).warnings
    >>> isinstance(warning, smolttrap.SparseData), warning.code
    (True, 'sparse-data')
    """

    code = "sparse-data"


class DoubtfulAssumption(Caution):
    """A `Caution` that the data contradict, or cannot test, something that the method assumes.

    Examples
    --------
    >>> import smolttrap
    >>> (warning,) = smolttrap.stratified(released=[20], recaptured=[20], unmarked=[90]).warnings
    >>> isinstance(warning, smolttrap.DoubtfulAssumption), warning.code
    (True, 'doubtful-assumption')
    """

    code = "doubtful-assumption"


class NotConverged(Caution):
    """A `Caution` that a fit of `spline`, `fit_daily` or `movement` did not settle, and is unreliable.

    Examples
    --------
    >>> import smolttrap
    >>> fit = smolttrap.spline(released=[1000], recaptured=[100], unmarked=[500])
    >>> any(isinstance(warning, smolttrap.NotConverged) for warning in fit.warnings)
    False
    >>> smolttrap.NotConverged.code
    'not-converged'
    """

    code = "not-converged"


class Adjusted(Caution):
    """A `Caution` that the input or the result was changed in a way that the user should know of.

    Examples
    --------
    >>> import smolttrap
    >>> (warning,) = smolttrap.stratified([100], [20], [500], held=[10], survived=[9]).warnings
    >>> isinstance(warning, smolttrap.Adjusted), warning.code
    (True, 'adjusted')
    """

    code = "adjusted"


NO_CATCH = SparseData("No unmarked fish were caught. A few may still have passed the trap.")


def few_recaptures(strata: str) -> SparseData:
    """With so few, Chapman's estimate is biased (Robson and Regier 1964, as cited by Carlson)."""
    return SparseData(
        f"Fewer than {MIN_RECAPTURES} marked fish were recaptured in {strata}, "
        "so the estimate is biased and its limits are rough."
    )
