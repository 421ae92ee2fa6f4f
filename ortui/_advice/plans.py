"""A plan says, for each room, which cases wait there, in what order, and not before when."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ortui._domain.clock import round_up
from ortui._domain.day import room_name
from ortui._domain.decisions import decision
from ortui._domain.events import Event
from ortui._domain.slot import Slot, make_slot
from ortui._domain.view import View

Queue = tuple[tuple[str, int], ...]
"""(case, intended start), in order."""

Plan = Mapping[str, Queue]

_HOLDS = (10, 25)
_SOON = 20
"""Only a case due within this many minutes is worth holding yet."""


class Move(NamedTuple):
    rooms: Plan
    """The rooms that it changes."""
    words: str
    about: str = ""
    """A later move about the same thing takes its place in the telling."""


def plan_of(view: View) -> Plan:
    return {room: tuple((s.id, s.intended) for s in view.queue(room)) for room in view.queues}


def as_decision(view: View, plan: Plan) -> Event:
    before = plan_of(view)
    changed = [
        (room, *entry) for room in plan if plan[room] != before[room] for entry in plan[room]
    ]
    rooms = {name: room for room, name, _ in changed if view.slots[name].case.room != room}
    return decision(view, {name: start for _, name, start in changed}, rooms)


class Moves:
    """The changes worth trying on a plan. Each gives notice and leaves pinned cases be."""

    def __init__(self, view: View) -> None:
        self.view, self.timing, self.show = view, view.site.timing, view.day.clock.show
        self._slots: dict[tuple[str, str], Slot] = {}
        table = view.site.penalties
        self.head_starts = sorted({0, *(int(above) for above, _ in table.patient_earlier[:3])})

    def slot_in(self, name: str, room: str) -> Slot:
        slot = self.view.slots[name]
        if slot.case.room != room and (name, room) not in self._slots:
            case = replace(slot.case, room=room)
            self._slots[name, room] = make_slot(
                self.view.day, case, slot.state, None, slot.duration
            )
        return self._slots.get((name, room), slot)

    def _settle(self, room: str, wanted: Queue) -> tuple[Queue, list[int]] | None:
        """Intended starts that spell this order, and the starts they push to."""
        view, queue, starts = self.view, [], []
        free, previous = view.free[room], -1
        for name, intended in wanted:
            slot = self.slot_in(name, room)
            intended = max(intended, previous + 1)
            start = max(intended, slot.earliest, free)
            if slot.case.pinned:
                if start > view.slots[name].position:
                    return None
                if start < slot.position:
                    start = intended = slot.position
            elif not slot.case.emergency and start < view.soonest(slot):
                start = intended = view.soonest(slot)
            queue.append((name, intended))
            starts.append(start)
            free, previous = start + slot.duration + self.timing.turnover, intended
        return tuple(queue), starts

    def _move(self, plan: Plan, words: str, wanted: Plan, about: str) -> Iterator[Move]:
        settled = {room: self._settle(room, queue) for room, queue in wanted.items()}
        rooms = {room: each[0] for room, each in settled.items() if each}
        if len(rooms) == len(wanted) and any(rooms[room] != plan[room] for room in rooms):
            yield Move(rooms, words, about)

    def _released(self, queue: Queue) -> Queue:
        """With no emergency held back, except by the cases ahead of it."""
        slots = self.view.slots
        return tuple(
            (n, slots[n].case.reference if slots[n].case.emergency else t) for n, t in queue
        )

    def _surgeon_free(self, slot: Slot, start: int) -> bool:
        if not (surgeon := slot.case.surgeon):
            return True
        begin, end = start + slot.induction, start + slot.procedure_end
        away = self.view.day.people.get(("surgeon", surgeon))
        busy = [*(away.unavailable if away else ())] + [
            (s.start + s.induction, s.start + s.procedure_end)
            for s in self.view.slots.values()
            if s.case.surgeon == surgeon and s.start is not None and s.id != slot.id
            if s.fixed or s.case.room != slot.case.room
        ]
        return not any(a < end and b > begin for a, b in busy)

    def placements(self, plan: Plan, name: str, *, keep_rooms: bool = False) -> Iterator[Move]:
        """Every other room and position for an emergency."""
        case = self.view.slots[name].case
        if case.pinned:
            return
        home = next(room for room, queue in plan.items() if name in dict(queue))
        without = tuple(entry for entry in plan[home] if entry[0] != name)
        allowed = () if keep_rooms else self.view.day.allowed_rooms(case)
        for room in dict.fromkeys((home, *allowed)):
            others = without if room == home else plan[room]
            for place in range(len(others) + 1):
                queue = self._released((*others[:place], (name, 0), *others[place:]))
                if room != home:
                    settled = self._settle(room, queue)
                    slot = self.slot_in(name, room)
                    if not settled or not self._surgeon_free(slot, settled[1][place]):
                        continue
                where = f"after {others[place - 1][0]}" if place else "next"
                words = f"do {name} {where} in {room_name(room)}"
                if room != home:
                    words = f"move {name} to {room_name(room)} ({where})"
                yield from self._move(
                    plan, words, {home: self._released(without), room: queue}, f"place {name}"
                )

    def _head_starts(self, plan: Plan, room: str) -> Iterator[Move]:
        view, notice = self.view, round_up(self.view.now + self.timing.notice, self.timing.step)
        for minutes in self.head_starts:
            queue = []
            for name, intended in self._released(plan[room]):
                slot = view.slots[name]
                wish = round_up(slot.case.reference - minutes, self.timing.step)
                if not slot.case.emergency and not slot.case.pinned:
                    intended = min(intended, max(wish, notice))
                queue.append((name, intended))
            words = f"let {room_name(room)} start its cases up to {minutes} min early"
            yield from self._move(
                plan,
                words if minutes else f"lift holds in {room_name(room)}",
                {room: (*queue,)},
                f"early {room}",
            )

    def _swaps(self, plan: Plan, room: str) -> Iterator[Move]:
        queue, slots = plan[room], self.view.slots
        for place in range(min(len(queue) - 1, 3)):
            (first, at), (second, _) = queue[place : place + 2]
            if not (slots[first].case.emergency or slots[second].case.emergency):
                swapped = (*queue[:place], (second, at), (first, at), *queue[place + 2 :])
                yield from self._move(
                    plan,
                    f"do {second} before {first} in {room_name(room)}",
                    {room: swapped},
                    f"swap {first}",
                )

    def _holds(self, plan: Plan, room: str) -> Iterator[Move]:
        settled, name = self._settle(room, plan[room]), plan[room][0][0]
        if settled and settled[1][0] <= self.view.now + _SOON:
            for minutes in _HOLDS:
                until = round_up(settled[1][0] + minutes, self.timing.step)
                held = ((name, until), *plan[room][1:])
                yield from self._move(
                    plan, f"hold {name} until {self.show(until)}", {room: held}, f"hold {name}"
                )

    def all(self, plan: Plan, *, keep_rooms: bool) -> Iterator[Move]:
        waiting = (self.view.slots[name].case for queue in plan.values() for name, _ in queue)
        emergencies = [case for case in waiting if case.emergency]
        for case in sorted(emergencies, key=lambda c: (c.deadline is None, c.deadline or 0)):
            yield from self.placements(plan, case.id, keep_rooms=keep_rooms)
        for room in (room for room, queue in plan.items() if queue):
            yield from self._head_starts(plan, room)
            yield from self._swaps(plan, room)
            yield from self._holds(plan, room)
