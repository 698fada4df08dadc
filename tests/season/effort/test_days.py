"""Expected shares are worked by hand: a day weighs 14 daylight hours + 10 night hours × 4 = 54."""

import datetime as dt

import pytest

from smolttrap.season.effort.calendar import Calendar
from smolttrap.season.loading import load_study
from tests.season.logbook import Logbook, date, days_of, findings, instant, result_of, steady_week, warned


def share(value):
    return pytest.approx(value, abs=1e-4)


def after_first_visit(**station):
    book = Logbook(**station)
    book.cone("05-01 08:00", "turning")
    book.visit("05-02 08:00", 10)
    return book


@pytest.mark.parametrize(
    ("stop", "start", "fished"),
    [
        ("05-02 10:00", "05-02 16:00", 48 / 54),
        ("05-02 22:00", "05-03 04:00", 30 / 54),  # across midnight, yet all of one visit's day
        ("05-02 10:00", "05-02 10:20", 1),  # cleaning
    ],
)
def test_an_outage_costs_its_weighted_hours(project, stop, start, fished):
    book = after_first_visit()
    book.cone(stop, "stopped")
    book.cone(start, "turning")
    book.visit("05-03 08:00", 10)
    book.into(project)
    assert [day.fished for day in days_of(project).values()] == [1, share(fished)]


def test_a_cone_found_stopped_is_timed_by_its_log(project):
    book = after_first_visit()
    book.write("05-03 01:05", "cone", state="stopped", ago_s=300)
    book.visit("05-03 08:00", 10, found="stopped")
    book.into(project)
    day = days_of(project)["05-03"]
    assert (day.fished, day.assumed) == (share(32 / 54), False)


@pytest.mark.parametrize(("found", "fished"), [("normal", 1), ("impaired", 1), ("stopped", 0.5)])
def test_a_fan_trap_goes_by_its_visits(project, found, fished):
    book = Logbook(trap="fan")
    book.visit("05-02 08:00", 10)
    book.visit("05-03 08:00", 10, found=found)
    book.into(project)
    day = days_of(project)["05-03"]
    assert (day.fished, day.assumed) == (fished, found == "stopped")


def test_a_logger_that_was_off_is_not_a_stopped_cone(project):
    book = after_first_visit()
    book.boot("05-03 07:00")
    book.cone("05-03 07:00", "turning")
    book.visit("05-03 08:00", 10)
    book.into(project)
    assert days_of(project)["05-03"].fished == 1
    assert findings(project, "logger-off")
    assert not findings(project, "outage")


def test_a_dead_cone_sensor_yields_to_the_crew(project):
    book = after_first_visit()
    book.cone("05-02 12:00", "stopped")
    book.visit("05-03 08:00", 10)
    book.visit("05-04 08:00", 10)
    book.into(project)
    assert [day.fished for day in days_of(project).values()] == [1, 1, 1]
    assert findings(project, "cone-sensor")


def test_several_visits_make_one_day(project):
    book = after_first_visit()
    book.visit("05-03 06:00", 7)
    book.visit("05-03 18:00", 5)
    book.visit("05-04 08:00", 1)
    book.into(project)
    assert [(day.catch, day.fished) for day in result_of(project).days] == [(10, 1), (12, 1), (1, 1)]


def test_a_set_of_several_days_is_spread_and_not_filled(project):
    book = steady_week()
    book.visit("05-11 08:00", 301)
    book.into(project)
    result = result_of(project)
    assert days_of(project)["05-09"].counted_on == date("05-11")
    assert [day.catch for day in result.days[-3:]] == [100, 101, 100]
    assert (result.total.catch, result.total.estimate) == (1001, pytest.approx(5005))


def test_a_visit_without_fish_keeps_its_fishing_time(project):
    book = steady_week()
    book.visit("05-09 08:00")
    book.visit("05-10 08:00", 100)
    book.into(project)
    result = result_of(project)
    assert (result.days[-2].state, result.days[-2].catch, result.days[-2].filled) == ("fished", 0, 0)
    assert result.total.estimate == pytest.approx(4000)


