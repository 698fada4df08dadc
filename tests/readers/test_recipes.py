import zipfile
from contextlib import suppress
from datetime import datetime

import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from smolttrap.errors import SmolttrapError
from smolttrap.readers.recipes import model
from smolttrap.readers.recipes.file import read_recipe, recipe_text
from smolttrap.readers.recipes.model import Meaning, Recipe, TableRecipe
from smolttrap.readers.tables import limits
from tests.readers.agency.river import caught, steady_river
from tests.readers.layouts import CATCH, DAILY, LAYOUTS, TOTALS, TRIALS, many, totals, written
from tests.readers.samples import figures, read, refusal, save
from tests.readers.test_cases import CASES, RIGHT
from tests.readers.test_fuzz import spliced, splices

FOREIGN = {
    "fang_2025": many(
        "Tag,Ort,Was,Stück,Prüfung",
        lambda day, n: [
            (day, "E", "neu", n, "ja"),
            (day, "E", "alt", 1, "ja"),
            (day, "E", "neu", 999, "nein"),
        ],
    ),
    "versuch_2025": TRIALS.replace("date,released,recaptured", "Wann,Aus,Zurück"),
}
RECIPE = """\
[[table]]
file = "fang_*.csv"
holds = "catch"
columns = { Tag = "date", Ort = "site", Was = "event", "Stück" = "unmarked" }
every_row = { species = "Lachs" }
values.Was = { neu = "catch", alt = "recaptured" }
values.Ort = { E = "Erle" }
drop = { "Prüfung" = ["nein"] }

[[table]]
file = "versuch_*.csv"
holds = "trials"
columns = { Wann = "date", Aus = "released", "Zurück" = "recaptured" }
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_recipe_is_followed_whether_named_or_saved_beside(tmp_path, cli, encoding):
    folder = written(tmp_path / "tables", FOREIGN)
    assert cli("estimate", folder).status == 1
    recipe = save(tmp_path / "mine.toml", RECIPE, encoding)
    named = cli("estimate", folder, "--recipe", recipe, "--json")
    (result,) = named.json["results"]
    assert (result["site"], totals(result), named.json["reading"][0]["recipe"]) == (
        "Erle",
        TOTALS,
        str(recipe),
    )
    recipe.rename(folder / "recipe.toml")
    assert figures(cli("estimate", folder, "--json")) == figures(named)


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_draft_reads_as_the_guess_did(tmp_path, cli, name):
    guessed = read(written(tmp_path, LAYOUTS[name]))
    assert cli("recipe", tmp_path).status == 0
    followed = read(tmp_path)
    assert vars(followed) | {"notices": []} == vars(guessed) | {"notices": []}


@pytest.mark.parametrize(("name", "flags"), [case[:2] for case in RIGHT], ids=[case[0] for case in RIGHT])
def test_so_too_for_each_case(tmp_path, cli, name, flags):
    folder, recipe = CASES / name / "given", tmp_path / "drafted.toml"
    assert cli("recipe", folder, "--to", recipe).status == 0
    guessed, followed = (
        cli("estimate", folder, *flags, *more, "--json").json["results"]
        for more in ((), ("--recipe", recipe))
    )
    assert [one["total"] for one in followed] == [one["total"] for one in guessed]


def test_the_draft_keeps_the_flags_and_fits_next_year(tmp_path, cli):
    written(tmp_path, {"catch 2025": CATCH.replace("count", "Gezählt"), "trials 2025": TRIALS})
    assert "TO SETTLE" in (tmp_path / cli("recipe", tmp_path, "--json").json["recipe"]).read_text(
        encoding="utf-8"
    )
    assert "--force" in cli("recipe", tmp_path, "--column", "unmarked=Gezählt").err
    drafted = cli("recipe", tmp_path, "--column", "unmarked=Gezählt", "--force", "--json").json
    assert [tuple(one.values())[2:] for one in drafted["totals"]] == [(*TOTALS, 8)]
    for path in list(tmp_path.glob("*.csv")):
        path.rename(path.with_stem(path.stem.replace("2025", "2026")))
    assert totals(*cli("estimate", tmp_path, "--json").json["results"]) == TOTALS
    assert cli("recipe", tmp_path, "--json").json["written"] is False


def test_a_drafted_recipe_settles_no_doubt_by_itself(tmp_path, cli):
    written(
        tmp_path,
        {"catch": many("Gizmo,Date,Count", lambda day, n: [("P", day, n), ("Q", day, 5)]), "trials": TRIALS},
    )
    cli("recipe", tmp_path)
    assert "'Gizmo'" in refusal(tmp_path)


def test_a_recipe_filters_an_agencys_rows(tmp_path):
    river = steady_river(tmp_path)
    river.fish(river.visits[0], 7, lifeStage="Adult")
    save(river.save() / "recipe.toml", '[[table]]\nfile = "*catch.csv"\ndrop.lifeStage = ["adult"]\n')
    assert caught(read(tmp_path)) == 400


def test_every_fault_of_a_recipe_is_named_at_once(tmp_path):
    text = RECIPE.replace("holds", "hold", 1).replace('"released"', '"relased"') + "heading_row = 0\n"
    save(written(tmp_path, FOREIGN) / "recipe.toml", text)
    message = refusal(tmp_path)
    assert all(
        words in message
        for words in ("recipe.toml", "Is 'holds' meant?", "Is 'released' meant?", "heading_row must")
    )
    save(tmp_path / "recipe.toml", RECIPE.replace("Wann", "Wenn"))
    assert "names the column 'Wenn'" in refusal(tmp_path)
    save(tmp_path / "recipe.toml", "[[table]]\nfile = catch\n")
    assert "line 2" in refusal(tmp_path)


texts = st.text(max_size=8)


@given(
    st.dictionaries(texts, st.sampled_from(list(model.NAMES)), max_size=3),
    st.dictionaries(texts, texts, min_size=1, max_size=3),
    texts,
)
def test_any_text_survives_being_written_and_read(tmp_path_factory, columns, values, text):
    meanings = {heading: Meaning(name) for heading, name in columns.items()}
    table = TableRecipe(text, text, columns=meanings, values={text: values}, keep={text: [text]})
    path = save(tmp_path_factory.mktemp("recipe") / "r.toml", recipe_text(Recipe([table]), [[text]]))
    assert read_recipe(path).tables == [table]


@given(splices)
def test_a_damaged_recipe_is_followed_or_refused(tmp_path_factory, splices):
    folder = written(tmp_path_factory.mktemp("damaged"), FOREIGN)
    (folder / "recipe.toml").write_bytes(spliced(RECIPE.encode(), splices))
    with suppress(SmolttrapError):
        assert read(folder).source == str(folder)


def meanings_for(layout):
    tables = []
    for name, text in LAYOUTS[layout].items():
        heading = st.sampled_from(text.partition("\n")[0].split(","))
        facts = st.dictionaries(
            st.sampled_from(model.FACTS), st.sampled_from(["2025", "2024-25", "1", "x"]), max_size=2
        )
        meaning = st.builds(Meaning, st.sampled_from(list(model.NAMES))) | st.builds(
            Meaning, st.sampled_from(model.COUNTS), facts
        )
        tables.append(
            st.builds(
                TableRecipe,
                file=st.just(f"{name}.csv"),
                holds=st.sampled_from(["", "", "", *model.ROLES]),
                heading_row=st.sampled_from([None, None, None, 1, 2, 40]),
                heading_rows=st.sampled_from([None, None, None, 1, 3]),
                columns=st.dictionaries(heading, meaning, max_size=2),
                every_row=st.just({}) | facts,
                keep=st.just({}) | st.dictionaries(heading, st.just(["1", "Coho"]), max_size=1),
                fill_down=st.lists(heading, max_size=1),
                recaptures=st.sampled_from(["", model.SAME_ROW, model.LATER_ROWS]),
                like_rows=st.none() | st.booleans(),
            )
        )
    return st.tuples(st.just(layout), st.tuples(*tables))


@given(st.sampled_from(list(LAYOUTS)).flatmap(meanings_for))
def test_a_senseless_recipe_is_followed_or_refused(tmp_path_factory, case):
    folder = written(tmp_path_factory.mktemp("senseless"), LAYOUTS[case[0]])
    save(folder / "recipe.toml", recipe_text(Recipe(list(case[1]))))
    with suppress(SmolttrapError):
        assert read(folder).source == str(folder)


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def test_a_zip_as_a_data_portal_publishes_it(tmp_path, cli):
    river = steady_river(tmp_path / "river").save()
    inner = zipped(
        tmp_path / "inner.zip", {f"data/{path.name}": path.read_bytes() for path in river.iterdir()}
    )
    about = {"edi.1.1.xml": "<eml/>", "edi.1.1.txt": "Simulated fish.", "manifest.txt": "mill.zip (1 bytes)"}
    package = zipped(
        tmp_path / "edi.1.1.zip",
        about | {"mill.zip": inner.read_bytes(), "__MACOSX/._mill_catch.csv": b"\0\5"},
    )
    outcome = cli("estimate", package, "--json")
    assert figures(outcome) == figures(cli("estimate", river, "--json"))
    assert "edi.1.1.zip/mill.zip/data/mill_trap.csv" in outcome.json["reading"][0]["tables"][0][
        "table"
    ].replace("\\", "/")


def test_a_zip_is_named_in_its_faults_and_unpacks_nowhere_else(tmp_path):
    path = zipped(
        tmp_path / "season.zip", {"../../catch.csv": CATCH.replace(",18", ",1B"), "trials.csv": TRIALS}
    )
    assert "season.zip/catch.csv, row 3" in refusal(path).replace("\\", "/")
    assert list(tmp_path.iterdir()) == [path]
    path.write_bytes(path.read_bytes()[:90])
    assert "damaged or password-protected zip" in refusal(path)


def test_a_zip_past_the_unpacked_size_is_refused(tmp_path):
    path = tmp_path / "big.zip"
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("catch.csv", "w") as file,
    ):
        for _ in range(limits.MOST_UNPACKED_BYTES // limits.MEGABYTE + 1):
            file.write(bytes(limits.MEGABYTE))
    assert "unpacks to 251 MB, and the limit is 250 MB" in refusal(path)


def test_an_old_workbook(tmp_path, cli):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="D-MMM-YY")
    sheets = {
        "Catch": [("Date", "Smolts"), *((datetime(*day.timetuple()[:3]), count) for day, count in DAILY)],
        "Trials": [("Date", "Released", "Recaptured"), (datetime(2025, 4, 12), 110, 22)],
    }
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                sheet.write(down, across, cell, *[dated] * isinstance(cell, datetime))
    book.save(tmp_path / "season.xls")
    assert totals(*cli("estimate", tmp_path / "season.xls", "--json").json["results"]) == TOTALS
