"""The columns that a reader wants, and which headings of a file they are."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from smolttrap.readers.options import ColumnNames, pairs_of
from smolttrap.readers.tables.cells import key
from smolttrap.readers.tables.units import CONVERSIONS

_NUMBER_OF = re.compile(r"^(?:number of|number|num|no\.? of|no|n|total)[\s._]+", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """A column by our name for it, and by others that people use, the likeliest first.

    Case, spacing and punctuation do not matter, except that a name of one letter keeps its case.
    `unit` is a key of `units.CONVERSIONS`: the name may then be followed by any unit of that kind.
    """

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = False
    unit: str = ""

    @cached_property
    def spellings(self) -> dict[str, tuple[int, str]]:
        """The rank of each heading that could be this column, and the unit that the heading names."""
        spellings = {_heading_key(self.name): (0, self.unit)}
        for rank, name in enumerate((self.name.removesuffix(f"_{self.unit}"), *self.synonyms), 1):
            spellings.setdefault(_heading_key(name), (rank, ""))
            for unit in CONVERSIONS[self.unit] if len(name) > 1 else ():
                spellings.setdefault(key(name) + unit, (rank, unit))
        return spellings


class Match(NamedTuple):
    """The heading at `position` could be a column. The lower the rank, the surer that is."""

    rank: int
    position: int
    unit: str


MAPPED = -1
_LOOSE = 100


def _heading_key(heading: str) -> str:
    return heading if len(heading) == 1 else key(heading)


def matches(
    headings: Sequence[str], columns: Sequence[Column], mapping: ColumnNames
) -> dict[str, list[Match]]:
    """For each column that is there, the headings that could be it, best first. No heading serves twice."""
    found: dict[str, list[Match]] = {}
    taken = set()
    for match, name in sorted(_candidates(headings, columns, mapping)):
        if match.position not in taken:
            taken.add(match.position)
            found.setdefault(name, []).append(match)
    return found


def _candidates(
    headings: Sequence[str], columns: Sequence[Column], mapping: ColumnNames
) -> Iterator[tuple[Match, str]]:
    ours_for = {_heading_key(theirs): _heading_key(ours) for ours, theirs in pairs_of(mapping)}
    for position, heading in enumerate(headings):
        exact, loose = _heading_key(heading), key(_NUMBER_OF.sub("", heading))
        for column in columns:
            if mapped := column.spellings.get(ours_for.get(exact, "")):
                own_unit = next((unit for unit in CONVERSIONS[column.unit] if _ends_in(heading, unit)), "")
                yield Match(MAPPED, position, own_unit or mapped[1]), column.name
            elif known := column.spellings.get(exact):
                yield Match(known[0], position, known[1]), column.name
            elif len(loose) > 1 and (known := column.spellings.get(loose)):
                yield Match(_LOOSE + known[0], position, known[1]), column.name


def _ends_in(heading: str, unit: str) -> bool:
    return key(re.split(r"[\s_(\[]+", heading)[-1]) == unit
