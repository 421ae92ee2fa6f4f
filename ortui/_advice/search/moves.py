"""Moves, and the plan that they lead to. A plan here is every room's order: `RoomOrders`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ortui._advice.search.provisional_rooms import with_provisional_rooms
from ortui._domain.events.applying import apply
from ortui._domain.events.decisions import decision, orders_in_force
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.schedule.room_queue import QueuedCase, RoomOrder, RoomOrders, push, push_slots
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import Schedule, View, view_of


class Move(NamedTuple):
    """Put one case at a place in a room's order, with a time that it is not to start before."""

    case: str
    room: str
    after: str | None
    """The waiting case that it is to follow; None puts it first."""
    not_before: int
    """It is not to start before this, nor without notice."""


Moves = tuple[Move, ...]


def excluding(moves: Moves, name: str) -> Moves:
    return tuple(move for move in moves if move.case != name)


def with_move(moves: Moves, move: Move) -> Moves:
    """These moves, with this one last, in place of any other for its case."""
    return (*excluding(moves, move.case), move)


def room_of(plan: RoomOrders, name: str) -> str:
    return next(room for room, queue in plan.items() for queued in queue if queued.case == name)


def ahead_of(plan: RoomOrders, room: str, name: str) -> str | None:
    """The case just before this one in the room's order, or None if it is first."""
    names = [queued.case for queued in plan[room]]
    place = names.index(name)
    return names[place - 1] if place else None


