"""What the architecture promises to someone who edits the source, tried on a copy of it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import smolttrap
from smolttrap.store.cache import DOWNSTREAM
from tests.season.logbook import result_of, steady_week

_METHOD_LIST = """
import sys
from smolttrap.project_view import view_of
from smolttrap.store.project import Project
from smolttrap.tui.dialogs.choosing import method_picker
print(method_picker(view_of(Project.open(sys.argv[1])))._values)
"""


class Source:
    def __init__(self, folder):
        self.package = shutil.copytree(
            Path(smolttrap.__file__).parent, folder / "smolttrap", ignore=shutil.ignore_patterns("*.pyc")
        )

    def replace(self, file, old, new):
        text = (self.package / file).read_text(encoding="utf-8")
        assert old in text
        (self.package / file).write_text(text.replace(old, new, 1), encoding="utf-8")

    def python(self, *arguments):
        paths = [str(self.package.parent), os.environ.get("PYTHONPATH", "")]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
        command = [sys.executable, "-P", *map(str, arguments)]
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout

    def total(self, *arguments):
        return json.loads(self.python("-m", "smolttrap", "estimate", "--json", *arguments))["results"][0][
            "total"
        ]


@pytest.fixture
def source(tmp_path, project):
    steady_week().into(project)
    return Source(tmp_path / "source")


def test_the_cache_follows_a_change_to_the_derivation(source, project):
    assert result_of(project).total.catch == 700
    source.replace("season/effort/days.py", "fish, count, dead[fish]", "fish, 2 * count, dead[fish]")
    assert source.total(project.folder)["catch"] == 1400
    assert result_of(project).total.catch == 700


def test_nothing_that_is_cached_comes_from_code_that_the_cache_ignores(source, project):
    program = (
        "import sys, smolttrap; smolttrap.check_project(smolttrap.Project.open(sys.argv[1])); "
        "print(*(name.split('.')[1] for name in sys.modules if name.startswith('smolttrap.')))"
    )
    used = set(source.python("-c", program, project.folder).split())
    assert "season" in used
    assert used & DOWNSTREAM == set()


def test_a_method_that_is_registered_is_offered_everywhere(source, project, tmp_path):
    (source.package / "analysis/methods/padded.py").write_text(
        "from smolttrap.analysis.methods.closed import stratified\n"
        "def fit(case): return stratified(case).shifted([1000])\n"
    )
    entry = '"padded": Method("padded:fit", "A thousand more", "The textbook figure, padded."),'
    source.replace("choices.py", "METHODS = {", f"METHODS = {{{entry}")
    assert source.total(project.folder, "--method", "padded")["estimate"] == 3500 + 1000
    assert "padded" in source.python("-c", _METHOD_LIST, project.folder)
    with (project.folder / "project.toml").open("r+") as settings:
        text = settings.read().replace('"stratified"', '"padded"')
        settings.seek(0), settings.write(text), settings.truncate()
    source.python("-m", "smolttrap", "report", project.folder, "--to", tmp_path / "report.html")
    assert "The textbook figure, padded." in (tmp_path / "report.html").read_text(encoding="utf-8")
