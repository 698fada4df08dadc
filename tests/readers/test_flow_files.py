"""Flow files in each publisher's layout. The gauges and their figures are invented."""

import datetime as dt

import openpyxl
import pytest

from smolttrap.errors import SmolttrapError
from smolttrap.readers.flow.reader import read_named_flow
from smolttrap.readers.options import ReadOptions
from smolttrap.season.effort.calendar import Calendar

CFS = 0.028316846592  # of a cubic metre: the foot is 0.3048 m exactly


def tabbed(text):
    return text.replace("|", "\t")


def rdb(site, *rows, columns="18268_00060_00003|18268_00060_00003_cd"):
    head = f'# Data "provided" for site {site}\n#\nagency_cd|site_no|datetime|{columns}\n5s|15s|20d|14n|10s\n'
    return tabbed(head + "".join(f"USGS|{site}|{row}\n" for row in rows))


CDEC = "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS\n"
USGS = "x,y,id,monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure,qualifier\n"
REAL_TIME = (
    " ID,Date,Water Level / Niveau d'eau (m),Grade,Symbol / Symbole,QA/QC,"
    "Discharge / Débit (cms),Grade,Symbol / Symbole,QA/QC\n"
)
# Each has 100 on 13 April and 250 on the 14th.
LAYOUTS = {
    "USGS daily": (CFS, rdb("01234500", "2026-04-13|100|A", "2026-04-14|250|A:e")),
    "USGS daily, with its extremes and stage": (
        CFS,
        rdb(
            "01234500",
            "2026-04-13|900|A|100|A|2.1|A",
            "2026-04-14|900|A|250|A|2.2|A",
            columns="1_00060_00001|1_00060_00001_cd|2_00060_00003|2_00060_00003_cd|3_00065_00003|3_00065_00003_cd",
        ),
    ),
    "USGS instantaneous": (
        CFS,
        rdb(
            "01234500",
            *("2026-04-13 00:00|PDT|50|P", "2026-04-13 23:45|PDT|150|P"),
            *("2026-04-14 00:00|PDT|250|P", "2026-04-14 00:15|PDT|Eqp|P"),
            columns="tz_cd|89721_00060|89721_00060_cd",
        ),
    ),
    "USGS CSV": (
        CFS,
        USGS + "1,2,a,USGS-01234500,00060,00003,2026-04-14,250,ft^3/s,\n"
        "1,2,b,USGS-01234500,00060,00001,2026-04-14,900,ft^3/s,\n"
        "1,2,c,USGS-01234500,00065,00003,2026-04-14,2.2,ft,\n"
        "1,2,d,USGS-01234500,00060,00003,2026-04-13,100,ft^3/s,\n",
    ),
    "USGS CSV of few columns": (
        CFS,
        "time,value,unit_of_measure\n2026-04-13,100,ft^3/s\n2026-04-14,250,ft^3/s",
    ),
    "CDEC hourly": (
        CFS,
        CDEC + "ABC,H,20,FLOW,20260413 0100,,50, ,CFS\nabc,H,20,FLOW,20260413 0200,,150, ,CFS\n"
        "ABC,H,1,RIV STG,20260413 0200,,3.1, ,FEET\nABC,H,20,FLOW,20260414 0000,,250, ,CFS\n"
        "ABC,H,20,FLOW,20260414 0100,,---, ,CFS\nABC,H,20,FLOW,20260414 0200,,-9999, ,CFS\n",
    ),
    "CDEC daily beside hourly": (
        CFS,
        CDEC + "ABC,H,20,FLOW,20260413 0100,,7, ,CFS\nABC,H,20,FLOW,20260413 0200,,8, ,CFS\n"
        "ABC,D,41,M FLOW,20260413 0000,,100, ,CFS\nABC,D,41,M FLOW,20260414 0000,,250, ,CFS\n",
    ),
    "CDEC from its web page": (
        CFS,
        "Date,DATE / TIME (PST),FLOW CFS\n4/13/2026,4/13/2026 0:15,50\n4/13/2026,4/13/2026 0:30,150\n"
        "4/14/2026,4/14/2026 0:15,250\n",
    ),
    "Canada daily": (
        1,
        "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n ID,PARAM,Date,Value,SYM\n"
        "08ZZ001,1,2026/04/13,100,B\n08ZZ001,1,2026/04/14,250,\n08ZZ001,2,2026/04/13,1.5,\n",
    ),
    "Canada real time": (
        1,
        f"{REAL_TIME}08ZZ001,2026-04-13T00:55:00-08:00,3.2,,,1,50,,,1\n{REAL_TIME}"
        "08ZZ001,2026-04-13T23:55:00-08:00,3.2,,,1,150,,,1\n08ZZ001,2026-04-14T00:00:00-08:00,3.2,,,1,250,,,1\n",
    ),
    "Canada's web service": (
        1,
        " ID,Date,Parameter/Paramètre,Value/Valeur,Symbol/Symbole\n08ZZ001,2026-04-13,discharge/débit,100,\n"
        "08ZZ001,2026-04-13,water level/niveau,2,\n08ZZ001,2026-04-14,discharge/débit,250,\n",
    ),
    "plain": (1, "date,flow_cms\n2026-04-13,100\n2026-04-14,250\n"),
    "plain, European": (1, "Mill Creek\n\nDate;Q (m³/s)\n13.04.2026;100,0\n14.04.2026;250,0\nMean;175\n"),
    "plain, a row of units": (CFS, "date,discharge\n,cfs\n2026-04-13,100\n2026-04-14,250\n"),
    "plain, units in the cells": (1, "date,flow\n2026-04-13,100 m3/s\n2026-04-14,250 cms\n"),
    "plain, in two units": (CFS, "date,flow_cfs,flow_cms\n2026-04-13,100,2.8\n2026-04-14,250,7.1\n"),
}


