"""Whether pooled seasons' limits hold, what pooling costs, and how it compares with BT-SPAS-X."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean, median

import numpy as np

from benchmarks.harness import Figure, run_command
from benchmarks.hidden_trials import Hidden, hidden_in_turn, holds, interval_score
from benchmarks.simulator import SCENARIOS
from benchmarks.simulator.programme import simulate_programme
from benchmarks.weekly_sites import SEASON_START, rows_of, weekly_studies
from smolttrap.analysis.case import cases_of
from smolttrap.analysis.estimating import estimate_case, estimate_study
from smolttrap.analysis.options import Options
from smolttrap.analysis.results import Total
from smolttrap.readers.source import read_source
from smolttrap.study import Study

PUBLIC = Path(__file__).parents[2] / "shared" / "public"
# A scenario, its years, and the SD of log efficiency between them.
PROGRAMMES = [
    (scenario, years, year_sd)
    for scenario in ("freshets", "wandering", "big river", "weekend sets, trap moved")
    for years, year_sd in ((3, 0.7), (6, 0.3), (6, 0.9))
]
LIKE_CATCH = 0.9  # of the catch that the tables have for a season


def _figures(name: str, seasons: Sequence[Hidden], against: str) -> Iterator[Figure]:
    held = sum(holds(one.without_trials, one.run) for one in seasons)
    yield Figure(
        f"{name}: limits without trials hold {against}",
        100 * held / len(seasons),
        "%",
        f"{held} of {len(seasons)} seasons. The upper limit is typically "
        f"{median(_span(one.without_trials) for one in seasons):.0f} times the lower.",
        at_least=90,
    )
    pairs = [
        (one.run, *pair) for one in seasons for pair in one.with_two if all(each.estimate for each in pair)
    ]
    scores = [mean(interval_score(pair[side], pair[0]) for pair in pairs) for side in (1, 2)]
    held_by = [sum(holds(pair[side], pair[0]) for pair in pairs) for side in (1, 2)]
    yield Figure(
        f"{name}: interval score with two trials, pooled over alone",
        scores[0] / scores[1],
        "×",
        f"{scores[0]:.2f} against {scores[1]:.2f}, over the {len(pairs)} pairs with both estimates. "
        f"The limits held in {held_by[0]} and {held_by[1]}.",
        at_most=1,
    )


def _span(total: Total) -> float:
    return total.upper / total.lower if total.upper and total.lower else np.inf


def simulated() -> Iterator[Figure]:
    seasons: list[Hidden] = []
    for seed, (scenario, years, year_sd) in enumerate(PROGRAMMES):
        programme = simulate_programme(SCENARIOS[scenario], years, year_sd, seed)
        seasons += hidden_in_turn(programme.study, programme.totals, pairs=3)
    yield from _figures("Simulated", seasons, "the truth")


def _herringer(public: Path) -> Study:
    study = read_source(public / "herringer-riffle")
    assert isinstance(study, Study)
    return study


def herringer(public: Path) -> Iterator[Figure]:
    yield from _figures(
        "Herringer Riffle", list(hidden_in_turn(_herringer(public), pairs=3)), "its own estimate"
    )


def weekly(public: Path) -> Iterator[Figure]:
    studies = weekly_studies(public / "srjpe-weekly")
    del studies["herringer riffle"]
    by_site = [list(hidden_in_turn(study, season_start=SEASON_START)) for study in studies.values()]
    sites = [seasons for seasons in by_site if len(seasons) > 1]
    yield from _figures(
        f"{len(sites)} other sites", [one for site in sites for one in site], "its own estimate"
    )


def speed(public: Path) -> Iterator[Figure]:
    study, seconds = _herringer(public), {}
    for pooled in (False, True):
        start = time.process_time()
        results = estimate_study(study, Options(method="daily", pool_seasons=pooled))
        seconds[pooled] = time.process_time() - start
    yield Figure(
        "Herringer Riffle by `daily`",
        seconds[False] / len(results),
        "CPU s a season",
        f"{seconds[False]:.1f} s for {len(results)} seasons, from a study in memory, in one process.",
        at_most=0.3,
    )
    method = f"{seconds[True]:.1f} CPU s. It also fits the seasons that have no estimate apart."
    yield Figure("The same, pooled over apart", seconds[True] / seconds[False], "×", method, at_most=2)
    wall = run_command("estimate", public / "herringer-riffle", "--pool-seasons", "--json").seconds
    method = f"The whole command took {wall:.1f} s by the clock."
    yield Figure("The pooled command on every core, over one process", wall / seconds[True], "×", method)


def beside_btspasx(public: Path) -> Iterator[Figure]:
    folder = public / "srjpe-weekly"
    theirs = {(row["site"], row["run_year"]): row for row in rows_of(folder / "btspasx-results.csv")}
    compared: dict[bool, list[tuple[Total, Total]]] = {True: [], False: []}
    for site, study in weekly_studies(folder).items():
        for case in cases_of(study, Options(method="daily", pool_seasons=True, season_start=SEASON_START)):
            row = theirs.get((site, case.season.name))
            if row and case.catch >= LIKE_CATCH * float(row["catch_in_catch_csv"]):
                run, lower, upper = (
                    1000 * float(row[f"{name}_thousands"]) for name in ("median", "lower95", "upper95")
                )
                if lower and (ours := estimate_case(case).total).estimate:
                    compared[bool(case.trials)].append((ours, Total(0, run, lower=lower, upper=upper)))
    for tried, pairs in compared.items():
        ratios = [(ours.estimate or 0) / (other.estimate or 1) for ours, other in pairs]
        low, middle, high = np.quantile(ratios, [0.1, 0.5, 0.9])
        yield Figure(
            f"Pooled over BT-SPAS-X, seasons {'with' if tried else 'without'} trials",
            middle,
            "×",
            f"The median of {len(pairs)} of its {len(theirs)} site-years; four in five lie from {low:.2f} to "
            f"{high:.2f}. Our limits hold its median in "
            f"{sum(holds(ours, other.estimate or 0) for ours, other in pairs)}, and its limits hold ours in "
            f"{sum(holds(other, ours.estimate or 0) for ours, other in pairs)}. Our upper limit is typically "
            f"{median(_span(ours) for ours, _ in pairs):.1f} times the lower, and its "
            f"{median(_span(other) for _, other in pairs):.1f}.",
        )


def run() -> Iterator[Figure]:
    yield from simulated()
    if PUBLIC.is_dir():
        for part in (herringer, weekly, speed, beside_btspasx):
            yield from part(PUBLIC)
