"""A table gives the clean file's result however it was saved, or is refused with the cause."""

import datetime as dt
import zipfile

import pytest

from smolttrap.readers.tables import limits
from smolttrap.readers.tables.reader import read_table
from tests.readers.samples import STRATA, read, refusal, save, save_workbook

HEAD, *BODY = STRATA.splitlines(keepends=True)


@pytest.fixture
def clean(tmp_path):
    return read(save(tmp_path / "clean.csv", STRATA)).rows


def test_the_clean_file(clean):
    assert [(row.label, row.released, row.recaptured, row.unmarked) for row in clean] == [
        ("1", 1200, 100, 13244),
        ("2", 550, 112, 987),
        ("3", 519, 86, 6811),
    ]
    assert (clean[0].start, clean[0].end) == (dt.date(2026, 4, 28), dt.date(2026, 5, 4))


SAVED = {
    "semicolons": STRATA.replace(",", ";"),
    "tabs": STRATA.replace(",", "\t"),
    "bars": STRATA.replace(",", " | "),
    "spaces": STRATA.replace(",", "  "),
    "Windows line ends": STRATA.replace("\n", "\r\n"),
    "old Mac line ends": STRATA.replace("\n", "\r"),
    "capitals": STRATA.upper(),
    "a title": 'Mill Creek, 2026\n"Counts of smolts, released and recaptured"\n\n' + STRATA,
    "a title with an inch mark": 'The 60" trap\n' + STRATA,
    "a separator line": "sep=;\n" + STRATA.replace(",", ";"),
    "group headings": ",dates,,marked fish,,\n" + STRATA,
    "a row of units": HEAD + "-,date,date,fish,fish,fish\n" + "".join(BODY),
    "empty rows": HEAD + "\n" + BODY[0] + ",,,,,\n  \n" + "".join(BODY[1:]) + "\n\n",
    "a margin": "".join(f",{line[:-1]},\n" for line in (HEAD, *BODY)),
    "the headings again": HEAD + BODY[0] + HEAD + "".join(BODY[1:]),
    "totals": STRATA + "TOTAL:,,,2269,298,21042\nMean,,,756.3,99.3,7014\n",
    "totals labelled in a later column": "released,stratum,start,end,recaptured,unmarked\n"
    + "".join(",".join(line.split(",")[at] for at in (3, 0, 1, 2, 4, 5)) for line in BODY)
    + "2269,Total,,,298,21042\n",
    "totals without a label": STRATA + ",,,2269,298,21042\n",
    "a footnote": STRATA + "Source: field sheets\n",
    "thousands": STRATA.replace("13244", '"13,244"'),
    "synonyms": "Week,From,To,Marked,Recaps,Catch\n" + "".join(BODY),
    "the papers' letters": "stratum,start,end,M,m,u\n" + "".join(BODY),
    "the names in BTSPAS": "jweek,start,end,n1,m2,u2\n" + "".join(BODY),
    "wordy headings": "Stratum,Start date,End date,No. released,# recaptured,Total unmarked\n"
    + "".join(BODY),
}


@pytest.mark.parametrize("text", SAVED.values(), ids=SAVED)
def test_as_people_save_it(tmp_path, clean, text):
    table = read(save(tmp_path / "t.csv", text))
    assert (table.rows, table.notices) == (clean, [])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_usual_encodings(tmp_path, encoding):
    table = read(save(tmp_path / "t.txt", STRATA.replace("\n1,", "\nRío Ångerman,"), encoding))
    assert (table.rows[0].label, table.notices) == ("Río Ångerman", [])


def test_a_guessed_encoding_is_owned_up_to_and_can_be_named(tmp_path):
    path = save(tmp_path / "t.csv", STRATA.replace("\n1,", "\nПервая неделя,"), "cp1251")  # noqa: RUF001
    assert "--encoding" in read(path).notices[0].remedy
    named = read(path, encoding="cp1251")
    assert (named.rows[0].label, named.notices) == ("Первая неделя", [])
    assert "not valid utf-8" in refusal(path, encoding="utf-8")
    assert "not an encoding" in refusal(path, encoding="base64")


def test_totals_that_disagree_with_the_rows_are_pointed_out(tmp_path, clean):
    table = read(save(tmp_path / "t.csv", STRATA + "Total,,,2269,298,21142\n"))
    assert table.rows == clean
    assert "21,142 under unmarked, but the rows add up to 21,042" in table.notices[0].text


def test_a_column_can_be_named(tmp_path, clean):
    path = save(tmp_path / "t.csv", STRATA.replace("unmarked", "Wrigglers"))
    assert "--column unmarked=HEADING" in refusal(path)
    assert read(path, columns={"unmarked": "wrigglers"}).rows == clean
    assert (
        "The column held=kept was not used"
        in read(path, columns={"unmarked": "wrigglers", "held": "kept"}).notices[0].text
    )


@pytest.mark.parametrize("headings", ["catch,count", "unmarked,Unmarked"])
def test_two_headings_for_one_column_are_not_chosen_between(tmp_path, headings):
    message = refusal(save(tmp_path / "t.csv", f"released,recaptured,{headings}\n50,5,100,105\n"))
    assert "could be the column unmarked" in message


