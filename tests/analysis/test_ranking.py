import pytest

from smolttrap.analysis.ranking import shortlist, sized
from smolttrap.notices import Notice
from tests.analysis.studies import only_result, study

TRIALS = [(day, 999, 199) for day in (0, 1, 10, 11)]  # each fish caught stands for five
RUN = [0, 0, 0, *[100] * 4, None, None, None, *[100] * 4, 0, 0, 0]


def told(*notices):
    data = study(RUN, TRIALS)
    data.notices += notices
    return only_result(data)


def test_a_gap_puts_its_filled_fish_at_stake_and_is_led_with_once():
    result = told()
    gap = next(notice for notice in result.notices if notice.code == "long-gap")
    assert gap.stake == pytest.approx(3 * 100 * 5, rel=0.1)
    assert gap.as_json()["stake"] == gap.stake
    assert sized(Notice("any", "So.", stake=1_549)).text == "About 1,500 fish at stake. So."
    of_gaps = {"long-gap", "gap-at-peak", "filled-in"}
    assert of_gaps <= {notice.code for notice in result.notices}
    assert sum(notice.code in of_gaps for notice in shortlist(result.notices).shown) == 1


def test_the_three_weightiest_lead_and_none_is_lost():
    result = told(*(Notice("new", f"Doubt {fish}.", stake=fish) for fish in (1, 9e3, 7e3, 8e3, 6e3)))
    short = shortlist(result.notices)
    assert [notice.stake for notice in short.top] == [9e3, 8e3, 7e3]
    assert len(short.shown) + len(short.rest) == len(result.notices)
    assert result.warnings == tuple(notice.text for notice in result.notices)


def test_a_stake_that_came_with_a_notice_is_kept():
    result = told(Notice("found-stopped", "Stopped.", stake=123.0))
    assert [notice.stake for notice in result.notices if notice.text == "Stopped."] == [123.0]


def test_problems_and_the_projects_note_are_never_hidden():
    heavy = (Notice("new", f"Doubt {number}.", stake=1e6) for number in range(5))
    result = told(
        *heavy,
        Notice("new", "Lost.", severity="problem"),
        Notice("project-note", "Simulated.", severity="note"),
    )
    short = shortlist(result.notices)
    assert [notice.text for notice in short.always] == ["Simulated.", "Lost."] and len(short.top) == 3


def test_an_unknown_warning_outranks_a_trifle_and_an_unknown_note_does_not():
    result = told(
        Notice("a", "Note.", severity="note"), Notice("b", "Trifle.", stake=2), Notice("c", "Unknown.")
    )
    assert [one.code for one in result.notices if len(one.code) == 1] == ["c", "b", "a"]


def test_stray_recaptures_and_missing_records_are_sized_by_their_number():
    strays, missing = (
        Notice("orphan-recapture", "Strays.", count=199),
        Notice("missing-records", "Gone.", count=80),
    )
    result = told(strays, missing)
    stakes, run = {notice.text: notice.stake for notice in result.notices}, result.total.estimate
    assert stakes["Strays."] == pytest.approx(run / 5)  # a fifth trial's worth, beside four
    assert stakes["Gone."] == pytest.approx(run / 10)  # a tenth of the catch
