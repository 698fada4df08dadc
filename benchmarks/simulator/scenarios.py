"""The kinds of season. What a scenario leaves open, such as the size of the run, is drawn each time."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scenario:
    """Pairs are the ranges of uniform draws."""

    name: str
    days: tuple[int, int] = (60, 100)
    peaks: int = 1
    efficiency: tuple[float, float] = (0.08, 0.25)
    day_cv: tuple[float, float] = (0.0, 0.0)  # of efficiency, from day to day
    drift: tuple[float, float] = (1.0, 1.0)  # the season's highest efficiency over its lowest
    wander: float = 0.0  # the SD of log efficiency's irregular change over a week or two
    flashy: bool = False  # whether storms are strong, and over in a day or two
    freshets: bool = False  # whether high water moves fish and lowers efficiency
    gauge_read: bool = True
    outage_days: tuple[int, int] = (0, 0)  # around the peak
    trials: int | None = None  # weekly if not given
    released: tuple[int, int] = (250, 500)
    mean_delay: tuple[float, float] | None = None  # days; if not given, nearly all pass in the first night
    recaptures_dated: float = 0.5  # the share of seasons in which they are
    weekend_sets: bool = False
    moved: bool = False
    marked_catchability: float = 1.0  # against unmarked fish


_SOME_NOISE = (0.15, 0.3)

SCENARIOS = {
    scenario.name: scenario
    for scenario in (
        Scenario("steady"),
        Scenario("drifting", drift=(1.8, 3.0), day_cv=(0.0, 0.15)),
        Scenario("noisy", day_cv=(0.25, 0.45)),
        Scenario("freshets", freshets=True, day_cv=_SOME_NOISE),
        Scenario("freshets, no gauge", freshets=True, day_cv=_SOME_NOISE, gauge_read=False),
        Scenario("outage at the peak", freshets=True, day_cv=_SOME_NOISE, outage_days=(3, 6)),
        Scenario("two peaks", peaks=2, drift=(1.0, 2.0), day_cv=_SOME_NOISE),
        Scenario("2% and five trials", efficiency=(0.02, 0.02), trials=5, day_cv=_SOME_NOISE),
        Scenario("late recaptures", mean_delay=(1.5, 3.5), day_cv=(0.25, 0.4)),
        Scenario("weekend sets, trap moved", weekend_sets=True, moved=True, day_cv=_SOME_NOISE),
        Scenario("flash floods, no gauge", freshets=True, flashy=True, day_cv=_SOME_NOISE, gauge_read=False),
        # As on real rivers, efficiency's SD is near 0.6 on the logit scale in the rest.
        Scenario("erratic", day_cv=(0.45, 0.6)),
        Scenario("wandering", wander=0.45, day_cv=(0.25, 0.4)),
        Scenario(
            "big river",
            efficiency=(0.01, 0.04),
            released=(500, 1000),
            freshets=True,
            gauge_read=False,
            wander=0.3,
            day_cv=(0.35, 0.5),
        ),
        Scenario("small daily releases", trials=45, released=(10, 40), wander=0.35, day_cv=(0.35, 0.5)),
    )
}

# No estimator can see this in the data. It is kept apart, to show what it costs.
BROKEN_ASSUMPTIONS = {
    scenario.name: scenario
    for scenario in (Scenario("trap-shy marked fish", marked_catchability=0.75, day_cv=_SOME_NOISE),)
}
