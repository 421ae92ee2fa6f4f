"""Changes made by hand, scored as they are made and not in force until applied."""

from ortui._domain.errors import RefusedError
from ortui._domain.events.decisions import after, changes, decision
from ortui._domain.model.clock import round_up
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._reports.wording.sentences import instructions
from ortui._scoring.score import Score, score
from ortui._sessions.proposals.proposal import Proposal

_FIRST_PLACES = 8
"""A moved case is tried last in its new room, and in this many places at the front."""


class WhatIf:
    def __init__(self, current: Score) -> None:
        self.current, self._steps = current, [current]

    @property
    def score(self) -> Score:
        return self._steps[-1]

    @property
    def words(self) -> str:
        return _described(self.current, self.score)

    def back(self) -> str:
        """Take back the last change, and say what it was."""
        if len(self._steps) == 1:
            raise RefusedError("Nothing has been changed here.")
        undone = self._steps.pop()
        return _described(self.score, undone)

    def waiting(self, name: str, *, moving: bool = True) -> Slot:
        slot = self.score.view.slots[name]
        if slot.fixed:
            raise RefusedError(f"{name} is {slot.state.value}; only a waiting case can be changed.")
        if moving and slot.case.pinned:
            raise RefusedError(f"{name} is pinned. Unpin it first.")
        return slot

    def _others(self, room: str, name: str) -> list[Slot]:
        return [slot for slot in self.score.view.queue(room) if slot.id != name]

    def _place(self, slot: Slot, room: str, place: int, start: int) -> None:
        self._steps.append(score(self._placed(slot, room, place, start)))

    def _placed(self, slot: Slot, room: str, place: int, start: int) -> View:
        """Intended starts spell the order, so they must rise along it."""
        view, others = self.score.view, self._others(room, slot.id)
        wishes = [(s.id, s.position if s.case.pinned else s.intended) for s in others]
        wishes.insert(place, (slot.id, start))
        starts, previous = {}, -1
        for name, wish in wishes:
            starts[name] = previous = max(wish, previous + 1)
        moved = after(view, decision(view, starts, {slot.id: room}))
        for other in others:
            if other.case.pinned and moved.slots[other.id].start != other.start:
                raise RefusedError(f"That would move {other.id}, which is pinned.")
        if (moved.in_force, moved.queues) == (view.in_force, view.queues):
            raise RefusedError(f"{slot.id} cannot start any sooner in this position.")
        return moved

    def shift(self, name: str, steps: int) -> None:
        slot, view = self.waiting(name), self.score.view
        step, room = view.site.timing.step, slot.case.room
        grid = slot.position // step * step if steps > 0 else round_up(slot.position, step)
        self._place(slot, room, view.queues[room].index(name), max(grid + steps * step, view.now))

    def reorder(self, name: str, places: int) -> None:
        slot, view = self.waiting(name), self.score.view
        queue = view.queue(slot.case.room)
        place = view.queues[slot.case.room].index(name)
        if not 0 <= place + places < len(queue):
            raise RefusedError(f"{name} is already {'first' if places < 0 else 'last'}.")
        first, second = sorted((place, place + places))
        self.waiting(queue[first].id)
        self._place(self.waiting(queue[second].id), slot.case.room, first, queue[first].position)

    def move(self, name: str, direction: int) -> None:
        """To the next room up or down that it may use. By hand, an elective may use any."""
        slot, view = self.waiting(name), self.score.view
        allowed = view.day.allowed_rooms(slot.case) if slot.case.emergency else view.queues
        rooms = list(view.queues)[::direction]
        beyond = rooms[rooms.index(slot.case.room) + 1 :]
        home = self.current.view.slots[name]
        if not (room := next((r for r in beyond if r in allowed or r == home.case.room), None)):
            raise RefusedError(f"There is no further room that {name} may use.")
        start = view.now if slot.case.emergency else home.position
        self._place(slot, room, sum(s.position < start for s in view.queue(room)), start)

    def moved_to(self, name: str, room: str) -> Score:
        """With the case in its best place in any room's order, and no earlier than it was due."""
        slot, view = self.waiting(name), self.score.view
        notice = 0 if slot.case.emergency else view.site.timing.notice
        due = max(slot.case.reference, min(slot.position, view.now + notice))
        queue, tried, refusal = view.queue(room), [], RefusedError()
        for place in dict.fromkeys([len(queue), *range(min(len(queue), _FIRST_PLACES))]):
            try:
                tried.append(score(self._placed(slot, room, place, due)))
            except RefusedError as error:
                refusal = error
        if not tried:
            raise refusal
        return min(tried, key=lambda each: (each.fallback_rank[0], each.total))

    def move_to(self, name: str, room: str) -> None:
        self._steps.append(self.moved_to(name, room))

    def pin(self, name: str) -> None:
        slot, view = self.waiting(name, moving=False), self.score.view
        starts = {} if slot.case.pinned else {s.id: s.position for s in view.queue(slot.case.room)}
        self._steps.append(
            score(after(view, decision(view, starts, pins={name: not slot.case.pinned})))
        )

    def cancel(self, name: str) -> None:
        view = self.score.view
        self._steps.append(score(after(view, decision(view, {self.waiting(name).id: None}))))

    def proposal(self) -> Proposal | None:
        before, now = self.current.view, self.score.view
        pairs = [(before.slots[name].case, slot.case) for name, slot in now.slots.items()]
        # A room left as it was found, say after passing through it, is not decided.
        touched = {
            room
            for room in now.queues
            if [(s.id, s.start, s.case.pinned) for s in now.queue(room)]
            != [(s.id, s.start, s.case.pinned) for s in before.queue(room)]
        }
        starts: dict[str, int | None] = {
            s.id: s.case.intended
            for room in touched
            for s in now.queue(room)
            if s.case.intended is not None
        }
        starts |= {new.id: None for old, new in pairs if new.cancelled != old.cancelled}
        rooms = {new.id: new.room for old, new in pairs if new.room != old.room}
        pins = {new.id: new.pinned for old, new in pairs if new.pinned != old.pinned}
        if not touched:
            return None
        event = decision(before, starts, rooms, pins)
        return Proposal.of_event(self.current, event, self.words)


def _described(before: Score, later: Score) -> str:
    said, old = [], before.view.slots
    if changes(before.view, later.starts, later.view):
        said.append(instructions(before, later))
    for name, slot in later.view.slots.items():
        if slot.case.pinned != old[name].case.pinned:
            said.append(f"{'pin' if slot.case.pinned else 'unpin'} {name}")
    return "; ".join(said) or "change nothing"
