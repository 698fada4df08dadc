import pytest

from tests.readers.samples import STRATA, read, refusal, save

MATRIX = """\
stratum,released,unmarked,recaptured_in_1,recaptured_in_2,recaptured_in_3
a,50,100,5,2,0
b,60,200,,7,1
c,70,300,,,9
"""


def test_the_published_table(published):
    rows = read(published / "akalura-1997.csv").rows
    assert (rows[0].unmarked, rows[0].held, rows[0].survived) == (13244, 100, 96)
    assert sum(int(row.extra["weir_count"]) for row in rows) == 193_064


def test_recaptures_by_stratum_of_recovery(tmp_path):
    rows = read(save(tmp_path / "t.csv", MATRIX)).rows
    assert [row.recaptured_in for row in rows] == [(5, 2, 0), (0, 7, 1), (0, 0, 9)]
    assert [(row.recaptured, row.extra) for row in rows] == [(7, {}), (8, {}), (9, {})]


def test_a_blank_after_the_release_leaves_the_recaptures_unknown(tmp_path):
    table = read(save(tmp_path / "t.csv", MATRIX.replace("5,2,0", "5,,0")))
    assert (table.rows[0].recaptured, table.rows[0].recaptured_in) == (None, None)
    assert "row 2" in table.notices[0].text


def test_strata_without_labels_are_numbered(tmp_path):
    rows = read(save(tmp_path / "t.csv", "released,recaptured,unmarked\n50,5,100\n60,6,\n")).rows
    assert [(row.label, row.unmarked) for row in rows] == [("1", 100), ("2", None)]


def test_a_folder_with_one_strata_table(tmp_path):
    save(tmp_path / "SOURCE.txt", "Simulated counts.\n")
    save(tmp_path / "weeks.csv", STRATA)
    assert len(read(tmp_path).rows) == 3
    save(tmp_path / "more.csv", STRATA.replace("987", "5"))
    assert "Name a strata table itself" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (STRATA.replace("550,112", "55,112"), "row 3: more recaptured (112) than released (55)"),
        (STRATA.replace("\n3,", "\n2,"), "row 4: stratum 2 is on row 3 too"),
        (
            STRATA.replace("2026-05-13", "2026-05-01"),
            "row 3: the stratum ends on 2026-05-01, before it starts",
        ),
        (STRATA.replace("recaptured", "seen"), "no column for recaptured"),
        ("date,released,recaptured,wrigglers\n2026-05-12,50,5,100\n", "--column unmarked=HEADING"),
        (MATRIX.replace("c,70,300,,,9\n", ""), "2 strata but 3 recaptured_in columns"),
        ("released,unmarked,recaptured,recaptured_in_1\n50,100,6,5\n", "row 2: recaptured is 6"),
    ],
)
def test_what_cannot_be_is_refused(tmp_path, text, cause):
    assert cause in refusal(save(tmp_path / "t.csv", text))
