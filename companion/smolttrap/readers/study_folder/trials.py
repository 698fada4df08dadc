"""`trials.csv`, one row for each release, and `recaptures.csv`, which says when its fish came back."""

import datetime as dt
from collections import Counter, defaultdict
from dataclasses import replace

from smolttrap.errors import SmolttrapError
from smolttrap.names import unique_ids
from smolttrap.notices import Notice, Remedy
from smolttrap.readers.checks import check_at_most, check_years
from smolttrap.readers.ledger import Ledger
from smolttrap.readers.names import identifier
from smolttrap.readers.study_folder.classes import Names
from smolttrap.readers.tables.cells import key
from smolttrap.readers.tables.columns import Column
from smolttrap.readers.tables.table import Table
from smolttrap.readers.vocabulary import FISH_CLASS, HELD, RECAPTURED, RELEASED, SITE, SURVIVED, TRAP
from smolttrap.study import Recapture, Study, Trial
from smolttrap.wording import count_of, listing

_TRIAL = Column("trial", ("trial id", "release id", "trial number", "release group"))
TRIAL_COLUMNS = (
    _TRIAL,
    Column("date", ("release date", "date released", "trial date", "date time", "day"), required=True),
    RELEASED,
    RECAPTURED,
    Column("time", ("release time",)),
    Column("mark", ("mark code", "mark type", "clip")),
    Column("distance_m", ("release distance", "distance upstream"), unit="m"),
    HELD,
    SURVIVED,
    SITE,
    *FISH_CLASS,
    Column("excluded", ("exclude",)),
    Column("provisional"),
    Column("stands_in"),
)
RECAPTURE_COLUMNS = (
    replace(_TRIAL, required=True),
    Column("date", ("recapture date", "date recaptured", "day"), required=True),
    replace(RECAPTURED, synonyms=(*RECAPTURED.synonyms, "count", "n"), required=True),
    SITE,
    TRAP,
)


def add_trials(study: Study, table: Table, recaptures: Table | None, names: Names, ledger: Ledger) -> None:
    if "recaptured" not in table and recaptures is None:
        raise SmolttrapError(
            f"{table.place} has no column for recaptured.",
            Remedy("Add it, or say which column it is.", "option", column="recaptured=HEADING"),
            code="missing-column",
        )
    given = _trials(table, names)
    check_years(table, [trial.date for trial in given], ledger.options)
    _check_for_copies(table, given)
    ids = unique_ids((trial.id, trial.date) for trial in given)
    trials = [replace(trial, id=name) for trial, name in zip(given, ids, strict=True)]
    if recaptures is not None:
        by_id: defaultdict[str, list[Trial]] = defaultdict(list)
        for as_given, trial in zip(given, trials, strict=True):
            by_id[as_given.id].append(trial)
        study.recaptures += _recaptures(recaptures, by_id, names, ledger)
    dated: Counter[str] = Counter()
    for recapture in study.recaptures:
        dated[recapture.trial] += recapture.recaptured
    for index, trial in enumerate(trials):
        if "recaptured" not in table:
            trial = replace(trial, recaptured=dated[trial.id])
        _check(table, index, trial, dated[trial.id])
        study.trials.append(trial)


def _trials(table: Table, names: Names) -> list[Trial]:
    moments = table.filled("date", table.moments("date"))
    timed = any(moment.time() != dt.time() for moment in moments)
    # A column of words such as night and day is a grouping, not a clock.
    clocked = any(character.isdigit() for text in set(table.texts("time")) for character in text)
    times = table.times("time") if clocked else [moment.time() if timed else None for moment in moments]
    return list(
        map(
            Trial,
            map(identifier, table.texts("trial")),
            names.of(table, "site"),
            (moment.date() for moment in moments),
            names.classes(table),
            table.counts("released"),
            table.counts("recaptured"),
            times,
            names.of(table, "mark"),
            table.numbers("distance_m"),
            table.counts("held"),
            table.counts("survived"),
            map(_reason, table.texts("excluded")),
            map(bool, table.flags("provisional")),
            map(bool, table.flags("stands_in")),
            table.extras(table.others if clocked else [*table.others, "time"]),
        )
    )


def _reason(excluded: str) -> str:
    if key(excluded) in ("no", "n", "false", "0"):
        return ""
    return "excluded in the table" if key(excluded) in ("yes", "y", "true", "1", "x") else excluded


def _check_for_copies(table: Table, trials: list[Trial]) -> None:
    """Without ids, two rows alike may well be two releases."""
    first_rows: dict[str, int] = {}
    for index, trial in enumerate(trials):
        first = first_rows.setdefault(repr(trial), index)
        if first != index and trial.id:
            raise table.error(
                index,
                f"this duplicates row {table.rows[first]}, trial {trial.id}.",
                "Delete one.",
                code="duplicate-row",
            )
        if first != index:
            table.notices.append(
                Notice(
                    "duplicate-row",
                    f"{table.row(index)} is the same as row {table.rows[first]}. Both were used.",
                )
            )


def _check(table: Table, index: int, trial: Trial, dated: int) -> None:
    if not trial.excluded:
        check_at_most(table, index, ("recaptured", trial.recaptured), ("released", trial.released))
        check_at_most(table, index, ("survived", trial.survived), ("held", trial.held))
    if trial.recaptured is not None and dated > trial.recaptured:
        raise table.error(
            index,
            f"trial {trial.id} has {trial.recaptured:,} recaptured here, but {dated:,} in the table of "
            "recaptures.",
            "Correct one of them.",
        )


def _recaptures(table: Table, by_id: dict[str, list[Trial]], names: Names, ledger: Ledger) -> list[Recapture]:
    recaptures = []
    orphans: Counter[str] = Counter()
    rows = zip(
        map(identifier, table.texts("trial")),
        table.filled("date", table.dates("date")),
        table.counts("recaptured"),
        names.of(table, "site"),
        names.of(table, "trap"),
        strict=True,
    )
    for index, (name, date, count, site, trap) in enumerate(rows):
        trials = [trial for trial in by_id.get(name, ()) if name and (not site or trial.site in (site, ""))]
        if count is None:
            ledger.set_aside(table.row(index), "no count")
        elif not trials:
            ledger.set_aside(table.row(index), "its trial is not listed")
            orphans[name or "(blank)"] += count * ledger.options.covers(date)
        elif len(trials) > 1:
            raise table.error(
                index, f"more than one trial is called {name}.", "Give each trial an id of its own."
            )
        elif not 0 <= (date - trials[0].date).days <= 366:
            raise table.error(
                index,
                f"trial {name} was released on {trials[0].date}, so {date} cannot be right.",
                "Correct it.",
            )
        else:
            recaptures.append(Recapture(trials[0].id, date, count, trap))
    if orphans.total():
        table.notices.append(
            Notice(
                "orphan-recapture",
                f"{table.place}: {count_of(orphans.total(), 'recapture')} went unused, because no trial is "
                f"listed as {listing(+orphans)}.",
            )
        )
    return recaptures
