"""Holding the days that tables give to their trap's timeline, so that a correction reaches them too."""

import datetime as dt
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import replace

from smolttrap import wording
from smolttrap.notices import Notice, Remedy
from smolttrap.season.effort.calendar import Calendar
from smolttrap.season.effort.days import TrapLog, Visit, effort_in
from smolttrap.season.effort.spans import FOREVER, Span, clip, seconds_in, union
from smolttrap.season.effort.timeline import Source
from smolttrap.season.records.paper import visit_time
from smolttrap.season.records.trap_season import TrapSeason
from smolttrap.study import ONE_DAY, Study

_LEAST_SHARE = 0.05  # less is the minutes between a visit and the pull that followed it


def apply_timeline(
    study: Study, trap: TrapSeason, imported: Sequence[Study], calendar: Calendar
) -> Iterator[Notice]:
    """A table's zeros do not erase a pull that the crew logged. Its fish do, and that is said."""
    timeline, name = trap.timeline, trap.trap.name
    logged = [span for span in timeline.spans("out", source=Source.CREW) if span.end < FOREVER]
    if not (logged or timeline.log.moves or any(one.source == Source.CORRECTION for one in timeline.settled)):
        return
    visited = {day.counted_on for day in trap.days}
    tabled = {
        day.date: day
        for table in reversed(imported)
        for day in table.days
        if day.trap == name and day.fished and day.date not in visited
    }
    nights = {
        date: Span(*(visit_time(trap.visits, end, calendar) for end in (date - ONE_DAY, date)))
        for date in tabled
    }
    overruled: set[dt.date] = set()
    with_fish = {row.date for row in study.catches if row.trap == name and row.unmarked}
    out = timeline.spans("out", source=Source.CORRECTION)
    for span in logged:
        within = {date for date, night in nights.items() if _is_mostly(night, span)}
        if within & with_fish:
            overruled |= within
            yield _fish_while_out(name, min(within & with_fish))
        else:
            out.append(span)
    log = TrapLog(
        pulled=union(out),
        half_cone=timeline.spans("half", source=Source.CORRECTION),
        stopped=timeline.spans("stopped", source=Source.CORRECTION),
    )
    moves = {
        date for date, night in nights.items() for at in timeline.log.moves if night.start <= at < night.end
    }
    unseen = _moves_between_records(study, trap, imported, calendar)
    emptied: set[dt.date] = set()
    for index, day in enumerate(study.days):
        if day.trap == name and day.date in unseen and _is_new_move(trap, day.date):
            day = study.days[index] = replace(day, moved=True)
        if day.trap == name and (night := nights.get(day.date)):
            share = effort_in(night, night, Visit(night.end, night.end), log, calendar).share
            share = 0.0 if share < _LEAST_SHARE else 1.0 if share > 1 - _LEAST_SHARE else round(share, 4)
            counted_on = day.counted_on if share or day.date in with_fish else None
            emptied.update([day.date] * (counted_on != day.counted_on))
            moved = day.moved or (day.date in moves and _is_new_move(trap, day.date))
            study.days[index] = replace(
                day,
                fished=min((tabled[day.date] if day.date in overruled else day).fished, share),
                counted_on=counted_on,
                moved=moved,
            )
    study.catches = [
        row for row in study.catches if row.unmarked or row.trap != name or row.date not in emptied
    ]


def _moves_between_records(
    study: Study, trap: TrapSeason, imported: Sequence[Study], calendar: Calendar
) -> set[dt.date]:
    """The first day after each move that the visits cannot place, as one in the winter after an import."""
    if not (imported and trap.timeline.log.moves):
        return set()
    dates = sorted({day.date for day in study.days if day.trap == trap.trap.name})
    earliest = min([*dates, *(trial.date for table in imported for trial in table.trials)], default=None)
    ends = [visit_time(trap.visits, date, calendar) for date in dates]
    following = {dates[at] for move in trap.timeline.log.moves if (at := bisect(ends, move)) < len(dates)}
    return following - {earliest} - {day.date for day in trap.days[1:]}


def _is_mostly(night: Span, out: Span) -> bool:
    return seconds_in(clip([out], night)) > (1 - 2 * _LEAST_SHARE) * (night.end - night.start)


def _is_new_move(trap: TrapSeason, date: dt.date) -> bool:
    return not any(day.moved and abs(day.date - date) == ONE_DAY for day in trap.days)


def _fish_while_out(trap: str, date: dt.date) -> Notice:
    return Notice(
        "import-while-out",
        f"A table has fish at {trap} on {wording.day(date)}, while the crew has the trap pulled. The table's "
        "days are taken as fished.",
        Remedy("If its dates are wrong, take the import back. Look for it in the list.", "history"),
    )
