"""Which closed room to open for an emergency that cannot wait for the usual hours."""

from typing import NamedTuple

from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.slot import ready_time
from ortui._domain.schedule.view import View

WORTH_OPENING = 60
"""For an emergency with no deadline, a room is offered if none opens for longer than this."""


class RoomToOpen(NamedTuple):
    """An emergency waits only because its rooms are closed."""

    case: str
    room: str
    from_: int
    """When the case is ready, and never before now."""
    closed_until: int

    def offer(self, view: View) -> str:
        when = "now" if self.from_ == view.now else f"at {view.day.clock.show(self.from_)}"
        words = f"Open {room_name(self.room)} {when} for {self.case}."
        if busy := self._surgeon_is_busy(view):
            return f"{words} {busy}"
        return words

    def _surgeon_is_busy(self, view: View) -> str | None:
        """No clock time, which would be as booked beside the board's expected one."""
        case = view.day.case(self.case)
        if not case.surgeon:
            return None
        needed_by = self.from_ + WORTH_OPENING if case.deadline is None else case.deadline
        for slot in view.slots.values():
            is_operating = slot.in_progress and slot.case.surgeon == case.surgeon
            if is_operating and slot.position + slot.procedure_end > max(needed_by, view.now + 1):
                return (
                    f"That is not enough: {case.surgeon} is operating in "
                    f"{room_name(slot.case.room)}, so it needs another surgeon."
                )
        return None

    def sentence(self, view: View) -> str:
        closed = f"The rooms are closed until {view.day.clock.show(self.closed_until)}."
        return f"{closed} {self.offer(view)}"


def room_to_open(view: View, case: Case) -> RoomToOpen | None:
    """The room to open early for a waiting emergency; None if it can wait for the usual hours."""
    return next((each for each in rooms_to_open(view) if each.case == case.id), None)


def rooms_to_open(view: View) -> list[RoomToOpen]:
    """The earliest deadline first. Two cases share a room only if the second can wait for it."""
    day, offers, taken_until = view.day, list[RoomToOpen](), dict[str, int]()
    waiting = (case for case in day.cases if case.emergency and case.waiting and not case.block)
    for case in sorted(waiting, key=lambda case: FAR if case.deadline is None else case.deadline):
        rooms = [day.room(name) for name in day.allowed_rooms(case)] or day.rooms
        ready = max(view.now, ready_time(day, case))
        opens = min((room.open for room in rooms), default=0)
        latest = ready + WORTH_OPENING if case.deadline is None else max(case.deadline, ready)
        usable = [r.id for r in rooms if not any(a <= ready < b for a, b in r.unavailable)]
        if opens <= latest or not usable:
            continue
        in_time = [room for room in usable if taken_until.get(room, 0) <= latest] or usable
        room = min(in_time, key=lambda room: (max(view.free[room], ready), room != case.room))
        start = max(ready, taken_until.get(room, 0))
        taken_until[room] = start + (case.estimate or case.expected) + view.site.timing.turnover
        offers.append(RoomToOpen(case.id, room, ready, opens))
    return offers
