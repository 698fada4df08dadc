"""Sparing the work of the many species that are caught and never marked."""

from dataclasses import replace

from smolttrap.analysis.case import Case
from smolttrap.names import name_key
from smolttrap.study import Study


def of_tried_species(study: Study, cases: list[Case]) -> Study:
    """A study that gives the same cases for those of `cases` that have trials, and few others.

    Any fish caught on a day not fished stay, since they may lengthen a season.
    """
    tried = {case.fish_class.species for case in cases if case.trials}
    tried = set(map(name_key, tried.union(trial.fish_class.species for trial in study.trials)))
    if "" in tried:
        return study
    kept = {name for name in {catch.fish_class.species for catch in study.catches} if name_key(name) in tried}
    fished = {(day.site, day.date) for day in study.days if day.fished}
    catches = [one for one in study.catches if one.fish_class.species in kept or (one.unmarked and (one.site, one.date) not in fished)]
    return replace(study, catches=catches)