@pytest.fixture
def read(tmp_path):
    def read(*texts, calendar=None, encoding="utf-8", **options):
        paths = [tmp_path / f"download{at}" for at in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding=encoding)
        return read_named_flow(ReadOptions(flow=paths, **options), calendar)

    return read


def by_day(reading, unit=1):
    return {flow.date.day: round(flow.flow_cms / unit, 4) for flow in reading.flows}


def refusal(read, *texts, **options):
    with pytest.raises(SmolttrapError) as caught:
        read(*texts, **options)
    return caught.value.notice


@pytest.mark.parametrize("encoding", ["utf-8-sig", "latin-1", "utf-16"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout(read, name, encoding):
    unit, text = LAYOUTS[name]
    reading = read(text, encoding=encoding)
    assert by_day(reading, unit) == {13: 100, 14: 250}
    assert reading.notices == []


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Gauge")
    for row in (["Date", "Flow (cms)"], [dt.date(2026, 4, 13), 1.234], [dt.date(2026, 4, 14), 250]):
        sheet.append(row)
    book.save(tmp_path / "river.xlsx")
    assert by_day(read_named_flow(ReadOptions(flow=tmp_path / "river.xlsx"))) == {13: 1.234, 14: 250}


@pytest.mark.parametrize("heading", ["flow", "discharge", "value", "Mill"])
def test_a_unit_is_never_guessed(read, heading):
    text = f"date,{heading}\n2026-04-13,100\n"
    assert refusal(read, text).code == "flow-unit-needed"
    reading = read(text, flow_unit="cfs")
    assert by_day(reading, CFS) == {13: 100}
    assert "ft³/s, as you said" in reading.accounts[0].sentences()


@pytest.mark.parametrize(
    ("texts", "gauge"),
    [
        (
            [rdb("0111", "2026-04-13|5|A") + rdb("0222", "2026-04-13|100|A", columns="7_00060_00003|c_cd")],
            "222",
        ),
        ([rdb("0111", "2026-04-12|5|A"), rdb("0222", "2026-04-13|100|A")], "USGS-0222"),
        (
            [CDEC + "ABC,D,23,OUTFLOW,20260413 0000,,100, ,CFS\nABC,D,76,INFLOW,20260413 0000,,5, ,CFS"],
            "abc/23",
        ),
        (["date,Upper cfs,Lower cfs\n2026-04-13,5,100\n"], "lower cfs"),
        (["station,date,flow_cfs\nA,2026-04-13,5\nB,2026-04-13,100\n"], "B"),
    ],
)
def test_one_of_several_gauges_must_be_named(read, texts, gauge):
    assert refusal(read, *texts).code == "gauge-needed"
    assert refusal(read, *texts, gauge="elsewhere").code == "unknown-gauge"
    assert by_day(read(*texts, gauge=gauge), CFS) == {13: 100}


def test_codes_and_gaps_are_told(read):
    values = "10|A", "Ice|P", "-999999|P", "Dry|P", "|", "999999|A", "30|A:e"
    reading = read(rdb("01", *(f"2026-04-0{day}|{value}" for day, value in enumerate(values, 1))))
    assert by_day(reading, CFS) == {1: 10, 4: 0, 7: 30}
    (account,) = reading.accounts
    assert (account.rows, account.used) == (7, 3)
    for words in ("'Ice' (1)", "'-999999' (1)", "less 4 days", "estimated on 1 day", "provisional on 1 day"):
        assert words in account.sentences()


def test_utc_is_put_on_the_rivers_days_or_told(read):
    text = USGS + "".join(
        f"1,2,a,USGS-01,00060,00011,2026-04-14 {time}:00+00:00,{flow},ft^3/s,\n"
        for time, flow in (("06:00", 100), ("08:00", 250))
    )
    assert by_day(read(text, flow_zone="America/Vancouver"), CFS) == {13: 100, 14: 250}
    unplaced = read(text)
    assert by_day(unplaced, CFS) == {14: 175}
    assert [notice.code for notice in unplaced.notices] == ["flow-in-utc"]
    assert refusal(read, text, flow_zone="Pacific").code == "bad-option"


def test_a_projects_trap_day_moves_readings_but_not_daily_means(read):
    calendar = Calendar(day_ends=dt.time(9))
    readings = "date,time,flow_cms\n2026-04-14,08:00,100\n2026-04-14,10:00,250\n"
    assert by_day(read(readings, calendar=calendar)) == {13: 100, 14: 250}
    assert by_day(read(LAYOUTS["CDEC daily beside hourly"][1], calendar=calendar), CFS)[14] == 250


@pytest.mark.parametrize("step", [1, -1])
def test_of_successive_downloads_the_later_counts(read, step):
    texts = [
        rdb("01", "2026-04-12|5|A", "2026-04-13|90|P"),
        rdb("01", "2026-04-13|100|A", "2026-04-14|250|P"),
    ]
    reading = read(*texts[::step])
    assert by_day(reading, CFS) == {12: 5, 13: 100, 14: 250}
    assert [notice.code for notice in reading.notices] == ["flows-differ"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rdb("01", "2026-04-13|2.1|A", columns="3_00065_00003|3_00065_00003_cd"), "There is no flow"),
        (rdb("01", "2026-04-13|Ice|A"), "There is no flow"),
        ("<html><body>No sites found</body></html>", "no flow file"),
        ("date,unmarked\n2026-04-13,5\n", "no flow file"),
        ("date,flow_cms\n2026-04-13,5\n2026-04-31,6\n", "row 3"),
        ("date,flow_cms\n03/04/2026,5\n04/04/2026,6\n", "ambiguous"),
        ("date;flow_cms\n2026-04-13;1.234\n", "decimal mark"),
        (rdb("01", "2026-04-13|970|A", "2026-04-14|1.070|A"), "decimal mark"),
    ],
)
def test_a_refusal_names_the_file(read, text, words):
    notice = refusal(read, text)
    assert words in notice.text
    assert "download0" in notice.text
