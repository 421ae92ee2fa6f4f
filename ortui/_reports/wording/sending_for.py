"""Whom it is time to send for, and which patients on their way a change would put back."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._domain.model.clock import hhmm
from ortui._domain.model.day import Case, Day
from ortui._domain.model.room import room_name
from ortui._domain.schedule.view import View
from ortui._reports.wording.sentences import ward_name


class SendDue(NamedTuple):
    """A patient whose expected start is within the lead time, and for whom nobody has sent."""

    case: Case
    start: int

    def words(self, view: View) -> str:
        case = self.case
        ward = f" from {ward_name(case.ward)}" if case.ward else ""
        return (
            f"Send for {case.id}{ward}: {room_name(case.room)} at {view.day.clock.show(self.start)}"
        )

    def to_json(self) -> dict[str, Any]:
        case = self.case
        return {"case": case.id, "room": case.room, "ward": case.ward, "start": hhmm(self.start)}


def on_the_way(case: Case) -> bool:
    return case.waiting and (case.sent_for is not None or case.in_holding is not None)


def any_sent_for(days: Iterable[Day]) -> bool:
    return any(case.sent_for is not None for day in days for case in day.cases)


def sends_due(times: ExpectedTimes, *, recorded_lately: bool) -> list[SendDue]:
    """The soonest first. `recorded_lately` is whether recent days have any patient sent for."""
    view, settings = times.view, times.view.site.send_for
    in_use = recorded_lately or any_sent_for([view.day])
    if settings.prompt == "never" or (settings.prompt == "auto" and not in_use):
        return []

    due = [
        SendDue(slot.case, start)
        for slot in view.slots.values()
        if slot.case.waiting and not on_the_way(slot.case)
        if (start := times.start(slot.id)) is not None and start <= view.now + settings.lead
    ]
    return sorted(due, key=lambda each: each.start)


def put_back(before: ExpectedTimes, after: ExpectedTimes) -> list[str]:
    """A sentence for each patient on the way who would start later, or not at all."""
    said, show = [], before.view.day.clock.show
    for case in filter(on_the_way, before.view.day.cases):
        later, old, new = after.view.day.find(case.id), before.start(case.id), after.start(case.id)
        state = "sent for" if case.in_holding is None else "in holding"
        lead = f"{case.id} is already {state}, and would"
        if later is None or later.cancelled is not None:
            said.append(f"{lead} be taken off the list.")
        elif old is None or not later.waiting:
            continue
        elif new is None:
            said.append(f"{lead} have no start.")
        elif new > old:
            said.append(f"{lead} be put back {new - old} min, to {show(new)}.")
    return said
