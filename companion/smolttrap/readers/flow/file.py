"""One flow file: the readings of each gauge in it, as they are written."""

import re
from collections import defaultdict
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from smolttrap.errors import SmolttrapError
from smolttrap.names import Spellings
from smolttrap.readers.flow.layout import PARAMETERS, PLAIN, FlowLayout, layout_of
from smolttrap.readers.ledger import Account
from smolttrap.readers.options import ReadOptions
from smolttrap.readers.tables.cells import key, tidy
from smolttrap.readers.tables.grids import Grid, TablePlace, grids_of
from smolttrap.readers.tables.units import CONVERSIONS

_MOST_TITLE_ROWS = 30
_WIDTH = re.compile(r"\d+[sdn]")  # the row below the headings of USGS's RDB
_CLOCKED_DATE = re.compile(r"\d:\d\d|\d \d{4}$")
_MEANS = ("", "00003", "3", "00011", "11")  # USGS's statistics: the mean, and the instant
_RIVER_SENSORS = ("", "20", "41")  # CDEC's flow and its daily mean. Others are a dam's outflow and the like
_NOT_FLOW = "not the river's flow"


class GaugeReading(NamedTuple):
    row: int
    when: str
    zone: str
    value: str
    unit: str
    flags: str


class Stream(NamedTuple):
    """Readings that may be averaged together. `site` is the trap's, in a table that has a column of them."""

    gauge: str
    site: str
    kind: str


@dataclass
class FlowFile:
    place: TablePlace
    publisher: str
    separator: str
    account: Account
    names: Spellings = field(default_factory=Spellings)
    streams: defaultdict[Stream, list[GaugeReading]] = field(default_factory=lambda: defaultdict(list))

    def set_aside(self, row: int, reason: str) -> None:
        self.account.unused.setdefault(reason, []).append(row)


class FlowHeader(NamedTuple):
    grid: Grid
    row: int
    layout: FlowLayout


def find_flow_header(place: TablePlace, options: ReadOptions, *, is_named: bool) -> FlowHeader | None:
    for grid in grids_of(place, options):
        # A separator that is not the file's may make nonsense of its quotation marks.
        with closing(grid.rows(lambda share: None)) as rows, suppress(SmolttrapError):
            filled = ((at, row) for at, row in enumerate(rows, 1) if any(row) and row[0][:1] != "#")
            for at, row in islice(filled, _MOST_TITLE_ROWS):
                layout = layout_of(row, is_named=is_named) if len(row) > 1 else None
                if layout and not (grid.separator == " " and layout.others):  # that is a title in words
                    return FlowHeader(grid, at, layout)
    return None


def read_flow_file(header: FlowHeader) -> FlowFile:
    place, layout = header.grid.place, header.layout
    account = Account(str(place), 0, holds="flow", title=place.title)
    file = FlowFile(place, layout.publisher, header.grid.separator, account)
    _describe(account, layout)
    for at, row in islice(enumerate(header.grid.rows(lambda share: None), 1), header.row, None):
        when = layout.cell(row, "date")
        if not any(map(str.strip, row)) or row[0][:1] == "#" or _WIDTH.fullmatch(when):
            continue
        is_dated = any(map(str.isdigit, when))
        if not when[:1].isdigit() and (again := layout_of(row, is_named=True)):
            layout = again  # the next gauge's, or the next download's
            _describe(account, layout)
        elif not is_dated and (units := _units_row(row, layout)):
            layout = replace(layout, values=layout.values | units)
        else:
            account.rows += 1
            if not is_dated:
                file.set_aside(at, "no date")
            elif not _add(file, layout, at, row, when):
                file.set_aside(at, _NOT_FLOW)
    return file


def _describe(account: Account, layout: FlowLayout) -> None:
    account.columns[layout.headings[layout.at["date"]]] = "date"
    account.columns |= {layout.headings[at]: "flow" for at in layout.values}
    if layout.publisher == PLAIN:
        account.columns_not_used = layout.others


def _units_row(row: list[str], layout: FlowLayout) -> dict[int, str]:
    return {at: key(row[at]) for at in layout.values if at < len(row) and key(row[at]) in CONVERSIONS["cms"]}


def _add(file: FlowFile, layout: FlowLayout, number: int, row: list[str], when: str) -> bool:
    """Whether the row is of flow."""
    unit, parameter = key(layout.cell(row, "unit")), key(layout.cell(row, "parameter"))
    if parameter and layout.publisher in PARAMETERS:
        if parameter not in PARAMETERS[layout.publisher]:
            return False
        unit = unit or PARAMETERS[layout.publisher][parameter]
    elif parameter and not re.search("flow|discharge", parameter):
        return False
    if (unit and unit not in CONVERSIONS["cms"]) or layout.cell(row, "statistic") not in _MEANS:
        return False
    if not _CLOCKED_DATE.search(when) and (clock := layout.cell(row, "clock")):
        when = f"{when} {clock}"
    sensor, heading = (
        layout.cell(row, "sensor"),
        key(layout.headings[layout.at.get("clock", layout.at["date"])]),
    )
    zone = layout.cell(row, "zone") or ("UTC" if heading.endswith(("utc", "gmt")) else "")
    flags = " ".join(row[at] for at in layout.flags if at < len(row))
    gauge = layout.cell(row, "gauge").removeprefix("USGS-")
    for at, own_unit in layout.values.items():
        parts = (
            gauge,
            "" if sensor in _RIVER_SENSORS else sensor,
            layout.headings[at] * (len(layout.values) > 1),
        )
        kind = f"{sensor}{layout.cell(row, 'duration')}{parameter}{layout.cell(row, 'statistic')}"
        stream = Stream(file.names["/".join(filter(None, parts))], file.names[layout.cell(row, "site")], kind)
        value = tidy(row[at]) if at < len(row) else ""
        file.streams[stream].append(GaugeReading(number, when, zone, value, unit or own_unit, flags))
    return bool(layout.values)
