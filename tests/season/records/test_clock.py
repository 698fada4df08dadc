from smolttrap.season.corrections import actions
from smolttrap.season.loading import site_season
from smolttrap.sources import estimate
from tests.season.logbook import Logbook, days_of, findings, instant, result_of, warned

YEARS_25 = -25 * 365 * 86_400


def visit_times(project):
    return [visit.start for visit in site_season(project, "Mill").traps[0].visits]


def test_drift_is_spread_over_the_time_since_the_clock_was_set(project):
    book = Logbook()
    book.set_clock("05-01 08:00")
    book.clock_error = 150
    book.visit("05-06 08:00", 1)
    book.clock_error = 300
    book.set_clock("05-11 08:00")
    book.into(project)
    assert visit_times(project) == [instant("05-06 08:00")]


def lost_clock(trusted=False):
    book = Logbook()
    book.visit("05-02 08:00", 1)
    book.clock_error, book.trusted = YEARS_25, trusted
    book.boot("05-02 20:00")
    book.visit("05-03 08:00", 2)
    book.visit("05-04 08:00", 3)
    return book


def test_a_lost_clock_is_flagged_until_a_pull_repairs_it(project):
    book = lost_clock()
    book.into(project)
    results = estimate(project.folder)
    assert [(result.season, result.total.catch) for result in results] == [("2000", 5), ("2025", 1)]
    assert all(warned(result, "clock that may be wrong") for result in results)
    book.set_clock("05-04 18:00")
    book.into(project)
    assert list(days_of(project)) == ["05-02", "05-03", "05-04"]
    assert [day.catch for day in result_of(project).days] == [1, 2, 3]
    assert not warned(result_of(project), "clock")


def test_a_reset_that_the_station_missed_is_repaired_too(project):
    book = lost_clock(trusted=True)
    book.set_clock("05-04 18:00")
    book.into(project)
    assert list(days_of(project)) == ["05-02", "05-03", "05-04"]


def test_a_second_power_cut_makes_the_repair_approximate(project):
    book = lost_clock()
    book.boot("05-04 12:00")
    book.set_clock("05-04 18:00")
    book.into(project)
    assert "may be too late" in findings(project, "clock")[0].message


def test_a_large_step_is_left_to_the_user(project):
    book = Logbook()
    book.set_clock("05-01 08:00")
    book.clock_error = 86_400
    book.visit("05-02 08:00", 1)
    book.set_clock("05-02 18:00")
    book.into(project)
    assert list(days_of(project))[-1] == "05-03"
    (finding,) = findings(project, "clock")
    assert "--seconds -86400" in finding.remedy
    actions.shift_times(project, *finding.records, -86_400, why="set a day ahead")
    assert visit_times(project) == [instant("05-02 08:00")]
    assert not findings(project, "clock")
