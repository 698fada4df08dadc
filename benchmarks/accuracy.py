"""Bias, coverage and interval score of every method on simulated seasons, and tests on real fish.

Run it as `python -m benchmarks.accuracy`.
"""

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks.real_rivers import herringer_seasons, north_fork_seasons, odd_and_even, thinning
from benchmarks.simulator import BROKEN_ASSUMPTIONS, SCENARIOS, Scenario, simulate
from smolttrap.analysis.estimating import estimate_study
from smolttrap.analysis.options import Options
from smolttrap.choices import METHODS

PUBLIC = Path(__file__).parents[2] / "shared" / "public"
MISS_RATE = 0.05
# The priors of the daily model and the full limits were chosen on seasons with lower seeds than this.
FIRST_SEED = 10_000


@dataclass(frozen=True)
class Outcome:
    """An estimate and its 95% limits, each as a multiple of the true total."""

    estimate: float
    lower: float
    upper: float

    @property
    def covers(self) -> bool:
        return self.lower <= 1 <= self.upper

    @property
    def interval_score(self) -> float:
        """Winkler's score: the width, plus 40 times the distance by which the truth is missed."""
        return self.upper - self.lower + 2 / MISS_RATE * max(self.lower - 1, 1 - self.upper, 0)


@dataclass(frozen=True)
class Record:
    """How a method did. A season with no estimate counts against coverage, and has no bias or score."""

    seasons: int
    outcomes: Sequence[Outcome]  # by the full limits
    published: Sequence[Outcome] = ()  # by those of the method's published formula

    @property
    def as_published(self) -> "Record":
        return Record(self.seasons, self.published or self.outcomes)

    @property
    def coverage(self) -> float:
        return sum(outcome.covers for outcome in self.outcomes) / self.seasons

    @property
    def bias(self) -> float:
        return fmean(outcome.estimate for outcome in self.outcomes) - 1

    @property
    def interval_score(self) -> float:
        return fmean(outcome.interval_score for outcome in self.outcomes)


def try_method(method: str, scenario: Scenario, seeds: Sequence[int]) -> Record:
    outcomes, published = [], []
    for seed in seeds:
        season = simulate(scenario, seed)
        (result,) = estimate_study(season.study, Options(method=method))
        total = result.total
        # Fish marked upstream are a part of the run that the simulator leaves out.
        marked = sum(stratum.released for stratum in result.strata) * METHODS[method].counts_marked
        figures = [total.estimate, total.full_lower, total.full_upper, total.lower, total.upper]
        if None not in figures:
            estimate, *limits = ((figure or 0) / (season.total + marked) for figure in figures)
            outcomes.append(Outcome(estimate, *limits[:2]))
            published.append(Outcome(estimate, *limits[2:]))
    return Record(len(seeds), outcomes, published)


def tables(records: Mapping[str, Mapping[str, Record]]) -> Iterable[str]:
    """Markdown, with a column a method. The broken assumptions stand below the summary and outside it."""
    measures: dict[str, tuple[str, Callable[[list[float]], float], str]] = {
        "coverage": ("mean", fmean, "{:.1%}"),
        "bias": ("mean", fmean, "{:+.1%}"),
        "interval_score": ("sum", sum, "{:.2f}"),
    }
    if "stratified" in records:
        textbook = {name: record.as_published for name, record in records["stratified"].items()}
        columns = {"`stratified`, published": textbook}
    else:
        columns = {}
    columns |= {f"`{method}`": by_scenario for method, by_scenario in records.items()}
    for measure, (summary, summarise, form) in measures.items():
        rows = {
            name: [getattr(by_scenario[name], measure) for by_scenario in columns.values()]
            for name in (*SCENARIOS, *BROKEN_ASSUMPTIONS)
        }
        overall = [
            summarise(list(column)) for column in zip(*(rows[name] for name in SCENARIOS), strict=True)
        ]
        rows = {name: rows[name] for name in SCENARIOS} | {f"**{summary}**": overall} | rows
        yield f"\n### {measure.replace('_', ' ').capitalize()}\n"
        yield f"| Scenario | {' | '.join(columns)} |"
        yield f"|---|{'--:|' * len(columns)}"
        for name, row in rows.items():
            yield f"| {name} | {' | '.join(map(form.format, row))} |"
    yield ""
    for method, by_scenario in records.items():
        own = [by_scenario[name] for name in SCENARIOS]
        if not METHODS[method].allows_for_scatter:
            ratio = sum(one.interval_score for one in own) / sum(
                one.as_published.interval_score for one in own
            )
            yield f"The full limits of `{method}` score {ratio:.2f} of its published formula's."
    for method, by_scenario in records.items():
        if refused := sum(record.seasons - len(record.outcomes) for record in by_scenario.values()):
            yield f"Seasons with no estimate from `{method}`: {refused}."


def real_fish(public: Path, methods: Sequence[str]) -> Iterable[str]:
    yield "\n### Real fish\n"
    if not public.is_dir():
        yield f"Skipped: there is no {public}."
        return
    yield "| Test | Method | Compared | Published formula | Full limits |"
    yield "|---|---|--:|--:|--:|"
    tests = (
        ("Odd and even, Herringer Riffle", odd_and_even, list(herringer_seasons(public))),
        ("One day in seven, North Fork", thinning, list(north_fork_seasons(public))),
    )
    for name, test, seasons in tests:
        for method in methods:
            share = test(seasons, method)
            passed = " | ".join(f"{count / share.compared:.0%}" for count in (share.published, share.full))
            yield f"| {name} | `{method}` | {share.compared} | {passed} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--seasons", type=int, default=200, help="for each scenario")
    parser.add_argument("--daily-seasons", type=int, default=100, help="the same for daily")
    parser.add_argument("--spline-seasons", type=int, default=10, help="the same for spline, which is slow")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--only", choices=("simulated", "real"))
    chosen = parser.parse_args()
    records = {}
    for method in chosen.methods if chosen.only != "real" else ():
        slow = {"spline": chosen.spline_seasons, "daily": chosen.daily_seasons}
        seasons = min(slow.get(method, chosen.seasons), chosen.seasons)
        print(f"{method}: {seasons} seasons a scenario", file=sys.stderr)
        seeds = range(chosen.first_seed, chosen.first_seed + seasons)
        scenarios = SCENARIOS | BROKEN_ASSUMPTIONS
        records[method] = {name: try_method(method, scenario, seeds) for name, scenario in scenarios.items()}
    if records:
        print("\n".join(tables(records)))
    if chosen.only != "simulated":
        print("\n".join(real_fish(PUBLIC, [method for method in chosen.methods if method != "spline"])))


if __name__ == "__main__":
    main()
