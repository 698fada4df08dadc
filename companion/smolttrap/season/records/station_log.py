"""One station's records in the order written, with true times."""

from dataclasses import dataclass

import numpy as np

from smolttrap.arrays import Integers
from smolttrap.season.effort.spans import Span
from smolttrap.season.records.clock import ClockEpisode, ClockSetting, repair_times
from smolttrap.season.records.events import Event, Samples
from smolttrap.store.corrections import Correction
from smolttrap.store.decoded import SAMPLE_ROW, event_rows, sample_failures, sample_rows
from smolttrap.store.project import Project
from smolttrap.store.records import Hole, Journal, holes, journals
from trapschema.models import parse_time

_JOURNAL_STRIDE = 1 << 32  # a record's position is its journal's rank times this, plus its number
_READING_NAMES = {"rpm_c": "rpm", "temp_cc": "temp_c", "gauge_mm": "gauge_m", "battery_mv": "battery_v"}


@dataclass(frozen=True)
class ClockNote:
    """A clock episode, with the references and times of its first and last records."""

    episode: ClockEpisode
    first: str
    last: str
    span: Span


@dataclass(frozen=True)
class StationLog:
    """`powered` has the time that each journal covers: every power-up starts a new one."""

    station: str
    events: list[Event]
    samples: Samples
    powered: dict[str, Span]
    clock: list[ClockNote]
    holes: list[tuple[Hole, Span]]


def read_station(project: Project, station: str, shifts: list[Correction]) -> StationLog:
    own = [journal for journal in journals(project) if journal.station == station]
    events = {journal: event_rows(project, journal) for journal in own}
    samples = {journal: sample_rows(project, journal) for journal in own}
    first_times = {one: events[one][0].time if events[one] else int(samples[one]["time"][0]) for one in own}
    order = _Order(station, _in_order(first_times))

    event_list = [
        Event(station, journal.name, row.seq, time=row.time, kind=row.kind, fields=row.fields)
        for journal in order.journals
        for row in events[journal]
    ]
    readings = np.concatenate([np.zeros(0, SAMPLE_ROW), *(samples[journal] for journal in order.journals)])
    event_at = order.positions({journal: [row.seq for row in rows] for journal, rows in events.items()})
    sample_at = order.positions({journal: rows["seq"] for journal, rows in samples.items()})
    positions = np.sort(np.concatenate([event_at, sample_at]))
    event_index, sample_index = np.searchsorted(positions, event_at), np.searchsorted(positions, sample_at)
    written, trusted = np.zeros(len(positions), np.int64), np.zeros(len(positions), bool)
    written[event_index], written[sample_index] = [event.time for event in event_list], readings["time"]
    trusted[event_index] = [row.trusted for journal in order.journals for row in events[journal]]
    trusted[sample_index] = readings["trusted"]

    settings = [
        ClockSetting(int(index), *parse_time(event.fields["was"]))
        for index, event in zip(event_index, event_list, strict=True)
        if event.kind == "clock"
    ]
    times, episodes = repair_times(written, trusted, positions // _JOURNAL_STRIDE, settings)
    timeline = _Timeline(order, positions, times)
    shifted = timeline.shift(shifts)
    for event, time in zip(event_list, times[event_index].tolist(), strict=True):
        event.time = time
    failures = [
        (timeline.span(journal.name, seq, seq).start, _READING_NAMES.get(name, name), reason)
        for journal in order.journals
        for seq, name, reason in sample_failures(project, journal)
    ]
    return StationLog(
        station,
        events=event_list,
        samples=Samples(
            time=times[sample_index].astype(float),
            rpm=readings["rpm_c"] / 100,
            revs=readings["revs"].copy(),  # a view would keep every column in memory
            temp_c=readings["temp_cc"] / 100,
            gauge_m=readings["gauge_mm"] / 1000,
            battery_v=readings["battery_mv"] / 1000,
            failures=failures,
        ),
        powered={one.name: timeline.span(one.name, 1, one.last_seq) for one in order.journals},
        clock=[timeline.note(one) for one in episodes if not shifted[one.first : one.last + 1].all()],
        holes=[(hole, timeline.around(hole)) for hole in holes(project, [station])],
    )


def _in_order(first_times: dict[Journal, int]) -> list[Journal]:
    """By time, except that no journal comes before the one that it names as its predecessor."""
    by_name = {journal.name: journal for journal in first_times}
    placed: dict[Journal, None] = {}
    for journal in sorted(first_times, key=lambda journal: (first_times[journal], journal.name)):
        ancestors: dict[Journal, None] = {}
        link: Journal | None = journal
        while link and link not in placed and link not in ancestors:
            ancestors[link] = None
            link = by_name.get(link.after or "")
        placed |= dict.fromkeys(reversed(ancestors))
    return list(placed)


class _Order:
    """A single rising number for each of a station's records."""

    def __init__(self, station: str, journals: list[Journal]) -> None:
        self.station, self.journals = station, journals
        self.ranks = {journal.name: rank for rank, journal in enumerate(journals)}

    def position(self, journal: str, seq: int) -> int:
        return self.ranks[journal] * _JOURNAL_STRIDE + seq

    def positions(self, seqs: dict[Journal, object]) -> Integers:
        parts = (np.array(seqs[one], np.int64) + self.position(one.name, 0) for one in self.journals)
        return np.concatenate([np.zeros(0, np.int64), *parts])

    def ref(self, position: int) -> str:
        rank, seq = divmod(int(position), _JOURNAL_STRIDE)
        return f"{self.station}:{self.journals[rank].name}:{seq}"


@dataclass(frozen=True)
class _Timeline:
    order: _Order
    positions: Integers
    times: Integers

    def _indices(self, first: int, last: int) -> slice:
        return slice(*np.searchsorted(self.positions, [first, last + 1]))

    def span(self, journal: str, first: int, last: int) -> Span:
        times = self.times[
            self._indices(self.order.position(journal, first), self.order.position(journal, last))
        ]
        return Span(int(times[0]), int(times[-1]))

    def around(self, hole: Hole) -> Span:
        """From the last record before a hole to the first one after it."""
        if hole.journal in self.order.ranks:
            position = self.order.position(hole.journal, hole.first)
        else:
            position = next(
                self.order.position(one.name, 0) for one in self.order.journals if one.after == hole.journal
            )
        after = int(np.searchsorted(self.positions, position))
        return Span(int(self.times[max(after - 1, 0)]), int(self.times[min(after, len(self.times) - 1)]))

    def note(self, episode: ClockEpisode) -> ClockNote:
        first, last = (self.order.ref(self.positions[index]) for index in (episode.first, episode.last))
        return ClockNote(
            episode, first, last, Span(int(self.times[episode.first]), int(self.times[episode.last]))
        )

    def shift(self, corrections: list[Correction]) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
        """Apply the user's shifts, and say which records they cover. Where two overlap, the later counts."""
        offsets, shifted = np.zeros(len(self.times), np.int64), np.zeros(len(self.times), bool)
        for correction in corrections:
            ends = [correction.body[end].split(":") for end in ("first", "last")]
            if all(
                station == self.order.station and journal in self.order.ranks for station, journal, _ in ends
            ):
                within = self._indices(
                    *sorted(self.order.position(journal, int(seq)) for _, journal, seq in ends)
                )
                offsets[within], shifted[within] = correction.body["seconds"], True
        self.times[:] += offsets
        return shifted
