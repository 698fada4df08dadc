"""Settings that would be misread, and a database that is missing, copied or of an earlier format."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from smolttrap.errors import SmolttrapError
from smolttrap.season.corrections.actions import add_note
from smolttrap.store.merge import pull_project
from smolttrap.store.project import Project
from smolttrap.store.settings import Trap
from tests.season.logbook import findings, new_project, result_of, steady_week

V1 = Path(__file__).parents[1] / "fixtures" / "v1" / "project"
TRAP = '[[traps]]\nname = "{}"\nsite = "{}"\n'
CLASS = '[[classes]]\ncode = "{}"\nspecies = "{}"\nstage = "{}"\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[season]\nday_ends = 4", "season day_ends: 4 is only a number"),
        ("[season]\nnight_starts = 2000", "season night_starts"),
        ('[season]\nnight_ends = "06:00Z"', "season night_ends: .* leave out its zone"),
        ("[season]\nnight_weight = true", "season night_weight: it cannot be true or false"),
        ("[estimate]\nstart = 0", "estimate start"),
        ("[estimate]\nstarts = [2026]", "estimate starts no. 1"),
        (
            TRAP.format("A", "Mill Creek") + TRAP.format("B", "mill  creek"),
            "traps: the site 'mill  creek' differs",
        ),
        (TRAP.format("Left bank", "A") + TRAP.format("Leftbank", "B"), "traps: the trap 'Leftbank' differs"),
        (
            CLASS.format("a", "coho", "fry") + CLASS.format("b", "Coho ", "smolt"),
            "classes: the species 'Coho ' differs",
        ),
        (
            CLASS.format("a", "coho", "fry") + CLASS.format("b", "coho", "Fry"),
            "classes: the stage 'Fry' differs",
        ),
        ('marks = ["UC", "uc"]', "marks: the mark 'uc' differs"),
    ],
)
def test_a_setting_that_would_be_misread_is_refused_by_its_key(tmp_path, text, words):
    (tmp_path / "project.toml").write_text(text)
    with pytest.raises(SmolttrapError, match=words):
        Project.open(tmp_path)


def test_a_merge_spells_their_names_as_ours(project, tmp_path):
    project.change_settings(lambda settings: settings.traps.append(Trap(name="Left", site="Mill Creek")))
    theirs = {
        "traps": [Trap(name="Right", site="mill creek")],
        "classes": [{"code": "fry", "species": "Coho"}],
        "marks": ["uc"],
    }
    new_project(tmp_path / "other", **theirs).close()
    pull_project(project, tmp_path / "other")
    assert (project.settings.site_names, project.settings.classes[-1].species) == (["Mill Creek"], "coho")


@pytest.mark.parametrize("by_hand", [True, False])
@pytest.mark.parametrize("placeholder", [True, False])
def test_a_missing_database_is_never_made_anew_unasked(tmp_path, cli, by_hand, placeholder):
    if by_hand:
        (tmp_path / "project.toml").write_text('name = "Mill"\n')
    with Project.open(tmp_path) if by_hand else Project.create(tmp_path) as project:
        add_note(project, "something to lose")
    database = tmp_path / "project.sqlite"
    database.write_bytes(b"") if placeholder else database.unlink()
    for command in ("check", "estimate"):
        assert cli(command, tmp_path, "--json").json["notices"][0]["code"] == "database-missing"
    assert not (database.exists() and database.stat().st_size)
    assert [cli("init", tmp_path, "--new-database").status, cli("check", tmp_path).status] == [0, 0]


def test_a_sync_conflicts_copy_is_noticed_until_it_is_merged(project, tmp_path):
    book = steady_week()
    book.into(project)
    with Project.open(shutil.copytree(project.folder, tmp_path / "other")) as other:
        book.visit("05-09 08:00", 100)
        book.into(other)
    copy = shutil.copy(other.database.path, project.folder / "project (conflicted copy 2025-05-09).sqlite")
    (finding,) = findings(project, "conflict-copy")
    assert "conflict-copy" in [notice.code for notice in result_of(project).notices]
    pull_project(project, finding.remedy.arguments["project"])
    assert (result_of(project).total.catch, findings(project, "conflict-copy"), copy.exists()) == (
        800,
        [],
        True,
    )


def test_a_project_of_format_1_is_upgraded_by_opening_it_and_not_by_merging_it(project, tmp_path):
    def format_of(path):
        with closing(sqlite3.connect(path)) as connection:
            return connection.execute("PRAGMA user_version").fetchone()[0]

    old = shutil.copytree(V1, tmp_path / "old")
    pull_project(project, old)
    assert {path.name: path.read_bytes() for path in old.iterdir()} == {
        path.name: path.read_bytes() for path in V1.iterdir()
    }
    Project.open(old).close()
    assert [format_of(old / name) for name in ("project.sqlite", "project.sqlite.format-1.backup")] == [2, 1]
