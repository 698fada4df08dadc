import numpy as np

from smolttrap.season.effort.spans import Span
from smolttrap.season.loading import site_season
from smolttrap.season.views.traces import Trace, conditions_at
from tests.season.logbook import instant, new_project, steady_week


def test_thinning_keeps_a_single_spike_and_a_single_stop():
    time, value = np.arange(0, 6_000_000, 60.0), np.full(100_000, 5.0)
    value[12_345], value[77_777] = 29, 0
    times, values = Trace(time, value).thinned(Span(0, 6_000_000), 100)
    assert len(times) <= 202
    assert (times[values.argmax()], times[values.argmin()]) == (time[12_345], time[77_777])


def test_a_line_breaks_where_nothing_was_read():
    time = np.array([*range(0, 600, 60), *range(6000, 6600, 60)], float)
    times, _ = Trace(time, np.arange(20.0)).thinned(Span(0, 6600), 500)
    (gap,) = np.flatnonzero(np.isnan(times))
    assert (times[gap - 1], times[gap + 1]) == (540, 6000)


def test_a_window_runs_from_noon_to_noon_and_stays_inside_the_season(tmp_path):
    with new_project(tmp_path) as project:
        steady_week().into(project)
        (conditions,) = conditions_at(site_season(project, "Mill"))
    assert conditions.window(1) == (instant("05-07 12:00"), instant("05-08 12:00"))
    assert conditions.window(3, instant("12-01 12:00")) == (instant("05-05 12:00"), instant("05-08 12:00"))
    assert conditions.window(3, instant("01-01 12:00")) == (instant("05-01 12:00"), instant("05-04 12:00"))
