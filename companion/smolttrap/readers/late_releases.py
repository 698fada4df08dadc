"""Releases made after a table of recaptures ends.

Nobody can tell from it how many of their fish came back.
"""

import datetime as dt
from collections import defaultdict
from dataclasses import replace

from smolttrap.notices import Notice, Remedy
from smolttrap.study import Study
from smolttrap.wording import count_of


def exclude_late(study: Study, ids: set[str], last: dt.date | None, table: str) -> None:
    """Those of the trials `ids` that have no recapture and date from `last`, the table's last day."""
    late: defaultdict[str, list[int]] = defaultdict(list)
    for at, trial in enumerate(study.trials):
        if (
            trial.id in ids
            and trial.released
            and not (trial.recaptured or trial.excluded)
            and trial.date >= (last or dt.date.min)
        ):
            study.trials[at] = replace(
                trial, recaptured=None, excluded="made after the table of recaptures ends"
            )
            late[trial.site].append(trial.released)
    for site, released in late.items():
        study.warn(
            Notice(
                "recaptures-end-early",
                f"{table} {f'ends on {last}' if last else 'is empty'}, and may be out of date. Left out as "
                "made after that: "
                f"{count_of(len(released), 'release')} of {sum(released):,} fish in all.",
                Remedy(
                    "Bring it up to date. If none came back, give the last of those releases a row of 0 fish."
                ),
            ),
            site,
        )
