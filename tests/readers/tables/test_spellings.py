"""Numbers, dates and times as people write them."""

import datetime as dt

import pytest

from smolttrap.errors import SmolttrapError
from smolttrap.readers.options import ReadOptions
from smolttrap.readers.tables.columns import Column
from smolttrap.readers.tables.reader import read_table
from tests.readers.samples import save


@pytest.fixture
def column(tmp_path):
    def table_of(*cells, separator=";", unit="", heading="value", **options):
        text = f"id{separator}{heading}\n" + "".join(
            f'{n}{separator}"{cell}"\n' for n, cell in enumerate(cells)
        )
        columns = [Column("id"), Column("value", unit=unit)]
        return read_table(save(tmp_path / "t.csv", text), columns, ReadOptions(**options))

    return table_of


@pytest.mark.parametrize(
    "text",
    [
        "13244",
        "13244.0",
        "13,244",
        "13.244",
        "13 244",
        "13\u202f244",
        "13'244",
        "1.3244E+04",
        "13.244,00",
        "+13244",
        "\uff11\uff13244",
        "13244 fish",
    ],
)
def test_a_count_in_any_spelling(column, text):
    assert column(text, "7").counts("value") == [13244, 7]


@pytest.mark.parametrize("text", ["", "NA", "n/a", "#N/A", "NaN", "NULL", "-", "?"])
def test_a_blank_is_unknown_and_never_zero(column, text):
    assert column("7", text).counts("value") == [7, None]


@pytest.mark.parametrize(
    "text",
    [
        "about 12",
        "12a",
        "1O",
        "12.5",
        "1,23",
        "12 34",
        "-3",
        "inf",
        "1e999",
        "1e12",
        "#DIV/0!",
        "120¹",
        "12½",
        ">50",
        "10-20",
        "1_000",
        "5 %",
    ],
)
def test_what_is_no_count_is_refused_with_its_row(column, text):
    with pytest.raises(SmolttrapError, match=r"t\.csv, row 3: .* under value"):
        column("7", text).counts("value")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5),
        (",5", 0.5),
        ("0,125", 0.125),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("−0.5", -0.5),
        ("(0.5)", -0.5),
        ("0.5-", -0.5),
    ],
)
def test_a_measurement_in_any_spelling(column, text, value):
    assert column(text).numbers("value") == [value]


def test_a_number_that_reads_two_ways_needs_evidence_or_a_flag(column):
    with pytest.raises(SmolttrapError, match=r"row 2: '1\.234' .* --decimal point or --decimal comma"):
        column("1.234").numbers("value")
    assert column("1.234", decimal="comma").numbers("value") == [1234]
    assert column("1.234", decimal="point").numbers("value") == [1.234]
    assert column("1.234", "2,5").numbers("value") == [1234, 2.5]
    assert column("1.234", "2.5").numbers("value") == [1.234, 2.5]
    assert column("1.234", separator=",").numbers("value") == [1.234]


def test_counts_padded_with_three_zeros_are_not_taken_for_thousands(column):
    assert column("12.000", "7.000", separator=",").counts("value") == [12, 7]
    assert column("12.000", "0.000").counts("value") == [12, 0]
    assert column("12.000", "850").counts("value") == [12000, 850]
    with pytest.raises(SmolttrapError, match="--decimal"):
        column("12.000", "7.000").counts("value")


@pytest.mark.parametrize(
    ("unit", "heading", "text", "value"),
    [
        ("c", "Value (°F)", "50", 10),
        ("c", "value", "50 °F", 10),
        ("c", "value_c", "10℃", 10),
        ("m", "value_ft", "10", 3.048),
        ("m", "value [ft]", "2 m", 2),
        ("mm", "value", "7.5cm", 75),
        ("share", "value", "50%", 0.5),
        ("share", "Value %", "25", 0.25),
    ],
)
def test_units_are_converted(column, unit, heading, text, value):
    assert column(text, unit=unit, heading=heading).numbers("value") == [value]


def test_a_unit_of_another_kind_is_refused(column):
    with pytest.raises(SmolttrapError, match="unit that does not fit"):
        column("3 ft", unit="c").numbers("value")


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2026-04-30",
            "2026/4/30",
            "20260430",
            "30/04/2026",
            "4/30/2026",
            "4/30/26",
            "30.04.2026",
            "30-Apr-26",
        ),
        *(
            "30 April 2026",
            "April 30th, 2026",
            "Thu, 30 Apr 2026",
            "30APR2026",
            "2026-Apr-30",
            "46142",
            "46142.9",
        ),
        *("2026-04-30T23:30:00Z", "2026-04-30 23:30:00-07:00", "4/30/2026 11:30 PM", "2026年4月30日"),
    ],
)
def test_a_date_in_any_spelling(column, text):
    assert column(text).dates("value") == [dt.date(2026, 4, 30)]


def test_dates_that_read_two_ways_need_evidence_or_a_flag(column):
    with pytest.raises(SmolttrapError, match=r"row 2: '03/04/2026' .* --date-order dmy or --date-order mdy"):
        column("03/04/2026", "04/04/2026").dates("value")
    assert column("03/04/2026", date_order="mdy").dates("value") == [dt.date(2026, 3, 4)]
    assert column("03/04/2026", "13/04/2026").dates("value")[0] == dt.date(2026, 4, 3)
    assert column("03/04/2026", "03/14/2026").dates("value")[0] == dt.date(2026, 3, 4)
    assert column("04/04/2026").dates("value") == [dt.date(2026, 4, 4)]


def test_a_short_year_in_front_is_not_taken_for_the_day(column):
    days = [f"26-04-{day}" for day in range(13, 20)]
    with pytest.raises(SmolttrapError, match="--date-order ymd"):
        column(*days).dates("value")
    assert column(*days, date_order="ymd").dates("value")[0] == dt.date(2026, 4, 13)


@pytest.mark.parametrize(
    ("cells", "problem"),
    [
        (("13/04/2026", "14/04/2026", "04/15/2026"), "row 4: .* with the day first"),
        (("2026-02-30",), "not a date in the calendar"),
        (("0226-04-30",), "year outside 1900 to 2100"),
        (("3026-04-30",), "year outside 1900 to 2100"),
        (("28-Mar",), "lacks its year"),
        (("17",), "is not a date"),
    ],
)
def test_what_is_no_date_is_refused(column, cells, problem):
    with pytest.raises(SmolttrapError, match=problem):
        column(*cells).dates("value")


@pytest.mark.parametrize(
    "text", ["21:00", "21:00:00", "9:00 PM", "9 p.m.", "2100", "21h00", "21.00", "0.875"]
)
def test_a_time_in_any_spelling(column, text):
    assert column(text).times("value") == [dt.time(21)]


def test_twelve_at_night_is_midnight(column):
    assert column("12:10 AM", "12:10 PM").times("value") == [dt.time(0, 10), dt.time(12, 10)]
