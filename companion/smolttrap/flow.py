"""Giving a study's days, or a table's strata, the flow that a gauging station measured."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import fmean

from smolttrap import wording
from smolttrap.notices import Notice, Remedy
from smolttrap.study import ONE_DAY, Day, Flow, StrataTable, StratumRow, Study
from smolttrap.wording import count_of, listing
from smolttrap.years import seasons_at

FLOW = "flow_cms"
_OF_COVER = ("flow-missing", "flow-replaced", "flow-of-two-gauges", "flow-spike")
_SPIKE = 20  # times. A flood may rise so in a day, but seldom falls back in the next
_LONGEST_OUTAGE_DAYS = 31  # no estimate fills in a longer one
_ADD = Remedy("Add the gauge's file for those days.")


def covariate_names(asked: Iterable[str], known: Collection[str]) -> list[str]:
    """Plain "flow" is the river's, unless the user has a column of that name."""
    is_free = FLOW in known and "flow" not in map(str.casefold, known)
    return [FLOW if is_free and name.casefold() == "flow" else name for name in asked]


def with_flows(study: Study, flows: Iterable[Flow]) -> Study:
    """The later of two flows for a day counts. In a season that they reach, they replace any of its own.

    A day that a trap was out gains a row, since floods both stop traps and move fish.
    """
    by_site: defaultdict[str, dict[dt.date, Flow]] = defaultdict(dict)
    for flow in flows:
        by_site[flow.site][flow.date] = flow
    if not by_site:
        return study
    # An export brings what was said of its earlier flow.
    notices = [one for one in study.notices if not (one.code in _OF_COVER and one.site in by_site)]
    outages, reached = list[Day](), set[tuple[str, dt.date]]()
    for site, known in by_site.items():
        days = {day.date: day for day in study.days if day.site == site}
        own = {day.date for day in study.days if day.site == site and day.flow_cms is not None}
        fished = {day.date for day in study.days if day.site == site and day.fished}
        for bounds in seasons_at(study, site):
            season = sorted(filter(bounds.covers, days))
            is_reached = any(date in known for date in season)
            if not is_reached and own.intersection(season):
                continue
            out = list(_outages([days[date] for date in season]))
            reached.update((site, date) for date in (*season, *(day.date for day in out)))
            outages += out
            told = _of_cover([date for date in season if date in fished], known, own)
            notices += (replace(one, site=site, date=max(fished.intersection(season))) for one in told)

    def gauged(days: Iterable[Day]) -> list[Day]:
        return [
            _with_flow(day, by_site[day.site].get(day.date)) if (day.site, day.date) in reached else day
            for day in days
        ]

    added = [day for day in outages if day.date in by_site[day.site]]
    doubts = [replace(doubt, days=gauged(doubt.days)) for doubt in study.doubts]
    return replace(study, days=gauged(study.days + added), notices=notices, doubts=doubts, flows=[])


def _with_flow(day: Day, flow: Flow | None) -> Day:
    extra = {name: text for name, text in day.extra.items() if name != FLOW}
    return replace(day, flow_cms=flow.flow_cms if flow else None, extra=extra)


def _runs(dates: Iterable[dt.date]) -> list[list[dt.date]]:
    runs: list[list[dt.date]] = []
    for date in sorted(dates):
        if not runs or (date - runs[-1][-1]).days > 1:
            runs.append([])
        runs[-1].append(date)
    return runs


def _outages(days: list[Day]) -> Iterator[Day]:
    for before, after in pairwise(days):
        apart = (after.date - before.date).days
        for later in range(1, apart) if apart <= _LONGEST_OUTAGE_DAYS else ():
            yield Day(before.site, before.trap, before.date + later * ONE_DAY, 0.0, None)


def _of_cover(fished: list[dt.date], known: dict[dt.date, Flow], own: set[dt.date]) -> Iterator[Notice]:
    if lacking := [date for date in fished if date not in known]:
        spans = listing(wording.days(run[0], run[-1], year=True) for run in _runs(lacking))
        text = f"{len(lacking):,} of the {count_of(len(fished), 'day')} fished: {spans}."
        if len(lacking) == len(fished):
            spans = wording.days(fished[0], fished[-1], year=True)
            text = f"any day of {spans}. Its flows run from {min(known)} to {max(known)}."
        yield Notice("flow-missing", f"The gauge has no flow for {text}", _ADD)
    if spikes := [date for date in fished if _is_spike(date, known)]:
        yield Notice(
            "flow-spike",
            f"The flow on {listing(wording.days(date, date, year=True) for date in spikes)} is over {_SPIKE} "
            f"times that of the days on both sides, or under 1/{_SPIKE} of it. It is used as it stands.",
            Remedy("If it is a slip or a fault of the gauge, correct it in the file, or leave it blank."),
        )
    if own.intersection(fished):
        yield Notice(
            "flow-replaced", "The gauge's flow is used in place of the tables' own.", severity="note"
        )
    gauges = sorted({known[date].gauge.lstrip("0") for date in fished if date in known} - {""})
    if len(gauges) > 1:
        yield Notice(
            "flow-of-two-gauges",
            f"The season's flow is partly of each of the gauges {listing(gauges)}, which may differ in size.",
            Remedy("Take back the wrong import.", "history"),
        )


def _is_spike(date: dt.date, known: dict[dt.date, Flow]) -> bool:
    three = [known[day].flow_cms for day in (date, date - ONE_DAY, date + ONE_DAY) if day in known]
    if len(three) < 3:
        return False
    flow, *beside = three
    return flow > _SPIKE * max(beside) > 0 or flow * _SPIKE < min(beside)


def strata_with_flows(table: StrataTable, flows: Iterable[Flow]) -> StrataTable:
    """Each stratum has the mean flow of its days. One with no end lasts until the next begins."""
    known = {flow.date: flow.flow_cms for flow in flows if flow.site == table.site}
    starts = [row.start for row in table.rows if row.start]
    if not known:
        return table
    if len(starts) < len(table.rows):
        text = "The flow is not used, as the strata have no dates."
        notice = Notice("flow-not-used", text, Remedy("Add a column of their first days."))
        return replace(table, notices=[*table.notices, notice])
    lengths = [(after - before).days for before, after in pairwise(starts)]
    rows: list[StratumRow] = []
    lacking = []
    for row, start, length in zip(table.rows, starts, [*lengths, *(lengths[-1:] or [1])], strict=True):
        dates = [start + at * ONE_DAY for at in range((row.end - start).days + 1 if row.end else length)]
        values = [known[date] for date in dates if date in known]
        lacking += [row.label] * (len(values) < len(dates))
        rows.append(replace(row, extra=row.extra | {FLOW: f"{fmean(values):.9g}" if values else ""}))
    text = f"The gauge has no flow for some or all of the days of stratum {listing(lacking)}."
    return replace(
        table, rows=rows, notices=table.notices + [Notice("flow-missing", text, _ADD)] * bool(lacking)
    )
