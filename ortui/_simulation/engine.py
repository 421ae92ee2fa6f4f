"""A day played out minute by minute. The replay and `simulate` both run on this."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from ortui._domain.clock import LAST_MINUTE
from ortui._domain.day import Case
from ortui._domain.events import Event, Record, apply
from ortui._domain.slot import Slot
from ortui._domain.usage import FAR, capacity, count_at, uses
from ortui._domain.view import View, view_of

_REPLAYED = (
    "estimate",
    "ready",
    "surgeon",
    "close",
    "unavailable",
    "late",
    "anaesthetist",
    "staff",
)
"""Journal entries that would have happened whatever was decided."""


class Moment(NamedTuple):
    """All that a policy is told. Nothing in it is later than `view.now`."""

    view: View
    disturbed: list[str]
    news: bool
    """A cancellation or other news came in this minute."""


Policy = Callable[[Moment], Iterable[Event]]


def can_start(view: View, slot: Slot) -> bool:
    """Starting now breaks no rule but a deadline, given the started cases as now expected."""
    now, site = view.now, view.site
    if now < max(slot.earliest, view.free[slot.case.room]):
        return False
    started = (s for s in view.slots.values() if s.fixed and s.start is not None)
    held = [(r, s.position + a, s.position + b) for s in started for r, a, b in uses(s, site)]
    for resource, begin, end in uses(slot, site):
        begin, end = now + begin, now + end
        others = [(a, b) for r, a, b in held if a < end and b > begin and r == resource]
        roster = capacity(view.day, resource)
        for minute in (begin, *(time for time, _ in (*others, *roster) if begin < time < end)):
            if sum(a <= minute < b for a, b in others) >= count_at(roster, minute):
                return False
    return True


def play_out(
    history: Record, policy: Policy | None = None, *, branch: View | None = None
) -> Record:
    """What would have happened, from midnight or from a view part of the way through the day.

    `history` gives the emergencies, cancellations and real durations.
    """
    return _Simulation(history, policy, branch).run()


def _unstarted(case: Case) -> Case:
    return replace(case, actual_start=None, actual_end=None, cancelled=None)


class _Simulation:
    def __init__(self, history: Record, policy: Policy | None, branch: View | None) -> None:
        self.policy, self.truth = policy, history.merged()
        self.began = self.now = branch.now if branch else 0
        described = history.described()
        known = {case.id: case for case in branch.day.cases} if branch else {}
        cases = tuple(known.get(case.id) or _unstarted(case) for case in described.cases)
        self.first = self.day = replace(branch.day if branch else described, cases=cases)
        self.events: list[Event] = []
        self._view: View | None = None
        self.blocked_at: dict[str, int] = {}
        self.news: dict[int, list[Event]] = {}
        cancellations = [
            Event("cancel", c.cancelled, c.id) for c in self.truth.cases if c.cancelled is not None
        ]
        for event in (*cancellations, *(e for e in history.events if e.kind in _REPLAYED)):
            if event.at > self.began or not branch:
                self.news.setdefault(event.at, []).append(event)

    @property
    def view(self) -> View:
        if self._view is None or self._view.now != self.now:
            self._view = view_of(self.day, self.now)
        return self._view

    def _happen(self, event: Event) -> None:
        self.day, self._view = apply(self.day, [event]), None
        self.events.append(event)

    def _waiting(self) -> list[Case]:
        return [c for c in self.day.cases if c.actual_start is None and c.cancelled is None]

    def _running(self) -> list[Case]:
        return [c for c in self.day.cases if c.actual_start is not None and c.actual_end is None]

    def run(self) -> Record:
        while self.now < LAST_MINUTE and self._waiting():
            self._minute()
            self.now += 1
        for case in self._waiting():
            self._happen(Event("cancel", LAST_MINUTE, case.id))
        self._end_cases(FAR)
        return Record(self.first, tuple(self.events))

    def _minute(self) -> None:
        disturbed = self._end_cases(self.now)
        disturbed |= {case.room for case in self.day.cases if case.arrived == self.now}
        news = self.news.get(self.now, [])
        for event in news:
            case = self.day.case(event.subject) if event.kind == "cancel" else None
            if not case or (case.actual_start is None and case.cancelled is None):
                self._happen(event)
        if self.policy and (disturbed or self.now >= self.day.opens - self.day.site.timing.notice):
            disturbed |= self._blocked()
            rooms = [room.id for room in self.day.rooms if room.id in disturbed]
            for event in list(self.policy(Moment(self.view, rooms, bool(news)))):
                self._happen(event)
        self._start_cases()

    def _end_cases(self, by: int) -> set[str]:
        rooms = set()
        for case in self._running():
            assert case.actual_start is not None
            real = self.truth.case(case.id).actual
            end = case.actual_start + (case.expected if real is None else real)
            if self.first.case(case.id).actual_start is not None:
                end = max(end, self.began + 1)  # it was seen running at the branch
            if end <= by:
                self._happen(Event("end", end, case.id))
                rooms.add(case.room)
        return rooms

    def _due(self) -> list[Slot]:
        view = self.view
        following = (view.slots[queue[0]] for queue in view.queues.values() if queue)
        return [slot for slot in following if slot.intended <= self.now]

    def _blocked(self) -> set[str]:
        rooms, step = set(), self.day.site.timing.step
        for slot in self._due():
            rested = self.now >= self.blocked_at.get(slot.id, -step) + step
            if rested and not can_start(self.view, slot):
                self.blocked_at[slot.id] = self.now
                rooms.add(slot.case.room)
        return rooms

    def _start_cases(self) -> None:
        busy = {case.room for case in self._running()}
        wishes = (
            case.reference if case.intended is None else case.intended
            for case in self._waiting()
            if case.room not in busy
        )
        if min(wishes, default=FAR) > self.now:
            return
        for slot in sorted(
            self._due(), key=lambda s: FAR if s.case.deadline is None else s.case.deadline
        ):
            if can_start(self.view, slot):
                self._happen(Event("start", self.now, slot.id))