class MovePlanner:
    """Turns moves into plans for one view. Every plan gives notice and leaves pinned cases be."""

    def __init__(self, view: View, later: frozenset[str] = frozenset()) -> None:
        """`later` are unplaced cases to leave out."""
        self.actual, self.timing, self.later = view, view.site.timing, later
        self.view = view = with_provisional_rooms(view, later)
        """What plans are made on. In `actual`, an unplaced case has no slot."""
        self.roomless = view.slots.keys() - self.actual.slots.keys()
        self.to_place = self.roomless | {
            name
            for name, slot in view.slots.items()
            if not slot.fixed and slot.case.emergency and slot.case.intended is None
        }
        """The unplaced cases, and emergencies that came with a room but were given no place."""
        self.in_force = orders_in_force(view)
        self._told_starts = {
            name: start for room in view.queues for name, start in self._told_starts_in(room)
        }
        self._slots: dict[tuple[str, str], Slot] = {}
        self._checked: dict[tuple[str, RoomOrder], RoomOrder | None] = {}

    def _told_starts_in(self, room: str) -> Iterable[tuple[str, int]]:
        """The starts that people know of: an emergency not yet placed has delayed nobody."""
        queue = [slot for slot in self.view.queue(room) if slot.id not in self.to_place]
        starts = push_slots(queue, self.view.free[room], self.timing.turnover).starts
        return zip((slot.id for slot in queue), starts, strict=True)

    def with_notice(self, name: str) -> int:
        """The soonest start that gives notice. A patient who is on the way needs none."""
        case = self.view.slots[name].case
        if case.emergency or case.on_the_way:
            return 0
        if name in self.roomless:
            return min(case.reference, self.view.now + self.timing.notice)
        return min(self._told_starts[name], self.view.now + self.timing.notice)

    def not_before(self, name: str) -> int:
        room = self.view.slots[name].case.room
        return next(queued.not_before for queued in self.in_force[room] if queued.case == name)

    def changes_anything(self, move: Move) -> bool:
        """Whether the move still has an effect. A hold whose time has passed has none."""
        slot = self.view.slots[move.case]
        room = slot.case.room
        in_place = (move.room, move.after) == (room, ahead_of(self.in_force, room, slot.id))
        return move.case in self.to_place or not (
            in_place and slot.intended <= move.not_before <= self.view.now
        )

    def keeps_its_place(self, move: Move, others: Moves) -> bool:
        """Whether, made with the `others`, it leaves every room's order as they alone would."""
        if move.case in self.roomless:
            return False
        plan, home = self.plan(others) or self.in_force, self.view.slots[move.case].case.room
        return (move.room, move.after) == (home, ahead_of(plan, home, move.case))

    def holds(self, move: Move) -> bool:
        return move.not_before > self.view.slots[move.case].intended

    def in_final_order(self, moves: Moves) -> Moves:
        """The same moves, each naming the case that it finally follows."""
        if (plan := self.plan(moves)) is None:
            return moves
        final = {
            m.case: m._replace(after=ahead_of(plan, room_of(plan, m.case), m.case)) for m in moves
        }
        return tuple(final[e.case] for queue in plan.values() for e in queue if e.case in final)

    def slot_in(self, name: str, room: str) -> Slot:
        """The case as it would be in this room."""
        slot = self.view.slots[name]
        if slot.case.room == room:
            return slot
        if (name, room) not in self._slots:
            self._slots[name, room] = self.view.in_room(slot, room)
        return self._slots[name, room]

    def plan(self, moves: Iterable[Move]) -> RoomOrders | None:
        """The plan after these moves, made in turn. None if they would shift a pinned case."""
        changed: dict[str, list[QueuedCase]] = {}
        for move in moves:
            home = self.view.slots[move.case].case.room
            for room in (home, move.room):
                changed.setdefault(room, list(self.in_force[room]))
            changed[home] = [queued for queued in changed[home] if queued.case != move.case]
            not_before = max(move.not_before, self.with_notice(move.case))
            queue = changed[move.room]
            queue.insert(self._index_for(queue, move), QueuedCase(move.case, not_before))
        plan = dict(self.in_force)
        for room, order in changed.items():
            key = (room, tuple(order))
            if key not in self._checked:
                self._checked[key] = self._with_notice_and_pins(*key)
            if (checked := self._checked[key]) is None:
                return None
            plan[room] = checked
        return plan

    def _index_for(self, queue: list[QueuedCase], move: Move) -> int:
        """Where in the room's order the moved case goes."""
        names, slots = [queued.case for queued in queue], self.view.slots
        if move.after in names:
            return names.index(move.after) + 1
        if move.after is None or move.after not in slots or slots[move.after].fixed:
            return 0
        # The case that it was to follow has gone elsewhere, or has yet to be moved here.
        return sum(slots[name].case.reference <= slots[move.case].case.reference for name in names)

    def _with_notice_and_pins(self, room: str, order: RoomOrder) -> RoomOrder | None:
        """Hold back each case that would start without notice, or before its pinned start.

        Return None if a pinned case would be pushed later.
        """
        slots = [self.slot_in(name, room) for name, _ in order]
        ready = [max(each.not_before, s.earliest) for each, s in zip(order, slots, strict=True)]
        soonest = [s.position if s.case.pinned else self.with_notice(s.id) for s in slots]
        cases = [(max(ready[k], soonest[k]), slot.duration) for k, slot in enumerate(slots)]
        pushed, held = push(cases, self.view.free[room], self.timing.turnover), list(order)
        for k, slot in enumerate(slots):
            if slot.case.pinned and pushed.starts[k] > soonest[k]:
                return None
            if max(ready[k], pushed.room_free[k]) < soonest[k]:
                held[k] = QueuedCase(slot.id, soonest[k])
        return tuple(held)

    def decision(self, moves: Iterable[Move]) -> Reschedule | None:
        """The event that puts these moves in force; None if they would shift a pinned case."""
        moves, day = list(moves), self.actual.day
        if (plan := self.plan(moves)) is None:
            return None
        moved = [move.case for move in moves]
        touched = {room for move in moves for room in (move.room, day.case(move.case).room)}
        left_out = self.roomless.difference(moved)
        orders = {
            room: tuple(queued for queued in order if queued.case not in left_out)
            for room, order in plan.items()
            if room in touched
        }
        whole = decision(self.actual, orders)
        # Other new emergencies are left to be placed, unless they would then get in the way.
        own = {n: s for n, s in whole.starts.items() if n in moved or n not in self.to_place}
        if own == whole.starts:
            return whole
        lesser = replace(whole, starts=own)
        wanted, resulting = (self._starts_after(event) for event in (whole, lesser))
        return lesser if all(resulting[name] == wanted[name] for name in own) else whole

    def _starts_after(self, event: Reschedule) -> Schedule:
        """Those in force in the rooms that it decides. Other rooms have no bearing on them."""
        day = self.actual.day
        rooms = {event.rooms.get(name, day.case(name).room) for name in event.starts}
        cases = (case for case in day.cases if case.room in rooms or case.id in event.rooms)
        return view_of(apply(replace(day, cases=tuple(cases)), [event]), self.actual.at).in_force
