"""Results gathered by site and species, as the first table of an estimate shows them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from smolttrap.analysis.ranking import ranked
from smolttrap.analysis.results import Result, Total, timing_of
from smolttrap.notices import Notice
from smolttrap.study import FishClass
from smolttrap.wording import listing


@dataclass(frozen=True)
class SpeciesRun:
    """The results of one species and origin at one site: one for each stage, the largest first."""

    results: list[Result]

    @property
    def name(self) -> str:
        fish = self.results[0].fish_class
        return str(fish if len(self.results) == 1 else replace(fish, stage=""))

    @property
    def stock(self) -> tuple[str, str, FishClass]:
        """What stays the same from season to season."""
        first = self.results[0]
        return first.source, first.site, replace(first.fish_class, stage="")

    @property
    def season(self) -> str:
        return self.results[0].season

    @property
    def total(self) -> Total:
        """Stages mostly share their trials and so err together. Their errors are added whole, to be safe."""
        totals = [result.total for result in self.results]
        if len(totals) == 1:
            return totals[0]
        catch = sum(total.catch for total in totals)
        if any(total.estimate is None and total.catch for total in totals):
            return Total(catch)
        run, se, lower, upper = (
            sum(getattr(total, name) or 0 for total in totals)
            for name in ("estimate", "full_se", "full_lower", "full_upper")
        )
        return Total(
            catch, run, full_se=se, full_lower=lower, full_upper=upper, full_cv=se / run if run else None
        )

    @property
    def together(self) -> Result:
        """The stages as one result, to set beside other seasons. Its strata are the most tried stage's."""
        if len(self.results) == 1:
            return self.results[0]
        first, total = max(self.results, key=lambda result: result.trials), self.total
        days = tuple(
            replace(own[0], estimate=sum(day.estimate or 0 for day in own) if total.estimate else None)
            for own in zip(*(result.days for result in self.results), strict=False)
        )
        filled = sum((one.total.estimate or 0) * (one.total.filled_share or 0) for one in self.results)
        return replace(
            first,
            fish_class=replace(first.fish_class, stage=""),
            total=replace(total, filled_share=filled / total.estimate if total.estimate else None),
            days=days,
            timing=timing_of(days) if total.estimate else {},
        )

    def notices(self, verbatim: bool = False) -> list[Notice]:
        """Of every stage. Unless `verbatim`, those that differ only in the name of the stage become one."""
        told, stages = [], defaultdict(list)
        for result in self.results:
            for notice in result.notices:
                text = notice.text if verbatim else notice.text.replace(str(result.fish_class), self.name)
                told.append(replace(notice, text=text))
                stages[text].append(stage_of(result))
        return [
            notice
            if len(stages[notice.text]) >= len(self.results)
            else replace(notice, text=f"{listing(stages[notice.text]).capitalize()}: {notice.text}")
            for notice in gathered(told, self.results)
        ]


def gathered(notices: Iterable[Notice], results: Iterable[Result]) -> list[Notice]:
    """Those of several results, ranked. Each is told once, with the stakes that it has in them all."""
    by_text: dict[str, Notice] = {}
    for notice in notices:
        if notice.text not in by_text:
            by_text[notice.text] = notice
        elif notice.stake is not None:
            by_text[notice.text] = replace(notice, stake=notice.stake + (by_text[notice.text].stake or 0))
    return ranked(by_text.values(), sum(result.total.estimate or 0 for result in results))


def stage_of(result: Result) -> str:
    return result.fish_class.stage or "stage not recorded"


def is_tried(result: Result) -> bool:
    """In its own season, or in those pooled with it."""
    return result.total.estimate is not None or any(stratum.released for stratum in result.strata)


def species_runs(results: Iterable[Result]) -> list[SpeciesRun]:
    """Sites and seasons in the order given, and in each the most caught first."""
    sites: dict[tuple[str, str, str], defaultdict[object, list[Result]]] = {}
    for result in results:
        site = sites.setdefault((result.source, result.site, result.season), defaultdict(list))
        earlier = site[replace(result.fish_class, stage="")]
        if all(one.fish_class != result.fish_class for one in earlier):  # a path given twice is not added up
            earlier.append(result)
    return [
        SpeciesRun(sorted(stages, key=lambda result: -result.total.catch))
        for site in sites.values()
        for stages in sorted(site.values(), key=lambda stages: -sum(one.total.catch for one in stages))
    ]
