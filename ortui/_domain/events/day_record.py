"""What happens to a day. A fact, an edit and a decision are all events."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ortui._domain.events.day_builder import DayBuilder
from ortui._domain.model.day import MILESTONES, Day
from ortui._domain.schedule.view import At, NamedView, View, view_of


@dataclass(frozen=True)
class Event:
    kind: str
    at: int
    subject: str = ""
    values: Mapping[str, Any] = field(default_factory=dict)


EDITS = ("add_case", "edit_case", "remove_case", "join", "add_room", "edit_room", "remove_room")
"""These change the day's own description, so they hold in every view."""

CASE_TIMES = {"start": "actual_start", "end": "actual_end", **{name: name for name in MILESTONES}}
"""By kind of event: the key of its case that takes its time."""

NEWS = (
    "estimate",
    "ready",
    "surgeon",
    "close",
    "unavailable",
    "late",
    "anaesthetist",
    "staff",
    "equipment",
)
"""What would have happened whatever was decided."""

_OF_ONE_CASE = frozenset((*CASE_TIMES, "cancel", "reinstate", "estimate", "ready", "emergency"))
_DESCRIBING = frozenset((*EDITS, "emergency"))
_ALWAYS = _DESCRIBING | CASE_TIMES.keys()
"""Besides edits, those that carry their time into the case, where a view hides what is later."""


@dataclass(frozen=True)
class DayRecord:
    """A day and what has happened to it, in the order of entry."""

    day: Day
    events: tuple[Event, ...] = ()

    def with_site(self, tables: Mapping[str, dict[str, Any]]) -> "DayRecord":
        return replace(self, day=self.day.with_site(**tables))

    def merged(self) -> Day:
        return apply(self.day, self.events)

    def described(self) -> Day:
        """The day with its edits and emergencies, but nothing else that happened."""
        return apply(self.day, (e for e in self.events if e.kind in _DESCRIBING))

    def as_of(self, at: At) -> Day:
        if at is NamedView.PLAN:
            return self.described()
        if isinstance(at, int):
            return apply(self.day, self.events, until=at)
        return self.merged()

    def news(self) -> list[Event]:
        """The NEWS, in time order. Each can be applied alone, to a day that went otherwise."""
        draft = DayBuilder(self.day)
        settled = [draft.take(place, event) for place, event in _in_order(self.events)]
        return [event for event in settled if event and event.kind in NEWS]

    def moments(self) -> list[int]:
        """Each minute at which something happened, in order."""
        cases = self.merged().cases
        facts = (t for c in cases for t in (c.arrived, c.actual_start, c.actual_end, c.cancelled))
        entered = (event.at for event in self.events if event.kind not in EDITS)
        return sorted({time for time in (*facts, *entered) if time is not None})

    def standing(self) -> At:
        """The view that shows the day as far as it has got."""
        day, moments = self.merged(), self.moments()
        if day.recorded and all(
            c.actual_end is not None or c.cancelled is not None for c in day.cases
        ):
            return NamedView.REALISED
        return moments[-1] if moments else NamedView.PLAN

    def view(self, at: At) -> View:
        return view_of(self.as_of(at), at)


def apply(day: Day, events: Iterable[Event], until: int | None = None) -> Day:
    draft = DayBuilder(day)
    known = [e for e in events if until is None or e.at <= until or e.kind in _ALWAYS]
    for place, event in _in_order(known):
        draft.take(place, event)
    return draft.finish()


def status_changes(event: Event) -> list[str]:
    """The cases that an event cancels or reinstates."""
    if event.kind == "decision":
        return [name for name, start in event.values.get("starts", {}).items() if start is None]
    return [event.subject] if event.kind in ("cancel", "reinstate") else []


def _in_order(events: Sequence[Event]) -> Iterator[tuple[int, Event]]:
    """Events as they happened, each with its place in the order of entry, which settles ties.

    An edit has no time of its own. It waits until an event that was entered after it needs it.
    """
    edits = {place: event for place, event in enumerate(events) if event.kind in _DESCRIBING}
    every, by_subject = deque(edits), defaultdict[str, deque[int]](deque)
    for place, edit in edits.items():
        by_subject[edit.subject].append(place)
    for edit in edits.values():
        if edit.kind == "join":
            by_subject[edit.subject] = by_subject[edit.values["other"]] = every
    for _, place in sorted(_times(events)):
        event = events[place]
        needed = by_subject[event.subject] if event.kind in _OF_ONE_CASE else every
        while needed and needed[0] <= place:
            if (earlier := needed.popleft()) in edits:
                yield earlier, edits.pop(earlier)
        if event.kind not in _DESCRIBING:
            yield place, event
    yield from edits.items()


def _times(events: Sequence[Event]) -> Iterator[tuple[int, int]]:
    """The time and place of each event that is no edit."""
    status_changed: dict[str, int] = {}
    for place, event in enumerate(events):
        if event.kind not in EDITS:
            # Format 1 let a reinstatement be dated before its cancellation, and still count.
            names = status_changes(event)
            time = max([event.at, *(status_changed.get(name, 0) for name in names)])
            status_changed.update(dict.fromkeys(names, time))
            yield time, place
