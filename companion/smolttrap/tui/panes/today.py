"""The end of the day: what the pull brought, the day's fish, and what to do tomorrow."""

import datetime as dt
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal

from smolttrap.analysis.planning import Plan, plan_during_season
from smolttrap.season.day_review import DayReview, review_day
from smolttrap.season.loading import site_season
from smolttrap.season.views.traces import Conditions, conditions_at
from smolttrap.store.project import Project
from smolttrap.store.pulls import PullSummary
from smolttrap.tui.charts.chart import Chart
from smolttrap.tui.charts.conditions import conditions_plot
from smolttrap.tui.offers import offer, title_of
from smolttrap.tui.panes.pane import FIRST_STEPS, Pane
from smolttrap.tui.widgets.day_summary import day_summary
from smolttrap.tui.widgets.prose import Page


class TodayPane(Pane):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "step(-1)", "Day before", tooltip="The summary of the day before"),
        Binding("right", "step(1)", "Day after", tooltip="The summary of the day after"),
    ]

    def content(self) -> ComposeResult:
        self._pull: PullSummary | None = None
        self._asked: dt.date | None = None
        self._page, self._night = Page(), Horizontal(Chart("night-rpm"), Chart("night-temp_c"), id="night")
        yield from (self._page, self._night)

    def expect(self, pull: PullSummary) -> None:
        """A pull has ended, and the new view is on its way."""
        self._pull, self._asked = pull, None
        self.say("", "Checking the records…")

    def show(self) -> None:
        view, date = self.view, self._asked
        if view.result and view.result.days and view.season.end < dt.date.max:
            date = date if date and view.season.covers(date) else view.result.days[-1].date

        def job(project: Project) -> tuple[DayReview | None, Plan | None, list[Conditions]]:
            plan = plan_during_season(view.case) if view.case else None
            return (
                review_day(project, view.site, date),
                plan,
                conditions_at(site_season(project, view.site)),
            )

        self.read(job, lambda found: self._show_review(*found))

    def _show_review(self, review: DayReview | None, plan: Plan | None, traps: list[Conditions]) -> None:
        if review is None:
            pulled = [*self._pull.sentences(), *self._pull_notices()] if self._pull else []
            self.say("There is no day to sum up yet", " ".join(pulled) or FIRST_STEPS)
            return
        self._plot_night(review.date, traps)
        self.day, self._asked = review.date, None if review.date == review.last else review.date
        self._page.show(day_summary(self.view, review, plan, self._pull, self._pull_notices()))
        self.reveal()

    def _pull_notices(self) -> list[str]:
        """The remedy key serves the first that has a form."""
        notices = self._pull.notices if self._pull else []
        keyed = next((one for one in notices if title_of(one.remedy)), None)
        return [offer(self, one) if one is keyed else one.sentences for one in notices]

    def _plot_night(self, date: dt.date, traps: list[Conditions]) -> None:
        """On a tall screen, for a site with one trap that has sensors."""
        sensed = len(traps) == 1 and not all(trace.daily for trace in traps[0].traces.values())
        self._night.set_class(sensed, "-sensed")
        for reading in ("rpm", "temp_c") if sensed else ():
            window = traps[0].window(1, traps[0].calendar.instant(date, dt.time(12)))
            plot = conditions_plot(traps[0], reading, window, self.view.settings, bottom=True)
            self.query_one(f"#night-{reading}", Chart).plot = plot

    def action_step(self, days: int) -> None:
        if day := self._asked or self.day:
            self._asked = day + dt.timedelta(days)
            self.show()
