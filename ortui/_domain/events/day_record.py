"""A day together with its events, and the other days that bear on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.applying import apply, apply_all
from ortui._domain.events.day_builder import DayBuilder
from ortui._domain.events.guest_entries import by_journal
from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.edits import Edit
from ortui._domain.events.open_work import Outage, outages_among
from ortui._domain.events.suite import ALONE, Suite
from ortui._domain.model.case_times import within_its_hours
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import Day
from ortui._domain.schedule.view import At, NamedView, View, view_of


@dataclass(frozen=True)
class DayRecord:
    """A day as its file has it, and the events in force, in the order of entry."""

    day: Day
    events: tuple[DayEvent, ...] = ()
    suite: Suite = field(default=ALONE, repr=False)
    """Only a view at a time counts the other days."""

    def with_site(self, tables: Mapping[str, dict[str, Any]]) -> "DayRecord":
        return replace(self, day=self.day.with_site(**tables))

    def merged(self) -> Day:
        """The day with every event applied, as far as its 48 hours go."""
        return within_its_hours(self.whole())

    def whole(self) -> Day:
        """With what became of its cases on later days, too."""
        return apply(self.day, self.events)

    def described(self) -> Day:
        """The day with its edits and emergencies, but nothing else that happened."""
        edits = (event for event in self.events if event.describes_the_day)
        return within_its_hours(apply(self.day, edits))

    def as_of(self, at: At) -> Day:
        if at is NamedView.PLAN:
            return self.described()
        if isinstance(at, int):
            return apply(self.day, self.events, until=at)
        return self.merged()

    def outside_news(self) -> list[DayEvent]:
        """What would have happened whatever was decided, in time order.

        Each can be applied alone, to a simulated day that went otherwise.
        """
        applied = apply_all(DayBuilder(self.day), self.events)
        return [event for event in applied if event.is_outside_news]

    def moments(self) -> list[int]:
        """Each minute at which something happened, in order."""
        cases = self.merged().cases
        facts = (t for c in cases for t in (c.arrived, c.actual_start, c.actual_end, c.cancelled))
        entered = (event.at for event in self.events if not isinstance(event, Edit))
        return sorted({min(t, LAST_MINUTE) for t in (*facts, *entered) if t is not None})

    def latest_view(self) -> At:
        """The view that shows the day as far as it has got."""
        day, moments = self.merged(), self.moments()
        if day.recorded and all(
            c.actual_end is not None or c.cancelled is not None for c in day.cases
        ):
            return NamedView.REALISED
        return moments[-1] if moments else NamedView.PLAN

    def alone(self) -> "DayRecord":
        """Without the other days, so that figures count each patient once."""
        return replace(self, suite=ALONE)

    def with_event(self, event: AnyEvent) -> "DayRecord":
        """As if it had been entered on this day's board."""
        own, elsewhere = by_journal(event, self.suite.guests(self.whole()))
        suite = self.suite
        for guest, part in elsewhere:
            (home,) = (other for other in suite.days if other.date == guest.home.date)
            suite = suite.with_day(home.with_entry(Entry(part, "")))
        events = (*self.events, own) if isinstance(own, DayEvent) else self.events
        return replace(self, events=events, suite=suite)

    def outages(self, now: int) -> list[Outage]:
        """Those that are not over, this day's and those that reach into it."""
        from_others = self.suite.outages(self.whole(), self.events, now)
        outages = [*from_others, *outages_among(self.events, now)]
        return [outage for outage in outages if outage.until > now]

    def view(self, at: At) -> View:
        day = self.as_of(at)
        if isinstance(at, int):
            day = self.suite.board(day, self.events, at)
        return view_of(day, at)
