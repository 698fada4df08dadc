"""Slips that hide behind each other or behind a merge. The river gives 100 coho a day at 20%."""

import pytest

from smolttrap.season.checks.review import check_project
from smolttrap.season.corrections.actions import amend, void
from smolttrap.season.corrections.sheets import Sheet, SheetLine, enter_sheet
from smolttrap.season.corrections.traps import state_trap
from smolttrap.store.corrections import take_back
from smolttrap.store.merge import pull_project
from tests.season.logbook import (
    Logbook,
    date,
    days_of,
    findings,
    new_project,
    notice_of,
    result_of,
    steady_week,
)


def fortnight(trap="fan", **days):
    """From 2 to 15 May, a run of 7,000. A keyword such as `d9` writes that day instead."""
    book = Logbook(trap=trap)
    for day in range(2, 16):
        if f"d{day}" in days:
            days[f"d{day}"](book, f"05-{day:02}")
        else:
            book.visit(f"05-{day:02} 08:00", 100, 19 * (day == 3))
        if day == 2:
            book.release("05-02 20:00", 99)
    return book


def away(book, day):
    pass


def run(project):
    return result_of(project).total.estimate


def test_a_run_of_empty_days_is_doubted_and_its_remedy_restores_the_run(project):
    empty = {f"d{day}": lambda book, day: book.end(f"{day} 08:00") for day in (7, 8, 9)}
    fortnight(**empty).into(project)
    found = findings(project, "small-count")
    assert [one.date.day for one in found] == [9, 8, 7]
    assert "7,000" in notice_of(project, "small-count").text
    for one in found:
        state_trap(project, **one.remedy.arguments, why="flood")
    assert (run(project), findings(project, "small-count")) == (pytest.approx(7000), [])


@pytest.mark.parametrize(
    ("day", "pressed", "meant"), [(9, "recap", "catch"), (9, "mark", "catch"), (3, "mark", "recap")]
)
def test_the_wrong_button_is_named_and_amended(project, day, pressed, meant):
    def slip(book, today):
        getattr(book, pressed)(f"{today} 08:00", 100 if meant == "catch" else 19)
        book.visit(f"{today} 08:00", 100 * (meant != "catch"))

    fortnight(**{f"d{day}": slip}).into(project)
    (finding,) = findings(project, "wrong-button")
    assert (finding.date.day, finding.remedy.arguments["changes"]) == (day, {"what": meant})
    amend(project, **finding.remedy.arguments, why="wrong button")
    assert run(project) == pytest.approx(7000)
    assert {one.code for one in check_project(project)} == {"no-recent-trial"}


def test_a_marking_entered_twice_gives_the_run_without_it(project):
    book = Logbook()
    book.visit("05-02 08:00", 200)
    book.mark("05-02 08:10", 99)
    book.mark("05-02 08:11", 99)
    book.release("05-02 20:00", 198)
    book.visit("05-03 08:00", 200, 19)
    book.into(project)
    assert "2,000" in notice_of(project, "repeated-batch").text


def test_a_crew_that_counts_in_netfuls_is_not_doubted(project):
    book = Logbook()
    for day, batches in enumerate([(50, 12), (50, 7), (50, 50, 9), (50, 3)], 2):
        for batch in batches:
            book.catch(f"05-0{day} 08:00", batch)
        book.end(f"05-0{day} 08:00")
    book.into(project)
    assert findings(project, "repeated-batch") == []


@pytest.mark.parametrize("answer", [{"catch": 17}, {"found": "stopped", "uncounted": True}])
def test_a_call_days_into_a_logged_pull_does_not_end_it(project, answer):
    def pull(book, day):
        book.visit(f"{day} 08:00", 100)
        book.write(f"{day} {'17:00' if 'catch' in answer else '08:10'}", "trap", event="pulled")

    fortnight(
        d6=pull,
        d7=away,
        d8=lambda book, day: book.visit(f"{day} 08:00", **answer),
        d9=lambda book, day: book.write(f"{day} 08:00", "trap", event="set"),
    ).into(project)
    assert (days_of(project)["05-08"].fished, findings(project, "set-not-logged")) == (0, [])
    assert run(project) == pytest.approx(7000, rel=0.02)


