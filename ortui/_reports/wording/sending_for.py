"""Whom it is time to send for, and which patients on their way a change would put back."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._advice.forecast.ready_by import ready_by
from ortui._domain.model.clock import hhmm
from ortui._domain.model.day import Case, Day
from ortui._domain.model.room import room_name
from ortui._domain.schedule.view import View
from ortui._reports.wording.patient_status import how_far
from ortui._reports.wording.sentences import ward_name


class SendDue(NamedTuple):
    """A patient who could be needed within the lead time, and for whom nobody has sent."""

    case: Case
    start: int
    ready_by: int

    def words(self, view: View) -> str:
        case = self.case
        ward = f" from {ward_name(case.ward)}" if case.ward else ""
        show = view.day.clock.show
        words = f"Send for {case.id}{ward}: {room_name(case.room)} at {show(self.start)}"
        if self.start - self.ready_by < SMALL_SHIFT:
            return words
        if self.ready_by <= view.now:
            return f"{words}, or sooner"
        return f"{words}, ready by {show(self.ready_by)}"

    def to_json(self) -> dict[str, Any]:
        return {
            "case": self.case.id,
            "room": self.case.room,
            "ward": self.case.ward,
            "start": hhmm(self.start),
            "ready_by": hhmm(self.ready_by),
        }


def any_sent_for(days: Iterable[Day]) -> bool:
    return any(case.sent_for is not None for day in days for case in day.cases)


def sends_due(times: ExpectedTimes, *, recorded_lately: bool) -> list[SendDue]:
    """The soonest first. `recorded_lately` is whether recent days have any patient sent for."""
    view, settings = times.view, times.view.site.send_for
    in_use = recorded_lately or any_sent_for([view.day])
    if settings.prompt == "never" or (settings.prompt == "auto" and not in_use):
        return []

    due = []
    for slot in view.slots.values():
        start = times.start(slot.id)
        if start is None or not slot.case.waiting or slot.case.on_the_way:
            continue
        ready = ready_by(times, slot.id)
        if ready is not None and ready <= view.now + settings.lead:
            due.append(SendDue(slot.case, start, ready))
    return sorted(due, key=lambda each: each.ready_by)


def put_back(before: ExpectedTimes, after: ExpectedTimes) -> list[str]:
    """A sentence for each patient on the way who would start later, or not at all."""
    said, show = [], before.view.day.clock.show
    for case in (case for case in before.view.day.cases if case.on_the_way):
        later, old, new = after.view.day.find(case.id), before.start(case.id), after.start(case.id)
        lead = f"{case.id} is already {how_far(case)}, and would"
        if later is None or later.cancelled is not None:
            said.append(f"{lead} be taken off the list.")
        elif old is None or not later.waiting:
            continue
        elif new is None:
            said.append(f"{lead} have no start.")
        elif new - old >= SMALL_SHIFT:
            said.append(f"{lead} be put back {new - old} min, to {show(new)}.")
    return said
