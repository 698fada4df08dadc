"""Tests of the limits on real fish, where nobody knows the truth. The data are in `../shared/public`."""

import csv
import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from smolttrap.analysis.estimating import estimate_study
from smolttrap.analysis.options import Options
from smolttrap.analysis.results import Total
from smolttrap.readers.source import read_source
from smolttrap.study import Catch, Day, FishClass, Recapture, Study, Trial

FEWEST_TRIAL_DAYS = 6
THINNING = 7
FEWEST_RELEASE_DAYS = 4 * THINNING
_LONGEST_DELAY = dt.timedelta(days=14)
_Z = 1.96


@dataclass(frozen=True)
class Share:
    """Of the comparisons in which both sides have an estimate, those passed by each kind of limits."""

    compared: int
    published: int
    full: int


def herringer_seasons(public: Path) -> Iterator[Study]:
    """Each runs from October to September."""
    study = read_source(public / "herringer-riffle")
    assert isinstance(study, Study)
    yield from _seasons(study, lambda date: date.year + (date.month >= 10), FEWEST_TRIAL_DAYS)


def north_fork_seasons(public: Path) -> Iterator[Study]:
    """Each is half a year. A day's tagged fish are a trial, and each counts at its first recapture."""
    study, fish = Study("North Fork Salmon River"), FishClass()
    folder = public / "nf-salmon-pit"
    fished = {_date(row["StartDate"]): _share(row["Operation"]) for row in _rows(folder / "operations.csv")}
    catch, released = Counter[dt.date](), Counter[dt.date]()
    tagged: dict[str, dt.date] = {}
    back: defaultdict[dt.date, Counter[dt.date]] = defaultdict(Counter)
    for row in sorted(_rows(folder / "fish.csv"), key=lambda row: row["FishDate"]):
        date, tag = _date(row["FishDate"]), row["PITCode"]
        if row["CMR"] != "RC":
            catch[date] += int(float(row["NumberOfFish"] or 1))
            if row["Acronym"] == "TU" and tag.strip("."):  # tagged, and released upstream
                tagged[tag] = date
                released[date] += 1
        elif tag in tagged and tagged[tag] < date <= tagged[tag] + _LONGEST_DELAY:
            back[tagged.pop(tag)][date] += 1
    for date in sorted(fished.keys() | catch.keys()):
        share = fished.get(date, 1.0) or (0.5 if catch[date] else 0.0)
        study.days.append(Day("", "", date, share, date if share else None, assumed=0 < share < 1))
        study.catches += [Catch("", "", date, fish, catch[date])] if share else []
    for date, count in released.items():
        study.trials.append(Trial(str(date), "", date, fish, count, back[date].total()))
        study.recaptures += [Recapture(str(date), *counted) for counted in back[date].items()]
    yield from _seasons(study, lambda date: (date.year, date.month >= 7), FEWEST_RELEASE_DAYS)


def halves(season: Study) -> tuple[Study, Study]:
    """With the trials of its odd trial days, and of its even ones."""
    days = _trial_days(season)
    return _with_trials(season, days[::2]), _with_trials(season, days[1::2])


def thinned(season: Study) -> list[Study]:
    """In each of the ways to keep one release day in seven."""
    days = _trial_days(season)
    return [_with_trials(season, days[first::THINNING]) for first in range(THINNING)]


def odd_and_even(seasons: Collection[Study], method: str) -> Share:
    """Two halves agree if their difference is within 1.96 of its standard errors."""
    pairs = [[_total(half, method) for half in halves(season)] for season in seasons]
    pairs = [pair for pair in pairs if all(total.estimate for total in pair)]

    def agreeing(error: str) -> int:
        return sum(
            abs((odd.estimate or 0) - (even.estimate or 0))
            <= _Z * math.hypot(getattr(odd, error), getattr(even, error))
            for odd, even in pairs
        )

    return Share(len(pairs), agreeing("se"), agreeing("full_se"))


def thinning(seasons: Collection[Study], method: str) -> Share:
    """A thinned season passes if its limits hold the estimate from every release."""
    compared = published = full = 0
    for season in seasons:
        whole = _total(season, method).estimate
        for total in (_total(part, method) for part in thinned(season)):
            if whole and total.estimate:
                compared += 1
                published += (total.lower or 0) <= whole <= (total.upper or 0)
                full += (total.full_lower or 0) <= whole <= (total.full_upper or 0)
    return Share(compared, published, full)


def _total(season: Study, method: str) -> Total:
    (result,) = estimate_study(season, Options(method=method))
    return result.total


def _seasons(study: Study, season_of: Callable[[dt.date], object], fewest_trial_days: int) -> Iterator[Study]:
    for name in dict.fromkeys(season_of(trial.date) for trial in study.trials):
        season = Study(
            study.source,
            [day for day in study.days if season_of(day.date) == name],
            [catch for catch in study.catches if season_of(catch.date) == name],
            [trial for trial in study.trials if season_of(trial.date) == name],
            study.recaptures,
        )
        if len(_trial_days(season)) >= fewest_trial_days:
            yield season


def _trial_days(season: Study) -> list[dt.date]:
    return sorted({trial.date for trial in season.trials if trial.released and not trial.excluded})


def _with_trials(season: Study, days: Collection[dt.date]) -> Study:
    return replace(season, trials=[trial for trial in season.trials if trial.date in days])


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def _date(text: str) -> dt.date:
    return dt.date.fromisoformat(text[:10])


def _share(operation: str) -> float:
    """One cell holds two numbers, and a few none."""
    return min(float([*operation.split(), "1"][0]), 1.0)
