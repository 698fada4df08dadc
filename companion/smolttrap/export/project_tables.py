"""What a project holds beyond its study: strata, visits, sensor readings, raw records and corrections."""

import json
import math
from collections.abc import Iterator, Sequence

from smolttrap.analysis.results import Result
from smolttrap.export.output_table import Cell, OutputColumn, OutputTable
from smolttrap.export.study_tables import (
    FISH_CLASS,
    GAUGE,
    RECAPTURED,
    RELEASED,
    RPM,
    SITE,
    TEMPERATURE,
    TRAP,
    TURBIDITY,
    names_of,
)
from smolttrap.season.records.trap_season import calendar_of
from smolttrap.season.site_season import SiteSeason
from smolttrap.store.corrections import history
from smolttrap.store.project import Project
from smolttrap.store.records import journals, lines_set_aside, record_lines

_UNMARKED = OutputColumn("unmarked", "integer", "Unmarked fish really counted.")
_LOCAL = "in local time, with its offset from UTC."
_STRATA = (
    SITE,
    *FISH_CLASS,
    OutputColumn("method", "string", "The estimator."),
    OutputColumn("stratum", "string", "The label of the stratum, or total for the whole season."),
    OutputColumn("start", "date", "Its first day."),
    OutputColumn("end", "date", "Its last day."),
    RELEASED,
    RECAPTURED,
    _UNMARKED,
    OutputColumn("filled", "number", "Catch added for time not fished or not counted."),
    OutputColumn("efficiency", "number", "The share of passing fish that the site catches."),
    OutputColumn("estimate", "number", "Fish that passed."),
    OutputColumn("se", "number", "The standard error of the estimate."),
    OutputColumn("lower", "number", "Its lower limit."),
    OutputColumn("upper", "number", "Its upper limit."),
    OutputColumn("confidence", "number", "The level of those limits."),
    OutputColumn("notes", "string", "The flags of a stratum, or the warnings of a total."),
)
_VISITS = (
    SITE,
    TRAP,
    OutputColumn("date", "date", "The trap day."),
    OutputColumn("start", "datetime", f"The first tally, {_LOCAL}"),
    OutputColumn("end", "datetime", f"The end of the visit, {_LOCAL}"),
    OutputColumn(
        "open", "boolean", "Whether the crew has yet to end the visit. Its fish count all the same."
    ),
    OutputColumn("found", "string", "The state of the trap: normal, impaired, stopped or unknown."),
    OutputColumn("counted", "boolean", "False if the fish were let go without a count."),
    OutputColumn("unmarked", "integer", "Unmarked fish of all classes."),
    OutputColumn("dead", "integer", "The dead among them."),
    RECAPTURED,
    GAUGE,
    TURBIDITY,
    OutputColumn("sheet", "string", "The correction that entered the visit from paper."),
)
_SENSORS = (
    SITE,
    TRAP,
    OutputColumn("time", "datetime", f"When the sample was taken, {_LOCAL}"),
    RPM,
    OutputColumn("revs", "number", "The station's count of turns of the cone."),
    TEMPERATURE,
    GAUGE,
    OutputColumn("battery_v", "number", "Battery voltage."),
)
_RECORDS = (
    OutputColumn("station", "string", "The station that wrote the record."),
    OutputColumn("journal", "string", "Its journal."),
    OutputColumn("line", "string", "The line as received, with its sequence number and checksum."),
    OutputColumn("set_aside", "string", "Why the line could not be used, if it could not."),
)
_CORRECTIONS = (
    OutputColumn("id", "string", "The id of the correction."),
    OutputColumn("time", "datetime", f"When it was made, {_LOCAL}"),
    OutputColumn("who", "string", "Who made it."),
    OutputColumn("why", "string", "The reason given."),
    OutputColumn("action", "string", "The kind of correction."),
    OutputColumn("summary", "string", "What it does."),
    OutputColumn("taken_back", "boolean", "Whether it was withdrawn."),
    OutputColumn("details", "string", "Its particulars, as JSON."),
)


def strata_sheet(results: list[Result]) -> OutputTable:
    rows: list[Sequence[Cell]] = []
    for result in results:
        who, total = (result.site, *names_of(result.fish_class), result.method), result.total
        rows += [
            (
                *(
                    *who,
                    one.label,
                    one.start,
                    one.end,
                    one.released,
                    one.recaptured,
                    one.unmarked,
                    one.filled,
                ),
                *(
                    one.efficiency,
                    one.estimate,
                    one.se,
                    one.lower,
                    one.upper,
                    result.confidence,
                    ", ".join(one.flags),
                ),
            )
            for one in result.strata
        ]
        figures = total.estimate, total.se, total.lower, total.upper, result.confidence
        rows.append(
            (
                *who,
                "total",
                None,
                None,
                None,
                None,
                total.catch,
                None,
                None,
                *figures,
                " ".join(result.warnings),
            )
        )
    return OutputTable("strata", "The estimates, under the project's saved choices.", _STRATA, rows)


def visits_sheet(seasons: list[SiteSeason]) -> OutputTable:
    rows = [
        (
            *(season.site, trap.trap.name, season.calendar.trap_day(visit.start)),
            *(season.calendar.local(visit.start), season.calendar.local(visit.end)),
            *(visit.ending is None, visit.found, visit.counted),
            *(sum(visit.unmarked.values()), sum(visit.dead.values()), visit.recaptured),
            *(visit.gauge_m, visit.turbidity_ntu, visit.sheet),
        )
        for season in seasons
        for trap in season.traps
        for visit in trap.visits
    ]
    return OutputTable(
        "visits", "Each emptying of a livebox, from a station or a paper sheet.", _VISITS, rows
    )


def sensors_sheet(seasons: list[SiteSeason]) -> OutputTable:
    def rows() -> Iterator[Sequence[Cell]]:
        for season in seasons:
            for trap in season.traps:
                columns = (getattr(trap.samples, field.name).tolist() for field in _SENSORS[2:])
                for time, *readings in zip(*columns, strict=True):
                    known = (None if math.isnan(reading) else reading for reading in readings)
                    yield season.site, trap.trap.name, season.calendar.local(time), *known

    return OutputTable("sensors", "Every sample as measured, believable or not.", _SENSORS, rows())


def records_sheet(project: Project) -> OutputTable:
    def rows() -> Iterator[Sequence[Cell]]:
        for journal in journals(project):
            for line in record_lines(project, journal):
                yield journal.station, journal.name, line.decode("ascii", "backslashreplace"), None
        for bad in lines_set_aside(project):
            yield None, None, repr(bad.line)[2:-1], bad.reason

    return OutputTable("records", "The stations' records, untouched by any correction.", _RECORDS, rows())


def corrections_sheet(project: Project) -> OutputTable:
    calendar = calendar_of(project.settings)
    rows = [
        (
            *(entry.id, calendar.local(int(entry.at)), entry.who, entry.why, entry.action, entry.summary),
            *(entry.taken_back, json.dumps(entry.body, ensure_ascii=False)),
        )
        for entry in history(project)
    ]
    return OutputTable("corrections", "Every correction and import, oldest first.", _CORRECTIONS, rows)
