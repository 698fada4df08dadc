"""What the checks of one trap share."""

from collections.abc import Iterable
from dataclasses import dataclass

from smolttrap import wording
from smolttrap.notices import Notice, Remedy, Severity
from smolttrap.season.effort.calendar import Calendar
from smolttrap.season.effort.spans import Span
from smolttrap.season.records.trap_season import TrapSeason
from smolttrap.store.settings import Settings


@dataclass(frozen=True)
class TrapContext:
    season: TrapSeason
    settings: Settings
    calendar: Calendar

    def finding(
        self,
        code: str,
        severity: Severity,
        time: float,
        text: str,
        remedy: Remedy,
        records: Iterable[str] = (),
    ) -> Notice:
        trap, date = self.season.trap, self.calendar.trap_day(time)
        return Notice(
            code, text, remedy, severity, site=trap.site, trap=trap.name, date=date, records=tuple(records)
        )

    def sheet_for(self, advice: str, time: float | None, **lines: object) -> Remedy:
        date = None if time is None else self.calendar.trap_day(time)
        return Remedy(advice, "sheet", trap=self.season.trap.name, date=date, **lines)

    def when(self, time: float) -> str:
        return wording.moment(self.calendar.local(time))

    def between(self, span: Span) -> str:
        return f"from {self.when(span.start)} to {self.when(span.end)}"
