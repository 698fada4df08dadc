"""Warnings for estimates from tables whose life stages do not divide the catch as the result seems to."""

from collections import Counter, defaultdict
from dataclasses import replace

from smolttrap.analysis.case import Case
from smolttrap.notices import Notice, Remedy
from smolttrap.readers.words.fish import stage_key
from smolttrap.study import Catch, FishClass, Study

_GROWN = ("adult", "kelt")


def with_stage_notices(cases: list[Case], study: Study) -> list[Case]:
    catches: defaultdict[tuple[str, str, str], list[Catch]] = defaultdict(list)
    for catch in study.catches:
        if catch.unmarked:
            catches[catch.site, catch.fish_class.species, catch.fish_class.origin].append(catch)

    def told(case: Case) -> Case:
        own = Counter[str]()
        for catch in catches[case.site, case.fish_class.species, case.fish_class.origin]:
            if case.covers(catch.date):
                own[catch.fish_class.stage] += catch.unmarked or 0
        is_together = case.options.species and not case.options.stage
        notice = _of_adults(own) if is_together else _of_unstaged(case.fish_class, own)
        return replace(case, notices=[notice, *case.notices]) if notice else case

    return list(map(told, cases))


def _of_adults(stages: Counter[str]) -> Notice | None:
    grown = sum(count for stage, count in stages.items() if stage_key(stage) in _GROWN)
    if not grown:
        return None
    text = f"The catch includes {grown:,} recorded as adults or kelts."
    return Notice("adults-included", text, Remedy("To leave them out, select a stage.", "option", stage=None))


def _of_unstaged(fish: FishClass, stages: Counter[str]) -> Notice | None:
    if not 0 < stages[""] < stages.total():
        return None
    remedy = Remedy(
        "Select the species, and no stage, to take them all together.", "option", species=fish.species
    )
    return Notice(
        "unstaged-fish",
        f"Of the {stages.total():,} {replace(fish, stage='')}, {stages['']:,} were counted without a stage. "
        "Those are estimated apart, so no stage's figure is the whole run, and each may be far too low.",
        remedy
        if fish.species
        else Remedy("Ignore the stages to take them all together.", "option", ignore="HEADING"),
    )
