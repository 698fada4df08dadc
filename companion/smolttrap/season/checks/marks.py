"""Checks that a site's books balance: of fish caught, marked, released and recaptured."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby, pairwise

from smolttrap import wording
from smolttrap.notices import Notice, Remedy
from smolttrap.season.checks.context import Supposition, Suspicion, TrapContext, amended, voided
from smolttrap.season.effort.calendar import DAY_SECONDS, HOUR_SECONDS
from smolttrap.season.effort.timeline import SAME_CALL_SECONDS
from smolttrap.season.records.books import Lot, books_of
from smolttrap.season.records.events import SHEET, Event, FishClasses
from smolttrap.season.records.releases import MarkGroup, Recaptured
from smolttrap.season.records.trap_season import TrapSeason
from smolttrap.season.site_season import SiteSeason
from smolttrap.study import ONE_DAY, FishClass
from smolttrap.wording import count_of

HOLDING_DAYS = 2
_USUAL_RELEASE = dt.time(20)
_LATE_LOG_SECONDS = 36 * HOUR_SECONDS
# Stragglers come in ones and twos, and are few beside those that came first.
_LEAST_REVIVAL, _REVIVAL_SHARE, _QUIET_DAYS = 3, 0.25, 3


class Books:
    def __init__(self, season: SiteSeason, traps: Sequence[TrapContext]) -> None:
        self._season, self._calendar = season, season.calendar
        self._classes = FishClasses(season.settings)
        self._traps = {trap.season.trap.name: trap for trap in traps}
        self._books = books_of(season.traps, self._classes)

    def check(self) -> Iterator[Suspicion | Notice]:
        yield from self._strays
        explained = {ref for one in self._strays for ref in _notice(one).records}
        yield from self._releases()
        yield from self._waiting(explained)
        yield from self._supply()

    def _trap(self, season: TrapSeason) -> TrapContext:
        return self._traps[season.trap.name]

    def _releases(self) -> Iterator[Suspicion | Notice]:
        for book in self._books.values():
            for before, one in pairwise([None, *book.departures]):
                if one is None or one.release.status == "amended":
                    continue
                trap, release = self._trap(one.trap), one.release
                released, when = release.fields["released"], trap.when(release.time)
                again = before and before.release.fields == release.fields
                waited = release.time - before.release.time if before else 0
                if (
                    before
                    and again
                    and one.unmarked
                    and (waited < DAY_SECONDS * 0.75 or (book.lots and waited < _LATE_LOG_SECONDS))
                ):
                    text = (
                        f"The release of {released:,} fish on {when} repeats that of "
                        f"{trap.when(before.release.time)}."
                    )
                    remedy = Remedy("If it is the same fish, void it.", "void", records=[release.ref])
                    finding = trap.finding(
                        "repeated-release",
                        "warning",
                        release.time,
                        text,
                        remedy,
                        [before.release.ref, release.ref],
                    )
                    yield Suspicion(finding, "Counted once", [voided(release)])
                elif one.unmarked and one.alive:
                    text = (
                        f"The release of {when} says {released:,} fish, but {one.alive:,} were marked and "
                        "alive. The release's number is used."
                    )
                    remedy = Remedy(
                        "Change or confirm it.", "amend", record=release.ref, changes={"released": None}
                    )
                    finding = trap.finding(
                        "release-exceeds-marks", "warning", release.time, text, remedy, [release.ref]
                    )
                    yield Suspicion(
                        finding,
                        "With the number marked",
                        [amended(release, released=max(released - one.unmarked, 0))],
                    )
                elif (
                    one.lots
                    and self._days(one.lots[0].tally.time, one.lots[-1].tally.time) > HOLDING_DAYS
                    and not one.lots[0].waiting
                ):
                    lots = [
                        lot for lot in one.lots if self._days(one.lots[0].tally.time, lot.tally.time) == 0
                    ]
                    fish = sum(lot.tally.fields["count"] for lot in lots)
                    text = (
                        f"The release of {when} has {fish:,} fish that were marked as long before as "
                        f"{trap.when(lots[0].tally.time)}."
                    )
                    remedy = self._release_remedy(
                        "If those were let go earlier, enter their release.", lots, fish
                    )
                    yield trap.finding("held-long", "note", lots[0].tally.time, text, remedy, [release.ref])

    def _waiting(self, explained: set[str]) -> Iterator[Suspicion | Notice]:
        for book in self._books.values():
            waiting = (lot for lot in book.lots if lot.waiting and lot.tally.ref not in explained)
            for _, same_day in groupby(waiting, lambda lot: self._calendar.trap_day(lot.tally.time)):
                lots = list(same_day)
                trap, tally, fish = (
                    self._trap(lots[-1].trap),
                    lots[-1].tally,
                    sum(lot.waiting for lot in lots),
                )
                overdue = (trap.season.latest or 0) - tally.time > HOLDING_DAYS * DAY_SECONDS
                code, mark = tally.fields["fish"], tally.fields.get("mark", "")
                text = (
                    f"No release is recorded for {count_of(fish, code, code)} marked {mark}, the last on "
                    f"{trap.when(tally.time)}."
                )
                short = next(
                    (
                        one.release
                        for one in book.departures
                        if lots[0] in one.lots and self._days(tally.time, one.release.time) <= HOLDING_DAYS
                    ),
                    None,
                )
                if short and short.status == "amended":
                    continue
                if short:
                    text += f" The release of {trap.when(short.time)} says {short.fields['released']:,}."
                    remedy = Remedy(
                        "If they went with it, change its number; if they died or escaped, confirm it.",
                        "amend",
                        record=short.ref,
                        changes={"released": None},
                    )
                    supposed = amended(short, released=short.fields["released"] + fish)
                else:
                    remedy = self._release_remedy(
                        "Record the release at the station or, if it is past, on a paper sheet.", lots, fish
                    )
                    supposed = self._released(lots, fish)
                finding = trap.finding(
                    "never-released",
                    "warning" if overdue else "note",
                    tally.time,
                    text,
                    remedy,
                    (lot.tally.ref for lot in lots),
                )
                yield Suspicion(finding, "If they were released", [supposed]) if overdue else finding

    def _release_remedy(
        self, advice: str, lots: list[Lot], fish: int | None, time: int | None = None
    ) -> Remedy:
        fields = lots[-1].tally.fields
        line = {f"{fields['fish']}/{fields.get('mark', '')}": fish}
        return self._trap(lots[-1].trap).sheet_for(advice, time or lots[-1].tally.time, release=line)

    def _released(self, lots: list[Lot], fish: int, time: int | None = None) -> Supposition:
        tally = lots[-1].tally
        fields = {
            "fish": tally.fields["fish"],
            "mark": tally.fields.get("mark", ""),
            "released": fish,
            "dead": 0,
        }
        return self._trap(lots[-1].trap).on_paper(
            max(time or 0, tally.time // 60 * 60 + 60), "release", **fields
        )

    def _supply(self) -> Iterator[Suspicion | Notice]:
        """Wild fish are marked from the day's live catch, or from what is left of the last few days'."""
        stock: Counter[tuple[FishClass, dt.date]] = Counter()
        for catch in self._season.study.catches:
            stock[catch.fish_class, catch.date] += (
                _MANY if catch.unmarked is None else catch.unmarked - catch.dead
            )
        unknown = {day.date for day in self._season.study.days if day.fished and not day.counted_on}
        for (fish, date), used in sorted(self._demand().items()):
            wanted, today = sum(count for _, _, count in used), stock[fish, date]
            lacking, dates = wanted, [date - back * ONE_DAY for back in range(HOLDING_DAYS + 2)]
            for earlier in dates:
                taken = min(lacking, stock[fish, earlier])
                stock[fish, earlier], lacking = stock[fish, earlier] - taken, lacking - taken
            season, event, _ = used[-1]
            pressed = event.kind == "tally"
            if (
                date in unknown
                or (lacking and unknown.intersection(dates))
                or not (lacking or (pressed and wanted > today))
            ):
                continue
            trap, code = self._trap(season), event.fields["fish"]
            text = (
                f"On {wording.day(date)}, {wanted:,} {fish} were {'marked' if pressed else 'released'}, but "
                "only "
            )
            text += (
                f"{wanted - lacking:,} had been caught in the last {len(dates)} days."
                if lacking
                else f"{today:,} were caught that day."
            )
            records = [one.ref for _, one, _ in used]
            other = next(
                (
                    known
                    for (known, day), count in stock.items()
                    if day == date and known != fish and count >= wanted
                ),
                None,
            )
            if other and not today and lacking:
                related = [
                    one.release
                    for one in self._books[fish, event.fields.get("mark", "")].departures
                    if 0 <= self._days(event.time, one.release.time) <= HOLDING_DAYS
                ]
                last = related[0] if related else event
                remedy = Remedy(
                    "If the wrong class was in force, move those presses.",
                    "relabel",
                    first=records[0],
                    last=last.ref,
                    fish=trap.code_of(other),
                )
                supposed, otherwise = (
                    [
                        amended(one, fish=trap.code_of(other))
                        for one in (*(one for _, one, _ in used), *related)
                    ],
                    f"If they were {trap.code_of(other)}",
                )
            else:
                advice = (
                    "Fish from the livebox count as catch as well as marked. If that was not done, add them."
                )
                remedy = trap.sheet_for(advice, event.time, catch={code: wanted}, additional=True)
                supposed, otherwise = (
                    [trap.on_paper(trap.visit_on(date), "tally", what="catch", count=wanted, fish=code)],
                    "If they were left out of the catch",
                )
            finding = trap.finding("marked-not-caught", "warning", event.time, text, remedy, records)
            yield Suspicion(finding, otherwise, supposed)

    def _demand(self) -> dict[tuple[FishClass, dt.date], list[tuple[TrapSeason, Event, int]]]:
        """The marking tallies of each class and day, and its releases of fish that no tally marked."""
        demand = defaultdict(list)
        for (fish, _), book in self._books.items():
            marked = [(lot.trap, lot.tally, lot.tally.fields["count"]) for lot in book.lots]
            unmarked = [(one.trap, one.release, one.unmarked) for one in book.departures if not one.alive]
            for entry in (*marked, *unmarked) if fish.origin == "natural" else ():
                demand[fish, self._calendar.trap_day(entry[1].time)].append(entry)
        return demand

    @cached_property
    def _strays(self) -> list[Suspicion | Notice]:
        """Recaptures that no release explains, or that come too late or too soon for theirs."""
        found: list[Suspicion | Notice] = []
        for (_, _, _), recaptures in _by_day(self._season.matching.orphans).items():
            found.append(self._stray(recaptures, None))
        for group in self._season.matching.groups:
            so_far, last, last_date = 0, 0, self._calendar.trap_day(group.time)
            for (date, _, _), recaptures in _by_day(group.recaptures, apart=False).items():
                count, age = _fish(recaptures), (date - self._calendar.trap_day(group.time)).days
                fallen = 0 if (date - last_date).days > 1 else last
                revived = (
                    age >= _QUIET_DAYS
                    and (so_far or age > 2 * _QUIET_DAYS)
                    and count >= max(_LEAST_REVIVAL, _REVIVAL_SHARE * so_far, 3 * fallen)
                )
                if self._placed(recaptures):
                    pass
                elif revived:
                    found.append(self._stray(recaptures, group))
                elif not so_far and recaptures[0].tally.time - group.time < HOUR_SECONDS:
                    found += self._logged_late(recaptures, group.releases[0], "too soon after their release")
                so_far, last, last_date = so_far + count, count, date
        return found

    def _placed(self, recaptures: list[Recaptured]) -> bool:
        return all(one.tally.ref in self._season.corrections.reassigned for one in recaptures)

    def _stray(self, recaptures: list[Recaptured], group: MarkGroup | None) -> Suspicion | Notice:
        first = recaptures[0].tally
        trap, fish, mark = (
            self._traps[recaptures[0].trap],
            self._classes[first.fields["fish"]],
            first.fields.get("mark", ""),
        )
        refs, date = [one.tally.ref for one in recaptures], recaptures[0].date
        what = (
            f"{count_of(_fish(recaptures), 'recapture')} of {first.fields['fish']} marked "
            f"{mark or 'nothing'} on {wording.day(date)}"
        )
        code, text = "orphan-recapture", f"No release fits {what}. Until one does, efficiency may be too low."
        if group:
            code, text = "recaptures-revive", f"Trial {group.id} had gone quiet, and then took {what}."
        books = [
            book
            for (known, own), book in self._books.items()
            if own == mark and known.species == fish.species
        ]
        evening = self._calendar.instant(date - ONE_DAY, _USUAL_RELEASE)
        lots = [
            lot
            for book in books
            for lot in book.lots
            if SAME_CALL_SECONDS < first.time - lot.tally.time < (HOLDING_DAYS + _QUIET_DAYS) * DAY_SECONDS
            and (lot.waiting or (lot.release and lot.release.time > first.time))
        ]
        later = [
            one
            for book in books
            for one in book.departures
            if 0 <= one.release.time - first.time <= _LATE_LOG_SECONDS
        ]
        # A release that took no fish marked after these recaptures may be theirs.
        late = next(
            (
                one.release
                for one in later
                if all(lot.tally.time < first.time for lot in one.lots if lot.release is one.release)
            ),
            None,
        )
        if (
            late
            and (lots or late.time - first.time < SAME_CALL_SECONDS)
            and (logged := list(self._logged_late(recaptures, late, "before their release was logged")))
        ):
            return logged[0]
        fresh = [
            other
            for other in self._season.matching.groups
            if other is not group
            and 0 < first.time - other.time < (HOLDING_DAYS + _QUIET_DAYS) * DAY_SECONDS
            and (not group or other.time > group.time)
        ]
        fresh.sort(
            key=lambda other: (other.mark == mark, other.fish_class.species == fish.species, other.time)
        )
        if lots:
            waiting = sum(lot.tally.fields["count"] for lot in lots)
            text += f" By the records, {waiting:,} fish with that mark were still waiting for release."
            remedy = self._release_remedy(
                "Their release seems not to have been logged. Enter it.", lots, waiting
            )
            took = {lot.release.ref: lot.release for lot in lots if lot.release and not lot.waiting}
            supposed = [
                self._released(lots, waiting),
                *(amended(one, released=max(one.fields["released"] - waiting, 0)) for one in took.values()),
            ]
            finding = trap.finding(
                code, "problem", first.time, text, remedy, [*refs, *(lot.tally.ref for lot in lots)]
            )
            return Suspicion(finding, "With that release", supposed)
        if fresh:
            advice = f"If the wrong mark or class was in force, give them to trial {fresh[-1].id}."
            remedy = Remedy(advice, "reassign", records=refs, trial=fresh[-1].id)
            supposed = [Supposition("reassign", {"records": refs, "trial": fresh[-1].releases[0].ref})]
            return Suspicion(
                trap.finding(code, "warning", first.time, text, remedy, refs),
                f"If they belong to trial {fresh[-1].id}",
                supposed,
            )
        advice = (
            "For marks from a trap upstream, set this site's marks_from. If a release was not logged, "
            "enter it."
        )
        remedy = trap.sheet_for(advice, evening, release={f"{first.fields['fish']}/{mark}": None})
        finding = trap.finding(code, "warning", first.time, text, remedy, refs)
        return (
            Suspicion(finding, "Without them", [voided(*(one.tally for one in recaptures))])
            if group
            else finding
        )

    def _logged_late(self, recaptures: list[Recaptured], release: Event, how: str) -> Iterator[Suspicion]:
        if release.station == SHEET or release.ref in self._season.corrections.retimed:
            return
        trap, date = self._traps[recaptures[0].trap], recaptures[0].date
        evening = self._calendar.instant(date - ONE_DAY, _USUAL_RELEASE)
        book = self._books.get((self._classes[release.fields["fish"]], release.fields["mark"]))
        marked = [lot.tally.ref for lot in (book.lots if book else ()) if lot.release is release]
        text = (
            f"On {wording.day(date)}, {count_of(_fish(recaptures), 'recapture')} came {how}, on "
            f"{trap.when(release.time)}."
        )
        remedy = Remedy(
            "If it was logged late, say when the fish were let go.",
            "amend",
            record=release.ref,
            changes={"time": trap.typed(evening)},
        )
        records = [release.ref, *(one.tally.ref for one in recaptures), *marked]
        finding = trap.finding(
            "release-logged-late",
            "problem" if "before" in how else "warning",
            recaptures[0].tally.time,
            text,
            remedy,
            records,
        )
        yield Suspicion(finding, "If they were let go the evening before", [amended(release, evening)])

    def _days(self, first: int, last: int) -> int:
        return (self._calendar.trap_day(last) - self._calendar.trap_day(first)).days


_MANY = 10**9  # the catch of a class that went uncounted


def _notice(found: Suspicion | Notice) -> Notice:
    return found.finding if isinstance(found, Suspicion) else found


def _fish(recaptures: list[Recaptured]) -> int:
    return sum(recapture.count for recapture in recaptures)


def _by_day(
    recaptures: list[Recaptured], apart: bool = True
) -> dict[tuple[dt.date, str, str], list[Recaptured]]:
    """In order of date and, if kept `apart`, by class and mark too."""
    grouped = defaultdict(list)
    for one in sorted(recaptures, key=lambda one: one.tally.time):
        fields = one.tally.fields if apart else {}
        grouped[one.date, fields.get("fish", ""), fields.get("mark", "")].append(one)
    return grouped
