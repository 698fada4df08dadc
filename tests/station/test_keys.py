"""Tallies, batches and undo."""

from hypothesis import given
from hypothesis import strategies as st

from tests.station.rig import Rig, standing_counts
from trapschema.models import validate_line
from trapstation.devices import KEYS, TONES
from trapstation.views import COLUMNS, PAGE_LINES, TallyView


def test_one_press_is_one_fish_and_each_button_has_its_tone(rig):
    assert [rig.press(button) for button in ("catch", "recap", "mark")] == ["catch", "recap", "mark"]
    assert rig.records("tally") == [
        {"what": "catch", "count": "1", "fish": "coho"},
        {"what": "recap", "count": "1", "fish": "coho", "mark": "UC"},
        {"what": "mark", "count": "1", "fish": "coho", "mark": "UC"},
    ]
    assert (rig.view.catch, rig.view.recap, rig.view.marked) == (1, 1, 1)


def test_digits_make_one_batch(rig):
    rig.press("5844")
    assert rig.view.entry == "5844"
    rig.press("catch catch")
    assert (standing_counts(rig.lines()), rig.view.catch, rig.view.entry) == ([1, 5844], 5845, "")


def test_a_leading_zero_and_a_sixth_digit_are_refused(rig):
    assert [rig.press("0"), rig.press("catch"), rig.press("999999"), rig.press("catch")] == [
        "refused",
        "catch",
    ] * 2
    assert standing_counts(rig.lines()) == [1, 99_999]


def test_a_batch_outlasts_a_change_of_class_and_a_look_at_the_menu(rig):
    rig.press("25 class enter menu menu catch")
    assert rig.records("tally") == [{"what": "catch", "count": "25", "fish": "chinook"}]


def test_the_display_counts_each_class_and_mark_apart(rig):
    rig.press("3 catch 4 mark class 5 catch code")
    assert (rig.view.fish, rig.view.mark, rig.view.catch, rig.view.marked) == ("chinook", "LC", 5, 0)
    rig.press("class code code code")
    assert (rig.view.fish, rig.view.mark, rig.view.catch, rig.view.marked) == ("coho", "UC", 3, 4)


def test_dead_flags_the_next_tally_only(rig):
    rig.press("dead 2 catch catch dead dead catch")
    assert [tally.get("dead") for tally in rig.records("tally")] == ["1", None, None]


def test_undo_steps_back_through_the_tallies_and_then_refuses(rig):
    rig.press("1 catch 2 catch 3 catch")
    assert (rig.press("undo"), rig.view.note, rig.view.catch) == ("undo", "Undid 3 catch", 3)
    assert [rig.press("undo") for _ in range(3)] == ["undo", "undo", "refused"]
    assert standing_counts(rig.lines()) == [] and len(rig.records("undo")) == 3


def test_undo_rubs_out_what_is_half_typed_before_it_touches_a_record(rig):
    rig.press("catch 25 dead undo menu undo")
    assert (rig.records("undo"), rig.view.entry, rig.view.dead) == ([], "", False)


def test_undo_reopens_a_visit_just_ended_but_not_once_the_next_has_begun(rig):
    end_visit = "menu 1 1 enter enter enter 1 enter"
    rig.press(f"7 catch {end_visit} undo")
    assert rig.view.catch == 7
    rig.press(f"{end_visit} catch")
    assert [rig.press("undo"), rig.press("undo")] == ["undo", "refused"]


def test_undo_does_not_reach_yesterday(rig):
    rig.press("catch")
    rig.wait(3 * 3600, 600)
    assert (rig.press("undo"), rig.view.note) == ("refused", "Nothing to undo")


def test_digits_left_behind_do_not_swell_the_next_days_first_tally(rig):
    rig.press("50 dead")
    rig.wait(600, 60)
    rig.press("catch")
    assert rig.records("tally") == [{"what": "catch", "count": "1", "fish": "coho"}]


def test_a_button_counts_one_fish_from_the_middle_of_the_menu(rig):
    assert rig.press("menu 1 1 2 450 catch") == "catch"
    assert standing_counts(rig.lines()) == [1] and isinstance(rig.view, TallyView)


@given(st.lists(st.sampled_from([*KEYS, "menu", "enter", "enter", "1", "1", "2", "4"]), max_size=80))
def test_no_order_of_keys_loses_a_fish(tmp_path_factory, keys):
    rig = Rig(
        tmp_path_factory.mktemp("keys"), segment_blocks=60, classes=["a" * 16, "b"], places=["p"]
    ).boot()
    for key in keys:
        tone = rig.press(key)
        assert tone in TONES and (tone == key or key not in ("catch", "recap", "mark"))
        lines = getattr(rig.view, "lines", ())
        assert len(lines) <= PAGE_LINES and all(len(line) <= COLUMNS for line in lines)
    kinds = [validate_line(line).kind for line in rig.lines()]
    assert kinds.count("tally") == sum(key in ("catch", "recap", "mark") for key in keys)
    before = dict(rig.station.memory.tallies.checkpoint(), fish="", mark="")
    assert dict(rig.boot().station.memory.tallies.checkpoint(), fish="", mark="") == before
    rig.switch_off()
