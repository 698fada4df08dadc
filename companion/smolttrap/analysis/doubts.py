"""What the run would be if doubtful evidence were read the other way."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from smolttrap.analysis.case import Case
from smolttrap.analysis.fit import Fit
from smolttrap.choices import METHODS
from smolttrap.notices import Notice
from smolttrap.wording import number


def doubt_notices(case: Case, run: float | None, fit: Callable[[Case], Fit]) -> Iterator[Notice]:
    """A model is too slow to fit for each, so it is moved in proportion to the textbook estimate."""
    is_model = METHODS[case.options.method].is_model

    def figure(one: Case | None) -> float | None:
        if one and is_model:
            one = replace(one, options=replace(one.options, method="stratified"))
        return fit(one).total.estimate if one else None

    base = figure(case) if is_model and run and case.doubts else run
    about = "about " if is_model else ""
    for doubt, otherwise in case.doubts:
        other = figure(otherwise()) if run and base else None
        if not (run and base and other):
            yield doubt.notice
        elif round(other := other * run / base) != round(run):
            text = f"{doubt.notice.text} {doubt.otherwise}, the run would be {about}{number(other)}."
            yield replace(doubt.notice, text=text, stake=abs(other - run))
