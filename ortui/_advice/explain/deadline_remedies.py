"""What would meet a deadline that is going to be missed."""

from dataclasses import replace
from typing import NamedTuple

from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._advice.search.closed_rooms import room_to_open
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.slot import waiting_slot
from ortui._domain.schedule.start_rule import resources_in_use


class _Remedy(NamedTuple):
    start: int
    words: str


class DeadlineRemedies:
    """Tries a case next in each room, supposing that only started cases are in its way."""

    def __init__(self, times: ExpectedTimes, case: Case) -> None:
        assert case.deadline is not None
        self.view, self.case, self.deadline = times.view, case, case.deadline
        self.start = times.start(case.id)
        self.in_use = resources_in_use(self.view)
        self.allowed = self.view.day.allowed_rooms(case) or (case.room,)

    def _start(self, case: Case, room: str) -> int:
        view, slot = self.view, self.view.slots.get(case.id)
        minutes = slot.duration if slot else case.estimate or case.expected
        there = waiting_slot(view.day, replace(case, room=room), None, minutes)
        start = max(there.earliest, view.free[room])
        while obstacle := self.in_use.obstacle(view.day, there, start):
            if obstacle.wait.until >= FAR:
                return FAR
            start = obstacle.start
        return start

    def _remedy(self, *, allowed: bool, own_surgeon: bool) -> _Remedy:
        case = self.case if own_surgeon else replace(self.case, surgeon=None)
        rooms = [room for room in self.view.queues if (room in self.allowed) == allowed]
        starts = [(self._start(case, room), room != case.room, room) for room in rooms]
        start, _, room = min(starts, default=(FAR, True, ""))
        if start >= FAR:
            return _Remedy(FAR, "")
        words = f"{'Once ready, and put' if case.block else 'Put'} next in {room_name(room)}"
        if not allowed:
            words += ", a room not yet allowed for it"
        if not own_surgeon:
            words += ", with another surgeon"
        if case.pinned:
            words += ", and unpinned"
        if in_the_way := self._pinned_in_the_way(room, start):
            words += f", with {in_the_way} unpinned"
        return _Remedy(start, f"{words}, it could start at {self.view.day.clock.show(start)}.")

    def _pinned_in_the_way(self, room: str, start: int) -> str | None:
        free = start + (self.case.estimate or self.case.expected) + self.view.site.timing.turnover
        pinned = (slot for slot in self.view.queue(room) if slot.case.pinned)
        others = (slot for slot in pinned if slot.id != self.case.id)
        return next((slot.id for slot in others if slot.position < free), None)

    @property
    def soonest(self) -> int:
        """Its first possible start in an allowed room, with its own surgeon."""
        return self._remedy(allowed=True, own_surgeon=True).start

    def sentences(self) -> list[str]:
        """The smallest changes that meet the deadline; failing those, what else it would take."""
        if closed := room_to_open(self.view, self.case):
            return [closed.offer(self.view)]
        tiers = [[self._remedy(allowed=True, own_surgeon=True)]]
        tiers.append([self._remedy(allowed=False, own_surgeon=True)])
        if self.case.surgeon:
            tiers[1].insert(0, self._remedy(allowed=True, own_surgeon=False))
            tiers.append([self._remedy(allowed=False, own_surgeon=False)])
        for tier in tiers:
            if in_time := [remedy.words for remedy in tier if remedy.start <= self.deadline]:
                return in_time
        soonest = min((each for tier in tiers for each in tier), key=lambda each: each.start)
        said = [self._last_resort()]
        if soonest.start < (FAR if self.start is None else self.start):
            said.append(soonest.words)
        return [" ".join(said)]

    def _last_resort(self) -> str:
        view, show = self.view, self.view.day.clock.show
        if self.deadline < view.now:
            return "The deadline has passed."
        if (self.case.ready or 0) > self.deadline:
            return f"To meet it, the patient must be ready by {show(self.deadline)}."
        if any(view.free[room] <= self.deadline for room in self.allowed if room in view.free):
            return "No change of room or surgeon meets it: it needs more staff or equipment."
        running = [s for s in view.slots.values() if s.in_progress and s.case.room in self.allowed]
        by = self.deadline - view.site.timing.turnover
        if running and by >= view.now:
            first = min(running, key=lambda slot: slot.end)
            return f"To meet it, open another room, or {first.id} must end by {show(by)}."
        return "To meet it, open another room."
