"""Each season of a programme estimated with its trials hidden, and with all but two hidden."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from smolttrap.analysis.case import Case, cases_of
from smolttrap.analysis.estimating import estimate_case
from smolttrap.analysis.options import Options
from smolttrap.analysis.results import Total
from smolttrap.study import Study
from smolttrap.years import parted, seasons_at

FEWEST_TRIALS = 5


@dataclass(frozen=True)
class Hidden:
    """`run` is the truth, or else the season's own estimate from all its trials."""

    season: str
    run: float
    without_trials: Total
    with_two: list[tuple[Total, Total]]  # pooled, and alone


def holds(total: Total, run: float) -> bool:
    return total.lower is not None and total.upper is not None and total.lower <= run <= total.upper


def interval_score(total: Total, run: float) -> float:
    """Of 95% limits, on the log scale: their width, and 40 times any miss."""
    assert total.lower and total.upper
    lower, upper = math.log(total.lower / run), math.log(total.upper / run)
    return upper - lower + 40 * (max(lower, 0) + max(-upper, 0))


def keeping(season: Study, case: Case, kept: Collection[str], *, pooled: bool) -> Total:
    """The case's total with only these of the trials in `season`, which has its own rows."""
    trials = [one for one in season.trials if one.id in kept]
    (own,) = cases_of(replace(season, trials=trials), replace(case.options, pool_seasons=pooled))
    own = replace(own, season=case.season, other_seasons=case.other_seasons, history=case.history)
    return estimate_case(own).total


def hidden_in_turn(
    study: Study, truth: Mapping[str, int] | None = None, season_start: str = "", pairs: int = 1
) -> Iterator[Hidden]:
    """For each season of one site and class that has enough trials. The pairs kept are drawn at random."""
    cases = cases_of(study, Options(method="daily", pool_seasons=True, season_start=season_start))
    parts = parted(study, cases[0].site, seasons_at(study, cases[0].site, season_start))
    for case in cases:
        name, used = case.season.name, [trial.id for trial in case.trials if case.exposure[trial.id]]
        total, rng = partial(keeping, parts[case.season], case), np.random.default_rng(int(name))
        if len(used) >= FEWEST_TRIALS and (
            run := truth[name] if truth else total(used, pooled=False).estimate
        ):
            kept = [rng.choice(used, 2, replace=False).tolist() for _ in range(pairs)]
            with_two = [(total(two, pooled=True), total(two, pooled=False)) for two in kept]
            yield Hidden(name, run, total((), pooled=True), with_two)