def test_our_own_name_wins_over_a_synonym(tmp_path):
    (row,) = read(
        save(tmp_path / "t.csv", "marked,released,recaptured,catch,unmarked\n52,50,5,105,100\n")
    ).rows
    assert (row.released, row.unmarked, row.extra) == (50, 100, {"marked": "52", "catch": "105"})


NOTED = STRATA.replace("unmarked\n", "unmarked,note\n")
DAMAGED = {
    "row 2: there are 7 cells under 6 headings": STRATA.replace("13244", "13,244"),
    "row 3: a quotation mark is out of place": NOTED.replace("987", '987,"high water'),
    "row 2: a quotation mark has drawn the next row": NOTED.replace("13244", '13244,"').replace(
        "987", '987,"'
    ),
    "row 1: a quotation mark is out of place": '"Mill Creek" trap\n' + STRATA,
    "is empty": "\n \n",
    "no rows of data": HEAD,
    "is not a table": "\x89PNG" + "\x01\x02\x03x" * 50,
    "has a line of over": "x" * 3_000_000,
    "over 2,000 columns": "x," * 3000,
}


@pytest.mark.parametrize(("cause", "text"), DAMAGED.items(), ids=DAMAGED)
def test_damage_is_refused_with_its_cause(tmp_path, cause, text):
    message = refusal(save(tmp_path / "t.csv", text))
    assert cause in message
    assert "t.csv" in message


@pytest.mark.parametrize("line_end", ["\n", "\r"])
def test_too_many_rows(tmp_path, monkeypatch, line_end):
    monkeypatch.setattr(limits, "MOST_ROWS", 2)
    assert "over 2 rows" in refusal(save(tmp_path / "t.csv", STRATA.replace("\n", line_end)))


def test_too_many_strata_or_rows_of_a_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_STRATA", 2)
    assert "over 2 strata" in refusal(save(tmp_path / "t.csv", STRATA))
    monkeypatch.setattr(limits, "MOST_SHEET_ROWS", 3)
    assert "over 3 rows" in refusal(save_workbook(tmp_path / "t.xlsx", a=STRATA))


def test_too_large_a_file(tmp_path):
    with (tmp_path / "t.csv").open("wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + 1)
    assert "the limit is 1,000 MB" in refusal(tmp_path / "t.csv")


def test_a_table_with_no_known_columns(tmp_path):
    table = read_table(save(tmp_path / "t.csv", "Capture histories\n\na;b;b\n1;0;1\n0;1;1\n"))
    assert [table.counts(name) for name in table.others] == [[1, 0], [0, 1], [1, 1]]


def test_a_workbook_with_typed_cells_and_other_sheets(tmp_path, clean):
    rows = [["Mill Creek"], [], [None, *HEAD.strip().split(",")]]
    rows += [
        [None, int(row.label), row.start, row.end, float(row.released), row.recaptured, row.unmarked]
        for row in clean
    ]
    rows.append([None, "Total", None, None, "=SUM(E4:E6)"])
    assert read(save_workbook(tmp_path / "t.xlsx", notes="crew,Ann and Bo", counts=rows)).rows == clean


def test_a_true_number_in_a_workbook_is_never_ambiguous(tmp_path):
    assert read_table(save_workbook(tmp_path / "t.xlsx", a=[["gauge"], [1.234]])).numbers("gauge") == [1.234]


def test_a_formula_gives_its_saved_value_and_is_refused_without_one(tmp_path):
    path = save_workbook(tmp_path / "t.xlsx", a=STRATA.replace("987", "=900+87"))
    assert "row 3: '=900+87' under unmarked is not a number" in refusal(path)
    with zipfile.ZipFile(path) as plain, zipfile.ZipFile(tmp_path / "calculated.xlsx", "w") as calculated:
        for name in plain.namelist():
            calculated.writestr(name, plain.read(name).replace(b"87</f>", b"87</f><v>987</v>"))
    assert read(tmp_path / "calculated.xlsx").rows[1].unmarked == 987


def test_two_sheets_of_strata_stay_apart(tmp_path, cli):
    path = save_workbook(tmp_path / "t.xlsx", coho=STRATA, chum=STRATA.replace("987", "5"))
    results = cli("estimate", path, "--json").json["results"]
    assert {one["species"]: one["total"]["catch"] for one in results} == {"coho": 21_042, "chum": 20_060}
    assert read(path, sheet="Chum").rows[1].unmarked == 5
    assert "has no sheet 'pink'" in refusal(path, sheet="pink")


def test_what_is_no_sound_workbook(tmp_path, monkeypatch):
    path = save_workbook(tmp_path / "t.xlsx", a=STRATA)
    (tmp_path / "cut.xlsx").write_bytes(path.read_bytes()[:1000])
    assert "damaged workbook" in refusal(tmp_path / "cut.xlsx")
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    assert "damaged or password-protected" in refusal(tmp_path / "old.xls")
    with zipfile.ZipFile(tmp_path / "tables.xlsx", "w") as archive:
        archive.writestr("catch.csv", STRATA)
    assert "not an xlsx workbook" in refusal(tmp_path / "tables.xlsx")
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 1000)
    assert "unpacks to" in refusal(path)
