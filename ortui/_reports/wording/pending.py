"""The patients whom the chart cannot place in time: unplaced, blocked, or waiting for a bed."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ortui._advice.explain.instructions import Instruction
from ortui._advice.explain.stand_ins import StandIn
from ortui._advice.search.closed_rooms import rooms_to_open
from ortui._domain.model.clock import hhmm, hhmm_or_none
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name
from ortui._domain.schedule.view import View
from ortui._reports.wording.patient_status import BLOCKED, NO_BED, NO_ROOM_YET, waits_for

_KIND_IN_JSON = {NO_ROOM_YET: "unplaced", BLOCKED: "blocked", NO_BED: "no_bed"}


class Pending(NamedTuple):
    """One patient who waits for something other than their turn."""

    case: Case
    since: int
    reason: str | None = None

    def minutes_left(self, view: View) -> int | None:
        """To its deadline, negative once that has passed. None if it has none still to meet."""
        deadline = self.case.deadline
        return deadline - view.now if deadline is not None and self.case.waiting else None

    def facts(self, view: View) -> str:
        """Such as "waited 25 min, 1 h 35 left" or "OR1, 35 min: no consent yet"."""
        case, waited = self.case, duration(view.now - self.since)
        if case.block or not case.unplaced:
            where = "no room yet" if case.unplaced else room_name(case.room)
            said = [where, f"for {waited}", *self._time_left(view)]
            return ", ".join(said) + (f": {self.reason}" if self.reason else "")

        if not case.emergency:
            return ", ".join([f"planned {view.day.clock.show(self.since)}", *self._time_left(view)])
        said = [f"waited {waited}", *(self._time_left(view) or ["no urgency given"])]
        if case.ready is not None and case.ready > view.now:
            said.append(f"not before {view.day.clock.show(case.ready)}")
        return ", ".join(said)

    def _time_left(self, view: View) -> list[str]:
        if (left := self.minutes_left(view)) is None:
            return []
        return [f"{duration(left)} left" if left >= 0 else f"{duration(-left)} LATE"]

    def to_json(self, view: View) -> dict[str, Any]:
        case = self.case
        return {
            "case": case.id,
            "kind": _KIND_IN_JSON[waits_for(case)],
            "room": case.room or None,
            "reason": self.reason,
            "since": hhmm(self.since),
            "minutes_waited": max(view.now - self.since, 0),
            "deadline": hhmm_or_none(case.deadline),
            "minutes_left": self.minutes_left(view),
            "not_before": hhmm_or_none(case.ready),
        }


def duration(minutes: int) -> str:
    """Such as "45 min" or "2 h 05", which cannot be taken for a time of day."""
    return f"{minutes} min" if minutes < 100 else f"{minutes // 60} h {minutes % 60:02}"


def _pending(case: Case) -> Pending:
    if case.block:
        return Pending(case, case.block.since, case.block.reason)
    if case.no_bed is not None:
        return Pending(case, case.no_bed, case.no_bed_reason)
    return Pending(case, case.reference)


def pending_cases(view: View) -> list[Pending]:
    """The queue by deadline, then the blocked, longest first, then those without a bed."""
    blocked = (case for case in view.blocked if not case.unplaced)
    no_bed = (s.case for s in view.slots.values() if s.in_progress and s.case.no_bed is not None)
    return [_pending(case) for case in (*view.unplaced, *blocked, *no_bed)]


def advice_by_case(
    view: View, instructions: Iterable[Instruction], stand_ins: Iterable[StandIn]
) -> dict[str, str]:
    """A few words for each: where and when an unplaced case should go, or who could go instead."""
    unplaced, show = {case.id for case in view.unplaced}, view.day.clock.show
    places = {
        each.case: f"best {room_name(each.room)} at {show(each.start)}"
        for each in instructions
        if each.case in unplaced
    }
    instead = {s.blocked.id: f"{s.instead} could go instead" for s in stand_ins if s.instead}
    closed = {each.case: "the rooms are closed" for each in rooms_to_open(view)}
    return places | instead | closed
