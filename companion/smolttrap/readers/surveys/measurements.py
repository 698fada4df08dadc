"""Tables of transects, aged fish, abundances and movements."""

import re
from collections import Counter
from typing import NamedTuple

from smolttrap.errors import SmolttrapError
from smolttrap.estimators.results import Estimate
from smolttrap.names import Spellings
from smolttrap.notices import Notice
from smolttrap.readers.surveys.file import COUNT, SurveyFile, labels_in, names_in, sizes, whole_counts
from smolttrap.readers.tables.columns import Column
from smolttrap.surveys.distance import Transect
from smolttrap.surveys.movement import Route

_TRANSECTS = (
    Column("transect", ("line", "sample label"), required=True),
    Column("length_m", ("effort", "transect length"), required=True, unit="m"),
    Column("distance_m", ("perpendicular distance",), required=True, unit="m"),
)
_AGES = (
    Column("length_mm", ("fork length", "fork", "total length", "fl", "tl"), required=True, unit="mm"),
    Column("age", required=True),
    COUNT,
)
_ABUNDANCES = (
    Column("season", ("year", "winter", "period", "label")),
    Column("before", ("autumn", "fall", "start"), required=True),
    Column("before_se", ("autumn se", "fall se", "start se", "se before")),
    Column("after", ("spring", "end"), required=True),
    Column("after_se", ("spring se", "end se", "se after")),
    Column("flow", ("discharge", "flow m3s", "flow cms", "flow cfs", "discharge m3s", "discharge cfs")),
)
_ROUTES = (
    Column("period", ("season",)),
    Column("from", ("marked in",), required=True),
    Column("to", ("found in", "recaptured in"), required=True),
    Column("released", ("marked", "marks"), required=True),
    Column("capture_probability", ("efficiency", "qe"), required=True, unit="share"),
    Column("recaptured", ("recaptures", "recaps"), required=True),
    Column("rate", ("parameter",)),
)
_MOST_AGED = 100_000


class Abundances(NamedTuple):
    season: str
    before: Estimate
    after: Estimate
    flow: float | None


def read_transects(file: SurveyFile) -> list[Transect]:
    """From a row a detection. A transect with none has one row, with no distance."""
    lengths: dict[str, float] = {}
    seen: dict[str, list[float]] = {}
    with file.table(_TRANSECTS) as table:
        names = names_in(table, "transect")
        rows_of = Counter(names)
        rows = zip(names, sizes(table, "length_m"), sizes(table, "distance_m"), strict=True)
        for index, (name, length, distance) in enumerate(rows):
            if not (length or name in lengths):
                raise table.error(index, f"transect {name} has no length.", "Fill it in.")
            if length is not None and lengths.setdefault(name, length) != length:
                raise table.error(index, f"transect {name} has another length above.", "Correct one.")
            if distance is None and rows_of[name] > 1:
                raise table.error(index, "the distance is blank.", "Fill it in, or remove the row.")
            seen.setdefault(name, []).extend(() if distance is None else (distance,))
    return [Transect(lengths[name], distances) for name, distances in seen.items()]


def read_lengths_by_age(file: SurveyFile) -> dict[int, list[float]]:
    lengths: dict[int, list[float]] = {}
    with file.table(_AGES) as table:
        fish = whole_counts(table, "count") if "count" in table else [1] * len(table)
        if sum(fish) > _MOST_AGED:
            raise SmolttrapError(
                f"{table.place} has over {_MOST_AGED:,} fish.", "Check the counts.", code="too-large"
            )
        for length, age, count in zip(
            sizes(table, "length_mm"), table.parsed("age", _age), fish, strict=True
        ):
            if length and age is not None and count:
                lengths.setdefault(age, []).extend([length] * count)
    if unknown := sum(fish) - sum(map(len, lengths.values())):
        file.notices.append(
            Notice("rows-unused", f"Fish with no length or no age were left out: {unknown:,}.")
        )
    return dict(sorted(lengths.items()))


def _age(text: str) -> int:
    if not (found := re.fullmatch(r"(?:age)?[ -]?(\d\d?)(?:\.0|\+)?", text.lower())):
        raise ValueError("is not an age such as 0, 1 or 1+. Correct it")
    return int(found[1])


def read_abundances(file: SurveyFile) -> list[Abundances]:
    with file.table(_ABUNDANCES) as table:
        before = map(Estimate, sizes(table, "before"), sizes(table, "before_se"))
        after = map(Estimate, sizes(table, "after"), sizes(table, "after_se"))
        return list(map(Abundances, labels_in(table, "season"), before, after, sizes(table, "flow")))


def read_routes(file: SurveyFile) -> list[Route]:
    with file.table(_ROUTES) as table:
        sections = Spellings()
        chances = table.filled("capture_probability", table.numbers("capture_probability"))
        return list(
            map(
                Route,
                names_in(table, "period") if "period" in table else [""] * len(table),
                names_in(table, "from", sections),
                names_in(table, "to", sections),
                whole_counts(table, "released"),
                chances,
                whole_counts(table, "recaptured"),
                table.texts("rate"),
            )
        )