def test_the_four_states_stay_apart(project):
    book = steady_week()
    book.visit("05-09 08:00", uncounted=True)
    book.visit("05-10 08:00", 100)
    book.write("05-10 08:00", "trap", event="pulled")
    book.write("05-11 08:00", "trap", event="set")
    book.visit("05-12 08:00", 100)
    book.visit("05-13 08:00", 0)
    book.into(project)
    assert [(day.state, day.catch, day.filled) for day in result_of(project).days[-5:]] == [
        ("not counted", None, 100),
        ("fished", 100, 0),
        ("not fished", None, 100),
        ("fished", 100, 0),
        ("fished", 0, 0),
    ]


def test_a_forgotten_set_does_not_end_the_season(project):
    book = steady_week(trap="fan")
    book.write("05-08 08:00", "trap", event="pulled")
    book.visit("05-11 08:00", 100)
    book.into(project)
    assert [day.fished for day in days_of(project).values()][-3:] == [0, 0, 1]


def test_half_cone_scales_catch_and_recaptures_alike(project):
    book = Logbook()
    book.write("05-01 08:00", "trap", event="half_cone")
    book.visit("05-02 08:00", 500)
    book.release("05-02 20:00", 10_000)
    book.visit("05-03 08:00", 500, 1_000)
    book.into(project)
    for gaps in ("fill", "ignore"):
        assert result_of(project, gaps=gaps).total.estimate == pytest.approx(10_000, rel=0.002)


def test_half_cone_after_the_trial_doubles_that_catch(project):
    book = steady_week()
    book.write("05-08 08:00", "trap", event="half_cone")
    book.visit("05-09 08:00", 50)
    book.into(project)
    assert result_of(project).total.estimate == pytest.approx(4000)


@pytest.mark.parametrize(("evening", "morning", "hours"), [("03-08", "03-09", 9), ("11-01", "11-02", 11)])
def test_daylight_saving_changes_the_night_and_not_the_share(project, evening, morning, hours):
    book = Logbook(f"{evening} 07:00")
    book.cone(f"{evening} 07:00", "turning")
    book.visit(f"{evening} 08:00", 1)
    book.cone(f"{evening} 12:00", "stopped")
    book.cone(f"{evening} 14:00", "turning")
    book.visit(f"{morning} 08:00", 1)
    book.into(project)
    assert days_of(project)[morning].fished == share(1 - 2 / (14 + 4 * hours))


@pytest.mark.parametrize(
    ("day_ends", "visit", "day"), [(0, "02:00", 3), (4, "02:00", 2), (4, "05:00", 3), (18, "19:00", 4)]
)
def test_the_day_ends_when_the_project_says(project, day_ends, visit, day):
    project.change_settings(lambda settings: setattr(settings.season, "day_ends", dt.time(day_ends)))
    book = Logbook("05-02 12:00")
    book.visit(f"05-03 {visit}", 9)
    book.into(project)
    assert [catch.date.day for catch in load_study(project).catches] == [day]
    span = Calendar(project.settings.zone, dt.time(day_ends)).day_span(date(f"05-0{day}"))
    assert span.start <= instant(f"05-03 {visit}") < span.end


def test_visits_never_ended_are_told_apart_by_the_hours_between(project):
    book = Logbook()
    book.catch("05-02 08:00", 3)
    book.catch("05-02 09:30", 4)
    book.catch("05-03 08:00", 5)
    book.into(project)
    assert [day.catch for day in result_of(project).days] == [7, 5]
    assert len(findings(project, "visit-open")) == 2


def test_days_in_a_run_of_missing_records_are_not_taken_as_counted(project):
    book = steady_week()
    book.into(project, [line for line in book.lines if not (b"05-05T" in line or b"05-06T" in line)])
    result = result_of(project)
    assert [(day.state, day.filled) for day in result.days[3:5]] == [("not counted", 100)] * 2
    assert warned(result, "4 records are missing")


def test_a_fault_of_the_cone_sensor_ends_what_its_log_knows(project):
    book = after_first_visit()
    book.write("05-02 08:00", "fault", device="cone", problem="stuck")
    book.visit("05-03 08:00", 10, found="stopped")
    book.into(project)
    day = days_of(project)["05-03"]
    assert (day.fished, day.assumed) == (0.5, True)
