"""Gives each unplaced case a slot, so that the search can move it like any other."""

from dataclasses import replace

from ortui._domain.schedule.room_queue import push_slots
from ortui._domain.schedule.slot import State, make_slot
from ortui._domain.schedule.view import View


def with_provisional_rooms(view: View) -> View:
    """The view with each unplaced case last in its first allowed room, where it delays nobody.

    A blocked case stays out. This view is for the search alone: nothing is shown from it.
    """
    day, slots, queues = view.day, dict(view.slots), dict(view.queues)
    for case in view.unplaced:
        if case.block or not day.rooms:
            continue
        room = (day.allowed_rooms(case) or (day.rooms[0].id,))[0]
        there = replace(case, room=room, intended=None, pinned=False)
        slot = make_slot(day, there, State.WAITING, None, case.estimate or case.expected)
        queue = [*(slots[name] for name in queues[room]), slot]
        start = push_slots(queue, view.free[room], day.site.timing.turnover).starts[-1]
        slots[case.id], queues[room] = replace(slot, start=start), (*queues[room], case.id)
    return view if len(slots) == len(view.slots) else replace(view, slots=slots, queues=queues)
