"""From a proposed schedule to the event that puts it in force, and what that changes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from ortui._domain.events.day_record import apply
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import Case, Day
from ortui._domain.schedule.view import NamedView, Schedule, View, view_of


class Change(NamedTuple):
    case: str
    old_start: int | None
    new_start: int | None
    old_room: str
    new_room: str


def decision(
    view: View,
    starts: Schedule,
    rooms: Mapping[str, str] | None = None,
    pins: Mapping[str, bool] | None = None,
) -> Reschedule:
    """The event that gives these cases these intended starts, rooms and pins."""
    capped = {n: s if s is None else min(s, LAST_MINUTE) for n, s in starts.items()}
    return Reschedule(view.now, capped, dict(rooms or {}), dict(pins or {}))


def adopt(view: View, schedule: Schedule, also: Iterable[str] = ()) -> Reschedule:
    """Decide every waiting case of each room that `schedule` changes, so its order holds too.

    The rooms of the cases in `also` are decided even if their starts stay as they are.
    """
    rooms = {s.case.room for s in view.slots.values() if schedule[s.id] != s.start}
    rooms |= {view.slots[name].case.room for name in also}
    waiting = (s for s in view.slots.values() if not s.fixed and s.case.room in rooms)
    return decision(view, {slot.id: schedule[slot.id] for slot in waiting})


def adopt_with_rooms(view: View, proposed: View, schedule: Schedule) -> Reschedule:
    """As `adopt`, where `proposed` is this view with some cases in other rooms."""
    moved = {
        name: slot.case.room
        for name, slot in proposed.slots.items()
        if slot.case.room != view.slots[name].case.room
    }
    left = {view.slots[name].case.room for name in moved}
    stayers = (name for room in left for name in proposed.queues[room])
    changed = (name for name, start in view.in_force.items() if schedule[name] != start)
    starts = adopt(proposed, schedule, also=[*moved, *stayers, *changed]).starts
    return decision(view, starts, moved)


def rooms_left(day: Day, events: Iterable[Reschedule]) -> dict[str, frozenset[str]]:
    """By case: the rooms that these decisions have taken it out of."""
    rooms, left = {case.id: case.room for case in day.cases}, dict[str, frozenset[str]]()
    for event in events:
        for name, room in event.rooms.items():
            if rooms.get(name, room) != room:
                left[name] = left.get(name, frozenset()) | {rooms[name]}
            rooms[name] = room
    return left


def saved(day: Day, view: View, schedule: Schedule) -> Day:
    """The day as a file that holds this schedule. Only a plan's `planned` starts are rewritten."""

    def with_start(case: Case) -> Case:
        if case.id not in view.slots or view.slots[case.id].fixed:
            return case
        unstarted = replace(case, actual_start=None, actual_end=None)
        if (start := schedule[case.id]) is None:
            return replace(unstarted, cancelled=view.now)
        start = min(start, LAST_MINUTE)
        if view.at is NamedView.PLAN:
            return replace(case, planned=start, intended=None)
        return replace(case, intended=start, cancelled=case.cancelled if view.timed else None)

    return replace(day, cases=tuple(map(with_start, day.cases)))


def after(view: View, *events: DayEvent) -> View:
    return view_of(apply(view.day, events), view.at)


def changes(before: View, schedule: Schedule, rooms: View | None = None) -> list[Change]:
    """Each case whose start differs from that in force, or whose room differs in `rooms`."""
    found = []
    for slot in sorted(before.slots.values(), key=lambda s: s.position):
        room = (rooms or before).slots[slot.id].case.room
        if schedule[slot.id] != slot.start or room != slot.case.room:
            found.append(Change(slot.id, slot.start, schedule[slot.id], slot.case.room, room))
    return found


def movement(view: View, schedule: Schedule) -> int:
    pairs = ((slot.start, schedule[name]) for name, slot in view.slots.items())
    return sum(abs(new - old) for old, new in pairs if old is not None and new is not None)
