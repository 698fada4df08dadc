"""A catch table's own column of flow."""

import pytest

from smolttrap.readers.options import ReadOptions
from smolttrap.sources import load_cases


def conditions(folder, heading, **reading):
    rows = [f"2026-04-{day:02},{10 + day},{flow}" for day, flow in enumerate((100, 200, -9999, 400), 1)]
    (folder / "catch.csv").write_text("\n".join([f"date,unmarked,{heading}", *rows]), encoding="utf-8")
    (folder / "trials.csv").write_text("date,released,recaptured\n2026-04-01,100,10\n")
    (case,) = load_cases(folder, ReadOptions(**reading))
    return case.series.conditions


@pytest.mark.parametrize(
    ("heading", "first"),
    [("flow_cfs", 2.8316847), ("Mean discharge (ft³/s)", 2.8316847), ("Q (m3/s)", 100), ("flow_cms", 100)],
)
def test_a_stated_unit_is_converted_and_the_column_keeps_its_heading(tmp_path, heading, first):
    found = conditions(tmp_path, heading)
    expected = [first, 2 * first, float("nan"), 4 * first]
    assert list(found["flow_cms"]) == pytest.approx(expected, nan_ok=True)
    assert found[heading][0] == 100


@pytest.mark.parametrize("heading", ["flow", "discharge", "diverted flow cfs"])
def test_no_unit_and_no_river_is_guessed(tmp_path, heading):
    assert list(conditions(tmp_path, heading)) == [heading]


def test_the_user_can_give_the_unit(tmp_path):
    found = conditions(tmp_path, "flow", columns={"flow_cfs": "flow"})
    assert found["flow_cms"][0] == pytest.approx(2.8316847)
