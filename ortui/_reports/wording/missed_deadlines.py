"""The deadlines that will be missed on expected times, why, and what would meet them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ortui._advice.explain.deadline_remedies import DeadlineRemedies
from ortui._advice.explain.instructions import lateness_words
from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._advice.search.closed_rooms import RoomToOpen, room_to_open
from ortui._domain.model.clock import hhmm
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name
from ortui._domain.schedule.resources_in_use import Wait
from ortui._domain.schedule.shared_resources import Resource
from ortui._domain.schedule.slot import Slot, ready_time
from ortui._reports.styled_text import listed
from ortui._reports.wording.call_list import awaited

MOST_EXPLAINED = 5
"""An alarm explains no more missed deadlines than this."""


class PlanOnShow(NamedTuple):
    """Where it meets a deadline, an alarm names it, lest two remedies name two rooms."""

    name: str
    times: ExpectedTimes


@dataclass(frozen=True)
class MissedDeadline:
    """A waiting case that will start after its deadline, or has no start as that draws near."""

    times: ExpectedTimes
    case: Case
    deadline: int

    @property
    def start(self) -> int | None:
        """None if it is blocked, unplaced or cancelled, or can never start."""
        return self.times.start(self.case.id)

    @property
    def minutes_late(self) -> int:
        """For a case with no start: so far."""
        start = self.times.view.now if self.start is None else self.start
        return max(start - self.deadline, 0)

    @property
    def headline(self) -> str:
        view = self.times.view
        deadline = f"its {view.day.clock.show(self.deadline)} deadline"
        late = lateness_words(self.minutes_late)
        if self.start is not None:
            return f"{self.case.id} will miss {deadline} by {late}"
        if not self.case.off_schedule:
            return f"{self.case.id} will miss {deadline}"
        if self.minutes_late:
            return f"{self.case.id} is {late} past {deadline}"
        return f"{self.case.id} has {self.deadline - view.now} min left to {deadline}"

    @property
    def room_to_open(self) -> RoomToOpen | None:
        return room_to_open(self.times.view, self.case)

    @property
    def cause(self) -> str:
        view = self.times.view
        if self.case.block:
            return f"it is blocked ({self.case.block.reason})"
        if closed := self.room_to_open:
            return f"the rooms are closed until {view.day.clock.show(closed.closed_until)}"
        if self.case.unplaced:
            return "it has no room yet"
        return self._cause_on_schedule(view.slots[self.case.id])

    def _cause_on_schedule(self, slot: Slot) -> str:
        view, room = self.times.view, slot.case.room
        show = view.day.clock.show
        if slot.start is None:
            return "it is cancelled"
        if wait := self.times.waits.get(slot.id):
            return f"it waits for {awaited(view, wait)}"
        room_free = self.times.room_free_for(slot)
        binding = max(slot.earliest, slot.intended, room_free)
        if binding > view.now:
            if binding == ready_time(view.day, slot.case):
                return f"it is not ready until {show(binding)}"
            if binding == slot.earliest:
                return f"its room is closed until {show(binding)}"
            if binding == slot.intended:
                return f"it is not due until {show(binding)}"
            ahead = [s for s in view.by_room[room] if s.start is not None and s.start < slot.start]
            if ahead:
                wait = Wait(Resource("room", room), room_free, ahead[-1].id)
                return f"it waits for {awaited(view, wait)}"
        return "it has not started yet"

    @cached_property
    def remedies(self) -> list[str]:
        return DeadlineRemedies(self.times, self.case).sentences()

    @property
    def sentence(self) -> str:
        return " ".join([f"{self.headline}: {self.cause}.", *self.remedies])

    def sentence_beside(self, plan: PlanOnShow | None) -> str:
        start = plan.times.start(self.case.id) if plan else None
        if plan is None or start is None or start > self.deadline:
            return self.sentence
        room = room_name(plan.times.view.slots[self.case.id].case.room)
        remedy = f"{plan.name} starts it in {room} at {self.times.view.day.clock.show(start)}"
        return f"{self.headline}: {self.cause}. {remedy}."

    def to_json(self) -> dict[str, Any]:
        return {
            "case": self.case.id,
            "deadline": hhmm(self.deadline),
            "minutes_late": self.minutes_late,
            "remedies": self.remedies,
            "cause": self.cause,
        }


def at_risk(times: ExpectedTimes) -> list[MissedDeadline]:
    """The waiting cases that will be late, the earliest deadline first.

    A blocked or unplaced case counts once its deadline is tight, or no room could take it in time.
    """

    view, missed = times.view, []
    for case in view.day.cases:
        if case.deadline is None:
            continue
        if slot := view.slots.get(case.id):
            start = times.start(case.id)
            late = not slot.fixed and (start is None or start > case.deadline)
        elif view.timed and case.waiting:
            tight = case.deadline - view.now <= view.site.safeguards.tight_deadline
            late = tight or DeadlineRemedies(times, case).soonest > case.deadline
        else:
            late = False
        if late:
            missed.append(MissedDeadline(times, case, case.deadline))
    return sorted(missed, key=lambda risk: risk.deadline)


def alarm(times: ExpectedTimes, plan: PlanOnShow | None = None) -> list[str]:
    """A sentence for each deadline that is missed on these times: any page's first line."""
    risks = at_risk(times)
    sentences = [risk.sentence_beside(plan) for risk in risks[:MOST_EXPLAINED]]
    if rest := [risk.case.id for risk in risks[MOST_EXPLAINED:]]:
        sentences.append(f"Also late: {listed(rest)}.")
    return sentences
