import csv

import pytest

from smolttrap import check_project
from smolttrap.errors import SmolttrapError
from smolttrap.season.loading import load_study
from smolttrap.store.project import Project
from smolttrap.virtual.demo import make_demo


@pytest.fixture(scope="module", params=[None, False], ids=["default", "cpython"])
def demo(request, tmp_path_factory):
    folder, steps = tmp_path_factory.mktemp("demo"), []
    summary = make_demo(folder, lambda done, total: steps.append(done / total), micropython=request.param)
    assert steps == sorted(steps) and steps[-1] == 1
    assert (summary.set_aside, summary.holes, summary.warnings, summary.clock_error_s) == (0, [], [], 0)
    return folder


def test_the_season_comes_through_to_the_published_catch_and_its_estimate(cli, demo):
    (result,) = cli("estimate", demo, "--gaps", "ignore", "--json").json["results"]
    total = result["total"]
    assert (total["catch"], round(total["estimate"], 1), round(total["se"], 1)) == (10_660, 40_371.2, 1_529.4)
    assert result["species"] == "coho" and any("simulated" in warning for warning in result["warnings"])


def test_every_trial_keeps_its_figures_and_its_distance(demo, published):
    with (published / "deep-creek-2002" / "trials.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    with Project.open(demo) as project:
        trials = load_study(project).trials
    assert sorted((str(t.date), t.mark, t.released, t.recaptured, t.distance_m) for t in trials) == sorted(
        (row["date"], row["mark"], int(row["released"]), int(row["recaptured"]), int(row["distance_m"]))
        for row in rows
    )


def test_the_night_when_debris_stopped_the_cone_is_found_and_filled_in(cli, demo):
    assert "from 15 Jun 00:30 AKDT to 15 Jun 08:00 AKDT" in cli("check", demo).out
    assert cli("estimate", demo, "--json").json["results"][0]["total"]["estimate"] > 40_372


def test_its_simulated_sensors_explain_nothing(cli, demo):
    (result,) = cli("diagnose", demo, "--json").json["results"]
    assert result["regression"]["covariates"] == ["period", "distance_m"]
    assert "sensor" not in cli("check", demo).out


def test_running_it_again_adds_nothing(cli, demo):
    assert cli("demo", demo, "--no-tui", "--json").json["new_records"] == 0


def test_a_users_project_is_left_alone(tmp_path):
    Project.create(tmp_path).close()
    with pytest.raises(SmolttrapError, match="a project of yours"):
        make_demo(tmp_path)


def test_its_only_findings_are_the_debris_and_the_real_trials_that_did_badly(cli, demo):
    with Project.open(demo) as project:
        assert {finding.code for finding in check_project(project)} == {"outage", "odd-trial"}
    assert "were marked, but" not in cli("estimate", demo, "--all-warnings").out
