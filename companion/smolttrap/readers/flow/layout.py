"""Which column of a flow file is which, by the headings of USGS, CDEC, the Water Survey or a user."""

import re
from dataclasses import dataclass

from smolttrap.readers.tables.cells import key, tidy
from smolttrap.readers.words.flow import is_river_flow, may_be_flow, unit_in, without_unit
from smolttrap.readers.words.headings import sense_of

PLAIN = "table of flows"
_USGS, _CDEC, _CANADA = "USGS", "CDEC", "Water Survey of Canada"
# The codes of discharge, each with its unit.
PARAMETERS = {
    _USGS: {"00060": "cfs", "60": "cfs", "30208": "cms"},
    _CANADA: dict.fromkeys(("1", "6", "47", "dischargedébit", "discharge", "flow", "débit"), "cms"),
}
_USGS_FLOW = re.compile(r"(?:\w+[_ ])?(00060|30208)(?:[_ ]0000[03])?")

# For each role, the keys of its headings. An earlier one is the likelier.
_ROLES = {
    "date": (
        *(r"datetime(?:utc|gmt|[a-z]{1,2}[sd]t)?", r"timestamp(?:utc|gmt)?"),
        *(r"date(?:utc|gmt|[a-z]{1,2}[sd]t)?", "obsdate|datum|dato", r"\w+date", "time(?:utc)?", "day"),
    ),
    "clock": (r"time(?:utc|gmt|[a-z]{1,2}[sd]t)?|hour",),
    "zone": ("tzcd|tz|timezone",),
    "gauge": (
        "siteno|monitoringlocationid|station(?:id|number|no|code)?|sitenumber|ga[u]?ge(?:id|number|no)",
        "id",
    ),
    "site": ("site|sitename",),
    "parameter": (r"param|parameter\w*",),
    "statistic": ("statisticid",),
    "sensor": ("sensornumber",),
    "duration": ("duration",),
    "unit": ("units?|unitofmeasure",),
}
_VALUE = re.compile("value|valuevaleur|valeur|result")
_FLAG = re.compile(r"\w*(?:symbol\w*|qualif\w*|flag|approval\w*)|sym|\w+cd|quality|grade")
_BESIDE = re.compile("id|year|month|wateryear|wy|source|agency|stationname|notes?|comments?|remarks?")
_OF_THE_RIVER = (
    *("date", "time", "year", "month", "day", "day_of_year", "season", "site", "remarks", "stage"),
    *("flow_cms", "gauge_m", "temp_c", "turbidity_ntu"),
)


@dataclass(frozen=True)
class FlowLayout:
    """`at` gives the position of each role's column, and `values` the unit, if known, at each of flow.

    `others` are the headings that a file of flows alone would not have.
    """

    publisher: str
    headings: list[str]
    at: dict[str, int]
    values: dict[int, str]
    flags: list[int]
    others: list[str]

    @property
    def is_of_the_river(self) -> bool:
        """Whether no column is of fish or of a trap."""
        senses = filter(None, map(sense_of, self.others))
        return all(sense.meaning.name in _OF_THE_RIVER for sense in senses)

    @property
    def is_of_a_gauge(self) -> bool:
        """Whether it is an agency's download, and not a programme's table with a heading or two of one."""
        return self.publisher != PLAIN and (self.is_of_the_river or "parameter" in self.at)

    def cell(self, row: list[str], role: str) -> str:
        at = self.at.get(role, len(row))
        return tidy(row[at]) if at < len(row) else ""


def layout_of(row: list[str], *, is_named: bool) -> FlowLayout | None:
    """If the row is the headings of a flow file. One that `is_named` as such need not say "flow"."""
    headings = list(map(tidy, row))
    keys = list(map(key, headings))
    at: dict[str, int] = {}
    for role, forms in _ROLES.items():
        found = (
            index
            for form in forms
            for index, one in enumerate(keys)
            if index not in at.values() and re.fullmatch(form, one)
        )
        if (index := next(found, None)) is not None:
            at[role] = index
    if "date" not in at or headings[0].startswith("#"):
        return None
    publisher = _publisher(keys)
    if publisher == PLAIN and "gauge" in at and keys[at["gauge"]] == "id":
        del at["gauge"]  # as likely the row's number
    free = [index for index, one in enumerate(keys) if one and index not in at.values()]
    flags = [index for index in free if _FLAG.fullmatch(keys[index])]
    free = [index for index in free if index not in flags and not _BESIDE.fullmatch(keys[index])]
    values = _values(headings, free, publisher, is_open=is_named or publisher != PLAIN)
    if not values and (publisher == PLAIN or "gauge" not in at):
        return None
    if len(values) == 1 and "parameter" not in at:  # a flag follows the reading that it is about
        (value,) = values
        following = min((index for index in free if index > value), default=len(keys))
        flags = [index for index in flags if value < index < following]
    others = [
        headings[index]
        for index in free
        if index not in values and not is_river_flow(headings[index]) and not keys[index].startswith("date")
    ]
    return FlowLayout(publisher, headings, at, values, flags, others)


def _publisher(keys: list[str]) -> str:
    if {"agencycd", "siteno"} <= set(keys) or {"monitoringlocationid", "parametercode"} & set(keys):
        return _USGS
    if {"stationid", "sensornumber"} <= set(keys):
        return _CDEC
    is_bilingual = any(one.endswith(("symbolsymbole", "symbolfr", "valuevaleur")) for one in keys)
    return _CANADA if is_bilingual or {"id", "param", "sym"} <= set(keys) else PLAIN


def _values(headings: list[str], free: list[int], publisher: str, *, is_open: bool) -> dict[int, str]:
    coded = {at: found[1] for at in free if (found := _USGS_FLOW.fullmatch(headings[at]))}
    if coded:
        return {at: PARAMETERS[_USGS][code] for at, code in coded.items()}
    flows: dict[str, int] = {}
    # Flow in two units is one gauge's, and the heading that has its unit is the better.
    for at in sorted(free, key=lambda at: not unit_in(headings[at])):
        bare = without_unit(headings[at])
        if may_be_flow(headings[at]):
            flows.setdefault("" if is_river_flow(headings[at]) or _VALUE.fullmatch(bare) else bare, at)
    usual = "cms" if publisher == _CANADA else ""
    if flows:
        return {at: unit_in(headings[at]) or usual for at in flows.values()}
    plain = [at for at in free if _VALUE.fullmatch(key(headings[at]))]
    if not plain and publisher == PLAIN and len(free) == 1 and not sense_of(headings[free[0]]):
        plain = free
    return dict.fromkeys(plain[:1] if is_open else (), "")
