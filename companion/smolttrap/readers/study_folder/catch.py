"""`catch.csv`: one row for each trap, day and class of fish."""

import datetime as dt
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from smolttrap.errors import SmolttrapError
from smolttrap.notices import Notice, Remedy
from smolttrap.readers.checks import check_at_most, check_years, water_temperatures
from smolttrap.readers.options import ReadOptions
from smolttrap.readers.study_folder.classes import Names
from smolttrap.readers.tables.columns import Column
from smolttrap.readers.tables.table import Table
from smolttrap.readers.vocabulary import FISH_CLASS, SITE, TRAP, UNMARKED
from smolttrap.study import Catch, Day, DayKey, FishClass, Study
from smolttrap.wording import count_of

COLUMNS = (
    Column(
        "date", ("trap day", "trap date", "sample date", "catch date", "visit date", "date time", "day"), True
    ),
    UNMARKED,
    Column("fished", ("share fished", "proportion fished", "percent fished", "sampfrac"), unit="share"),
    Column(
        "gauge_m",
        ("gage", "gauge height", "gage height", "staff gauge", "staff gage", "water level"),
        unit="m",
    ),
    Column("temp_c", ("temperature", "water temp", "water temperature"), unit="c"),
    Column("rpm", ("cone rpm", "trap rpm"), unit="rpm"),
    Column("turbidity_ntu", unit="ntu"),
    SITE,
    TRAP,
    *FISH_CLASS,
    Column("dead"),
    Column("counted"),
    Column("counted_on"),
    Column("assumed"),
    Column("moved", ("trap moved",)),
)
_MOST_AGE_GROUPS = 6
_MEASUREMENT = re.compile(r"-?[\d.,]+")
_READINGS = ("gauge_m", "temp_c", "rpm", "turbidity_ntu")


@dataclass(slots=True)
class _Row:
    index: int
    fish_class: FishClass
    unmarked: int | None
    dead: int | None
    fished: float | None
    counted: bool | None
    counted_on: dt.date | None
    assumed: bool | None
    moved: bool | None
    readings: tuple[float | None, ...]
    extra: dict[str, str]


def add_catch(study: Study, table: Table, names: Names, options: ReadOptions) -> None:
    dates = table.filled("date", table.dates("date"))
    check_years(table, dates, options)
    _refuse_river_stage(table)
    by_day: defaultdict[DayKey, list[_Row]] = defaultdict(list)
    for site, trap, date, row in zip(
        names.of(table, "site"), names.of(table, "trap"), dates, _rows(table, names), strict=True
    ):
        _check(table, date, row)
        by_day[site, trap, date].append(row)
    names_species = any(table.texts("species"))
    for (site, trap, date), rows in sorted(by_day.items()):
        day = _day(table, site, trap, date, rows)
        study.days.append(day)
        study.catches += [
            _catch(table, day, alike) for alike in _by_class(rows) if _is_catch(day, alike, names_species)
        ]
    _warn(table, {day: rows for day, rows in by_day.items() if options.covers(day[2])})


def _by_class(rows: list[_Row]) -> list[list[_Row]]:
    by_class: defaultdict[FishClass, list[_Row]] = defaultdict(list)
    for row in rows:
        by_class[row.fish_class].append(row)
    return list(by_class.values())


def _catch(table: Table, day: Day, alike: list[_Row]) -> Catch:
    _refuse_copies(table, alike)
    counts = [row.unmarked for row in alike if row.unmarked is not None]
    dead = sum(row.dead or 0 for row in alike)
    return Catch(day.site, day.trap, day.date, alike[0].fish_class, sum(counts) if counts else None, dead)


def _warn(table: Table, by_day: dict[DayKey, list[_Row]]) -> None:
    unstated = [rows[0].index for rows in by_day.values() if all(row.fished is None for row in rows)]
    if unstated and any(table.texts("fished")):
        table.notices.append(
            Notice(
                "blank-cell",
                f"{table.row(unstated[0])}: {table.heading('fished')} is blank. The whole day was taken as "
                f"fished, on {count_of(len(unstated), 'such day')}.",
            )
        )
    repeats = [
        (alike[1].index, day[2]) for day, rows in by_day.items() for alike in _by_class(rows) if alike[1:]
    ]
    if repeats:
        index, date = min(repeats)
        table.notices.append(
            Notice(
                "rows-added-up",
                f"{table.row(index)}: {date} has more than one row for the same fish. Such rows were added "
                f"up, on {count_of(len(repeats), 'day')}.",
            )
        )