def test_a_setting_that_is_only_guessed_gives_the_other_figure(project):
    def pull(book, day):
        book.visit(f"{day} 08:00", 100)
        book.write(f"{day} 08:10", "trap", event="pulled")

    fortnight(d6=pull, d7=away, d8=away).into(project)
    assert run(project) == pytest.approx(7000, rel=0.01)
    assert "6,000" in notice_of(project, "set-not-logged").text


def test_pulled_keyed_for_set_is_passed_over_when_the_cone_turns_on(project):
    def pull(book, day):
        book.cone(f"{day} 07:00", "turning")
        book.visit(f"{day} 08:00", 100)
        book.cone(f"{day} 08:10", "stopped")
        book.write(f"{day} 08:10", "trap", event="pulled")

    def slip(book, day):
        book.cone(f"{day} 08:00", "turning")
        book.write(f"{day} 08:05", "trap", event="pulled")

    fortnight("screw", d6=pull, d7=away, d8=slip).into(project)
    assert run(project) == pytest.approx(7000, rel=0.01)


@pytest.mark.parametrize("lines", [(), (SheetLine("length", "coho", 1, fork_mm=98),)])
def test_readings_on_paper_are_kept_and_say_nothing_of_the_catch(project, lines):
    fortnight(d9=lambda book, day: book.end(f"{day} 08:00", uncounted=True)).into(project)
    enter_sheet(project, Sheet(date("05-09"), lines, gauge_m=1.2), why="paper")
    assert (days_of(project)["05-09"].gauge_m, run(project)) == (1.2, pytest.approx(7000))
    enter_sheet(project, Sheet(date("05-09"), (SheetLine("catch", "coho", 120),)), why="paper")
    assert (run(project), findings(project, "sheet-held-back")) == (pytest.approx(7100), [])


def test_readings_need_no_visit_and_can_be_voided(project):
    fortnight(d9=away).into(project)
    lines = (SheetLine("length", "coho", 1, fork_mm=98),)
    sheet = enter_sheet(project, Sheet(date("05-09"), lines, gauge_m=1.2), why="paper")
    assert days_of(project)["05-09"].gauge_m == 1.2
    void(project, [f"sheet:{sheet.id}:2"], why="another river")
    assert days_of(project)["05-09"].gauge_m is None


@pytest.fixture
def laptops(project, tmp_path):
    book = steady_week()
    batch = book.catch("05-09 08:00", 1000)
    book.end("05-09 08:00")
    with new_project(tmp_path / "other") as other:
        book.into(project)
        book.into(other)
        yield project, other, batch


def test_two_laptops_that_amend_one_record_differently_are_told(laptops):
    ours, theirs, batch = laptops
    amend(ours, batch, {"count": 100}, why="a digit")
    amend(theirs, batch, {"count": 10}, why="two digits")
    pull_project(ours, theirs.folder)
    (finding,) = findings(ours, "corrections-differ")
    assert (finding.date, "4,000" in notice_of(ours, "corrections-differ").text) == (date("05-09"), True)
    take_back(ours, **finding.remedy.arguments, why="asked")
    assert (run(ours), findings(ours, "corrections-differ")) == (pytest.approx(4000), [])


def test_agreement_and_second_thoughts_are_no_dispute(laptops):
    ours, theirs, batch = laptops
    for laptop, count in ((ours, 10), (theirs, 10)):
        amend(laptop, batch, {"count": count}, why="a digit")
    pull_project(ours, theirs.folder)
    amend(ours, batch, {"count": 100}, why="on second thoughts")
    assert (run(ours), findings(ours, "corrections-differ")) == (pytest.approx(4000), [])


def test_two_laptops_that_give_a_stretch_opposite_states_are_told(laptops):
    ours, theirs, _ = laptops
    state_trap(ours, "stopped", "2025-05-05T20:00", "2025-05-06T08:00", why="a log")
    state_trap(theirs, "turning", "2025-05-05T20:00", "2025-05-06T08:00", why="the magnet")
    pull_project(ours, theirs.folder)
    assert [finding.date for finding in findings(ours, "corrections-differ")] == [date("05-06")]
