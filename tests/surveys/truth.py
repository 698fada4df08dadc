"""Judging estimates of a simulated truth."""

import numpy as np

from smolttrap.estimators.cautions import NoEstimate
from tests.estimators.tables import assert_coded


def bias(estimates, truth):
    return np.mean([result.estimate for result in estimates if result.estimate is not None]) / truth - 1


def coverage(estimates, truth):
    """A survey that gives no estimate, or no upper limit, counts as a miss."""
    return np.mean([r.upper is not None and r.lower <= truth <= r.upper for r in estimates])


def assert_sane(result, floor=0):
    """A reason, or finite figures in their order."""
    assert_coded(result)
    if result.estimate is None:
        assert isinstance(result.warnings[0], NoEstimate)
        return
    figures = [floor, result.lower, result.estimate, result.upper]
    known = [figure for figure in figures if figure is not None]
    assert np.isfinite([*known, result.se or 0, *filter(None, result.details.values())]).all()
    assert (np.diff(known) >= -1e-9 * known[-1]).all(), figures
