from itertools import permutations

from smolttrap.season.corrections import actions
from smolttrap.season.corrections.sheets import Sheet, SheetLine, enter_sheet
from smolttrap.sources import estimate
from smolttrap.store.corrections import history, take_back
from smolttrap.store.merge import pull_project
from tests.season.logbook import date, findings, new_project, result_of, steady_week


def three_laptops(folder):
    mill, deer = steady_week(), steady_week(station="st02", name="Deer")
    last = mill.catch("05-09 08:00", 500)
    mill.end("05-09 08:00")
    a, b, c = laptops = [new_project(folder / name) for name in "abc"]
    mill.into(a, mill.lines[:10])
    mill.into(b)
    mill.into(c, mill.lines[8:])
    deer.into(c)
    actions.amend(b, last, {"count": 5}, why="first thought")
    actions.amend(c, last, {"count": 50}, why="second thought")
    take_back(a, actions.void(a, ["st01:j1:5"], why="a slip").id, why="it was right")
    for laptop in (a, b):  # the same sheet, typed in twice
        enter_sheet(laptop, Sheet(date("05-10"), (SheetLine("catch", "coho", 30),)), why="paper")
    return laptops


def test_merging_in_any_order_gives_the_same_project(tmp_path):
    laptops, outcomes = three_laptops(tmp_path), []
    for number, order in enumerate(permutations(laptops)):
        with new_project(tmp_path / f"merged{number}") as merged:
            for laptop in order:
                pull_project(merged, laptop.folder)
            again = pull_project(merged, order[0].folder)
            assert (again.new_records, again.new_corrections) == (0, 0)
            assert len(findings(merged, "sheet-held-back")) == 1
            outcomes.append(([(one.site, one.total) for one in estimate(merged.folder)], history(merged)))
    assert all(outcome == outcomes[0] for outcome in outcomes)
    assert [(site, total.catch) for site, total in outcomes[0][0]] == [("Deer", 700), ("Mill", 780)]
    for laptop in laptops:
        laptop.close()


def test_settings_that_differ_are_pointed_out(project, tmp_path):
    with new_project(tmp_path / "other", timezone="UTC") as other:
        steady_week().into(other)
    summary = pull_project(project, other.folder)
    assert "timezone" in summary.warnings[0]
    assert summary.new_traps == ["Mill"]


def test_merging_a_project_into_itself_changes_nothing(project):
    steady_week().into(project)
    assert pull_project(project, project.folder).new_records == 0
    assert result_of(project).total.catch == 700
