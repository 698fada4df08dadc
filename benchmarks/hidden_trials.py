"""Each season of a programme estimated with its trials hidden, and with all but two hidden."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from smolttrap.analysis.case import Case, cases_of
from smolttrap.analysis.estimating import estimate_case, estimate_study
from smolttrap.analysis.options import Options
from smolttrap.analysis.results import Total
from smolttrap.study import Study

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


def keeping(study: Study, case: Case, kept: Collection[str], *, pooled: bool) -> Total:
    """The case's total by `daily`, with only these of its season's trials."""
    trials = [one for one in study.trials if one.id in kept or not case.season.covers(one.date)]
    asked = replace(case.options, season=case.season.name, pool_seasons=pooled)
    (result,) = estimate_study(replace(study, trials=trials), asked)
    return result.total


def hidden_in_turn(
    study: Study, truth: Mapping[str, int] | None = None, season_start: str = "", pairs: int = 1
) -> Iterator[Hidden]:
    """For each season of one site and class that has enough trials. The pairs kept are drawn at random."""
    for case in cases_of(study, Options(method="daily", season_start=season_start)):
        name, used = case.season.name, [trial.id for trial in case.trials if case.exposure[trial.id]]
        if len(used) >= FEWEST_TRIALS and (
            run := truth[name] if truth else estimate_case(case).total.estimate
        ):
            rng = np.random.default_rng(int(name))
            with_two = [
                (keeping(study, case, two, pooled=True), keeping(study, case, two, pooled=False))
                for two in (rng.choice(used, 2, replace=False).tolist() for _ in range(pairs))
            ]
            yield Hidden(name, run, keeping(study, case, (), pooled=True), with_two)
