"""The moves worth trying on a plan, picked by estimate."""

from collections.abc import Sequence

from ortui._advice.search.judge import Judge
from ortui._advice.search.moves import Move, ahead_of, room_of
from ortui._advice.search.timeline import Timeline
from ortui._domain.model.clock import round_up
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.slot import Slot

CHECK_EVERY = 15
"""Minutes from one check of the day to the next, if there is no news."""
SOON = 5
"""A start is decided this long ahead, besides any notice. Deciding sooner costs more calls and
gains less, since less is known."""
HOLDS = (10, 25, 45)
INTERCHANGE_MINUTES = 50
"""In the first sift, a pair of cases out of order counts as this much waiting."""
LATE_MINUTE = 5
"""And a minute near or past a deadline, as this many."""


class CandidateMoves:
    """Lists the moves to try on one plan, judged by its timeline and not by playing them."""

    def __init__(self, judge: Judge, orders: RoomOrders, timeline: Timeline) -> None:
        self.judge = judge
        self.planner = judge.planner
        self.orders = orders
        self.timeline = timeline
        self.view = self.planner.view
        self.timing = self.planner.timing
        thresholds = self.view.site.penalties.patient_earlier
        self.free_head_start = int(thresholds[0][0]) if thresholds else 30
        """How early a case may start before anyone minds."""
        self._names = {room: [each.case for each in order] for room, order in orders.items()}
        self._planned = {name: slot.case.reference for name, slot in self.view.slots.items()}
        self._started = {
            room: [slot.case.reference for slot in slots if slot.fixed and slot.start is not None]
            for room, slots in self.view.by_room.items()
        }

    def allowed(self, slot: Slot) -> Sequence[str]:
        """The rooms that the advice may put this case in."""
        case = slot.case
        room_moves = self.judge.inputs.room_moves
        if case.id in self.judge.rooms_to_open and room_moves.emergencies:
            return (self.judge.rooms_to_open[case.id].room,)  # the one that the alarm offers
        if case.id in self.planner.roomless:
            day = self.planner.actual.day
            return day.allowed_rooms(day.case(case.id)) or tuple(self.orders)
        if not (room_moves.emergencies if case.emergency else room_moves.electives):
            return (case.room,)
        rooms = self.view.day.allowed_rooms(case)
        if case.emergency and rooms:
            return rooms
        return tuple(dict.fromkeys((case.room, *rooms)))

    def _room_free(self, room: str, after: str | None) -> int:
        if after is None:
            return self.timeline.free[room]
        return self.timeline.ends[after] + self.timeline.turnover

    def start_of(self, move: Move) -> int:
        """Estimate when the case would start after this move."""
        slot = self.planner.slot_in(move.case, move.room)
        free = self._room_free(move.room, move.after)
        ready = max(free, slot.earliest, move.not_before, self.planner.with_notice(move.case))
        return self.timeline.with_its_surgeon(slot.case, ready, self._names[move.room])

    def due_by(self, slot: Slot) -> int:
        """The latest new start for this case that would have to be decided now."""
        if self.timeline.starts[slot.id] <= self.view.now + SOON or self._bears_on_deadline(slot):
            return FAR
        return max(self.planner.with_notice(slot.id), self.view.now) + SOON

    def _bears_on_deadline(self, slot: Slot) -> bool:
        if not (at_risk := self.timeline.at_risk):
            return False
        names = self._names[room_of(self.orders, slot.id)]
        return not at_risk.isdisjoint(names[names.index(slot.id) :][:3])

    def _start_times(self, slot: Slot, free: int) -> list[int]:
        """Not-before times to try: as early as nobody minds, or once the room is free."""
        usual = self.usual_not_before(slot)
        soonest = max(free, self.planner.with_notice(slot.id))
        could_go_sooner = usual < slot.case.reference and soonest + CHECK_EVERY < usual
        return [usual, 0] if could_go_sooner else [usual]

    def usual_not_before(self, slot: Slot) -> int:
        planned = slot.case.reference
        if slot.case.emergency or slot.id in self.planner.roomless:
            return planned
        if self.judge.forecast.futures.basis.delays.electives_go_early:
            return planned  # a decided time would only hold it back
        return round_up(planned - self.free_head_start, self.timing.step)

    def behind(self, move: Move) -> list[str]:
        """The cases that would follow the moved one in its new room."""
        names = [name for name in self._names[move.room] if name != move.case]
        return names[names.index(move.after) + 1 :] if move.after in names else names

    def places(self, slot: Slot, rooms: Sequence[str], *, due_only: bool = False) -> list[Move]:
        """Moves to other places in these rooms, the likeliest to help first."""
        by = self.due_by(slot) if due_only else FAR
        home = room_of(self.orders, slot.id)
        present = (home, ahead_of(self.orders, home, slot.id))
        if slot.id in self.planner.roomless and home == slot.case.room:
            present = ("", None)  # a provisional place is none
        ranked = {}
        for room in rooms:
            if self.timeline.free[room] > by:
                continue
            others = [name for name in self._names[room] if name != slot.id]
            for place, after in enumerate([None, *others]):
                if (room, after) == present:
                    continue
                swaps = self._interchanges(slot, room, others[:place], others[place:])
                for not_before in self._start_times(slot, self._room_free(room, after)):
                    move = Move(slot.id, room, after, not_before)
                    start = self.start_of(move)
                    if start <= by:
                        minutes = self._minutes_lost(slot, start, others[place:])
                        ranked[move] = minutes + INTERCHANGE_MINUTES * swaps
        return sorted(ranked, key=ranked.__getitem__)

    def _interchanges(self, slot: Slot, room: str, ahead: list[str], behind: list[str]) -> int:
        """The cases of that room with which it would be out of planned order."""
        planned = slot.case.reference
        before = self._started[room] + [self._planned[name] for name in ahead]
        passed = sum(self._planned[name] < planned for name in behind)
        return passed + sum(time > planned for time in before)

    def _minutes_lost(self, slot: Slot, start: int, behind: Sequence[str]) -> float:
        """Its own wait, and some of the delay to the first case `behind` it."""
        minutes: float = max(start - slot.case.reference, 0)
        if slot.case.deadline is not None:
            minutes += LATE_MINUTE * max(start + CHECK_EVERY - slot.case.deadline, 0)
        if not behind:
            return minutes
        free = start + slot.duration + self.timeline.turnover
        delay = max(free - self.timeline.starts[behind[0]], 0)
        if start != slot.earliest:  # a room that waits for its patient loses that time too
            delay = min(delay, free - start)
        return minutes + delay / 2

    def retimings(self, slot: Slot, *, due_only: bool) -> list[Move]:
        """Moves that keep the case's place: sending for it early, or a break before it."""
        if slot.id in self.planner.roomless:
            return []
        room = room_of(self.orders, slot.id)
        after = ahead_of(self.orders, room, slot.id)
        intended = dict(self.orders[room])[slot.id]
        # A head start that waited for the next check would be cut short by its notice.
        by = self.due_by(slot) + CHECK_EVERY - SOON if due_only else FAR

        moves = []
        for not_before in self._start_times(slot, self._room_free(room, after)):
            move = Move(slot.id, room, after, not_before)
            start = self.start_of(move)
            if start + self.timing.step < intended and start <= by:
                moves.append(move)

        start = self.timeline.starts[slot.id]
        about_to_start = after is None and start <= self.view.now + SOON
        if self._may_hold(slot) and (about_to_start or not due_only):
            for minutes in HOLDS if about_to_start else HOLDS[1:2]:
                moves.append(
                    Move(slot.id, room, after, round_up(start + minutes, self.timing.step))
                )
        return moves

    def _may_hold(self, slot: Slot) -> bool:
        """Only a deadline is reason to keep back an emergency, or a patient who is on the way."""
        if self.timeline.at_risk:
            return True
        # A time that has just been given out is kept, or holds would creep on by the minute.
        given = slot.intended != slot.case.reference
        just_given = given and slot.intended >= self.view.now - CHECK_EVERY
        return not (just_given or slot.case.emergency or slot.case.on_the_way)
