"""The moves worth trying on a plan: those that would have to be acted on soon."""

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from ortui._advice.forecast.timeline import Timeline
from ortui._advice.search.moves import Move, MovePlanner, ahead_of, room_of
from ortui._domain.model.clock import round_up
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.slot import Slot

CHECK_EVERY = 15
"""Minutes from one check of the day to the next, if there is no news."""
SOON = 5
"""A start is decided this long ahead, besides any notice. Deciding sooner costs more calls and
gains less, since less is known."""
MOVES_TRIED = 6
HOLDS = (10, 25, 45)
INTERCHANGE_MINUTES = 50
"""In the first sift, a pair of cases out of order counts as this much waiting."""


class RoomMoveScope(NamedTuple):
    """Which cases may change rooms."""

    electives: bool = True
    emergencies: bool = True
    to_open: Mapping[str, str] = MappingProxyType({})
    """By emergency: the closed room that the alarm offers to open. It is advised no other."""


class CandidateMoves:
    """Lists the moves to try on one plan, judged by its timeline and not by playing them."""

    def __init__(
        self, planner: MovePlanner, plan: RoomOrders, timeline: Timeline, scope: RoomMoveScope
    ) -> None:
        self.planner, self.plan, self.timeline, self.scope = planner, plan, timeline, scope
        self.view, self.timing = planner.view, planner.timing
        thresholds = self.view.site.penalties.patient_earlier
        self.free_head_start = int(thresholds[0][0]) if thresholds else 30
        """How early a case may start before anyone minds."""

    def allowed(self, slot: Slot) -> Sequence[str]:
        """The rooms that the advice may put this case in."""
        case = slot.case
        if case.id in self.scope.to_open and self.scope.emergencies:
            return (self.scope.to_open[case.id],)
        if case.id in self.planner.roomless:
            day = self.planner.actual.day
            return day.allowed_rooms(day.case(case.id)) or tuple(self.plan)
        if not (self.scope.emergencies if case.emergency else self.scope.electives):
            return (case.room,)
        rooms = self.view.day.allowed_rooms(case)
        if case.emergency and rooms:
            return rooms
        return tuple(dict.fromkeys((case.room, *rooms)))

    def _room_free(self, room: str, after: str | None) -> int:
        if after is None:
            return self.timeline.free[room]
        return self.timeline.ends[after] + self.timing.turnover

    def start_of(self, move: Move) -> int:
        """Estimate when the case would start after this move."""
        slot = self.planner.slot_in(move.case, move.room)
        free = self._room_free(move.room, move.after)
        surgeon = self.timeline.surgeons.get(slot.case.surgeon, 0)
        return max(
            free, surgeon, slot.earliest, move.not_before, self.planner.with_notice(move.case)
        )

    def is_due(self, move: Move) -> bool:
        """Whether the move must be decided now: it is about to matter, or a deadline does."""
        return self.start_of(move) <= self.due_by(self.view.slots[move.case])

    def due_by(self, slot: Slot) -> int:
        """The latest new start for this case that would have to be decided now."""
        if self.timeline.starts[slot.id] <= self.view.now + SOON or self._bears_on_deadline(slot):
            return FAR
        return max(self.planner.with_notice(slot.id), self.view.now) + SOON

    def _bears_on_deadline(self, slot: Slot) -> bool:
        if not (at_risk := self.timeline.at_risk):
            return False
        names = [queued.case for queued in self.plan[room_of(self.plan, slot.id)]]
        return not at_risk.isdisjoint(names[names.index(slot.id) :][:3])

    def _start_times(self, slot: Slot, free: int) -> list[int]:
        """Not-before times to try: as early as nobody minds, or once the room is free."""
        if slot.case.emergency or slot.id in self.planner.roomless:
            return [slot.case.reference]
        early = round_up(slot.case.reference - self.free_head_start, self.timing.step)
        soonest = max(free, self.planner.with_notice(slot.id))
        return [early, 0] if soonest + CHECK_EVERY < early else [early]

    def places(self, slot: Slot, rooms: Sequence[str], by: int = FAR) -> list[Move]:
        """Moves to other places in these rooms that start `by` then, the likeliest first."""
        slots, planned = self.view.slots, slot.case.reference
        home = room_of(self.plan, slot.id)
        present = (home, ahead_of(self.plan, home, slot.id))
        ranked = []
        for room in (room for room in rooms if self.timeline.free[room] <= by):
            others = [queued.case for queued in self.plan[room] if queued.case != slot.id]
            started = (s for s in self.view.by_room[room] if s.fixed and s.start is not None)
            crossed = sum(s.case.reference > planned for s in started)
            crossed += sum(slots[name].case.reference < planned for name in others)
            for place, after in enumerate([None, *others]):
                if after is not None:
                    theirs = slots[after].case.reference
                    crossed += (theirs > planned) - (theirs < planned)
                if (room, after) == present:
                    if not (slot.case.emergency or slot.id in self.planner.roomless):
                        break  # putting it back is the same as bringing the next one forward
                    continue
                for not_before in self._start_times(slot, self._room_free(room, after)):
                    move = Move(slot.id, room, after, not_before)
                    if (start := self.start_of(move)) > by:
                        continue
                    waits = max(start - planned, 0) + self._delay(others[place:], start, slot) / 2
                    if slot.case.deadline is not None:
                        waits += 5 * max(start - slot.case.deadline + CHECK_EVERY, 0)
                    ranked.append((waits + INTERCHANGE_MINUTES * crossed, move))
        return [move for _, move in sorted(ranked, key=lambda pair: pair[0])]

    def _delay(self, behind: Sequence[str], start: int, slot: Slot) -> int:
        """Minutes by which starting `slot` at `start` delays the first case `behind` it."""
        if not behind:
            return 0
        free = start + slot.duration + self.timing.turnover
        delay = max(free - self.timeline.starts[behind[0]], 0)
        # A room that waits for a patient who is not ready loses that time too.
        return delay if start == slot.earliest else min(delay, free - start)

    def retimings(self, slot: Slot) -> Iterator[Move]:
        """Moves that keep the case's place: sending for it early, or holding it."""
        room = room_of(self.plan, slot.id)
        after = ahead_of(self.plan, room, slot.id)
        intended = next(queued.not_before for queued in self.plan[room] if queued.case == slot.id)
        free = self._room_free(room, after)
        # A head start that waited for the next check would be cut short by its notice.
        by = self.due_by(slot) + CHECK_EVERY - SOON
        for not_before in self._start_times(slot, free):
            move = Move(slot.id, room, after, not_before)
            start = self.start_of(move)
            if start + self.timing.step < intended and start <= by:
                yield move
        start = self.timeline.starts[slot.id]
        # A time that has just been given out is kept, or holds would creep on by the minute.
        just_given = slot.intended != slot.case.reference
        just_given &= slot.intended >= self.view.now - CHECK_EVERY
        # Only a deadline is reason to keep back an emergency, or a patient who is on the way.
        expects_to_go = slot.case.emergency or slot.case.sent_for is not None
        may_hold = bool(self.timeline.at_risk) or not (just_given or expects_to_go)
        if after is None and start <= self.view.now + SOON and may_hold:
            for minutes in HOLDS:
                yield Move(slot.id, room, None, round_up(start + minutes, self.timing.step))

    def due(self, slot: Slot, kept_free: str | None) -> list[Move]:
        """The moves to try now for a case: new times, and its likeliest other places."""
        rooms = [room for room in self.allowed(slot) if room != kept_free]
        places = self.places(slot, rooms, self.due_by(slot))
        return [*self.retimings(slot), *places[:MOVES_TRIED]]
