"""Searches for the place where a condition changes, among whole numbers and among real ones."""

import math
from collections.abc import Callable

_HALVINGS = 100


def first_where(holds: Callable[[int], bool], start: int) -> int:
    """The least number from `start` up for which `holds`, which must hold for every greater one too."""
    below, above = start - 1, start
    while not holds(above):
        below, above = above, above + 2 * (above - below)
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (below, middle) if holds(middle) else (middle, above)
    return above


def boundary(
    holds: Callable[[float], bool], inside: float, outside: float, precision: float = 1e-12
) -> float:
    """Where `holds` stops being true on the way from `inside` to `outside`.

    Bisection always ends, and spares every command the import of scipy, which takes longer than the rest.
    """
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        if math.isclose(inside, outside, rel_tol=precision, abs_tol=precision):
            break
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return middle
