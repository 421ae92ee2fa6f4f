"""What a coordinator does unaided: each emergency goes to the room that is free first."""

from ortui._advice.explain.instructions import Instruction, InstructionKind
from ortui._advice.search.moves import Move
from ortui._advice.search.provisional_rooms import with_provisional_rooms
from ortui._domain.events.decisions import decision, room_order
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.room import room_name
from ortui._domain.schedule.room_queue import push_slots
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View


def first_free(view: View, name: str, unseen: set[str]) -> tuple[Reschedule, Instruction]:
    """Place one new case. The `unseen` ones came in the same minute, and have no place yet.

    An elective with no room goes last in the room where it can then start soonest.
    """
    slot = with_provisional_rooms(view).slots[name]

    def queue(room: str) -> list[Slot]:
        return [each for each in view.queue(room) if each.id != slot.id and each.id not in unseen]

    def rank(room: str) -> tuple[int, int]:
        waiting = queue(room)
        ahead = [each for each in waiting if each.case.emergency]
        start = _start(view, slot, room, ahead if slot.case.emergency else waiting)
        return start, sum(each.duration for each in waiting)

    allowed = view.day.allowed_rooms(view.day.case(name)) or (slot.case.room,)
    room = min((room.id for room in view.day.rooms if room.id in allowed), key=rank)
    order = [*queue(room), slot]
    if slot.case.emergency:
        order.sort(key=lambda each: not each.case.emergency)

    place = order.index(slot)
    move = Move(name, room, order[place - 1].id if place else None, slot.intended)
    why = f"it is free first, at {view.day.clock.show(rank(room)[0])}"
    instruction = Instruction(
        move, InstructionKind.PLACE, f"Place {name} in {room_name(room)}", why
    )
    return decision(view, {room: room_order(order, keep_spacing=True)}), instruction


def _start(view: View, slot: Slot, room: str, ahead: list[Slot]) -> int:
    """When the emergency could start in this room, behind the cases `ahead`."""
    turnover = view.site.timing.turnover
    moved = view.in_room(slot, room)
    start = push_slots([*ahead, moved], view.free[room], turnover).starts[-1]
    for begin, end in sorted(view.day.room(room).unavailable):
        if start < end and start + slot.duration + turnover > begin:
            start = end
    return start
