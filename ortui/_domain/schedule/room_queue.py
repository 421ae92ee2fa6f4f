"""The order of a room's waiting cases, and the starts that pushing gives them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ortui._domain.schedule.slot import Slot


class QueuedCase(NamedTuple):
    """A waiting case's id, and the minute before which it is not to start."""

    case: str
    not_before: int


RoomOrder = tuple[QueuedCase, ...]
"""One room's waiting cases, first to last."""
RoomOrders = Mapping[str, RoomOrder]
"""By room id."""


class Pushed(NamedTuple):
    """Both lists are by place in the queue."""

    starts: list[int]
    room_free: list[int]
    """When the room is free of all that is ahead. One more at the end is for after the last."""


def push(cases: Iterable[tuple[int, int]], free: int, turnover: int) -> Pushed:
    """Start each (not before, duration) in turn, as soon as the room is `free` for it."""
    starts, room_free = [], [free]
    for not_before, duration in cases:
        starts.append(start := max(not_before, free))
        room_free.append(free := start + duration + turnover)
    return Pushed(starts, room_free)


def push_slots(queue: Iterable[Slot], free: int, turnover: int) -> Pushed:
    """`push`, with no case before its intended or its earliest start."""
    return push([(max(s.intended, s.earliest), s.duration) for s in queue], free, turnover)


def order_and_push(waiting: Sequence[Slot], free: int, turnover: int) -> list[Slot]:
    """Put a room's `waiting` cases, given in file order, in order, each with its start."""
    undecided = [s for s in waiting if s.case.emergency and s.case.intended is None]
    undecided.sort(key=lambda s: s.case.reference)
    new = {slot.id for slot in undecided}
    queue = [slot for slot in waiting if slot.id not in new]
    queue.sort(key=lambda s: (s.intended, s.case.emergency))
    for slot in undecided:
        place = len(queue)
        while place and queue[place - 1].case.reference > slot.case.reference:
            place -= 1
        queue.insert(place, slot)
    urgent = [slot for slot in undecided if slot.case.deadline is not None]
    while sum(_move_up_for_deadline(queue, slot, free, turnover) for slot in urgent):
        pass
    starts = push_slots(queue, free, turnover).starts
    return [replace(slot, start=start) for slot, start in zip(queue, starts, strict=True)]


def _move_up_for_deadline(queue: list[Slot], slot: Slot, free: int, turnover: int) -> bool:
    """Move an emergency forward while that helps it towards its deadline. True if it moved."""
    deadline = slot.case.deadline
    assert deadline is not None

    def may_pass(other: Slot) -> bool:
        return other.case.deadline is None or other.case.deadline > deadline

    place = began = list(map(id, queue)).index(id(slot))
    if not place or not may_pass(queue[place - 1]):
        return False
    frees = push_slots(queue[:place], free, turnover).room_free
    too_late = max(slot.intended, slot.earliest, deadline)
    while place and frees[place] > max(too_late, frees[place - 1]) and may_pass(queue[place - 1]):
        place -= 1
    queue.insert(place, queue.pop(began))
    return place != began
