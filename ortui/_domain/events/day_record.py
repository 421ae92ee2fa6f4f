"""A day together with its events, and the order in which those are applied."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ortui._domain.events.day_builder import DayBuilder, RemovedLaterError
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.case_progress import StageReached
from ortui._domain.events.kinds.edits import Edit, JoinCases
from ortui._domain.model.day import Day
from ortui._domain.schedule.overnight import with_overnight
from ortui._domain.schedule.view import At, NamedView, View, view_of


@dataclass(frozen=True)
class DayRecord:
    """A day as its file has it, and the events in force, in the order of entry."""

    day: Day
    events: tuple[DayEvent, ...] = ()
    night_before: Day | None = field(default=None, repr=False)
    """What ran past midnight from the day before. Only a view at a time counts it."""

    def with_site(self, tables: Mapping[str, dict[str, Any]]) -> "DayRecord":
        return replace(self, day=self.day.with_site(**tables))

    def merged(self) -> Day:
        """The day with every event applied."""
        return apply(self.day, self.events)

    def described(self) -> Day:
        """The day with its edits and emergencies, but nothing else that happened."""
        return apply(self.day, (event for event in self.events if event.describes_the_day))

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
        applied = _apply_all(DayBuilder(self.day), self.events)
        return [event for event in applied if event.is_outside_news]

    def moments(self) -> list[int]:
        """Each minute at which something happened, in order."""
        cases = self.merged().cases
        facts = (t for c in cases for t in (c.arrived, c.actual_start, c.actual_end, c.cancelled))
        entered = (event.at for event in self.events if not isinstance(event, Edit))
        return sorted({time for time in (*facts, *entered) if time is not None})

    def latest_view(self) -> At:
        """The view that shows the day as far as it has got."""
        day, moments = self.merged(), self.moments()
        if day.recorded and all(
            c.actual_end is not None or c.cancelled is not None for c in day.cases
        ):
            return NamedView.REALISED
        return moments[-1] if moments else NamedView.PLAN

    def view(self, at: At) -> View:
        day = self.as_of(at)
        if self.night_before and isinstance(at, int):
            day = with_overnight(day, self.night_before, at)
        return view_of(day, at)


def apply(day: Day, events: Iterable[DayEvent], until: int | None = None) -> Day:
    """The day after these events, given in the order of entry; with `until`, up to that minute.

    Edits count whatever their time. So do stages, since a view itself hides a time that is later.
    """
    known = [
        event
        for event in events
        if until is None
        or event.at <= until
        or event.describes_the_day
        or isinstance(event, StageReached)
    ]
    builder = DayBuilder(day)
    _apply_all(builder, known)
    return builder.build()


def _apply_all(builder: DayBuilder, events: Sequence[DayEvent]) -> list[DayEvent]:
    """Returns the events as they were resolved, without those that a later edit made void."""
    applied = []
    for position, event in _in_order_of_effect(events):
        builder.move_to(position)
        try:
            if resolved := event.resolve(builder):
                resolved.apply(builder)
                applied.append(resolved)
        except RemovedLaterError:
            continue
    return applied


def _in_order_of_effect(events: Sequence[DayEvent]) -> Iterator[tuple[int, DayEvent]]:
    """The events by time, each with its position in the order of entry, which settles ties.

    An edit is applied as late as it can be: just before the first event that was entered after it
    and could depend on it. So a case that is added at noon can be given a start at 09:00, and a
    case that is removed is still there for the events entered while it existed.
    """
    pending = {position: event for position, event in enumerate(events) if event.describes_the_day}
    all_edits, edits_of_case = deque(pending), defaultdict[str | None, deque[int]](deque)
    for position, edit in pending.items():
        edits_of_case[edit.only_case].append(position)
    edits_of_case[None] = all_edits
    for edit in pending.values():
        if isinstance(edit, JoinCases):
            edits_of_case[edit.kept] = edits_of_case[edit.removed] = all_edits
    for _, position in sorted(_effective_times(events)):
        event = events[position]
        needed = edits_of_case[event.only_case]
        while needed and needed[0] <= position:
            if (earlier := needed.popleft()) in pending:
                yield earlier, pending.pop(earlier)
        if not event.describes_the_day:
            yield position, event
    yield from pending.items()


def _effective_times(events: Sequence[DayEvent]) -> Iterator[tuple[int, int]]:
    """The time and position of each event that is not an edit."""
    status_changed_at: dict[str, int] = {}
    for position, event in enumerate(events):
        if not isinstance(event, Edit):
            # Format 1 let a reinstatement be dated before its cancellation, and still count.
            cases = event.cancels_or_reinstates
            time = max([event.at, *(status_changed_at.get(case, 0) for case in cases)])
            status_changed_at.update(dict.fromkeys(cases, time))
            yield time, position
