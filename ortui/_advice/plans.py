"""A plan says, for each room, which cases wait there, in what order, and not before when."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ortui._domain.events.decisions import after, decision
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.schedule.room_queue import push
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View


class Entry(NamedTuple):
    case: str
    intended: int


Queue = tuple[Entry, ...]
Plan = Mapping[str, Queue]


class Move(NamedTuple):
    """One thing done about one case."""

    case: str
    room: str
    after: str | None
    """The waiting case that it is to follow; None puts it first."""
    wish: int
    """It is not to start before this, nor without notice."""


def unplaced(slot: Slot) -> bool:
    """An emergency that nobody has given a place yet."""
    return not slot.fixed and slot.case.emergency and slot.case.intended is None


def spelt(wishes: Iterable[Entry]) -> Queue:
    """Intended starts also spell a room's order, so they must rise along it."""
    queue, previous = [], -1
    for name, wish in wishes:
        previous = max(wish, previous + 1)
        queue.append(Entry(name, previous))
    return tuple(queue)


def room_of(plan: Plan, name: str) -> str:
    return next(room for room, queue in plan.items() for entry in queue if entry.case == name)


def ahead_of(plan: Plan, room: str, name: str) -> str | None:
    names = [entry.case for entry in plan[room]]
    place = names.index(name)
    return names[place - 1] if place else None


class Planner:
    """Turns moves into plans for one view. Every plan gives notice and leaves pinned cases be."""

    def __init__(self, view: View) -> None:
        self.view, self.timing = view, view.site.timing
        self.in_force: Plan = {
            room: tuple(Entry(slot.id, slot.intended) for slot in view.queue(room))
            for room in view.queues
        }
        self._wishes = {room: self._unspelt(view.queue(room)) for room in view.queues}
        self._told = {name: start for room in view.queues for name, start in self._told_in(room)}
        self._slots: dict[tuple[str, str], Slot] = {}
        self._settled: dict[tuple[str, Queue], Queue | None] = {}

    @staticmethod
    def _unspelt(queue: list[Slot]) -> Queue:
        """Without the delays that only spell the order, which must not outlast it."""
        wishes, previous = [], -2
        for slot in queue:
            spelling = slot.intended == previous + 1 and not slot.case.pinned
            wish = min(slot.intended, slot.case.reference) if spelling else slot.intended
            wishes.append(Entry(slot.id, wish))
            previous = slot.intended
        return tuple(wishes)

    def _told_in(self, room: str) -> Iterable[tuple[str, int]]:
        """The starts that people know of: an emergency not yet placed has delayed nobody."""
        queue = [slot for slot in self.view.queue(room) if not unplaced(slot)]
        starts = push(queue, self.view.free[room], self.timing.turnover)
        return zip((slot.id for slot in queue), starts, strict=True)

    def with_notice(self, name: str) -> int:
        """The soonest start that gives notice."""
        if self.view.slots[name].case.emergency:
            return 0
        return min(self._told[name], self.view.now + self.timing.notice)

    def wish(self, name: str) -> int:
        room = self.view.slots[name].case.room
        return next(entry.intended for entry in self._wishes[room] if entry.case == name)

    def changes_anything(self, move: Move) -> bool:
        """False of a hold whose time has passed."""
        slot = self.view.slots[move.case]
        room = slot.case.room
        in_place = (move.room, move.after) == (room, ahead_of(self.in_force, room, slot.id))
        return unplaced(slot) or not (in_place and slot.intended <= move.wish <= self.view.now)

    def slot_in(self, name: str, room: str) -> Slot:
        slot = self.view.slots[name]
        if slot.case.room == room:
            return slot
        if (name, room) not in self._slots:
            self._slots[name, room] = self.view.in_room(slot, room)
        return self._slots[name, room]

    def plan(self, moves: Iterable[Move]) -> Plan | None:
        """The plan after these moves, made in turn. None if they would shift a pinned case."""
        changed: dict[str, list[Entry]] = {}
        for move in moves:
            home = self.view.slots[move.case].case.room
            for room in (home, move.room):
                changed.setdefault(room, list(self._wishes[room]))
            changed[home] = [entry for entry in changed[home] if entry.case != move.case]
            wish = max(move.wish, self.with_notice(move.case))
            queue = changed[move.room]
            queue.insert(self._place(queue, move), Entry(move.case, wish))
        plan = dict(self.in_force)
        for room, wishes in changed.items():
            key = (room, tuple(wishes))
            if key not in self._settled:
                self._settled[key] = self._settle(*key)
            if (settled := self._settled[key]) is None:
                return None
            plan[room] = settled
        return plan

    def _place(self, queue: list[Entry], move: Move) -> int:
        names, slots = [entry.case for entry in queue], self.view.slots
        if move.after in names:
            return names.index(move.after) + 1
        if move.after is None or move.after not in slots or slots[move.after].fixed:
            return 0
        # The case that it was to follow has gone elsewhere, or has yet to be moved here.
        return sum(slots[name].case.reference <= slots[move.case].case.reference for name in names)

    def _settle(self, room: str, wishes: Queue) -> Queue | None:
        free, kept, previous = self.view.free[room], [], -1
        for name, wish in wishes:
            slot, intended = self.slot_in(name, room), max(wish, previous + 1)
            start = max(intended, slot.earliest, free)
            soonest = slot.position if slot.case.pinned else self.with_notice(name)
            if slot.case.pinned and start > soonest:
                return None
            if start < soonest:
                start = intended = soonest
            kept.append(Entry(name, intended))
            free, previous = start + slot.duration + self.timing.turnover, intended
        return tuple(kept)

    def decision(self, moves: Iterable[Move]) -> Reschedule | None:
        """The event that puts these moves in force; None if they would shift a pinned case."""
        moves, slots = list(moves), self.view.slots
        if (plan := self.plan(moves)) is None:
            return None
        moved = [move.case for move in moves]
        touched = {room for move in moves for room in (move.room, slots[move.case].case.room)}
        rooms = {m.case: m.room for m in moves if m.room != slots[m.case].case.room}
        starts = dict(entry for room, queue in plan.items() if room in touched for entry in queue)
        whole = decision(self.view, starts, rooms)
        # Other new emergencies are left to be placed, unless they would then get in the way.
        own = {n: start for n, start in starts.items() if n in moved or not unplaced(slots[n])}
        if own == starts:
            return whole
        lesser = decision(self.view, own, rooms)
        planned, found = (after(self.view, event).in_force for event in (whole, lesser))
        return lesser if all(found[name] == planned[name] for name in own) else whole
