"""Headings of a river's flow, and the unit that each states."""

import re

from smolttrap.readers.tables.cells import key
from smolttrap.readers.tables.units import CONVERSIONS

_UNITS = "|".join(sorted(CONVERSIONS["cms"], key=len, reverse=True))
_QUALIFIERS = "(?:mean|daily|average|avg|ave|river|stream|water|rate|in)*"
_FLOW = "flows?|discharge|disch|d[eé]bit"
_BARE = re.compile(f"{_QUALIFIERS}(?:{_FLOW}|q)+{_QUALIFIERS}")
_WITH_UNIT = re.compile(f"(.*?)({_UNITS})")
_NOT_THE_MEAN = re.compile(r"(?<![a-z])(min|max|minimum|maximum|peak|log|ln|sd|se|change)(?![a-z])")


def unit_in(heading: str) -> str:
    """The unit of flow on which a heading ends, if any."""
    found = _WITH_UNIT.fullmatch(key(heading))
    return found[2] if found else ""


def without_unit(heading: str) -> str:
    return key(heading).removesuffix(unit_in(heading))


def is_river_flow(heading: str) -> bool:
    """Whether it says just that, as "Mean discharge (cfs)" and "cfs" do, and "Diverted flow" does not."""
    bare = without_unit(heading)
    return bool(_BARE.fullmatch(bare) if bare else unit_in(heading))


def may_be_flow(heading: str) -> bool:
    """It may also name its gauge, as "Upper weir cfs" does."""
    return is_river_flow(heading) or bool(unit_in(heading) and not _NOT_THE_MEAN.search(heading.casefold()))
