"""The rooms of a replayed day that no decision has reached, and so go exactly as recorded.

Delays alone give history again only for a day that ran in list order and broke no rule. A real day
does neither, and putting that right would be a gain that nobody earned.
"""

from collections import defaultdict
from collections.abc import Collection

from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.decisions import orders_in_force
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.day import NO_ROOM, Case, Day
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.view import View


def rooms_changed(before: View, after: View) -> set[str]:
    """The rooms whose order, or any time still to come, a decision alters."""

    def orders(view: View) -> dict[str, list[tuple[str, int]]]:
        return {
            room: [(name, max(not_before, view.now)) for name, not_before in order]
            for room, order in orders_in_force(view).items()
        }

    old, new = orders(before), orders(after)
    return {room for room in new if new[room] != old.get(room)}


def _starts_by(day: Day, room: str, minute: int) -> dict[str, int | None]:
    started = (case for case in day.cases if case.room == room and case.started_by(minute))
    return {case.id: case.actual_start for case in started}


class RoomsOnRecord:
    """A room that leaves the record never returns to it."""

    def __init__(self, history: DayRecord, branch: View, changed: Collection[str]) -> None:
        """`changed` are the rooms that any decision so far has altered."""
        self._truth = truth = history.merged()
        so_far = branch.day.without_overnight()
        self.rooms = {
            room.id
            for room in truth.rooms
            if room.id not in changed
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
        """That minute's recorded decisions, if they concern only rooms that are on record."""
        if now > self._ends:
            self.rooms.clear()
        decisions = []
        for event in self._decisions.get(now, ()):
            cases = [case for name in event.case_ids if (case := day.find(name))]
            rooms = {*event.rooms.values(), *(case.room for case in cases)} - {NO_ROOM}
            if rooms <= self.rooms and len(cases) == len(event.case_ids):
                decisions.append(event)
            else:
                self.rooms -= rooms
        return decisions

    def starts_at(self, day: Day, now: int) -> list[Case]:
        """The cases that started in that minute. A room that lacks its case leaves the record."""
        cases = []
        for recorded in self._starts.get(now, ()):
            case = day.find(recorded.id)
            if not (case and case.waiting and case.room == recorded.room):
                self.rooms.discard(recorded.room)
            elif case.room in self.rooms:
                cases.append(case)
        return cases

    def went_as_recorded(self, case: Case) -> bool:
        """For a case that has started. One from the night before always did."""
        recorded = self._truth.find(case.id)
        if recorded is None:
            return True
        return (case.room, case.actual_start) == (recorded.room, recorded.actual_start)
