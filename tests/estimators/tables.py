"""The published tables as plain columns, read without the project's own readers."""

import csv
import math

from smolttrap.estimators.cautions import Caution, NoEstimate


def assert_coded(result):
    """Every warning is of one of the kinds of `Caution`."""
    assert {type(warning) for warning in result.warnings} <= set(Caution.__subclasses__())


def columns(path, *names):
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [[float(row[name]) for row in rows] for name in names]


def strata(path):
    return columns(path, "released", "recaptured", "unmarked")


def recapture_table(path):
    released, unmarked = columns(path, "released", "unmarked")
    by_recovery = columns(path, *(f"recaptured_in_{number + 1}" for number in range(len(released))))
    return released, [list(row) for row in zip(*by_recovery, strict=True)], unmarked


def assert_sound(figure, floor=0.0):
    """Finite, in order and no lower than `floor`, or else absent with a reason."""
    assert_coded(figure)
    values = (figure.estimate, figure.se, figure.lower, figure.upper)
    if figure.estimate is None:
        assert values == (None,) * 4
        assert isinstance(figure.warnings[0], NoEstimate)
        return
    assert all(type(value) is float and math.isfinite(value) for value in values)
    assert figure.se >= 0
    assert floor * (1 - 1e-12) <= figure.lower <= figure.estimate <= figure.upper
