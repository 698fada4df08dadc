import subprocess
import sys

import pytest

from tests.season.logbook import steady_week


def test_help_imports_nothing_heavy():
    code = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); import smolttrap.__main__"
    printed = subprocess.run(
        [sys.executable, "-c", code, "--help"], capture_output=True, text=True, check=True
    )
    assert "estimate" in printed.stdout
    assert not {"scipy", "numpy", "textual", "pydantic", "matplotlib"} & set(printed.stdout.split())


def test_estimate_gives_the_fixed_json(cli, published):
    (result,) = cli("estimate", published / "akalura-1997.csv", "--json").json["results"]
    assert result["total"]["estimate"] == pytest.approx(206_453.4, abs=0.05)
    assert {"source", "site", "species", "method", "total", "strata", "warnings"} <= result.keys()
    assert {"catch", "estimate", "se", "lower", "upper"} <= result["total"].keys()
    keys = "label start end released recaptured unmarked efficiency estimate se lower upper"
    assert set(keys.split()) <= result["strata"][0].keys()
    assert result["strata"][0]["start"] == "1997-04-30"


def test_estimate_prints_whole_figures_and_users_text(cli, tmp_path):
    table = tmp_path / "strata.csv"
    table.write_text("stratum,released,recaptured,unmarked\n[bold]a\x1b[2J,999,9,123456789\n")
    printed = cli("estimate", table).out
    assert "[bold]a" in printed
    assert "\x1b" not in printed
    assert "12,345,678,900" in printed


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["estimate", "nowhere.csv"], 1, "nowhere.csv"),
        (["check"], 1, "smolttrap init"),
        (["pull"], 1, "smolttrap init"),
        (["estimate", "--method", "guess"], 2, "guess"),
        (["estimate", "--from", "May"], 2, "2026-05-14"),
        (["pull", "--port", "COM3", "--card", "E:"], 2, "only one"),
        (["init", "--timezone", "Mars"], 2, "not a time zone"),
    ],
)
def test_failures_are_a_message_and_a_status(cli, tmp_path, monkeypatch, arguments, status, words):
    monkeypatch.chdir(tmp_path)
    outcome = cli(*arguments)
    assert (outcome.status, outcome.out) == (status, "")
    assert words in outcome.err


def test_a_new_project_is_empty_and_is_not_made_twice(cli, tmp_path):
    assert (
        cli("init", tmp_path, "--species", "coho", "--json").json["settings"]["classes"][0]["species"]
        == "coho"
    )
    assert cli("check", tmp_path, "--json").json == {"findings": []}
    assert cli("estimate", tmp_path, "--json").json["results"][0]["total"]["estimate"] is None
    assert cli("init", tmp_path).status == 1


def test_a_season_on_paper_alone(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("init", "--trap", "Fan", "--trap-type", "fan")
    for sheet in (
        "2025-05-01 --catch 38 --dead 2 --release UC=99",
        "2025-05-02 --catch smolt=60 --recap smolt/UC=19",
    ):
        assert cli("correct", "sheet", "--why", "no station", "--date", *sheet.split()).status == 0
    assert cli("estimate", "--json").json["results"][0]["total"]["estimate"] == 500
    assert cli("correct", "sheet", "--why", "x", "--date", "2025-05-03", "--recap", "5").status == 2


def test_a_slip_is_found_corrected_and_the_correction_taken_back(cli, project, monkeypatch):
    book = steady_week()
    book.visit("05-09 08:00", 1000)
    book.into(project)
    monkeypatch.chdir(project.folder)

    def catch():
        return cli("estimate", "--json").json["results"][0]["total"]["catch"]

    ((record,),) = [finding["records"] for finding in cli("check", "--json").json["findings"]]
    assert record in cli("records").out
    made = cli(
        "correct", "amend", record, "count=100", "--why", "an extra [zero]", "--who", "crew 2", "--json"
    ).json
    assert catch() == 800
    assert cli("check").out.strip() == "Nothing is doubtful."
    cli("correct", "take-back", made["id"], "--why", "it was a big night")
    assert catch() == 1700
    assert "an extra [zero]" in cli("correct", "list").out


def test_check_fails_only_for_problems(cli, project):
    book = steady_week()
    book.catch("05-09 08:00", 1)
    book.into(project, book.lines[:5] + book.lines[6:])
    assert cli("check", project.folder).status == 1
    book.into(project)
    outcome = cli("check", project.folder)
    assert (outcome.status, "visit-open" in outcome.out, "problem" in outcome.out) == (0, True, False)
