"""The weekly tables of `../shared/public/srjpe-weekly` as studies, a site each."""

import csv
import datetime as dt
from collections import defaultdict
from pathlib import Path

import numpy as np

from smolttrap.study import Catch, Day, FishClass, Study, Trial

SEASON_START = "09-01"
_FIRST_WEEK, _LAST_WEEK = 45, 22  # of a run year, as BT-SPAS-X has it
_RELEASE_DAY = 2  # of its week, which is all that the tables give


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def weekly_studies(folder: Path) -> dict[str, Study]:
    """A week is one set, fished for its share of the hours that the site's fullest weeks have."""
    weeks, studies = defaultdict(list), {}
    for row in filter(_in_run_year, rows_of(folder / "catch.csv")):
        weeks[row["site"]].append(row)
    for site, rows in weeks.items():
        studies[site] = study = Study(site)
        full = np.quantile([hours for row in rows if (hours := _hours(row))] or [1], 0.9)
        for row in {(row["year"], row["week"]): row for row in rows}.values():
            dates, share = _dates(row), min(_hours(row) / full, 1.0)
            flow = {"discharge": row["flow_cfs"]}
            study.days += [
                Day("", "", date, share, dates[-1] if share else None, extra=flow) for date in dates
            ]
            study.catches += (
                [Catch("", "", dates[-1], FishClass(), round(float(row["count"])))] if share else []
            )
    for number, row in enumerate(filter(_in_run_year, rows_of(folder / "efficiency.csv"))):
        counts = (round(float(row[name] or 0)) for name in ("number_released", "number_recaptured"))
        date = _dates(row)[: _RELEASE_DAY + 1][-1]
        if row["site"] in studies:
            studies[row["site"]].trials.append(Trial(str(number), "", date, FishClass(), *counts))  # type: ignore[arg-type]
    return studies


def _in_run_year(row: dict[str, str]) -> bool:
    return not _LAST_WEEK < int(row["week"]) < _FIRST_WEEK


def _hours(row: dict[str, str]) -> float:
    return float(row["hours_fished"] or 0) if row["count"] else 0.0


def _dates(row: dict[str, str]) -> list[dt.date]:
    """Weeks are blocks of 7 days from 1 January, so the last is short."""
    first = dt.date(int(row["year"]), 1, 1) + dt.timedelta(weeks=int(row["week"]) - 1)
    return [date for day in range(7) if (date := first + dt.timedelta(day)).year == first.year]
