"""Agencies' own files, against totals that were added up from them independently."""

import json
import re
from collections import Counter
from operator import add

import pytest

from tests.readers.samples import read

CHINOOK = "--species", "Chinook salmon", "--origin", "natural", "--json"


def expected_of(folder):
    return json.loads((folder / "expected.json").read_text(encoding="utf-8"))


def totals(result):
    strata = result["strata"]
    return result["total"]["catch"], sum(s["released"] for s in strata), sum(s["recaptured"] for s in strata)


@pytest.mark.parametrize("name", ["feather-2023", "tisdale-2023"])
def test_camp_totals(public, cli, name):
    expected = expected_of(public / name)
    results = cli("estimate", public / name, *CHINOOK).json["results"]
    assert [sum(column) for column in zip(*map(totals, results), strict=True)] == [
        expected[key] for key in ("unmarked_natural_chinook", "total_released", "total_recaptured")
    ]
    assert all(result["total"]["estimate"] > result["total"]["catch"] for result in results)


@pytest.mark.parametrize("name", ["feather-2023", "tisdale-2023", "deer-mill-2024"])
def test_each_trial_and_its_site(public, name):
    expected = {
        trial["id"]: ((trial.get("site") or trial["stream"])[:4], trial["released"], trial["recaptured"])
        for trial in expected_of(public / name)["trials"]
    }
    assert {t.id: (t.site[:4], t.released, t.recaptured) for t in read(public / name).trials} == expected


def test_catch_by_month_and_stopped_traps(public):
    expected, study = expected_of(public / "tisdale-2023"), read(public / "tisdale-2023")
    months = Counter()
    for catch in study.catches:
        if (catch.fish_class.species, catch.fish_class.origin) == ("Chinook salmon", "natural"):
            months[f"{catch.date:%Y-%m}"] += catch.unmarked
    assert months == +Counter(expected["unmarked_natural_chinook_by_month"])
    stopped = expected["visits_by_trap_functioning"]["Trap stopped functioning"]
    told = (
        re.search(r"stopped at (\d+) of", one.text) for one in study.notices if one.code == "found-stopped"
    )
    assert sum(int(found[1]) for found in told) == stopped


def test_datatackle_totals(public, cli):
    expected = expected_of(public / "deer-mill-2024")
    results = cli("estimate", public / "deer-mill-2024", *CHINOOK).json["results"]
    assert [result["season"] for result in results] == ["2024", "2024", "2025"]
    summed = {}
    for result in results:
        summed[result["site"]] = tuple(map(add, totals(result), summed.get(result["site"], (0, 0, 0))))
    assert summed == {
        f"{stream} RST": tuple(
            expected[f"{key}_by_stream"][stream] for key in ("unmarked_chinook", "released", "recaptured")
        )
        for stream in expected["visits"]
    }
    catches = read(public / "deer-mill-2024").catches
    assert (
        sum(c.dead for c in catches if c.fish_class.species == "Chinook salmon") == expected["dead_chinook"]
    )
