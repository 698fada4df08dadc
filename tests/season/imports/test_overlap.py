"""The same days or trials from a station, a sheet and imported tables, in whichever order they come."""

import pytest

from smolttrap.importing import import_tables
from smolttrap.season.corrections.sheets import Sheet, SheetLine, enter_sheet
from smolttrap.season.loading import load_study, site_season
from smolttrap.season.views.day_summary import summarise_day
from smolttrap.store.merge import pull_project
from smolttrap.store.settings import Site, Trap
from tests.readers.samples import save_folder
from tests.season.logbook import Logbook, date, days_of, new_project, result_of, steady_week, warned

CLASS = "coho,natural,smolt"


@pytest.fixture
def mill(tmp_path):
    """A project with its site, before any trap is known."""
    with new_project(tmp_path / "mill", sites=[Site(name="Mill")]) as project:
        yield project


def bring(project, catch=None, trials=None, trap=""):
    """Import the catch of some days of May, and trials as `id,date,released,recaptured`."""
    tables = {}
    if catch:
        rows = (f"2025-05-{day:02},{trap},{CLASS},{count}\n" for day, count in catch.items())
        tables["catch"] = "date,trap,species,origin,stage,unmarked\n" + "".join(rows)
    if trials:
        tables["trials"] = "trial,date,released,recaptured\n" + "\n".join(trials)
    folder = save_folder(project.folder.with_name(f"{project.folder.name}-tables"), **tables)
    return import_tables(project, [folder])


def down_on_the_4th_and_5th():
    book = Logbook()
    for day in (2, 3, 6, 7):
        book.visit(f"05-0{day} 08:00", 100, 19 if day == 3 else 0)
        if day == 2:
            book.release("05-02 20:00", 99)
    return book


@pytest.mark.parametrize("pulled_first", [True, False])
def test_days_tabled_while_the_station_was_down_are_added(mill, pulled_first):
    if pulled_first:
        down_on_the_4th_and_5th().into(mill)
    assert bring(mill, {4: 40, 5: 60}).new_fish == 100
    down_on_the_4th_and_5th().into(mill)
    result = result_of(mill)
    assert [day.catch for day in result.days] == [100, 100, 40, 60, 100, 100]
    assert warned(result, "counts between two visits")
    assert bring(mill, {4: 40, 5: 60}).id is None


def test_sheets_on_either_side_of_imported_days_do_not_swallow_them(tmp_path):
    with new_project(tmp_path / "paper", traps=[Trap(name="Mill", site="Mill")]) as project:
        bring(project, {3: 30, 4: 40})
        for day in ("05-02", "05-05"):
            enter_sheet(project, Sheet(date(day), (SheetLine("catch", "coho", 5),)), why="paper")
        assert [day.catch for day in result_of(project).days] == [5, 30, 40, 5]


def test_a_table_that_shares_out_a_set_adds_nothing_to_it(mill):
    bring(mill, {4: 30, 5: 30, 6: 40})
    down_on_the_4th_and_5th().into(mill)
    assert result_of(mill).total.catch == 400
    assert days_of(mill)["05-04"].counted_on == date("05-06")


@pytest.mark.parametrize("trap", ["", "MILL"])
def test_a_week_imported_and_then_pulled_counts_once(mill, trap):
    bring(mill, dict.fromkeys(range(2, 9), 100), ["1,2025-05-02,99,19"], trap)
    steady_week().into(mill)
    result = result_of(mill)
    assert (result.total.catch, result.total.estimate) == (700, 3500)
    assert [(stratum.released, stratum.recaptured) for stratum in result.strata] == [(99, 19)]


def test_a_class_imported_before_the_first_pull_joins_the_stations(mill, tmp_path):
    tables = save_folder(tmp_path / "early", catch="date,species,unmarked\n2025-05-01,Coho,100\n")
    import_tables(mill, [tables])
    steady_week().into(mill)
    assert result_of(mill).total.estimate == 4000
    assert import_tables(mill, [tables]).id is None


