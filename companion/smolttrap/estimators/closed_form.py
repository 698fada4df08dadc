"""The closed-form run estimates: each stratum's catch is expanded by that stratum's own trials."""

from __future__ import annotations

from typing import Unpack

from numpy.typing import ArrayLike

from smolttrap.estimators import formulas
from smolttrap.estimators.expansion import ClosedFormOptions, expand
from smolttrap.estimators.results import RunEstimate


def stratified(
    released: ArrayLike, recaptured: ArrayLike, unmarked: ArrayLike, **options: Unpack[ClosedFormOptions]
) -> RunEstimate:
    """The run past one trap whose own catch is marked and carried upstream: Σ u(M+1)/(m+1).

    Carlson, Coggins and Swanton (1998), equations 6 to 10. Nearly unbiased with 7 recaptures a stratum. A
    negative count, more recaptured than released, or columns of unequal length raise `ImpossibleInputError`.

    Parameters
    ----------
    released, recaptured, unmarked
        By stratum: the marked fish let go (M), those caught again (m), and the unmarked catch (u). Counts may
        be fractional.
    confidence
        The level of all limits; 0.95 unless given.
    interval
        The run's limits: "normal" (the default) or "bootstrap". They stay normal, with a warning, if a
        stratum has catch but no recapture.
    efficiency_interval
        The efficiencies' limits: "wilson" (the default) or "wald".
    held, survived
        By stratum, the fish in a holding test (0 if none) and those alive with their mark at its end.
        Releases are reduced by the share lost. Give both or neither.
    seed, draws
        Of the bootstrap: 1998 and 10,000 unless given. It needs 100 draws or more.
    labels
        What warnings call the strata; 1, 2, 3 and so on unless given.

    Returns
    -------
    RunEstimate
        A stratum without catch adds nothing, and no lower limit lies below the catch. The total's figures are
        `None` if a stratum has catch but no release, or the season has no recapture.

    Examples
    --------
    Akalura Creek in 1997, from Carlson's tables 4, 5 and 7:

    >>> import smolttrap
    >>> run = smolttrap.stratified(
    ...     released=[487, 550, 519, 530, 520],
    ...     recaptured=[100, 112, 86, 97, 31],
    ...     unmarked=[13244, 15209, 6811, 3599, 497],
    ... )
    >>> [round(stratum.estimate) for stratum in run.strata], round(run.total.se)
    ([63991, 74161, 40709, 19501, 8092], 9581)
    """
    return expand(formulas.ONE_SITE, released, recaptured, unmarked, **options)


def two_site(
    released: ArrayLike, recaptured: ArrayLike, unmarked: ArrayLike, **options: Unpack[ClosedFormOptions]
) -> RunEstimate:
    """The run where fish are marked at a second site upstream: `stratified` plus the marked fish.

    Carlson, Coggins and Swanton (1998), equations 1 to 5.

    Parameters
    ----------
    released, recaptured, unmarked
        By stratum: the marked fish let go (M), those caught again (m), and the unmarked catch (u).
    confidence, interval, efficiency_interval, held, survived, seed, draws, labels
        As for `stratified`, which also says what raises `ImpossibleInputError`.

    Returns
    -------
    RunEstimate
        As from `stratified`, but the marked fish count even in a stratum without catch.

    Examples
    --------
    >>> import smolttrap
    >>> smolttrap.two_site([99], [9], [50]).total.estimate  # 50 × 100/10 + 99
    599.0
    """
    return expand(formulas.TWO_SITE, released, recaptured, unmarked, **options)


def roper(
    released: ArrayLike, recaptured: ArrayLike, unmarked: ArrayLike, **options: Unpack[ClosedFormOptions]
) -> RunEstimate:
    """Σ (M+1)(u+1)/(m+1) − 1, after Roper and Scarnecchia (2000), equations 3 to 5.

    Parameters
    ----------
    released, recaptured, unmarked
        By stratum: the marked fish let go (M), those caught again (m), and the unmarked catch (u).
    confidence, interval, efficiency_interval, held, survived, seed, draws, labels
        As for `stratified`, which also says what raises `ImpossibleInputError`.

    Returns
    -------
    RunEstimate
        As from `stratified`. Their variance vanishes once m reaches u, so such a stratum takes the variance
        of `stratified`, with a warning.

    Examples
    --------
    >>> import smolttrap
    >>> smolttrap.roper([99], [9], [50]).total.estimate  # 100 × 51/10 − 1
    509.0
    """
    return expand(formulas.ROPER, released, recaptured, unmarked, **options)


def simple(
    released: ArrayLike, recaptured: ArrayLike, unmarked: ArrayLike, **options: Unpack[ClosedFormOptions]
) -> RunEstimate:
    """Catch over efficiency, Σ uM/m, with the variance of `roper`: Eskelin (2004), equations 1 to 8.

    It runs high when recaptures are few.

    Parameters
    ----------
    released, recaptured, unmarked
        By stratum: the marked fish let go (M), those caught again (m), and the unmarked catch (u).
    confidence, interval, efficiency_interval, held, survived, seed, draws, labels
        As for `stratified`, which also says what raises `ImpossibleInputError`.

    Returns
    -------
    RunEstimate
        As from `stratified`, but the total is also `None` if a stratum has catch and no recapture.

    Examples
    --------
    >>> import smolttrap
    >>> smolttrap.simple([100], [20], [500]).total.estimate  # 500 × 100/20
    2500.0
    """
    return expand(formulas.SIMPLE, released, recaptured, unmarked, **options)


def pooled(
    released: ArrayLike, recaptured: ArrayLike, unmarked: ArrayLike, **options: Unpack[ClosedFormOptions]
) -> RunEstimate:
    """`stratified` on the season's sums. It assumes that efficiency never changed: see `homogeneity`.

    Parameters
    ----------
    released, recaptured, unmarked
        By stratum: the marked fish let go (M), those caught again (m), and the unmarked catch (u).
    confidence, interval, efficiency_interval, held, survived, seed, draws, labels
        As for `stratified`, which also says what raises `ImpossibleInputError`.

    Returns
    -------
    RunEstimate
        With one stratum. Its figures are `None` if the season has no recapture.

    Examples
    --------
    >>> import smolttrap
    >>> smolttrap.pooled([49, 50], [4, 5], [20, 30]).total.estimate  # 50 × 100/10
    500.0
    """
    return expand(formulas.ONE_SITE, released, recaptured, unmarked, pool=True, **options)
