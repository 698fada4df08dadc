"""What a study has that a project lacks, and where the two disagree."""

import datetime as dt
from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace

from smolttrap.names import name_key, unique_ids
from smolttrap.season.imports.class_names import may_be_same
from smolttrap.season.imports.overlap import counts_in_words
from smolttrap.study import Catch, Day, DayKey, FishClass, Study, Trial, catches_by_day
from smolttrap.wording import number

_SAME_SHARE = 0.005


@dataclass
class Comparison:
    new: Study
    days_held: int = 0
    trials_held: int = 0
    conflicts: list[str] = field(default_factory=list)


def compare(offered: Study, held: Study, station_traps: Container[tuple[str, str]]) -> Comparison:
    """`station_traps` are the (site, trap) that have a station, whose counted days no import may add to."""
    comparison = Comparison(Study(offered.source, notices=offered.notices))
    _compare_days(comparison, offered, held, station_traps)
    _compare_trials(comparison, offered, held)
    measured = {(row.site, row.date, row.fish_class, row.what) for row in held.lengths}
    comparison.new.lengths = [
        row for row in offered.lengths if (row.site, row.date, row.fish_class, row.what) not in measured
    ]
    return comparison


def _compare_days(
    comparison: Comparison, offered: Study, held: Study, station_traps: Container[tuple[str, str]]
) -> None:
    held_days: defaultdict[tuple[str, dt.date], dict[str, Day]] = defaultdict(dict)
    for day in held.days:
        held_days[day.site, day.date][day.trap] = day
    held_catch, offered_catch = catches_by_day(held), catches_by_day(offered)
    unseen = _unseen_classes(offered, held)
    for day in offered.days:
        key, on_site = (day.site, day.trap, day.date), held_days[day.site, day.date]
        ours, catches = on_site.get(day.trap), offered_catch[key]
        where = f"{day.date}, {' '.join(filter(None, dict.fromkeys((day.site, day.trap))))}"
        if (
            ours is None
            and day.counted_on
            and any(d.counted_on and not (d.trap and day.trap) for d in on_site.values())
        ):
            comparison.conflicts.append(f"{where}: counted already, and only one of the two names its trap")
        elif (
            ours is None
            or (not ours.counted_on and not held_catch[key] and (day.counted_on or catches))
            or (key[:2] in station_traps and _between_visits(day, ours, offered_catch))
        ):
            comparison.new.days.append(day)
            comparison.new.catches += catches
        else:
            has_station = key[:2] in station_traps
            added = [] if has_station else [c for c in catches if (c.site, c.fish_class) in unseen]
            comparison.new.catches += added
            comparison.days_held += not added
            differences = _differences([c for c in catches if c not in added], held_catch[key])
            if not has_station and day.counted_on and abs(day.fished - ours.fished) > _SAME_SHARE:
                differences.append(f"fished is {ours.fished:g} in the project and {day.fished:g} here")
            comparison.conflicts += [f"{where}: {difference}" for difference in differences[:1]]


def _between_visits(day: Day, ours: Day, offered: Mapping[DayKey, list[Catch]]) -> bool:
    """Whether fish were counted while the station was down, which it took for a set of several days."""
    if not (day.counted_on and ours.counted_on and day.counted_on < ours.counted_on):
        return False
    return any(catch.unmarked for catch in offered[day.site, day.trap, day.counted_on])


def _unseen_classes(offered: Study, held: Study) -> set[tuple[str, FishClass]]:
    """The classes that the project has not met at a site on the days offered: another species' file, say."""
    dates = {day.date for day in offered.days}
    met = {(catch.site, catch.fish_class) for catch in held.catches if catch.date in dates}
    return {
        (site, fish)
        for site, fish in {(catch.site, catch.fish_class) for catch in offered.catches}
        if not any(site == place and may_be_same(fish, known, name_key) for place, known in met)
    }


def _differences(offered: list[Catch], held: list[Catch]) -> list[str]:
    counts = {catch.fish_class: catch.unmarked for catch in held}
    return [
        f"{number(counts.get(catch.fish_class, 0))} in the project and {catch.unmarked:,} "
        f"here ({catch.fish_class})"
        for catch in offered
        if catch.unmarked is not None and catch.unmarked != counts.get(catch.fish_class, 0)
    ]


def _compare_trials(comparison: Comparison, offered: Study, held: Study) -> None:
    unmatched: defaultdict[tuple[str, dt.date], list[Trial]] = defaultdict(list)
    for trial in held.trials:
        unmatched[trial.site, trial.date].append(trial)

    def rivals(trial: Trial) -> list[Trial]:
        return [
            ours
            for ours in unmatched[trial.site, trial.date]
            if may_be_same(ours.fish_class, trial.fish_class, name_key)
        ]

    others = []
    for trial in offered.trials:
        if twin := next(
            (ours for ours in rivals(trial) if counts_in_words(ours) == counts_in_words(trial)), None
        ):
            unmatched[trial.site, trial.date].remove(twin)
            comparison.trials_held += 1
        else:
            others.append(trial)
    comparison.conflicts += [
        f"{trial.date}, trial {ours.id}: {counts_in_words(ours)} in the project "
        f"and {counts_in_words(trial)} here"
        for trial in others
        if (ours := next((ours for ours in rivals(trial) if _same_release(ours, trial)), None))
    ]
    names = unique_ids(((trial.id, trial.date) for trial in others), (trial.id for trial in held.trials))
    ids = {trial.id: name for trial, name in zip(others, names, strict=True)}
    comparison.new.trials = [replace(trial, id=ids[trial.id]) for trial in others]
    comparison.new.recaptures = [
        replace(row, trial=ids[row.trial]) for row in offered.recaptures if row.trial in ids
    ]


def _same_release(ours: Trial, offered: Trial) -> bool:
    """Releases of one day are different ones only if something tells them apart."""
    marks, times = {ours.mark.casefold(), offered.mark.casefold()}, {ours.time, offered.time}
    return len(marks - {""}) < 2 and (ours.id == offered.id or len(times - {None}) < 2)
