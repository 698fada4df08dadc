"""Finding flow files, and joining them into one gauge's flow for each site."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from smolttrap.errors import SmolttrapError, UsageError
from smolttrap.names import Spellings, name_key
from smolttrap.notices import Notice, Remedy
from smolttrap.readers.flow.days import DayFlow, daily_flows
from smolttrap.readers.flow.file import FlowFile, FlowHeader, Stream, find_flow_header, read_flow_file
from smolttrap.readers.flow.layout import PLAIN
from smolttrap.readers.formats import tables_in
from smolttrap.readers.guessing.roles import role_by_name
from smolttrap.readers.guessing.stated import entry_for
from smolttrap.readers.ledger import Account
from smolttrap.readers.options import FLOW_UNITS, ReadOptions
from smolttrap.readers.recipes.model import Recipe
from smolttrap.readers.tables.grids import TablePlace
from smolttrap.readers.words.fish import phrase
from smolttrap.season.effort.calendar import Calendar
from smolttrap.study import Flow
from smolttrap.wording import count_of, listing

FORMAT = "flow file"
_FLOW_NAME = re.compile(r"\b((stream ?)?flows?|discharges?|hydro\w*|gau?ge|usgs|cdec|wsc|cfs|cms)\b")
_ALIKE = 0.01


@dataclass
class FlowReading:
    """A flow's `site` is empty unless its table has a column of sites."""

    flows: list[Flow] = field(default_factory=list)
    accounts: list[Account] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def at(self, sites: Sequence[str]) -> tuple[list[Flow], list[Notice]]:
        """These sites' flows, and all that is to be told. A lone gauge that is of none serves them all."""
        named, known = {flow.site for flow in self.flows}, Spellings(sites)
        if len(named) == 1 and known[min(named)] not in sites:
            shared = Notice(
                "flow-shared",
                f"One gauge's flow is used for each of the sites {listing(sites)}.",
                Remedy("If they are on different streams, give the table of flows a column of sites."),
            )
            flows = [replace(flow, site=site) for site in sites for flow in self.flows]
            return flows, self.notices + [shared] * (len(sites) > 1)
        flows = [replace(flow, site=known[flow.site]) for flow in self.flows if known[flow.site] in sites]
        text = f"The table of flows is of {listing(sorted(named))}, and has none for this site."
        remedy = Remedy("Name the gauge to use.", "option", gauge=None)
        lacking = sorted(set(sites) - {flow.site for flow in flows}) if named else []
        return flows, self.notices + [Notice("flow-not-used", text, remedy, site=site) for site in lacking]


def flow_headers(places: Sequence[TablePlace], recipe: Recipe, options: ReadOptions) -> list[FlowHeader]:
    """Of the flow files among a source's tables. One that the user has given another part is none."""
    headers = []
    for place in places:
        is_named = bool(_FLOW_NAME.search(phrase(place.name)))
        is_slow = place.sheet and not is_named and len(places) > 1
        if is_slow or entry_for(place, recipe, options).holds:
            continue
        with suppress(SmolttrapError):
            if header := find_flow_header(place, options, is_named=is_named):
                layout, has_role = header.layout, bool(role_by_name(place))
                is_alone = not layout.others and (is_named or not has_role)
                is_said = is_named and not has_role and layout.is_of_the_river
                headers += [header] * (layout.is_of_a_gauge or is_alone or is_said)
    return headers


def read_named_flow(options: ReadOptions, calendar: Calendar | None = None) -> FlowReading:
    """The files of `options.flow`. A folder, a zip file or a workbook may hold other tables too."""
    paths = options.flow_paths
    options = replace(options, sheet=None)
    with tables_in(paths, options) as (places, _):
        headers = []
        for path in paths:
            own = [place for place in places if place.source == path]
            found = flow_headers(own, Recipe(), options) if len(own) > 1 else []
            if not found and (path.is_file() or len(own) == 1):
                found = list(filter(None, (find_flow_header(one, options, is_named=True) for one in own)))
            if not found:
                raise SmolttrapError(
                    f"{path} is no flow file of USGS, CDEC or the Water Survey of Canada, and has no "
                    "columns of date and flow.",
                    "Head them as date and flow_cfs, or date and flow_cms.",
                    code="no-flow",
                )
            headers += found
        return read_flow(headers, options, calendar)


def read_found_flow(
    headers: Sequence[FlowHeader], options: ReadOptions, calendar: Calendar | None
) -> FlowReading:
    """Files that only lie among the tables. If they cannot be used, the fish still can."""
    try:
        return read_flow(headers, options, calendar) if headers else FlowReading()
    except UsageError:
        raise
    except SmolttrapError as error:
        if options.gauge:
            raise
        return FlowReading(
            notices=[Notice("flow-not-used", f"No flow is used. {error.notice.text}", error.notice.remedy)]
        )


