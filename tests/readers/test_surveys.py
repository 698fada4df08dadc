import openpyxl
import pytest

from smolttrap.errors import SmolttrapError
from smolttrap.readers.surveys.captures import read_captures
from smolttrap.readers.surveys.file import SurveyFile
from smolttrap.readers.surveys.measurements import (
    read_abundances,
    read_lengths_by_age,
    read_routes,
    read_transects,
)
from smolttrap.readers.surveys.passes import read_passes


@pytest.fixture
def file(tmp_path):
    """Rows are parted by a slash."""

    def write(text):
        (tmp_path / "survey.csv").write_text(text.replace("/", "\n") + "\n", encoding="utf-8")
        return SurveyFile(tmp_path / "survey.csv")

    return write


@pytest.mark.parametrize(
    "text",
    [
        "a,b/1,0/1,1/1,1/0,1",
        "1,2/1,0/1,1/1.0,1.0/0,1/0,0",
        "caught,recaptured/1,0/1,1/1,1/0,1",
        "fish;length;sex;3 Jun;5 Jun;total/1;88;0;1;0;1/2;91;1;1;1;2/3;70;1;1;1;2/4;85;0;0;1;1",
        "history,count/10,1/11,2/01,1",
        "a,b,count/1,0,1/1,1,2/1,1,2/0,1,1",
        "occasion,caught,recaptured/1,3,0/2,3,2",
        "n,m,R/3,0,3/3,2,",
    ],
)
def test_every_layout_of_captures_gives_the_same_counts(file, text):
    captures, names = read_captures(file(text))
    assert (captures.caught.tolist(), captures.recaptured.tolist(), len(names)) == ([3, 3], [0, 2], 2)


def test_columns_passed_over_are_named_and_can_be_chosen(file):
    survey = file("a,b,sex,scarred/1,0,1,0/1,1,0,1")
    assert read_captures(survey)[1] == ["a", "b", "scarred"]
    assert "Not taken as occasions: sex" in survey.warnings[0]
    assert read_captures(survey, ["a", "b"])[1] == ["a", "b"]
    with pytest.raises(SmolttrapError, match="no column 'z'"):
        read_captures(survey, ["a", "z"])


def test_histories_come_from_a_workbook_too(tmp_path):
    book = openpyxl.Workbook()
    for row in (["tag", "June", "July"], ["A1", 1, 0], ["A2", 1, 1]):
        book.active.append(row)
    book.save(tmp_path / "fish.xlsx")
    assert read_captures(SurveyFile(tmp_path / "fish.xlsx"))[0].caught.tolist() == [2, 1]


@pytest.mark.parametrize("text", ["unit,pass,catch/A,2,3/B,1,5/A,1,9", "Site,Pass 1,Pass 2/A,9,3/B,5,"])
def test_passes_by_row_or_by_column(file, text):
    assert read_passes(file(text)) == {"A": [9, 3], "B": [5]}


def test_transects_are_converted_and_an_empty_one_keeps_its_effort(file):
    lines = read_transects(file("transect,length (ft),distance_m/1,100,2.5/1,,0/2,50,"))
    assert lines == [(30.48, [2.5, 0]), (15.24, [])]


def test_unaged_fish_are_left_out_and_counted(file):
    survey = file("Fork length (cm),age,count/8,0+,2/15.5,1,1/9,,4")
    assert read_lengths_by_age(survey) == {0: [80, 80], 1: [155]}
    assert survey.warnings == ["Fish with no length or no age were left out: 4."]


def test_a_section_spelled_two_ways_is_one(file):
    (route,) = read_routes(file("from,to,released,capture_probability,recaptured/Upper,upper,50,10%,4"))
    assert (route.rate_name, route.capture_probability) == ("stay", 0.1)


@pytest.mark.parametrize(
    ("read", "text", "problem"),
    [
        (read_captures, "a,b/1,0/1,1/0,2", "row 4: '2' under b is neither 0 nor 1"),
        (read_captures, "a,b/1,0/1,1/1,", "row 4: b is blank"),
        (read_captures, "1,0,1/1,1,0/0,1,1", "needs a row of headings"),
        (read_captures, "name,length/x,80/y,90", "0/1 column per occasion"),
        (read_captures, "history/101/11", "row 3: a history needs 3 digits"),
        (read_captures, "caught,recaptured/5,0/3,4", "row 3: more recaptured"),
        (read_captures, "caught,recaptured/2,0/9,4", "at large"),
        (read_passes, "unit,pass,catch/A,1,9/A,1,3", "row 3: unit A has pass 1 twice"),
        (read_passes, "unit,pass,catch/A,1,9/A,3,3", "none missing"),
        (read_passes, "unit,pass,catch/A,1,9/A,2,", "row 3: catch is blank"),
        (read_passes, "unit,pass_1,pass_2,pass_3/A,9,,1", "row 2: a pass is blank"),
        (read_passes, "unit,pass_1/A,9/A,4", "row 3: unit A is listed twice"),
        (read_passes, "unit,pass_1,pass_3/A,9,1", "needs the columns"),
        (
            read_transects,
            "transect,length_m,distance_m/1,50,2/1,60,3",
            "row 3: transect 1 has another length",
        ),
        (read_transects, "transect,length_m,distance_m/1,50,2/1,50,", "row 3: the distance is blank"),
        (read_transects, "transect,length_m,distance_m/1,0,2", "row 2: transect 1 has no length"),
        (read_transects, "transect,length_m,distance_m/1,50,-2", "row 2: distance_m is negative"),
        (read_lengths_by_age, "length_mm,age/80,0/90,old", "row 3: 'old' under age"),
        (read_abundances, "before,flow/5,2", "no column for after"),
    ],
)
def test_a_bad_table_is_refused_with_its_name(file, read, text, problem):
    with pytest.raises(SmolttrapError, match=f"survey.csv.*{problem}"):
        read(file(text))
