"""One module for each family of methods. `choices.METHODS` lists them."""

from pkgutil import resolve_name

from smolttrap.analysis.case import Case
from smolttrap.analysis.fit import Fit
from smolttrap.choices import METHODS


def fit(case: Case) -> Fit:
    fitted: Fit = resolve_name(f"{__name__}.{METHODS[case.options.method].fit}")(case)
    return fitted
