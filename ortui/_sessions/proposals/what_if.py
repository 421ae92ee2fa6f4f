"""Changes made by hand, scored as they are made and not in force until applied."""

from collections.abc import Callable

from ortui._advice.best_places import best_in_rooms
from ortui._advice.forecast.past_days import PastDays
from ortui._advice.search.judge import AdviceInputs, Judge
from ortui._advice.search.provisional_rooms import placed_later
from ortui._domain.errors import RefusedError
from ortui._domain.events.decisions import after, changes, decision, room_order
from ortui._domain.model.clock import round_up
from ortui._domain.model.room import room_name
from ortui._domain.schedule.room_queue import QueuedCase
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._reports.drawn_schedule import DrawnSchedule, as_booked
from ortui._reports.styled_text import listed
from ortui._reports.wording.patient_status import stage_of
from ortui._reports.wording.sentences import changes_in_words, expected_changes
from ortui._scoring.score import Score, score
from ortui._sessions.proposals.proposal import Proposal


class WhatIf:
    """A stack of trial changes to one scored view. A change that is not allowed is refused."""

    def __init__(
        self,
        current: Score,
        draw: Callable[[Score], DrawnSchedule] = as_booked,
        past_days: Callable[[], PastDays] = PastDays,
    ) -> None:
        """`draw` gives the times that its words quote."""
        self.current = current
        self._steps = [current]
        self._draw = draw
        self._past_days = past_days

    @property
    def score(self) -> Score:
        return self._steps[-1]

    @property
    def words(self) -> str:
        return _described(self._draw(self.current), self._draw(self.score))

    def back(self) -> str:
        """Take back the last change, and say what it was."""
        if len(self._steps) == 1:
            raise RefusedError("Nothing has been changed here.")
        undone = self._steps.pop()
        return _described(self._draw(self.score), self._draw(undone))

    def waiting(self, name: str, *, moving: bool = True) -> Slot:
        """Return the case's slot. Refuse one that is not waiting or, if `moving`, is pinned."""
        slot = self.score.view.slots[name]
        if slot.fixed:
            raise RefusedError(f"{name} is {stage_of(slot)}; only a waiting case can be changed.")
        if moving and slot.case.pinned:
            raise RefusedError(f"{name} is pinned. Unpin it first.")
        return slot

    def _others(self, room: str, name: str) -> list[Slot]:
        return [slot for slot in self.score.view.queue(room) if slot.id != name]

    def _place(self, slot: Slot, room: str, place: int, start: int) -> None:
        self._steps.append(score(self._placed(slot, room, place, start)))

    def _placed(self, slot: Slot, room: str, place: int, start: int) -> View:
        """The view with the case at this place in a room's order, not before `start`."""
        view, others = self.score.view, self._others(room, slot.id)
        # Read from the whole queue, which tells the starts that only marked its order.
        not_before = dict(room_order(view.queue(room)))
        order = [
            QueuedCase(other.id, other.position if other.case.pinned else not_before[other.id])
            for other in others
        ]
        order.insert(place, QueuedCase(slot.id, start))
        orders = {room: tuple(order)}
        home = slot.case.room
        if home != room and all(each.case.intended is not None for each in view.queue(home)):
            stay = room_order(view.queue(home))
            orders[home] = tuple(queued for queued in stay if queued.case != slot.id)
        moved = after(view, decision(view, orders))
        for other in others:
            if other.case.pinned and moved.slots[other.id].start != other.start:
                raise RefusedError(f"That would move {other.id}, which is pinned.")
        if (moved.in_force, moved.queues) == (view.in_force, view.queues):
            raise RefusedError(f"{slot.id} cannot start any sooner in this position.")
        return moved

    def shift(self, name: str, steps: int) -> None:
        """Move the case's start later by so many steps of the grid, or earlier if negative."""
        slot, view = self.waiting(name), self.score.view
        step, room = view.site.timing.step, slot.case.room
        grid = slot.position // step * step if steps > 0 else round_up(slot.position, step)
        self._place(slot, room, view.queues[room].index(name), max(grid + steps * step, view.now))

    def reorder(self, name: str, places: int) -> None:
        """Swap the case with the one so many places behind it, or ahead if negative."""
        slot, view = self.waiting(name), self.score.view
        queue = view.queue(slot.case.room)
        place = view.queues[slot.case.room].index(name)
        if not 0 <= place + places < len(queue):
            raise RefusedError(f"{name} is already {'first' if places < 0 else 'last'}.")
        first, second = sorted((place, place + places))
        self.waiting(queue[first].id)
        self._place(self.waiting(queue[second].id), slot.case.room, first, queue[first].position)

    def move(self, name: str, direction: int) -> None:
        """Move the case to the next room up or down. By hand, an elective may use any."""
        slot, view = self.waiting(name), self.score.view
        allowed = view.day.allowed_rooms(slot.case) if slot.case.emergency else view.queues
        rooms = list(view.queues)[::direction]
        beyond = rooms[rooms.index(slot.case.room) + 1 :]
        home = self.current.view.slots[name]
        if not (room := next((r for r in beyond if r in allowed or r == home.case.room), None)):
            raise RefusedError(f"There is no further room that {name} may use.")
        start = view.now if slot.case.emergency else home.position
        self._place(slot, room, sum(s.position < start for s in view.queue(room)), start)

    def moved_to(self, name: str, *rooms: str) -> Score:
        """Score the case at its best place in these rooms, by expected cost."""
        self.waiting(name)
        view = self.score.view
        judge = Judge(view, AdviceInputs(self._past_days), placed_later(view))
        best = best_in_rooms(judge, name, rooms)
        if best is None or best.event is None:
            where = listed([room_name(room) for room in rooms])
            raise RefusedError(f"Every place in {where} would move a pinned case.")
        return score(after(view, best.event))

    def move_to(self, name: str, room: str) -> None:
        self._steps.append(self.moved_to(name, room))

    def pin(self, name: str) -> None:
        """Pin the case at its start in force, or unpin it."""
        slot, view = self.waiting(name, moving=False), self.score.view
        room, pinning = slot.case.room, not slot.case.pinned
        order = tuple(QueuedCase(each.id, each.position) for each in view.queue(room))
        event = decision(view, {room: order} if pinning else {}, pins={name: pinning})
        self._steps.append(score(after(view, event)))

    def cancel(self, name: str) -> None:
        view = self.score.view
        self._steps.append(score(after(view, decision(view, {}, cancel=[self.waiting(name)]))))

    def proposal(self) -> Proposal | None:
        """All the changes so far as one decision, or None if they add up to nothing."""
        before, now = self.current.view, self.score.view
        changed = changes(before, now.in_force, now)
        pins = _new_pins(before, now)
        # A room that ends up as it was, say after a case passed through it, is not decided.
        rooms = {room for change in changed for room in change.rooms}
        rooms |= {now.slots[name].case.room for name in pins if not now.slots[name].fixed}
        if not rooms:
            return None
        orders = {
            room: room_order(
                (slot for slot in now.queue(room) if slot.case.intended is not None),
                keep_spacing=True,
            )
            for room in now.queues
            if room in rooms
        }
        cancel = [now.slots[change.case] for change in changed if change.new_start is None]
        event = decision(before, orders, cancel=cancel, pins=pins, exact=True)
        return Proposal.of_event(self.current, event, self.words)


def _new_pins(before: View, later: View) -> dict[str, bool]:
    """By case that was pinned or unpinned: whether it now is pinned."""
    cases = (slot.case for slot in later.slots.values())
    return {c.id: c.pinned for c in cases if c.pinned != before.slots[c.id].case.pinned}


def _described(before: DrawnSchedule, later: DrawnSchedule) -> str:
    """What differs between two steps, in words."""
    said = []
    if expected_changes(before, later):
        said.append(changes_in_words(before, later))
    for name, pinned in _new_pins(before.view, later.view).items():
        said.append(f"{'pin' if pinned else 'unpin'} {name}")
    return "; ".join(said) or "change nothing"