def read_flow(headers: Sequence[FlowHeader], options: ReadOptions, calendar: Calendar | None) -> FlowReading:
    calendar = _calendar(options, calendar)
    if options.flow_unit not in (None, *FLOW_UNITS):
        remedy = Remedy("Choose one.", "option", flow_unit=FLOW_UNITS)
        raise UsageError(f"{options.flow_unit!r} is not a unit of flow.", remedy, code="bad-option")
    files = list(map(read_flow_file, headers))
    names = listing(str(file.place) for file in files)
    chosen = _chosen({stream for file in files for stream in file.streams}, options.gauge, names)
    reading = FlowReading(accounts=[file.account for file in files])
    parts: list[tuple[Stream, FlowFile, dict[dt.date, DayFlow]]] = []
    for file in files:
        for stream in (one for one in file.streams if one in chosen):
            if stream.gauge:
                origin = "" if file.publisher == PLAIN else f"{file.publisher} "
                file.account.notes.append(f"It is of {origin}gauge {stream.gauge}.")
            days, notices = daily_flows(file, file.streams[stream], options, calendar)
            reading.notices += notices
            parts += [(stream, file, days)] if days else []
        file.account.notes = list(dict.fromkeys(file.account.notes))
        used = {one.row for stream in chosen for one in file.streams.get(stream, ())}
        for row in sorted({one.row for own in file.streams.values() for one in own} - used):
            file.set_aside(row, "of another gauge")
    if not parts:
        raise SmolttrapError(
            f"There is no flow in {names}.", "Download the discharge for the season's dates.", code="no-flow"
        )
    _join(parts, reading)
    return reading


def _calendar(options: ReadOptions, calendar: Calendar | None) -> Calendar | None:
    if not options.flow_zone:
        return calendar
    try:
        return replace(calendar or Calendar(), zone=ZoneInfo(options.flow_zone))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        remedy = Remedy("Write it in full.", "option", flow_zone="America/Los_Angeles")
        raise UsageError(f"{options.flow_zone!r} is not a time zone.", remedy, code="bad-option") from None


def _chosen(streams: set[Stream], asked: str, files: str) -> set[Stream]:
    """Those of one gauge for each site. A file that names no gauge is taken to be of that one."""
    gauges = sorted({stream.gauge for stream in streams} - {""})
    remedy = Remedy("Name the one by the trap.", "option", gauge=gauges[:12])
    if asked and streams:
        exact = {one for one in streams if _gauge_key(asked) in map(_gauge_key, (one.gauge, one.site))}
        streams = exact or {
            one for one in streams if _gauge_key(asked) in map(_gauge_key, one.gauge.split("/"))
        }
        if not streams:
            held = f"There is {listing(gauges, 12)}." if gauges else "No gauge is named there."
            text = f"There is no gauge {asked} in {files}. {held}"
            raise SmolttrapError(text, remedy if gauges else "", code="unknown-gauge")
    for site in {stream.site for stream in streams}:
        if len({_gauge_key(one.gauge) for one in streams if one.site == site and one.gauge}) > 1:
            raise SmolttrapError(
                f"There are several gauges in {files}: {listing(gauges, 12)}.", remedy, code="gauge-needed"
            )
    return streams


def _gauge_key(name: str) -> str:
    """A spreadsheet drops the nought with which a USGS number may begin."""
    return re.sub(r"^(usgs[- :]?)?0*", "", name_key(name))


def _join(parts: list[tuple[Stream, FlowFile, dict[dt.date, DayFlow]]], reading: FlowReading) -> None:
    """Agencies revise their figures, so of two like files the one that reaches later is believed."""
    best: dict[tuple[str, dt.date], tuple[DayFlow, Stream, FlowFile]] = {}
    differing: dict[dt.date, FlowFile] = {}
    for stream, file, days in sorted(parts, key=lambda part: max(part[2]), reverse=True):
        for date, day in days.items():
            held, _, holder = best.setdefault((stream.site, date), (day, stream, file))
            if day.rank > held.rank:
                best[stream.site, date] = day, stream, file
            elif day.rank == held.rank and abs(day.flow_cms - held.flow_cms) > _ALIKE * held.flow_cms:
                differing[date] = holder
    reading.flows = [
        Flow(site, date, day.flow_cms, stream.gauge)
        for (site, date), (day, stream, _) in sorted(best.items())
    ]
    if differing:
        used = listing(dict.fromkeys(file.place.title for file in differing.values()))
        text = (
            f"The flow files differ on {count_of(len(differing), 'day')} "
            f"({listing(map(str, sorted(differing)), 3)}). For those, {used} is used."
        )
        reading.notices.append(Notice("flows-differ", text, Remedy("Remove the older download.")))


def holds_only_flow(path: Path, options: ReadOptions) -> bool:
    with suppress(SmolttrapError), tables_in([path], options) as (places, _):
        return len(flow_headers(places, Recipe(), options)) == len(places)
    return False
