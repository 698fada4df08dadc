"""The figures on screen, and the keys that change them. The command line must give the same."""

import shutil
import threading

import pytest
from textual import events

from smolttrap.store.project import Project
from smolttrap.store.settings import ClassDefinition
from tests.season.logbook import Logbook, new_project, steady_week
from tests.tui.driving import LARGE, using


@pytest.fixture
def coho(cli, mill):
    def estimate(*flags):
        return cli(
            "estimate", mill, "--site", "Mill", "--species", "coho", "--stage", "smolt", "--json", *flags
        ).json["results"][0]

    return estimate


def headline(result):
    total = result["total"]
    limits = f"{total['full_lower']:,.0f}–{total['full_upper']:,.0f}"
    return f"{result['method']} {total['estimate']:,.0f} full 95% {limits}"


async def test_it_opens_on_a_total_that_can_be_worked_by_hand(tmp_path, steady_band):
    with new_project(tmp_path) as project:
        steady_week().into(project)
    async with using(tmp_path) as user:
        assert "Run, stratified 3,500" in user.prose  # 700 × (99 + 1) / (19 + 1)
        assert "2–8 May 99 19 700 19.2%" in user.prose


async def test_daily_stands_beside_the_textbook_estimate_with_its_band_and_a_reason(mill, coho):
    async with using(mill, LARGE) as user:
        assert headline(coho()) in user.prose
        assert headline(coho("--method", "daily")) in user.prose
        for tab in "13":
            await user.press(tab)
            assert user.screen.count("░") > 200
            assert "The daily estimate is" in user.prose or "The two estimates agree" in user.prose


async def test_merging_and_splitting_are_saved_and_can_be_undone(mill, coho, steady_band):
    async with using(mill) as user:
        before = coho()
        await user.press("j")
        merged = coho()
        assert [stratum["released"] for stratum in merged["strata"]] == [99 + 149, 180, 50]
        assert headline(merged) in user.prose

        await user.press("down", "x", "enter")
        assert [stratum["released"] for stratum in coho()["strata"]] == [248, 60, 120, 50]
        assert headline(coho()) in user.prose
        assert "weak" in user.prose

        await user.press("u")
        assert coho() == before
        assert headline(before) in user.prose


async def test_a_merge_takes_in_the_whole_of_a_neighbour_that_was_merged_already(mill, coho, steady_band):
    async with using(mill) as user:
        await user.press("down", "j")
    assert [stratum["released"] for stratum in coho()["strata"]] == [99, 149 + 60 + 120, 50]


async def test_strata_stay_apart_across_a_trap_move_and_whole_with_one_release(tmp_path, steady_band):
    book = steady_week()
    book.write("05-08 09:00", "trap", event="moved")
    book.release("05-09 07:00", 80, "LC")
    book.visit("05-09 08:00", 50)
    book.visit("05-10 08:00", 50, 20, "LC")
    with new_project(tmp_path) as project:
        book.into(project)
    async with using(tmp_path) as user:
        await user.press("j")
        assert "The trap was moved between strata 1 and 2" in user.told
        await user.press("x")
        assert "Stratum 1 cannot be split" in user.told


async def test_the_method_and_the_options_are_saved(mill, coho, steady_band):
    async with using(mill) as user:
        await user.press("m", "pagedown", "enter")
        assert coho()["method"] == "pooled"
        assert headline(coho()) in user.prose
        await user.press("m", "pageup", "enter", "o")
        await user.save({"Merge under recaptures": "0"})
        assert len(coho()["strata"]) == 5
        assert headline(coho()) in user.prose


async def test_the_estimate_can_be_narrowed_to_dates_and_widened_again(mill, coho, steady_band):
    whole = coho()
    first, second = (stratum["start"] for stratum in whole["strata"][:2])
    async with using(mill) as user:
        await user.press("o")
        await user.save({"First day": first, "Last day": first})
        await user.press("o")
        await user.save({"First day": second, "Last day": ""})
        assert 0 < coho()["total"]["catch"] < whole["total"]["catch"]
        assert headline(coho()) in user.prose
        await user.press("o")
        await user.save({"First day": ""})
        assert headline(whole) in user.prose


async def test_every_method_is_compared_and_one_can_be_taken(mill, coho, steady_band):
    async with using(mill) as user:
        await user.press("v")
        assert "…" not in user.screen
        for method in ("daily", "darroch", "simple", "pooled"):
            assert headline(coho("--method", method)).replace(" full 95%", "") in user.prose
        await user.click("roper")
        await user.press("enter")
    assert coho()["method"] == "roper"


async def test_site_class_and_theme_are_chosen_by_mouse_and_remembered(mill, steady_band):
    async with using(mill) as user:
        await user.click("natural coho smolt")
        await user.press("down", "enter")
        assert "no estimate Catch 945" in user.prose
        await user.click("s Mill")
        await user.press("down", "enter", "t")
        await user.click("7 Visits")
        assert "4 May 09:00 Weir 44" in user.prose
    async with using(mill) as user:
        assert "no estimate Catch 99" in user.prose
        assert not user.app.current_theme.dark


