"""The order of a room's waiting cases, and the starts that pushing gives them."""

from collections.abc import Sequence
from dataclasses import replace

from ortui._domain.schedule.slot import Slot


def push(queue: Sequence[Slot], free: int, turnover: int) -> list[int]:
    starts = []
    for slot in queue:
        starts.append(max(slot.intended, slot.earliest, free))
        free = starts[-1] + slot.duration + turnover
    return starts


def order_and_push(waiting: Sequence[Slot], free: int, turnover: int) -> list[Slot]:
    """`waiting`, given in file order, in its order and with its starts in force."""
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
    while sum(_hurry(queue, slot, free, turnover) for slot in urgent):
        pass
    starts = push(queue, free, turnover)
    return [replace(slot, start=start) for slot, start in zip(queue, starts, strict=True)]


def _hurry(queue: list[Slot], slot: Slot, free: int, turnover: int) -> bool:
    """Move an emergency forward while that helps it towards its deadline. True if it moved."""
    deadline = slot.case.deadline
    assert deadline is not None

    def may_pass(other: Slot) -> bool:
        return other.case.deadline is None or other.case.deadline > deadline

    place = began = list(map(id, queue)).index(id(slot))
    if not place or not may_pass(queue[place - 1]):
        return False
    starts = push(queue[:place], free, turnover)
    frees = [free, *(s + q.duration + turnover for s, q in zip(starts, queue, strict=False))]
    too_late = max(slot.intended, slot.earliest, deadline)
    while place and frees[place] > max(too_late, frees[place - 1]) and may_pass(queue[place - 1]):
        place -= 1
    queue.insert(place, queue.pop(began))
    return place != began
