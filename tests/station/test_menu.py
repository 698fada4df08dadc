import pytest


def test_a_visit_with_no_fish_is_a_record_too(rig):
    rig.press("menu 1 1 enter enter enter")
    assert rig.view.lines[0] == "1 No fish in box"
    assert rig.press("1 enter") == "saved"
    assert rig.records("visit") == [{"found": "normal"}]


def test_a_visit_takes_debris_staff_gauge_and_turbidity_and_starts_the_count_afresh(rig):
    rig.press("12 catch recap 3 mark menu 1 3 4 dead 120 enter 4 code 5 enter 1")
    assert rig.view.lines[:2] == ["Catch 12", "Recap 1"]
    rig.press("enter")
    assert rig.records("visit") == [
        {"found": "stopped", "debris": "heavy", "staff_mm": "-120", "turbidity_dntu": "45"}
    ]
    assert (rig.view.catch, rig.view.recap, rig.view.marked) == (0, 0, 3)


def test_a_livebox_emptied_without_a_count_says_so(rig):
    rig.press("menu 1 2 1 0 enter 12 enter 2 enter")
    assert rig.records("visit") == [
        {"found": "impaired", "debris": "none", "staff_mm": "0", "turbidity_dntu": "120", "uncounted": "1"}
    ]


@pytest.mark.parametrize("key", ["clear", "menu", "undo"])
def test_leaving_the_menu_saves_nothing(rig, key):
    rig.press(f"catch menu 1 1 enter enter enter 1 {key}")
    assert (rig.records("visit"), rig.view.catch) == ([], 1)


def test_a_release_is_the_marked_fish_less_the_dead(build):
    rig = build(places=["bridge", "bend"])
    rig.press("75 mark dead 2 mark")
    assert rig.view.marked == 73
    rig.press("menu 2 enter enter 2 enter")
    assert rig.records("release") == [
        {"fish": "smolt", "mark": "UC", "released": "73", "dead": "2", "place": "bend"}
    ]
    assert rig.view.marked == 0
    assert (rig.press("undo"), rig.view.marked) == ("undo", 73)


def test_one_of_several_groups_is_released_and_the_others_wait(rig):
    rig.press("10 mark code 20 mark menu 2")
    assert rig.view.lines == ["1 LC coho", "2 UC coho"]
    rig.press("2 enter 1 enter enter")
    assert rig.records("release") == [{"fish": "coho", "mark": "UC", "released": "9", "dead": "1"}]
    assert rig.view.marked == 20


def test_hatchery_fish_are_released_without_being_tallied(rig):
    assert rig.press("menu 2 enter") == "refused"
    assert rig.press("500 enter 501 enter") == "refused"
    rig.press("enter enter")
    assert rig.records("release") == [{"fish": "coho", "mark": "UC", "released": "500", "dead": "0"}]


def test_a_long_list_comes_a_page_at_a_time(build):
    rig = build(places=list("abcdefgh"))
    rig.press("mark menu 2 enter enter 4 4")
    assert rig.view.lines == ["1 g", "2 h"]
    assert [rig.press("3"), rig.press("2 enter")] == ["refused", "saved"]
    assert rig.records("release")[0]["place"] == "h"


def test_lengths_follow_one_another_and_add_to_no_count(rig):
    rig.press("menu 3 1 105 enter 98 enter")
    assert rig.view.lines == ["Saved 98 mm"]
    assert [rig.press("2001 enter"), rig.press("undo"), rig.view.lines] == [
        "refused",
        "undo",
        ["Undid 98 mm"],
    ]
    assert [length["fork_mm"] for length in rig.records("length")] == ["105", "98"]
    assert rig.records("tally") == []


def test_a_length_is_never_taken_for_a_batch(rig):
    rig.press("menu 3 1 105 enter catch 98 catch enter catch catch")
    assert [tally["count"] for tally in rig.records("tally")] == ["1"] * 3
    assert [length["fork_mm"] for length in rig.records("length")] == ["105", "98"]


def test_no_more_survive_a_holding_test_than_were_held(rig):
    assert rig.press("menu 4 1 20 enter 21 enter") == "refused"
    rig.press("19 enter enter")
    assert rig.records("holding") == [{"fish": "coho", "mark": "UC", "held": "20", "survived": "19"}]


@pytest.mark.parametrize(
    ("keys", "event"),
    [("2 1", "set"), ("2 2", "pulled"), ("2 3", "moved"), ("3 1", "half_cone"), ("3 2", "full_cone")],
)
def test_trap_events(rig, keys, event):
    assert rig.press(f"menu 4 {keys} enter") == "saved"
    assert rig.records("trap") == [{"event": event}]


def test_the_status_pages_show_sensors_card_clock_and_alarms(rig):
    rig.river.set({"temp_cc": -40, "gauge_mm": "timeout", "rpm_c": 0})
    rig.wait(60)
    rig.press("menu 4 4")
    assert rig.view.lines == ["Cone 0.0 RPM", "Water -0.4 C", "Gauge ?timeout", "Batt 12.7 V"]
    rig.press("enter")
    assert rig.view.lines[:3] == ["Card OK", "2026-05-15", "16:01 UTC"]
    rig.press("enter")
    assert rig.view.lines == ["CONE STOPPED"]


@pytest.mark.parametrize(
    ("keys", "group", "released"),
    [
        ("2 1000 enter", ("chinook", "LC"), "1000"),
        ("1 48 enter", ("coho", "UC"), "48"),
        ("enter", ("coho", "UC"), "50"),
    ],
)
def test_any_group_can_be_released_while_another_waits(rig, keys, group, released):
    rig.press("50 mark class code menu 2")
    assert (rig.view.title, rig.view.lines) == ("WHICH  # all 50", ["1 UC coho", "2 LC chinook"])
    rig.press(f"{keys} enter enter enter")
    (release,) = rig.records("release")
    assert ((release["fish"], release["mark"]), release["released"]) == (group, released)


def test_a_number_typed_at_the_choice_of_groups_never_releases_another(rig):
    assert rig.press("50 mark class menu 2 48 enter enter enter") == "refused"
    assert (rig.records("release"), rig.view.lines) == ([], ["Not a group.", "Press * first"])
    rig.press("clear 1 48 enter enter enter")
    assert [release["released"] for release in rig.records("release")] == ["48"]
