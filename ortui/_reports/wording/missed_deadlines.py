"""The deadlines that a schedule will miss under the start rule, why, and what would meet them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from ortui._domain.model.clock import hhmm
from ortui._domain.model.room import room_name
from ortui._domain.schedule.resources_in_use import Wait
from ortui._domain.schedule.shared_resources import FAR, Resource
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.start_rule import Projection, project, resources_in_use
from ortui._domain.schedule.view import View
from ortui._reports.styled_text import listed
from ortui._reports.wording.call_list import awaited
from ortui._scoring.score import Score

MOST_EXPLAINED = 5
"""An alarm explains no more missed deadlines than this."""


@dataclass(frozen=True)
class MissedDeadline:
    """A waiting case that will start after its deadline, with the cause and remedies."""

    view: View
    slot: Slot
    deadline: int
    start: int | None
    """None if it is cancelled, or can never start."""
    wait: Wait | None

    @property
    def minutes_late(self) -> int:
        return (
            max(self.view.now if self.start is None else self.start, self.deadline) - self.deadline
        )

    @property
    def headline(self) -> str:
        show = self.view.day.clock.show
        words = f"{self.slot.id} will miss its {show(self.deadline)} deadline"
        return words if self.start is None else f"{words} by {self.minutes_late} min"

    @property
    def cause(self) -> str:
        view, slot, show = self.view, self.slot, self.view.day.clock.show
        if slot.start is None:
            return "it is cancelled"
        if self.wait:
            return f"it waits for {awaited(view, self.wait)}"
        if slot.start == slot.earliest > view.now:
            return f"it is not ready until {show(slot.earliest)}"
        if slot.start == slot.intended > view.now:
            return f"it is not due until {show(slot.start)}"
        room = slot.case.room
        ahead = [s for s in view.by_room[room] if s.start is not None and s.start < slot.start]
        if ahead and slot.start > view.now:
            wait = Wait(Resource("room", room), slot.start, ahead[-1].id)
            return f"it waits for {awaited(view, wait)}"
        return "it has not started yet"

    @cached_property
    def remedies(self) -> list[str]:
        return _RemedyFinder(self).sentences()

    @property
    def sentence(self) -> str:
        return " ".join([f"{self.headline}: {self.cause}.", *self.remedies])

    def to_json(self) -> dict[str, Any]:
        return {
            "case": self.slot.id,
            "deadline": hhmm(self.deadline),
            "minutes_late": self.minutes_late,
            "remedies": self.remedies,
            "cause": self.cause,
        }


class _Remedy(NamedTuple):
    start: int
    words: str


class _RemedyFinder:
    """Tries the case next in each room, supposing that only started cases are in its way."""

    def __init__(self, risk: MissedDeadline) -> None:
        self.view, self.slot, self.deadline = risk.view, risk.slot, risk.deadline
        self.in_use = resources_in_use(risk.view)
        case = risk.slot.case
        self.allowed = risk.view.day.allowed_rooms(case) or (case.room,)

    def _start(self, slot: Slot, room: str) -> int:
        view, there = self.view, self.view.in_room(slot, room)
        start = max(there.earliest, view.free[room])
        while obstacle := self.in_use.obstacle(view.day, there, start):
            if obstacle.wait.until >= FAR:
                return FAR
            start = obstacle.start
        return start

    def _remedy(self, *, allowed: bool, own_surgeon: bool) -> _Remedy:
        slot = self.slot
        if not own_surgeon:
            slot = replace(slot, case=replace(slot.case, surgeon=None))
        rooms = [room for room in self.view.queues if (room in self.allowed) == allowed]
        starts = [(self._start(slot, room), room != slot.case.room, room) for room in rooms]
        start, _, room = min(starts, default=(FAR, True, ""))
        if start >= FAR:
            return _Remedy(FAR, "")
        words = f"Put next in {room_name(room)}"
        if not allowed:
            words += ", a room not yet allowed for it"
        if not own_surgeon:
            words += ", with another surgeon"
        if slot.case.pinned:
            words += ", and unpinned"
        return _Remedy(start, f"{words}, it could start at {self.view.day.clock.show(start)}.")

    def sentences(self) -> list[str]:
        """The smallest changes that meet the deadline; failing that, the soonest start."""
        tiers = [[self._remedy(allowed=True, own_surgeon=True)]]
        tiers.append([self._remedy(allowed=False, own_surgeon=True)])
        if self.slot.case.surgeon:
            tiers[1].insert(0, self._remedy(allowed=True, own_surgeon=False))
            tiers.append([self._remedy(allowed=False, own_surgeon=False)])
        for tier in tiers:
            if in_time := [remedy.words for remedy in tier if remedy.start <= self.deadline]:
                return in_time
        soonest = min(
            (remedy for tier in tiers for remedy in tier), key=lambda remedy: remedy.start
        )
        if soonest.start >= FAR:
            return ["No change of room or surgeon meets it: it needs more staff or equipment."]
        return [f"No change of room or surgeon meets it. {soonest.words}"]


def at_risk(view: View, projection: Projection | None = None) -> list[MissedDeadline]:
    """The waiting cases that will be late, the earliest deadline first."""
    due = [(s.case.deadline, s) for s in view.slots.values() if s.case.deadline is not None]
    due = [(deadline, slot) for deadline, slot in due if not slot.fixed]
    if not due:
        return []
    projection, missed = projection or project(view), []
    for deadline, slot in sorted(due, key=lambda pair: pair[0]):
        start, wait = projection.starts[slot.id], projection.waits.get(slot.id)
        if wait and wait.until >= FAR:
            start = None
        if start is None or start > deadline:
            missed.append(MissedDeadline(view, slot, deadline, start, wait))
    return missed


def alarm(score: Score) -> list[str]:
    """A sentence for each deadline that a scored schedule misses: any page's first line."""
    risks = at_risk(score.view.with_starts(score.starts))
    sentences = [risk.sentence for risk in risks[:MOST_EXPLAINED]]
    if rest := [risk.slot.id for risk in risks[MOST_EXPLAINED:]]:
        sentences.append(f"Also late: {listed(rest)}.")
    return sentences