def _refuse_river_stage(table: Table) -> None:
    """To a hydrologist, stage is the height of the water. Read as life stage, it would split the catch."""
    stages = dict.fromkeys(filter(None, table.texts("stage")))
    if len(stages) > _MOST_AGE_GROUPS and all(map(_MEASUREMENT.fullmatch, stages)):
        raise SmolttrapError(
            f"{table.place}: {table.heading('stage')} holds measurements, but is the column for life stage.",
            Remedy(
                "Rename it, or read it as gauge_m or gauge_ft.",
                "option",
                column=f"gauge_m={table.heading('stage')}",
            ),
            code="doubtful-column",
        )


def _rows(table: Table, names: Names) -> list[_Row]:
    columns = [
        water_temperatures(table, name) if name == "temp_c" else table.numbers(name) for name in _READINGS
    ]
    return list(
        map(
            _Row,
            range(len(table)),
            names.classes(table),
            table.counts("unmarked"),
            table.counts("dead"),
            _shares_fished(table),
            table.flags("counted"),
            table.dates("counted_on"),
            table.flags("assumed"),
            table.flags("moved"),
            zip(*columns, strict=True),
            table.extras(),
        )
    )


def _shares_fished(table: Table) -> list[float | None]:
    if {text.casefold() for text in table.texts("fished")} <= {"", "yes", "no", "y", "n", "true", "false"}:
        return [None if flag is None else float(flag) for flag in table.flags("fished")]
    return table.numbers("fished")


def _check(table: Table, date: dt.date, row: _Row) -> None:
    if row.fished is not None and not 0 <= row.fished <= 1:
        raise table.error(
            row.index,
            f"fished is {row.fished:g}, but it is a share of the day.",
            "Write it from 0 to 1, or with %.",
        )
    if row.counted_on and not 0 <= (row.counted_on - date).days <= 366:
        raise table.error(
            row.index, f"fish of {date} cannot have been counted on {row.counted_on}.", "Correct it."
        )
    check_at_most(table, row.index, ("dead", row.dead), ("unmarked", row.unmarked))


def _day(table: Table, site: str, trap: str, date: dt.date, rows: list[_Row]) -> Day:
    shares = [row for row in rows if row.fished is not None]
    if other := next((row for row in shares if row.fished != shares[0].fished), None):
        raise table.error(
            other.index,
            f"fished differs from row {table.rows[shares[0].index]}, which is for the same trap and day.",
            "Give the whole day's share on both.",
        )
    fished = _first([row.fished for row in rows], 1.0)
    counted = any(
        row.counted is not False and (row.unmarked or (fished and row.unmarked is not None)) for row in rows
    )
    return Day(
        site,
        trap,
        date,
        fished,
        _first([row.counted_on for row in rows], date if counted else None),
        any(row.assumed for row in rows),
        any(row.moved for row in rows),
        **{name: _first([row.readings[at] for row in rows], None) for at, name in enumerate(_READINGS)},
        extra={name: text for row in reversed(rows) for name, text in row.extra.items()},
    )


def _first(values: list[Any], otherwise: Any) -> Any:
    return next((value for value in values if value is not None), otherwise)


def _refuse_copies(table: Table, rows: list[_Row]) -> None:
    seen: dict[object, _Row] = {}
    for row in rows:
        first = seen.setdefault((row.unmarked, row.readings, *row.extra.items()), row)
        if row.unmarked and first is not row:
            raise table.error(
                row.index,
                f"this duplicates row {table.rows[first.index]}: the same date and the same count.",
                "Delete it or, if the trap was emptied twice, add a time column to tell the rows apart.",
                code="duplicate-row",
            )


def _is_catch(day: Day, rows: list[_Row], names_species: bool) -> bool:
    """A row may do no more than tell how its day was fished."""
    if any(row.unmarked for row in rows):
        return True
    if names_species and rows[0].fish_class == FishClass():
        return False
    return day.counted_on == day.date or any(row.unmarked == 0 for row in rows)
