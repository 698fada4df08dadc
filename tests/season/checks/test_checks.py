import pytest

from smolttrap.season.checks.review import check_project
from smolttrap.season.loading import site_season
from smolttrap.season.views.day_summary import last_day, summarise_day
from smolttrap.store.settings import Permit
from tests.season.logbook import date, days_of, findings, result_of, steady_week


def night(book, **readings):
    book.samples("05-08 09:00", "05-09 08:00", **readings)


def outage(book):
    book.cone("05-08 22:00", "stopped")
    book.cone("05-09 03:00", "turning")


def trial(book, released, recaptured):
    book.release("05-08 20:00", released, "LC")
    book.visit("05-09 08:00", 100, recaptured, "LC")


def staff_gauge(book):
    night(book, gauge_mm=lambda index: 800 + index % 3)
    book.visit("05-09 08:00", 100, staff_mm=1000)


def unreleased(book):
    book.mark("05-08 08:30", 30, "LP")
    book.samples("05-11 08:00", "05-11 09:00", temp_cc=900)


def overstated(book):
    book.mark("05-08 08:30", 30, "LP")
    book.release("05-08 20:00", 300, "LP")


TROUBLES = [
    ("outage", outage, "5.0 hours, from 8 May 22:00 PDT to 9 May 03:00 PDT"),
    ("sensor-stuck", lambda book: book.samples("05-08 09:00", "05-10 09:00", temp_cc=812), "exactly 8.1 °C"),
    ("sensor-impossible", lambda book: night(book, rpm_c=17_500), "175.0 RPM"),
    ("sensor-failed", lambda book: night(book, temp_cc="crc"), "no reading (crc) 138 times"),
    ("gauge-disagrees", staff_gauge, "0.20 m lower"),
    ("warm-water", lambda book: night(book, temp_cc=lambda index: 2200 + index), "above 21.0 °C"),
    ("slow-cone", lambda book: night(book, rpm_c=150), "below 3.0 RPM"),
    (
        "station-fault",
        lambda book: book.write("05-08 09:00", "fault", device="card", problem="absent"),
        "card",
    ),
    ("too-many-recaptures", lambda book: trial(book, 5, 9), "9 recaptured of 5 released"),
    ("few-recaptures", lambda book: trial(book, 20, 6), "6 recaptures, fewer than 7"),
    ("low-efficiency", lambda book: trial(book, 200, 8), "4.0%, under 10%"),
    ("large-batch", lambda book: book.visit("05-09 08:00", 1000), "1,000 coho"),
    ("visit-open", lambda book: book.catch("05-09 08:00", 3), "9 May 08:00 PDT"),
    ("never-released", unreleased, "30 coho marked LP"),
    ("release-exceeds-marks", overstated, "says 300 fish, but 30"),
    ("no-recent-trial", lambda book: book.visit("05-10 08:00", 3), "for 8 days"),
    ("long-set", lambda book: book.visit("05-13 08:00", 3), "No visit for 5 days"),
    ("unknown-class", lambda book: book.catch("05-09 08:00", 3, "dace"), "dace"),
]


def test_a_sound_week_raises_nothing(project):
    steady_week().into(project)
    assert check_project(project) == []


@pytest.mark.parametrize(("code", "happen", "words"), TROUBLES, ids=[trouble[0] for trouble in TROUBLES])
def test_each_trouble_is_found_with_a_remedy_and_refuses_nothing(project, code, happen, words):
    book = steady_week()
    happen(book)
    book.into(project)
    (finding,) = findings(project, code)
    assert words in finding.message
    assert finding.remedy
    assert result_of(project, species="coho").total.estimate >= 3500


def test_readings_beyond_belief_stay_out_of_the_days_means(project):
    book = steady_week()
    night(book, temp_cc=lambda index: 8500 if index == 5 else 900)
    book.visit("05-09 08:00", 1)
    book.into(project)
    assert days_of(project)["05-09"].temp_c == 9


def test_readings_are_shown_in_the_projects_units(project):
    project.change_settings(lambda settings: setattr(settings, "units", "us"))
    book = steady_week()
    night(book, temp_cc=2300)
    book.into(project)
    assert "69.8 °F" in findings(project, "warm-water")[0].message


def test_permits_count_every_death_once(project):
    def limit(settings):
        settings.permits.append(Permit(species="Coho", handled=800, dead=9))
        settings.limits.daily_dead = 10

    project.change_settings(limit)
    book = steady_week()
    book.catch("05-09 08:00", 4, dead=True)
    book.recap("05-09 08:00", 1, dead=True)
    book.mark("05-09 08:10", 30, "LC")
    book.mark("05-09 18:00", 2, "LC", dead=True)
    book.release("05-09 20:00", 25, "LC", dead=5)
    book.into(project)
    found = [(finding.severity, finding.message[:16]) for finding in findings(project, "permit-limit")]
    assert found == [("problem", "10 Coho dead, of"), ("warning", "704 Coho handled")]
    assert findings(project, "daily-deaths")[0].date == date("05-09")


def test_the_days_summary(project):
    book = steady_week()
    outage(book)
    book.samples("05-09 06:00", "05-09 07:00", temp_cc=lambda index: 900 + 10 * index, battery_mv=12_400)
    book.catch("05-09 08:00", 2, dead=True)
    book.mark("05-09 08:00", 30, "LC")
    book.visit("05-09 08:00", 40, 1)
    book.into(project)
    season = site_season(project, "Mill")
    (today,) = summarise_day(season, last_day(season))
    (coho,) = today.counts
    assert (coho.unmarked, coho.recaptured, coho.marked, coho.dead) == (42, 1, 30, 2)
    assert [(start.hour, end.hour) for start, end in today.stops] == [(22, 3)]
    assert (today.warmest_c, today.battery_v) == (9.5, 12.4)
