"""Whatever is done to a table, it is read or refused with a message, and no count is ever misread."""

import csv
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smolttrap.errors import SmolttrapError
from smolttrap.readers.options import DEFAULTS
from smolttrap.readers.source import read_together
from smolttrap.readers.tables import dates, numbers
from smolttrap.readers.tables.cells import guarded, tidy
from tests.readers.agency.river import steady_river
from tests.readers.agency.test_datatackle import TABLES as DATATACKLE
from tests.readers.samples import STRATA, read, save, save_workbook

STUDY = {
    "catch": "date,site,species,unmarked,fished,temp_c,counted_on,note\n"
    "2026-05-12,Mill,coho,10,1,9.5,,\n2026-05-13,Mill,coho,,1,9,2026-05-14,x\n2026-05-14,Mill,coho,30,0.5,8,,\n",
    "trials": "trial,date,time,released,recaptured,held,survived\n7,2026-05-12,21:00,99,19,10,9\n",
    "recaptures": "trial,date,recaptured\n7,2026-05-14,19\n",
    "lengths": "date,what,fork_mm,count\n2026-05-14,catch,88,2\n",
}
ODD_CELLS = [
    *(
        "",
        " ",
        "NA",
        "0",
        "-1",
        "1.5",
        "1,234",
        "1e400",
        "9" * 400,
        "²",
        "\u0663",
        "Total",
        "date",
        "x y z",
        '"',
        "'",
        "\0",
    ),
    *(
        "0001-01-01",
        "9999-12-31",
        "1900-01-01",
        "2100-12-31",
        "2026-05-13",
        "31/12/99",
        "03/04/05",
        "79999.99",
    ),
    *(
        "24:00",
        "99:99",
        "May",
        "yes",
        "No",
        "Start trap",
        "End trapping",
        "Trap not in service",
        "Upstream ramp",
    ),
]
cells = st.one_of(
    st.sampled_from(ODD_CELLS), st.text("0123456789,.-/: eE%(T", max_size=12), st.text(max_size=6)
)
places = st.integers(0, 10_000)


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    camp = steady_river(tmp_path_factory.mktemp("camp")).save()
    return {
        "strata": {"strata": STRATA},
        "study": STUDY,
        "camp": {path.stem: path.read_text(encoding="utf-8") for path in camp.iterdir()},
        "datatackle": DATATACKLE,
    }


def read_or_refuse(path):
    try:
        reading = read_together([path], DEFAULTS, whole=True)
    except SmolttrapError as refused:
        assert path.name in str(refused)
        return
    for account in reading.accounts:
        unused = [row for rows in account.unused.values() for row in rows]
        assert len(set(unused)) == len(unused) <= account.rows


@pytest.mark.parametrize("kind", ["strata", "study", "camp", "datatackle"])
@given(changes=st.lists(st.tuples(places, places, places, cells), min_size=1, max_size=4))
def test_odd_cells(tmp_path_factory, sources, kind, changes):
    tables = {name: list(csv.reader(io.StringIO(text))) for name, text in sorted(sources[kind].items())}
    for table, row, column, cell in changes:
        rows = list(tables.values())[table % len(tables)]
        rows[row % len(rows)][column % len(rows[0])] = cell
    folder = tmp_path_factory.mktemp("cells")
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    read_or_refuse(folder)


def spliced(data, splices):
    for at, length, insert in splices:
        at %= len(data) + 1
        data = data[:at] + insert + data[at + length :]
    return data


splices = st.lists(
    st.tuples(
        places,
        st.integers(0, 20),
        st.one_of(st.binary(max_size=6), st.sampled_from([b'"', b"\r", b",", b"9"])),
    ),
    min_size=1,
    max_size=4,
)


@given(st.sampled_from(["utf-8", "utf-16", "utf-16-le"]), splices)
def test_damaged_bytes(tmp_path_factory, encoding, splices):
    path = tmp_path_factory.mktemp("bytes") / "t.csv"
    path.write_bytes(spliced(STRATA.encode(encoding), splices))
    read_or_refuse(path)


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    with zipfile.ZipFile(save_workbook(tmp_path_factory.mktemp("book") / "t.xlsx", a=STRATA)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "theme" not in name}


@given(places, splices)
def test_damaged_workbooks(tmp_path_factory, workbook, part, splices):
    path = tmp_path_factory.mktemp("parts") / "t.xlsx"
    with zipfile.ZipFile(path, "w") as archive:
        for number, (name, data) in enumerate(workbook.items()):
            archive.writestr(name, spliced(data, splices) if number == part % len(workbook) else data)
    read_or_refuse(path)


@given(cells)
def test_a_cell_is_parsed_or_refused_in_words_of_our_own(text):
    for parse in (
        lambda: numbers.parse_number(text, "point"),
        lambda: dates.parse_moment(text, "dmy"),
        lambda: dates.parse_time(text),
    ):
        try:
            parse()
        except ValueError as problem:
            assert str(problem).startswith(("is ", "has ", "lacks "))


@given(st.text("'=+-@ NAa/#1", max_size=6).map(str.strip))
def test_guarded_text_reads_back_unchanged(text):
    assert tidy(guarded(text)) == text
    assert not guarded(text).startswith(tuple("=+-@"))


@given(
    counts=st.lists(st.integers(0, 3_000_000), min_size=1, max_size=6),
    style=st.sampled_from(
        [(",", ","), (",", ""), (";", "."), (";", " "), ("\t", ","), ("\t", "'"), ("|", "")]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    order=st.permutations(range(4)),
    title=st.booleans(),
    total=st.booleans(),
)
def test_no_way_of_saving_changes_a_count(
    tmp_path_factory, counts, style, encoding, line_end, order, title, total
):
    separator, thousands = style
    rows = [[week, 500, 50, count] for week, count in enumerate(counts, 1)]
    rows += [["Total", 500 * len(counts), 50 * len(counts), sum(counts)]] if total else []
    rows = [
        [f"{cell:,}".replace(",", thousands) if cell != "Total" else cell for cell in row] for row in rows
    ]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=line_end)
    writer.writerows([["Río Seco, 2026"], []] if title else [])
    writer.writerows([row[at] for at in order] for row in [["Week", "Marked", "Recaps", "Catch"], *rows])
    path = save(tmp_path_factory.mktemp("saved") / "t.csv", text.getvalue(), encoding)
    try:
        assert [row.unmarked for row in read(path).rows] == counts
    except SmolttrapError as refused:
        assert "--decimal" in str(refused)
        assert all(count % 1000 == 0 for count in counts)
