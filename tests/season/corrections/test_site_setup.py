import pytest

from smolttrap.errors import SmolttrapError
from smolttrap.saved_choices import split_stratum
from smolttrap.season.corrections import site_setup
from smolttrap.season.corrections.sheets import Sheet, SheetLine, enter_sheet
from smolttrap.season.imports.imported_days import keep_import
from smolttrap.season.loading import load_study
from smolttrap.store.settings import Trap
from smolttrap.study import Catch, Day, FishClass, Study
from tests.season.logbook import Logbook, date, new_project, steady_week


@pytest.fixture
def project(tmp_path):
    with new_project(tmp_path) as project:
        steady_week().into(project)
        yield project


def fish(project):
    return sum(catch.unmarked for catch in load_study(project).catches)


def test_whatever_names_a_site_follows_its_new_name(project):
    site_setup.change_site(project, "", "Mouth", ["Mill"])
    split_stratum(project, "Mill", "natural coho smolt", date("05-05"))
    site_setup.change_site(project, "Mill", "Upper", [])
    settings = project.settings
    assert (settings.traps[0].site, settings.estimate.by_class[0].site) == ("Upper", "Upper")
    assert settings.upstream_of("Mouth") == ["Upper"]
    with pytest.raises(SmolttrapError, match="There is a site mouth already"):
        site_setup.change_site(project, "Upper", "mouth", [])
    with pytest.raises(SmolttrapError, match="has traps"):
        site_setup.remove_site(project, "Upper")
    site_setup.remove_site(project, "Mouth")
    assert project.settings.site_names == ["Upper"]


def test_a_replacement_board_joins_its_trap(project):
    spare = Logbook("05-08 12:00", station="st02", name="Spare")
    spare.visit("05-09 08:00", 30)
    spare.into(project)
    old = project.settings.traps[0]
    site_setup.change_trap(project, old, old.model_copy(update={"stations": ["st01", "st02"]}))
    assert [(trap.name, trap.stations) for trap in project.settings.traps] == [("Mill", ["st01", "st02"])]
    assert fish(project) == 730


@pytest.mark.parametrize("change", [{"name": "Other"}, {"site": "Other"}, {"stations": []}])
def test_a_station_cannot_leave_the_name_under_which_its_days_were_also_imported(project, change):
    day, coho = date("05-03"), FishClass("coho", "natural", "smolt")
    keep_import(
        project, Study("old", [Day("Mill", "Mill", day, 1, day)], [Catch("Mill", "Mill", day, coho, 100)])
    )
    old = project.settings.traps[0]
    with pytest.raises(SmolttrapError, match="counted twice"):
        site_setup.change_trap(project, old, old.model_copy(update=change))
    with pytest.raises(SmolttrapError, match="must keep that name"):
        site_setup.change_site(project, "Mill", "Other", [])
    assert fish(project) == 700


def test_a_trap_known_only_from_paper_keeps_its_name(project):
    paper, unused = Trap(name="Paper", site="Mill"), Trap(name="Unused", site="Mill")
    site_setup.change_trap(project, None, paper)
    site_setup.change_trap(project, None, unused)
    enter_sheet(project, Sheet(date("05-03"), (SheetLine("catch", "coho", 5),), "Paper"), why="no station")
    with pytest.raises(SmolttrapError, match="must keep that name"):
        site_setup.change_trap(project, paper, Trap(name="Other", site="Mill"))
    with pytest.raises(SmolttrapError, match="so it stays"):
        site_setup.remove_trap(project, paper)
    site_setup.remove_trap(project, unused)
    assert [trap.name for trap in project.settings.traps] == ["Mill", "Paper"]
