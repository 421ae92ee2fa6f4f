"""What a replayed day keeps of history after a decision: all that the decision does not reach.

Delays alone give history again only for a day that ran in list order and broke no rule. A real day
does neither, and putting that right would be a gain that nobody earned.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence

from ortui._advice.explain.instructions import keeping_their_order
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.decisions import orders_in_force
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.day import NO_ROOM, Case, Day
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View


def cases_decided(before: View, after: View) -> set[str]:
    """Those to which a decision gives another room, turn or time still to come."""
    old_times = dict(queued for order in orders_in_force(before).values() for queued in order)
    decided = set()
    for room, order in orders_in_force(after).items():
        unmoved = keeping_their_order(before.queues.get(room, ()), after.queues[room])
        for name, not_before in order:
            if name not in unmoved or max(not_before, after.now) != max(old_times[name], after.now):
                decided.add(name)
    return decided


def _starts_by(day: Day, room: str, minute: int) -> dict[str, int | None]:
    started = (case for case in day.cases if case.room == room and case.started_by(minute))
    return {case.id: case.actual_start for case in started}


class RoomsOnRecord:
    """A room goes exactly as recorded until it leaves the record, and never returns to it.

    From then on, the cases that nobody decided still keep their recorded order.
    """

    def __init__(self, history: DayRecord, branch: View, decided: Collection[str]) -> None:
        """`decided` are the cases of every decision so far."""
        self.decided = decided
        self._truth = truth = history.merged()
        so_far = branch.day.without_guests()
        self.rooms = {
            room.id
            for room in truth.rooms
            if _starts_by(so_far, room.id, branch.now) == _starts_by(truth, room.id, branch.now)
        }

        self._ends = FAR
        """After this minute there is no record to follow."""
        if not truth.recorded:
            self._ends = -1
        elif any(case.running for case in truth.cases):
            self._ends = history.moments()[-1]

        self._starts = defaultdict[int, list[Case]](list)
        for case in sorted(truth.cases, key=lambda case: case.actual_end or FAR):
            if case.actual_start is not None and case.actual_start > branch.now:
                self._starts[case.actual_start].append(case)
        self._decisions = defaultdict[int, list[Reschedule]](list)
        for event in history.events:
            if isinstance(event, Reschedule) and event.at > branch.now:
                self._decisions[event.at].append(event)

    def decisions_at(self, day: Day, now: int) -> list[Reschedule]:
        """That minute's recorded decisions, if no decision of the user's has a part in them."""
        if now > self._ends:
            self.rooms.clear()
        decisions = []
        for event in self._decisions.get(now, ()):
            cases = [case for name in event.case_ids if (case := day.find(name))]
            rooms = {*event.rooms.values(), *(case.room for case in cases)} - {NO_ROOM}
            as_then = len(cases) == len(event.case_ids) and event.case_ids.isdisjoint(self.decided)
            if as_then and rooms <= self.rooms:
                decisions.append(event)
        return decisions

    def starts_at(self, day: Day, now: int) -> list[Case]:
        """The cases that started in that minute. A room that lacks its case leaves the record."""
        cases = []
        for recorded in self._starts.get(now, ()):
            case = day.find(recorded.id)
            if (
                not (case and case.waiting and case.room == recorded.room)
                or case.id in self.decided
            ):
                self.rooms.discard(recorded.room)
            elif case.room in self.rooms:
                cases.append(case)
        return cases

    def next_in(self, queue: Sequence[Slot], now: int) -> Slot | None:
        """Whose turn it is. A case that was never done is passed over, unless it was decided."""
        if now > self._ends:
            return queue[0]
        recorded: dict[Slot, int] = {}
        for slot in queue:
            if slot.id in self.decided:
                if not recorded:
                    return slot
                break
            start = self._truth.case(slot.id).actual_start
            if start is not None:
                recorded[slot] = start
        return min(recorded, key=recorded.__getitem__, default=None)

    def went_as_recorded(self, case: Case) -> bool:
        """For a case that has started. One from the night before always did."""
        recorded = self._truth.find(case.id)
        if recorded is None:
            return True
        return (case.room, case.actual_start) == (recorded.room, recorded.actual_start)
