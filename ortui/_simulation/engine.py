"""A day played out minute by minute. The replay and `simulate` both run on this."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ortui._domain.events.applying import apply
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.case_progress import Cancel, End, Start
from ortui._domain.events.kinds.hold_ups import Ready
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import MILESTONES, Case, Day
from ortui._domain.schedule.resources_in_use import ResourcesInUse
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.start_rule import urgency
from ortui._domain.schedule.view import View, slot_at, view_of
from ortui._simulation.kept_delays import KeptDelays
from ortui._simulation.rooms_on_record import RoomsOnRecord


@dataclass(frozen=True)
class SimulatedMinute:
    """All that a policy is told. Nothing in it is later than `now`.

    Most policies let most minutes pass, so the costly parts are worked out only when asked for.
    """

    now: int
    news: bool
    """A case ended, arrived or was cancelled in this minute, or other news came in."""
    view: Callable[[], View]
    disturbed: Callable[[], list[str]]
    """Ask at most once: a blocked case disturbs its room only once a step."""


Policy = Callable[[SimulatedMinute], Iterable[DayEvent]]


def play_out(
    history: DayRecord, policy: Policy | None = None, delays: KeptDelays | None = None
) -> DayRecord:
    """Simulate the whole day. With no policy, each room works through its list in order."""
    return Simulation(history, policy, delays=delays).until(FAR)


def _unstarted(case: Case) -> Case:
    names = (
        "actual_start",
        "actual_end",
        "cancelled",
        "cancel_reason",
        "no_bed",
        "no_bed_reason",
        *MILESTONES,
    )
    facts: dict[str, Any] = dict.fromkeys(names)
    return replace(case, **facts)


def _at_the_outset(described: Case, at_branch: Case | None) -> Case:
    if at_branch is None:
        return _unstarted(described)
    # A view hides when a block from the day file ends, and no event will come to end it.
    return replace(at_branch, blocks=described.blocks) if described.blocks else at_branch


def _can_be_placed(case: Case, now: int) -> bool:
    """Whether it waits for a room, or its block ends in this minute."""
    if not ((case.unplaced or case.blocks) and case.waiting) or (case.arrived or 0) > now:
        return False
    if any(block.holds_at(now) for block in case.blocks):
        return False
    return case.unplaced or any(block.until == now for block in case.blocks)


def _releases(history: DayRecord, truth: Day) -> Iterator[DayEvent]:
    """What really put blocked and unplaced cases on the schedule, besides reports of readiness."""
    for case in truth.cases:
        if case.actual_start is not None and any(block.until is None for block in case.blocks):
            yield Ready(case.actual_start, case.id)
    unplaced = {case.id for case in history.described().cases if case.unplaced}
    for event in history.events:
        if isinstance(event, Reschedule):
            for name in sorted(unplaced & event.rooms.keys()):
                unplaced.remove(name)
                yield Reschedule(event.at, rooms={name: event.rooms[name]})


class Simulation:
    """What would have happened, from midnight or from a view part of the way through the day.

    `history` gives the emergencies, cancellations and real durations.
    """

    def __init__(
        self,
        history: DayRecord,
        policy: Policy | None = None,
        branch: View | None = None,
        delays: KeptDelays | None = None,
        on_record: RoomsOnRecord | None = None,
    ) -> None:
        self.policy = policy
        self.truth = history.merged()
        self.delays = delays
        self.on_record = on_record
        self.began = self.now = branch.now if branch else 0
        described = history.described()
        known = {case.id: case for case in branch.day.cases} if branch else {}
        cases = tuple(_at_the_outset(case, known.get(case.id)) for case in described.cases)
        self.first = self.day = replace(branch.day if branch else described, cases=cases)
        self.events: list[DayEvent] = []
        self._view: View | None = None
        self.in_use = ResourcesInUse()
        self._book(case for case in cases if case.actual_start is not None)
        self.held_up_at: dict[str, int] = {}
        self.news: dict[int, list[DayEvent]] = {}
        cancellations = [
            Cancel(c.cancelled, c.id) for c in self.truth.cases if c.cancelled is not None
        ]
        for event in (*cancellations, *history.outside_news(), *_releases(history, self.truth)):
            if event.at > self.began or not branch:
                self.news.setdefault(event.at, []).append(event)

    @property
    def view(self) -> View:
        if self._view is None or self._view.now != self.now:
            self._view = view_of(self.day, self.now)
        return self._view

    def _happen(self, event: DayEvent) -> None:
        self.day, self._view = apply(self.day, [event]), None
        self.events.append(event)
        if isinstance(event, Start | End):
            self._book([self.day.case(event.case)])
        elif event.is_outside_news:
            self._book(self._running())

    def _waiting(self) -> list[Case]:
        return [case for case in self.day.cases if case.waiting]

    def _running(self) -> list[Case]:
        return [c for c in self.day.cases if c.running]

    def until(self, minute: int) -> DayRecord:
        """Play on to this minute at least, and return the day's record so far."""
        while self.now <= minute and self.now < LAST_MINUTE and self._waiting():
            self._minute()
            self.now += 1
        if self.now >= LAST_MINUTE or not self._waiting():
            for case in self._waiting():
                self._happen(Cancel(LAST_MINUTE, case.id))
            self._end_cases(FAR)
        return DayRecord(self.first, tuple(self.events))

    def _minute(self) -> None:
        disturbed = self._end_cases(self.now)
        disturbed |= {case.room for case in self.day.cases if case.arrived == self.now}
        if self.on_record:
            for decision in self.on_record.decisions_at(self.day, self.now):
                self._happen(decision)
        news = self.news.get(self.now, [])
        for event in news:
            if self._still_applies(event):
                self._happen(event)
        to_place = any(_can_be_placed(case, self.now) for case in self.day.cases)
        open_for_calls = self.now >= self.day.opens - self.day.site.timing.notice
        if self.policy and (disturbed or to_place or open_for_calls):
            rooms, anything = (
                partial(self._disturbed, disturbed),
                bool(news or disturbed or to_place),
            )
            moment = SimulatedMinute(self.now, anything, lambda: self.view, rooms)
            for event in list(self.policy(moment)):
                self._happen(event)
        self._start_cases()
        if self.on_record:
            self._start_as_recorded(self.on_record)
            self._start_cases()  # in a room that has just left the record

    def _still_applies(self, news: DayEvent) -> bool:
        """The simulated day may have started a case that was cancelled, or placed one sooner."""
        if isinstance(news, Cancel):
            return self.day.case(news.case).waiting
        if isinstance(news, Reschedule):
            return all(self.day.case(name).unplaced for name in news.rooms)
        return True

    def _disturbed(self, by_news: set[str]) -> list[str]:
        rooms = by_news | self._held_up()
        return [room.id for room in self.day.rooms if room.id in rooms]

    def _real_end(self, case: Case) -> int:
        assert case.actual_start is not None
        real = self.truth.case(case.id).actual
        end = case.actual_start + (case.expected if real is None else real)
        if self.first.case(case.id).actual_start is not None:
            return max(end, self.began + 1)  # it was seen running at the branch
        return end

    def _end_cases(self, by: int) -> set[str]:
        rooms = set()
        for case in self._running():
            if (end := self._real_end(case)) <= by:
                self._happen(End(end, case.id))
                rooms.add(case.room)
        return rooms

    def _book(self, cases: Iterable[Case]) -> None:
        for case in cases:
            slot = slot_at(self.day, case, self.now)
            self.in_use.book(self.day, slot, slot.position)

    def _next_cases(self, view: View) -> list[Slot]:
        return [view.slots[queue[0]] for queue in view.queues.values() if queue]

    def _book_overdue(self) -> None:
        """An overdue case's booking grows by the minute."""
        for case in self._running():
            if (case.actual_start or 0) + (case.estimate or case.expected) <= self.now:
                self._book([case])

    def _its_time_has_come(self, case: Case) -> bool:
        """For the next case of an empty room."""
        if self.delays:
            return self.delays.first_start(self.day, case) <= self.now
        return case.not_before <= self.now

    def _can_start(self, view: View, slot: Slot) -> bool:
        """Starting now breaks no rule but a deadline, given the started cases as now expected."""
        if self.now < max(slot.earliest, view.free[slot.case.room]):
            return False
        if not self._its_time_has_come(slot.case):
            return False
        self._book_overdue()
        if self.in_use.obstacle(self.day, slot, self.now):
            return False
        return self._keeps_its_surgeon(slot) is None

    def _keeps_its_surgeon(self, slot: Slot) -> Case | None:
        """The case from which the surgeon will not really be free by the end of this induction.

        Otherwise moving an elective would gain by having its surgeon in two rooms.
        """
        for case in self._running():
            if case.surgeon and case.surgeon == slot.case.surgeon:
                real = slot_at(self.day, replace(case, actual_end=self._real_end(case)), self.now)
                if real.position + real.procedure_end > self.now + slot.induction:
                    return case
        return None

    def _held_up(self) -> set[str]:
        """The rooms whose next case is due and cannot start, each at most once a step."""
        rooms, step = set(), self.day.site.timing.step
        for slot in self._next_cases(self.view):
            rested = self.now >= self.held_up_at.get(slot.id, -step) + step
            if rested and slot.intended <= self.now and not self._can_start(self.view, slot):
                self.held_up_at[slot.id] = self.now
                rooms.add(slot.case.room)
        return rooms

    def _start_as_recorded(self, on_record: RoomsOnRecord) -> None:
        """Whatever rule that broke, unless a case that has gone otherwise is now in the way."""
        for case in on_record.starts_at(self.day, self.now):
            slot = slot_at(self.day, case, self.now)
            self._book_overdue()
            in_the_way = [self._keeps_its_surgeon(slot)]
            if obstacle := self.in_use.obstacle(self.day, slot, self.now):
                in_the_way.append(self.day.find(obstacle.wait.case or ""))
            its_turn = not self._is_behind_a_decided_case(case, on_record)
            if its_turn and all(on_record.went_as_recorded(other) for other in in_the_way if other):
                self._happen(Start(self.now, case.id))
            else:
                on_record.rooms.discard(case.room)

    def _is_behind_a_decided_case(self, case: Case, on_record: RoomsOnRecord) -> bool:
        queue = self.view.queues[case.room]
        ahead = queue[: queue.index(case.id)] if case.id in queue else ()
        return any(name in on_record.decided for name in ahead)

    def _start_cases(self) -> None:
        waiting = [case for case in self._waiting() if not case.unplaced]
        if self.on_record:
            on_record = self.on_record
            waiting = [
                c for c in waiting if c.room not in on_record.rooms or c.id in on_record.decided
            ]
        taken = {case.room for case in self._running()}
        rooms = {c.room for c in waiting if c.room not in taken and self._its_time_has_come(c)}
        if not rooms:
            return
        # A room's order depends on its own cases alone, so the rest need not be looked at.
        cases = tuple(case for case in self.day.cases if case.room in rooms)
        view = view_of(replace(self.day, cases=cases), self.now)
        for slot in sorted(self._whose_turn(view), key=urgency):
            if self._can_start(view, slot):
                self._happen(Start(self.now, slot.id))
                if self.on_record:
                    self.on_record.rooms.discard(slot.case.room)

    def _whose_turn(self, view: View) -> list[Slot]:
        """Each room's next case. In one that is on record, only a decided case starts this way."""
        if self.on_record is None:
            return self._next_cases(view)
        slots = []
        for room in (room for room, queue in view.queues.items() if queue):
            slot = self.on_record.next_in(view.queue(room), self.now)
            if slot and (room not in self.on_record.rooms or slot.id in self.on_record.decided):
                slots.append(slot)
        return slots
