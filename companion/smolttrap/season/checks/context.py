"""What the checks of one trap share."""

from collections.abc import Iterable
from dataclasses import dataclass

from smolttrap import wording
from smolttrap.season.checks.finding import Finding, Severity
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
        message: str,
        remedy: str,
        records: Iterable[str] = (),
    ) -> Finding:
        trap, date = self.season.trap, self.calendar.trap_day(time)
        return Finding(code, severity, message, remedy, trap.site, trap.name, date, tuple(records))

    def when(self, time: float) -> str:
        return wording.moment(self.calendar.local(time))

    def between(self, span: Span) -> str:
        return f"from {self.when(span.start)} to {self.when(span.end)}"