def test_a_trial_told_two_ways_is_used_once_and_named(mill):
    bring(mill, trials=["1,2025-05-02,99,21"])
    steady_week().into(mill)
    result = result_of(mill)
    assert result.total.estimate == 3500
    assert warned(result, "has it as 21 recaptured of 99")


def test_one_trap_under_two_names_is_pointed_out(mill):
    steady_week().into(mill)
    bring(mill, dict.fromkeys(range(2, 9), 100), trap="RST")
    assert warned(result_of(mill), "Traps Mill and RST have the same catch on 7 days")


def test_a_second_trap_is_added_without_that_warning(mill):
    steady_week().into(mill)
    bring(mill, {day: 96 + day for day in range(2, 9)}, trap="RST")
    result = result_of(mill)
    assert (result.total.catch, warned(result, "the same catch")) == (1407, False)


def test_two_laptops_may_each_number_their_trials_from_one(mill, tmp_path):
    bring(mill, {2: 10, 3: 10}, ["1,2025-05-02,99,19"])
    with new_project(tmp_path / "other", sites=[Site(name="Mill")]) as other:
        bring(other, {3: 11, 4: 10, 5: 10}, ["1,2025-05-04,50,9", "2,2025-05-02,99,19"])
    pull_project(mill, other.folder)
    trials = {trial.id: trial.released for trial in load_study(mill).trials}
    assert trials == {"1": 99, "1@2025-05-04": 50}
    result = result_of(mill)
    assert result.total.catch == 40
    assert warned(result, "differ in the catch of 1 day")


def test_an_imported_day_does_not_claim_that_no_fish_were_marked(mill):
    steady_week().into(mill)
    bring(mill, {9: 40})
    counts = [summarise_day(site_season(mill, "Mill"), date(day))[0].counts[0] for day in ("05-02", "05-09")]
    assert [(own.unmarked, own.marked, own.released) for own in counts] == [(100, 0, 99), (40, None, None)]


def table(project, name, text):
    return import_tables(project, [save_folder(project.folder.with_name(name), catch=text)])


def with_a_gap():
    """100 coho a day from 2 to 16 May, but none counted from the 9th to the 14th."""
    book = steady_week(trap="fan")
    for day in (15, 16):
        book.visit(f"05-{day} 08:00", 100)
    return book


def test_a_table_may_say_that_a_stations_trap_was_not_fished_or_was_moved(mill):
    with_a_gap().into(mill)
    idle = "date,unmarked,fished,moved\n" + "".join(f"2025-05-{day:02},,0,\n" for day in range(9, 15))
    assert table(mill, "flood", idle).new_days == 6
    assert result_of(mill).total.estimate == 15 * 500
    assert table(mill, "move", "date,unmarked,fished,moved\n2025-05-16,100,1,yes\n").new_days == 1
    assert [name for name, day in days_of(mill).items() if day.moved] == ["05-16"]
    assert table(mill, "again", idle).id is None


def test_a_share_fished_that_is_not_used_is_not_reported_as_new(mill):
    steady_week().into(mill)
    summary = table(mill, "half", "date,unmarked,fished\n2025-05-04,100,0.5\n")
    assert (summary.id, [notice.code for notice in summary.notices]) == (None, ["import-not-used"])


@pytest.mark.parametrize("pulled_first", [True, False])
@pytest.mark.parametrize("logged", [True, False])
def test_a_table_of_other_fish_changes_nothing_of_ours(mill, pulled_first, logged):
    book = with_a_gap()
    if logged:
        book.write("05-08 08:00", "trap", event="pulled")
        book.write("05-14 08:00", "trap", event="set")
    if pulled_first:
        book.into(mill)
    table(
        mill,
        "dace",
        "date,species,unmarked\n" + "".join(f"2025-05-{day:02},dace,3\n" for day in range(7, 12)),
    )
    book.into(mill)
    assert result_of(mill, species="dace").total.catch == 15
    coho = result_of(mill, species="coho")
    assert coho.total.estimate == pytest.approx((15 if logged else 9) * 500)
    assert coho.days[9].catch == (None if logged else 14)
