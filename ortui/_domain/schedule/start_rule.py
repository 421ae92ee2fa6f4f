"""Where the start rule will put each waiting case, if every case lasts as the view expects."""

import heapq
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.schedule.resources_in_use import ResourcesInUse, Wait
from ortui._domain.schedule.room_queue import push
from ortui._domain.schedule.shared_resources import FAR, Resource
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import Schedule, View


@dataclass(frozen=True)
class Projection:
    """Each case's start under the start rule, and what the delayed ones wait for."""

    starts: Schedule
    waits: Mapping[str, Wait]
    """For each case that starts later than in force: the last thing that it waits for.

    A case that can never start keeps its place, with a wait until FAR.
    """


def urgency(slot: Slot) -> int:
    """A sort key: of the cases that could start in one minute, the earliest deadline is first."""
    return FAR if slot.case.deadline is None else slot.case.deadline


def resources_in_use(view: View) -> ResourcesInUse:
    """What the view's fixed cases are using."""
    in_use = ResourcesInUse()
    for slot in view.slots.values():
        if slot.fixed and slot.start is not None:
            in_use.book(view.day, slot, slot.start)
    return in_use


def project(view: View) -> Projection:
    """Start each waiting case, in order, once its room and all that it shares are free."""
    day, in_use = view.day, resources_in_use(view)
    starts, waits = dict(view.in_force), dict[str, Wait]()
    queues = [deque(view.queue(room.id)) for room in day.rooms]
    due = [(q[0].position, urgency(q[0]), room) for room, q in enumerate(queues) if q]
    heapq.heapify(due)
    while due:
        start, _, room = heapq.heappop(due)
        slot = queues[room][0]
        if obstacle := in_use.obstacle(day, slot, start):
            waits[slot.id] = obstacle.wait
            if obstacle.start <= LAST_MINUTE:
                heapq.heappush(due, (obstacle.start, urgency(slot), room))
                continue
        starts[slot.id] = start
        in_use.book(day, queues[room].popleft(), start)
        if queues[room]:
            following = queues[room][0]
            pair = [(start, slot.duration), (following.position, following.duration)]
            _, pushed = push(pair, start, day.site.timing.turnover).starts
            if pushed > following.position:
                waits[following.id] = Wait(Resource("room", slot.case.room), pushed, slot.id)
            heapq.heappush(due, (pushed, urgency(following), room))
    return Projection(starts, waits)
