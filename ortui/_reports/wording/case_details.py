"""Phrases about one case: its status, times, deadline, staff and needs."""

from dataclasses import replace

from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.wording.call_list import awaited, least_turnover
from ortui._reports.wording.hold_ups import hold_up
from ortui._reports.wording.patient_status import progress, stage_of, status_without_slot
from ortui._reports.wording.sentences import ward_name


def status(schedule: DrawnSchedule, slot: Slot) -> str:
    if not slot.overdue:
        return progress(slot) or stage_of(slot)
    if slot.case.no_bed is None and (over := schedule.view.minutes_over(slot)):
        return f"{progress(slot) or 'running'}, {over} min over"
    return progress(slot) or "due to end"


def heading(schedule: DrawnSchedule, slot: Slot, *, procedure: bool = True) -> str:
    case = slot.case
    name = f"{case.id} {case.procedure}" if procedure and case.procedure else case.id
    kind = ", emergency" if case.emergency else ""
    return f"{name}, {room_name(case.room)}: {status(schedule, slot)}{kind}"


def heading_without_slot(case: Case) -> str:
    name = f"{case.id} {case.procedure}" if case.procedure else case.id
    room = "" if case.unplaced else f", {room_name(case.room)}"
    return f"{name}{room}: {status_without_slot(case)}{', emergency' if case.emergency else ''}"


def without_slot(view: View, case: Case) -> list[str]:
    """Phrases about a blocked or unplaced case, besides what holds it up."""
    show = view.day.clock.show
    said = [f"{'arrived' if case.emergency else 'planned'} {show(case.reference)}"]
    if case.deadline is not None and not case.unplaced:
        said.insert(0, f"must start by {show(case.deadline)}")
    if case.ready is not None and case.ready > view.now:
        said.append(f"not before {show(case.ready)}")
    said += [*length(case), *milestones(view, replace(case, ready=None))]
    if case.rooms:
        said.append(f"allowed in {', '.join(case.rooms)}")
    return [*said, ", ".join(people(case, case.anaesthetist)), ", ".join(needs(case))]


def _against_plan(schedule: DrawnSchedule, slot: Slot, start: int) -> str:
    case, show = slot.case, schedule.view.day.clock.show
    shift = start - case.reference
    if case.emergency:
        return f"{shift} min after arriving at {show(case.reference)}" if shift else "on arrival"
    if not shift:
        return "as planned"
    side = "after" if shift > 0 else "before"
    return f"{abs(shift)} min {side} the planned {show(case.reference)}"


def times(schedule: DrawnSchedule, slot: Slot) -> list[str]:
    """The case's start and end, and how far that is from its planned time or arrival."""
    case, show = slot.case, schedule.view.day.clock.show
    start, end = schedule.times.start(slot.id), schedule.times.end(slot.id)
    if start is None and slot.start is not None:
        return ["no time"]
    if start is None or end is None:
        origin = f"{'arrived' if case.emergency else 'planned'} {show(case.reference)}"
        cancelled = "cancelled" if case.cancelled is None else f"cancelled {show(case.cancelled)}"
        return [origin, f"{cancelled}: {case.cancel_reason}" if case.cancel_reason else cancelled]
    return [f"{show(start)}-{show(end)}", _against_plan(schedule, slot, start)]


def start_range(schedule: DrawnSchedule, slot: Slot) -> str | None:
    likely = schedule.times.start_range(slot.id)
    if likely is None or likely.earliest == likely.latest:
        return None
    return f"starts {likely.show(schedule.view.day.clock)} on 8 days in 10"


def room_end(schedule: DrawnSchedule, room: str) -> str | None:
    """When a room with work left is expected to end, and the range of that."""
    forecast = schedule.times.room_forecasts.get(room)
    end = schedule.times.room_end(room)
    if forecast is None or end is None:
        return None
    clock = schedule.view.day.clock
    return f"{room_name(room)} likely ends {clock.show(end)} ({forecast.range.show(clock)})"


def urgency(schedule: DrawnSchedule, slot: Slot) -> str | None:
    if slot.case.deadline is None:
        return "no urgency given" if slot.case.emergency and not slot.fixed else None
    by = schedule.view.day.clock.show(slot.case.deadline)
    if slot.fixed:
        return f"deadline {by}"
    if hurry := least_turnover(schedule.times, slot):
        return f"must start by {by}; it {hurry}"
    return f"must start by {by}"


def delay(schedule: DrawnSchedule, slot: Slot) -> str | None:
    """What holds a case up, unless that is simply the list's order."""
    view, case, show = schedule.view, slot.case, schedule.view.day.clock.show
    if slot.fixed:
        return hold_up(view, case) or None
    if wait := schedule.waits.get(slot.id):
        return f"waits for {awaited(view, wait)}"
    if slot.start is None:
        return None
    if slot.earliest <= max(slot.intended, schedule.times.room_free_for(slot)):
        return None
    if slot.earliest == case.ready:
        return f"waits for the patient, ready at {show(slot.earliest)}"
    if slot.earliest == view.day.room(case.room).open:
        return f"waits for {room_name(case.room)} to open at {show(slot.earliest)}"
    return f"waits for surgeon {case.surgeon}, here at {show(slot.earliest)}"


def people(case: Case, anaesthetist: str | None) -> list[str]:
    named = {"surgeon": case.surgeon, "anaesthetist": anaesthetist}
    staff = [f"{role} {name}" for role, name in named.items() if name]
    return [*staff, ward_name(case.ward)] if case.ward else staff


def needs(case: Case) -> list[str]:
    flags = {"X-ray": case.xray, "tissue": case.tissue, "complex": case.complex}
    flags |= {"skips holding": case.skip_holding, "pinned": case.pinned}
    return [*case.needs, *(name for name, present in flags.items() if present)]


def length(case: Case) -> list[str]:
    said = [f"booked for {case.expected} min"]
    if case.estimate:
        said.append(f"revised to {case.estimate}")
    return said


def milestones(view: View, case: Case) -> list[str]:
    show = view.day.clock.show
    times = {
        "patient ready": case.ready,
        "sent for": case.sent_for,
        "in holding": case.in_holding,
        "started": case.actual_start,
        "closing": case.closing,
        "ended": case.actual_end,
    }
    return [f"{name} {show(time)}" for name, time in times.items() if time is not None]
