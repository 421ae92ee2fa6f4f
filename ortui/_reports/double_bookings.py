"""Cases that are booked in one room at one time, and how to draw them so that both are seen."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from ortui._domain.model.room import room_name
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View


class DoubleBooking(NamedTuple):
    cases: tuple[str, str]
    """In the order in which they will go."""
    sentence: str


def _hides(first: int, first_end: int, second: int, second_end: int) -> bool:
    """Whether two periods share over half of the shorter. A list that is merely tight does not."""
    shared = min(first_end, second_end) - max(first, second)
    return 2 * shared > min(first_end - first, second_end - second)


def double_bookings(view: View) -> list[DoubleBooking]:
    """The waiting electives that are booked over each other, until a decision orders them.

    A view at a time of day pushes one behind the other, so no rule is broken there. Any other
    view reports the overlap as a violation.
    """
    if not view.timed:
        return []
    clashes = []
    for room in view.queues:
        cases = (slot.case for slot in view.queue(room))
        listed = [
            case
            for case in cases
            if not (case.emergency or "planned" in case.filled) and case.intended is None
        ]
        for one, other in pairwise(listed):
            begin, end = other.reference, other.reference + other.expected
            if _hides(one.reference, one.reference + one.expected, begin, end):
                sentence = (
                    f"{one.id} and {other.id} are both booked in {room_name(room)} for "
                    f"{view.day.clock.show(begin)}; {other.id} has to wait"
                )
                clashes.append(DoubleBooking((one.id, other.id), sentence))
    return clashes


def layers(slots: Iterable[Slot]) -> list[list[Slot]]:
    """Share a room's cases, in order, among as few rows as let every one be seen. At least one."""
    rows: list[list[Slot]] = [[]]

    def hidden_in(row: list[Slot], slot: Slot) -> bool:
        drawn = (other for other in row if other.start is not None)
        return any(_hides(other.position, other.end, slot.position, slot.end) for other in drawn)

    for slot in slots:
        free = (row for row in rows if slot.start is None or not hidden_in(row, slot))
        if (row := next(free, None)) is None:
            rows.append(row := [])
        row.append(slot)
    return rows
