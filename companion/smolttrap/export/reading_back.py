"""Whether exported tables estimate to the project's own figures. Where they cannot, the user is told."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from smolttrap.analysis.case import Case, cases_of
from smolttrap.analysis.estimating import run_of
from smolttrap.analysis.options import Options
from smolttrap.choices import METHODS
from smolttrap.errors import SmolttrapError
from smolttrap.estimators.cautions import ImpossibleInputError
from smolttrap.export.tried_species import of_tried_species
from smolttrap.notices import Notice, Remedy
from smolttrap.readers.options import ReadOptions
from smolttrap.readers.source import read_source
from smolttrap.study import FishClass, Study
from smolttrap.wording import listing, number

_ALIKE = 0.001
_USE_STUDY = Remedy("The study folder gives the project's own figures.")


def camp_differences(cases: list[Case], options: Options, folder: Path) -> Iterator[Notice]:
    """A model is too slow to fit twice over, so the textbook estimate stands in for it."""
    if METHODS[options.method].is_model:
        options = replace(options, method="stratified")
    if not (ours := {name: run for name, run in _runs(cases, options).items() if run}):
        return
    try:
        study = read_source(folder, ReadOptions(lengths=False))
        read = cases_of(of_tried_species(study, cases), options) if isinstance(study, Study) else []
    except (SmolttrapError, ImpossibleInputError):
        read = []
    theirs = {name.casefold(): run for name, run in _runs(read, options).items()}
    differing = [
        f"{number(other) if other else 'no estimate'} in place of {number(run)} for {name}"
        for name, run in ours.items()
        if abs((other := theirs.get(name.casefold()) or 0) / run - 1) > _ALIKE
    ]
    if differing:
        yield Notice(
            "export-differs",
            "CAMP's tables cannot say how much of a day was fished, that one class went uncounted, or that "
            "the "
            f"trap was moved. They give {listing(differing)} ({options.method}).",
            _USE_STUDY,
        )


def workbook_differences(options: Options) -> Iterator[Notice]:
    if replace(options, cv_goal=Options.cv_goal) != Options():
        text = (
            "The workbook does not carry the project's saved options, so an estimate from it takes the "
            "usual ones."
        )
        yield Notice("export-differs", text, _USE_STUDY)


def _runs(cases: list[Case], options: Options) -> dict[str, float | None]:
    try:
        return {
            _name(case): run_of(replace(case, options=replace(case.options, method=options.method)))
            for case in cases
            if case.trials
        }
    except (SmolttrapError, ImpossibleInputError):
        return {}


def _name(case: Case) -> str:
    fish = str(case.fish_class) if case.fish_class != FishClass() else ""
    return ", ".join(filter(None, (case.site, fish, case.season.name)))
