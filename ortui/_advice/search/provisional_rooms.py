"""Gives each unplaced case a slot, so that the search can move it like any other."""

from collections.abc import Collection
from dataclasses import replace

from ortui._domain.model.day import Case
from ortui._domain.schedule.room_queue import push_slots
from ortui._domain.schedule.slot import ready_time, waiting_slot
from ortui._domain.schedule.view import View

PLACE_AHEAD = 120
"""An unplaced emergency is given its room this long before it is ready, when more is known."""


def placed_later(view: View) -> frozenset[str]:
    """The unplaced emergencies that are far from ready, and whose deadlines need no room kept."""
    return frozenset(
        case.id
        for case in view.unplaced
        if case.emergency and not case.block and _can_be_placed_later(view, case)
    )


def _can_be_placed_later(view: View, case: Case) -> bool:
    ready = ready_time(view.day, case)
    if ready <= view.now + PLACE_AHEAD:
        return False
    if case.deadline is None:
        return True
    latest = case.deadline - view.site.safeguards.tight_deadline
    return any(next_gap(view, room, ready) <= latest for room in view.day.allowed_rooms(case))


def next_gap(view: View, room: str, minute: int) -> int:
    """When, from this minute on, the room is first open and between cases."""
    turnover, hours = view.site.timing.turnover, view.day.room(room)
    busy = [(s.start, s.end + turnover) for s in view.by_room[room] if s.start is not None]
    minute = max(minute, hours.open)
    minute = max([minute, *(end for begin, end in busy if begin < minute)])
    return max([minute, *(end for begin, end in hours.unavailable if begin <= minute)])


def with_provisional_rooms(view: View, later: Collection[str] = ()) -> View:
    """The view with each unplaced case last in its first allowed room, where it delays nobody.

    A blocked case stays out, as do those to be placed `later`. Nothing is shown from this view.
    """
    day, slots, queues = view.day, dict(view.slots), dict(view.queues)
    for case in view.unplaced:
        if case.block or case.id in later or not day.rooms:
            continue
        room = (day.allowed_rooms(case) or (day.rooms[0].id,))[0]
        there = replace(case, room=room, intended=None, pinned=False)
        slot = waiting_slot(day, there, None, case.estimate or case.expected)
        queue = [*(slots[name] for name in queues[room]), slot]
        start = push_slots(queue, view.free[room], day.site.timing.turnover).starts[-1]
        slots[case.id] = replace(slot, start=start)
        queues[room] += (case.id,)
    return view if len(slots) == len(view.slots) else replace(view, slots=slots, queues=queues)
