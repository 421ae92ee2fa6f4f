"""Building the event that puts a schedule in force, and finding whom it affects."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ortui._domain.events.applying import apply
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import Case, Day
from ortui._domain.schedule.room_queue import QueuedCase, RoomOrder, RoomOrders
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import NamedView, Schedule, View, view_of


class Change(NamedTuple):
    """One case's start and room, before and after. A start of None is a cancellation."""

    case: str
    old_start: int | None
    new_start: int | None
    old_room: str
    new_room: str

    @property
    def rooms(self) -> set[str]:
        """The rooms whose queue it alters."""
        return {self.old_room} if self.new_start is None else {self.old_room, self.new_room}


def decision(
    view: View,
    orders: RoomOrders,
    *,
    cancel: Iterable[Slot] = (),
    pins: Mapping[str, bool] | None = None,
    exact: bool = False,
) -> Reschedule:
    """Build the event that gives these rooms these orders, cancels cases, and sets pins.

    A case listed under another room than its own moves there. With `exact`, the times already
    imply the order, as a schedule's starts do, and are stored as they are.
    """
    starts: dict[str, int | None] = {}
    rooms = {}
    for room, order in orders.items():
        for name, start in order if exact else as_stored(order):
            starts[name], rooms[name] = min(start, LAST_MINUTE), room
    for slot in cancel:
        starts[slot.id], rooms[slot.id] = None, slot.case.room
    moved = {name: room for name, room in rooms.items() if room != view.day.case(name).room}
    return Reschedule(view.now, starts, moved, dict(pins or {}))


@lru_cache(maxsize=4096)
def as_stored(order: RoomOrder) -> RoomOrder:
    """The order with the intended starts that `decision` stores for it.

    A journal has no field for order, so each start is at least a minute after the one ahead.
    """
    spaced, previous = [], -1
    for name, not_before in order:
        previous = max(not_before, previous + 1)
        spaced.append(QueuedCase(name, previous))
    return tuple(spaced)


def room_order(queue: Iterable[Slot], *, keep_spacing: bool = False) -> RoomOrder:
    """Read a room's order back from its waiting cases: the inverse of `as_stored`.

    A start one minute after the one ahead only marked the order, so that case may again start
    at its planned time. With `keep_spacing`, every intended start counts as meant.
    """
    order, previous = [], -2
    for slot in queue:
        spaced = slot.intended == previous + 1 and not (slot.case.pinned or keep_spacing)
        not_before = min(slot.intended, slot.case.reference) if spaced else slot.intended
        order.append(QueuedCase(slot.id, not_before))
        previous = slot.intended
    return tuple(order)


def orders_in_force(view: View) -> RoomOrders:
    """Every room's order as it stands."""
    return {room: room_order(view.queue(room)) for room in view.queues}


def adopt(
    view: View, schedule: Schedule, rooms: View | None = None, *, also: Iterable[str] = ()
) -> Reschedule:
    """The `decision` for a whole schedule, with each case in the room that it has in `rooms`.

    It covers every waiting case of each room that changes, and of the rooms in `also`, so that
    their order holds too.
    """
    decided = set(also).union(*(change.rooms for change in changes(view, schedule, rooms)))
    orders: dict[str, list[QueuedCase]] = {room: [] for room in view.queues if room in decided}
    cancel = []
    for name in (name for name, slot in view.slots.items() if not slot.fixed):
        slot = (rooms or view).slots[name]
        if (start := schedule[name]) is None:
            cancel.append(slot)
        elif slot.case.room in orders:
            orders[slot.case.room].append(QueuedCase(name, start))
    by_start = {r: tuple(sorted(o, key=lambda each: each.not_before)) for r, o in orders.items()}
    return decision(view, by_start, cancel=cancel, exact=True)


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
    """The view at the same time, once these events have happened."""
    return view_of(apply(view.day, events), view.at)


def changes(
    before: View, schedule: Schedule, rooms: View | None = None, old_starts: Schedule | None = None
) -> list[Change]:
    """Whom a change affects: each case with another start in `schedule`, or room in `rooms`.

    Starts are compared with those in force, unless `old_starts` gives others. Soonest first.
    """
    old, changed = old_starts or before.in_force, []
    for slot in sorted(before.slots.values(), key=lambda s: s.position):
        if (name := slot.id) in schedule:
            room = (rooms or before).slots[name].case.room
            if schedule[name] != old[name] or room != slot.case.room:
                changed.append(Change(name, old[name], schedule[name], slot.case.room, room))
    return changed
