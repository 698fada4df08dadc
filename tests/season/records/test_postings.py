"""Which trap a station served when."""

import pytest

from smolttrap.link.configure import settings_from_project
from smolttrap.season.checks.review import check_project
from smolttrap.season.corrections.traps import post_station
from smolttrap.sources import estimate
from smolttrap.store.corrections import history, take_back
from smolttrap.store.merge import pull_project
from smolttrap.store.project import Project
from smolttrap.store.settings import Permit
from tests.season.logbook import Logbook, findings, new_project, result_of, steady_week

CREEKS = [{"name": "Mill", "site": "Mill Creek"}, {"name": "Bear", "site": "Bear Creek"}]


def catches(project):
    return {result.site: result.total.catch for result in estimate(project.folder)}


def carried(named):
    book = steady_week()
    book.write("05-08 09:00", "trap", event="pulled")
    if named:
        book.write("05-08 09:00", "setup", name=named, trap="screw", sample_s=60)
    book.write("05-08 15:00", "trap", event="set")
    for day in (9, 10, 11):
        book.visit(f"05-{day:02} 08:00", 7)
    return book


def test_a_station_that_takes_another_traps_name_has_moved_there(tmp_path):
    laptops = [new_project(tmp_path / name, traps=CREEKS) for name in "ab"]
    with laptops[0] as project, laptops[1] as other:
        assert [one.code for one in carried("Bear").into(project).notices] == ["station-moved"]
        carried("Bear").into(other)
        pull_project(project, other.folder)
        assert (catches(project), len(history(project))) == ({"Bear Creek": 21, "Mill Creek": 700}, 1)
        assert settings_from_project(project.settings, "st01", "Bear")["name"] == "Bear"

        def move_id(settings):
            settings.traps[0].stations, settings.traps[1].stations = [], ["st01"]

        other.change_settings(move_id)
        assert catches(other) == catches(project)
        take_back(project, history(project)[0].id, why="only renamed")
        assert carried("Bear").into(project).notices == []
        assert catches(project) == {"Mill Creek": 721}


@pytest.mark.parametrize("named", ["", "Bear"])
def test_a_move_to_a_new_trap_is_said_on_the_laptop(project, named):
    carried(named).into(project)
    assert len(findings(project, "station-renamed")) == bool(named)
    post_station(project, "Mill", "Bear", site="Bear Creek", start="2025-05-08 12:00", why="moved")
    assert (catches(project), findings(project, "station-renamed")) == ({"Bear Creek": 21, "Mill": 700}, [])


def test_a_replaced_board_is_asked_about_and_joins_its_trap(project):
    steady_week().into(project)
    spare = Logbook("05-08 12:00", station="st02")
    spare.visit("05-09 08:00", 100)
    spare.into(project)
    (finding,) = findings(project, "board-replaced")
    assert "board-replaced" in [notice.code for notice in estimate(project.folder)[0].notices]
    made = post_station(project, **finding.remedy.arguments, why="the old board drowned")
    assert (result_of(project).total.estimate, [trap.name for trap in project.settings.traps]) == (
        4000,
        ["Mill"],
    )
    take_back(project, made.id, why="another river's")
    assert sorted(catches(project).values()) == [100, 700]


@pytest.fixture
def stray(project):
    """Another project's station has been pulled. Returns the settings as they were before."""
    project.change_settings(lambda settings: settings.permits.append(Permit(species="coho", handled=1000)))
    steady_week().into(project)
    before = (project.folder / "project.toml").read_text(encoding="utf-8")
    theirs = Logbook(station="st02", name="Bear")
    theirs.visit("05-02 08:00", 5000)
    theirs.into(project)
    assert findings(project, "permit-limit")
    return before


def test_a_pull_is_taken_back_on_every_laptop(project, stray, tmp_path, cli):
    with new_project(tmp_path / "other") as other:
        pull_project(other, project.folder)
        assert cli("correct", "take-back-pull", "Bear", "-p", project.folder, "--why", "not ours").status == 0
        pull_project(other, project.folder)
        assert catches(project) == catches(other) == {"Mill": 700}
    assert cli("check", project.folder).out.strip() == "Nothing is doubtful."


def test_a_trap_deleted_from_the_settings_is_left_out_and_never_in_silence(project, stray):
    (project.folder / "project.toml").write_text(stray, encoding="utf-8")
    with Project.open(project.folder) as again:
        assert [(one.code, one.severity) for one in check_project(again)] == [("station-left-out", "problem")]
        assert "station-left-out" in [notice.code for notice in result_of(again).notices]
        post_station(again, "st02", "Bear", site="Bear Creek", why="ours after all")
        assert catches(again) == {"Bear Creek": 5000, "Mill": 700}


@pytest.mark.parametrize(("set_logged", "severity"), [(True, "note"), (False, "warning")])
def test_a_new_card_in_a_new_season_is_not_missing_records(project, set_logged, severity):
    book = Logbook("03-01 08:00")
    book.visit("03-02 08:00", 50)
    book.lines.clear()  # last season's card
    book.boot("05-01 08:00")
    if set_logged:
        book.write("05-01 09:00", "trap", event="set")
    book.visit("05-02 08:00", 100)
    book.into(project)
    assert findings(project, "missing-records") == []
    assert [finding.severity for finding in findings(project, "earlier-records")] == [severity]