async def test_keys_pressed_in_a_burst_act_in_their_order(mill, coho, steady_band):
    async with using(mill) as user:
        await user.press("m")
        for key in ("down", "down", "down", "enter", "enter"):
            user.app.post_message(events.Key(key, None))
        await user.settle()
    assert coho()["method"] == "darroch"


async def test_a_class_can_borrow_trials(mill, cli, steady_band):
    async with using(mill) as user:
        await user.press("c", "down", "enter", "o")
        await user.save({"Borrow the trials of": "natural coho smolt"})
        results = cli("estimate", mill, "--site", "Mill", "--json").json["results"]
        assert headline(next(one for one in results if one["species"] == "Chinook")) in user.prose


async def test_keys_work_while_a_slow_method_runs(mill, monkeypatch):
    release = threading.Event()
    monkeypatch.delenv("SMOLTTRAP_DEBUG", raising=False)

    def slow(case, result):
        release.wait(60)
        raise RuntimeError("out of memory")

    async with using(mill) as user:
        monkeypatch.setattr("smolttrap.tui.main_screen.daily_beside_textbook", slow)
        try:
            await user.pilot.press("f5")
            await user.until("daily …")
            await user.pilot.press("7")
            await user.until("Corrections")
            assert "working…" in user.screen
        finally:
            release.set()
        await user.settle()
        assert "unexpected fault (RuntimeError: out of memory)" in user.told


async def test_names_and_notes_are_shown_as_typed(tmp_path, steady_band):
    classes = [ClassDefinition(code="coho", species="[i]coho[/]", stage=":fish:")]
    with new_project(
        tmp_path, name="[red]Mill[/b]", note="[@click=app.quit]x \x1b[2J", classes=classes
    ) as project:
        steady_week(name="[/]T[b]").into(project)
    async with using(tmp_path, LARGE, toasts=True) as user:
        assert "[red]Mill[/b] s [/]T[b] c natural [i]coho[/] :fish:" in user.prose
        assert "[@click=app.quit]x \ufffd[2J" in user.prose
        for keys in (["4"], ["7"], ["enter"], ["e"], ["escape", "escape", "8"], ["s"]):
            await user.press(*keys)
            assert "[/]T[b]" in "".join(user.lines[2:]), keys
        await user.press("escape", "7", "n")
        await user.save({"Note": "[/bold] log", "Who": "[u]Ann"})
        assert "[u]Ann Note for 8 May [/bold] log" in user.prose


async def test_a_season_that_cannot_be_estimated_can_still_be_mended(tmp_path):
    book = Logbook()
    book.visit("05-02 08:00", 5)
    book.visit(4_000_000_000, 7)
    with new_project(tmp_path) as project:
        book.into(project)
    async with using(tmp_path) as user:
        assert "There is no estimate" in user.prose
        assert "a year is mistyped" in user.prose
        await user.press("7")
        assert "2 May 08:00 Mill 5" in user.prose


async def test_settings_spoiled_meanwhile_are_explained_and_recovered_from(mill, steady_band):
    path = mill / "project.toml"
    sound = path.read_text(encoding="utf-8")
    async with using(mill) as user:
        path.write_text(sound + "[[[", encoding="utf-8")
        await user.press("f5", "3")
        assert "The project cannot be read" in user.prose
        path.write_text(sound, encoding="utf-8")
        with Project.open(mill) as project:
            project.change_settings(lambda settings: setattr(settings.estimate, "method", "simple"))
        await user.press("f5")
        assert "Run, simple" in user.prose


async def test_the_command_palette_runs_what_the_keys_do(mill, coho, steady_band):
    async with using(mill) as user:
        await user.pilot.press("ctrl+p", *"merge")
        await user.until("Merge the stratum with the next (j)")
        await user.settle()
        await user.press("enter")
    assert len(coho()["strata"]) == 3


async def test_agency_tables_are_imported_and_shown_on_every_tab(tmp_path, public, cli, steady_band):
    new_project(tmp_path).close()
    async with using(tmp_path) as user:
        await user.press("I")
        tables = shutil.copytree(public / "feather-2023", tmp_path / "tables")  # a recipe is saved there
        await user.save({"Folder or file": f'"{tables}"', "Site": "Eye Riffle"})
        await user.press("ctrl+s")
        flags = "--species", "Chinook salmon", "--origin", "natural", "--json"
        assert headline(cli("estimate", tmp_path, *flags).json["results"][0]) in user.prose
        expected = ("30 Jun 2023", "not fished", "Cone, RPM, daily", "Elastomer", "warning", "import")
        for tab, words in zip("234567", expected, strict=True):
            await user.press(tab)
            assert words in user.prose
