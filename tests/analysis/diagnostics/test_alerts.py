import numpy as np
from scipy.special import expit

from smolttrap.analysis.diagnostics.alerts import trial_warnings
from tests.analysis.diagnostics.seasons import NIGHT, NOON, season, trial


def alerts(case):
    return list(map(str, trial_warnings(case)))


def paired_trials(rng, day_effect=0.0, scatter=0.0):
    """A night and a day release every third day, while efficiency drifts."""
    return [
        trial(
            day,
            150,
            int(rng.binomial(150, expit(level + effect + rng.normal(0, scatter)))),
            f"{day} {time}",
            time=time,
        )
        for day, level in zip(range(0, 30, 3), np.linspace(-2, -0.5, 10), strict=True)
        for time, effect in ((NIGHT, 0), (NOON, day_effect))
    ]


def share_warned(words, seasons=60, **truth):
    rng = np.random.default_rng(3)
    warnings = (alerts(season([50] * 30, paired_trials(rng, **truth))) for _ in range(seasons))
    return np.mean([any(words in text for text in texts) for texts in warnings])


def test_a_real_difference_between_day_and_night_is_reported():
    assert share_warned("Day and night releases disagree", day_effect=-0.6) > 0.9


def test_scatter_is_reported_and_not_taken_for_a_difference():
    assert share_warned("vary more than the interval assumes", scatter=0.5) > 0.9
    assert share_warned("disagree", scatter=0.5) < 0.12


def test_sound_trials_seldom_raise_an_alarm():
    assert share_warned("") < 0.15


def test_a_change_in_the_river_is_not_blamed_on_the_time_of_release():
    early = [trial(day, 200, 60, f"{day} {time}", time=time) for day in (0, 2) for time in (NIGHT, NOON)]
    late = [trial(day, 200, 15, time=NOON) for day in range(4, 20, 2)]
    assert alerts(season([50] * 20, early + late)) == []


def test_distances_are_named():
    counts = [(day, distance, again) for day in (0, 3, 6) for distance, again in ((200, 60), (1_000, 30))]
    trials = [
        trial(day, 200, again, f"{day} {distance}", distance_m=distance) for day, distance, again in counts
    ]
    assert alerts(season([50] * 9, trials))[0].startswith(
        "200 m and 1000 m releases disagree: 30.0% and 15.0%"
    )


def test_the_pooled_method_is_doubted_only_if_strata_differ():
    assert alerts(season([50] * 6, [trial(0, 200, 40), trial(3, 200, 42)], method="pooled")) == []
    (warning,) = alerts(season([50] * 6, [trial(0, 200, 40), trial(3, 200, 80)], method="pooled"))
    assert "pooled estimate may be biased" in warning
