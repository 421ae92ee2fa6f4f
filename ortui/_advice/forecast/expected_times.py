"""The one source of every time that is shown for something which has not happened yet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ortui._advice.forecast.past_days import ForecastBasis
from ortui._advice.forecast.sampling import sample
from ortui._domain.schedule.resources_in_use import Wait
from ortui._domain.schedule.room_queue import push_slots
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.slot import Slot, make_slot
from ortui._domain.schedule.start_rule import project
from ortui._domain.schedule.view import View


@dataclass(frozen=True, eq=False)
class ExpectedTimes:
    view: View
    """Each slot has its expected start and duration. Blocked and unplaced cases have no slot."""
    waits: Mapping[str, Wait]
    """By case: what it waits for, if that is more than its turn in its room's order."""

    def start(self, case: str) -> int | None:
        """None if it is cancelled, blocked or unplaced, or can never start."""
        slot, wait = self.view.slots.get(case), self.waits.get(case)
        if slot is None or (wait and wait.until >= FAR):
            return None
        return slot.start

    def end(self, case: str) -> int | None:
        start = self.start(case)
        return None if start is None else start + self.view.slots[case].duration

    def room_end(self, room: str) -> int | None:
        """When the room's last case ends; None if it has none."""
        slots = self.view.by_room[room]
        return max((slot.end for slot in slots if slot.start is not None), default=None)

    def overtime(self, room: str) -> int:
        """Minutes from the room's closing to the end of its last case, or 0."""
        return max((self.room_end(room) or 0) - self.view.day.room(room).close, 0)


def expected_minutes(slot: Slot, now: int, basis: ForecastBasis) -> int:
    """The median of a case's length, given how long it has already run."""
    return int(sample(slot, now, basis, count=1, seed=0)[0])


def expected_times(
    view: View, basis: ForecastBasis, *, durations_of: ExpectedTimes | None = None
) -> ExpectedTimes:
    """Apply the start rule to a view's room orders, with the durations that are now expected.

    `durations_of` saves working them out again: the same minute's times before some decision.
    """
    if not view.timed:
        return ExpectedTimes(view, {})
    day, turnover = view.day, view.site.timing.turnover
    slots, free = dict(view.slots), dict.fromkeys(view.free, view.now)
    for name, slot in view.slots.items():
        if slot.in_progress or not slot.fixed:
            known = durations_of.view.slots.get(name) if durations_of else None
            minutes = known.duration if known else expected_minutes(slot, view.now, basis)
            slot = make_slot(day, slot.case, slot.state, slot.start, minutes, fixed=slot.fixed)
            slots[name] = slot
        if slot.fixed and slot.start is not None:
            free[slot.case.room] = max(free[slot.case.room], slot.end + turnover)
    for room, names in view.queues.items():
        starts = push_slots((slots[name] for name in names), free[room], turnover).starts
        for name, start in zip(names, starts, strict=True):
            slots[name] = replace(slots[name], start=start)
    pushed = replace(view, slots=slots, free=free)
    projection = project(pushed)
    delayed = {
        name: replace(slots[name], start=projection.starts[name]) for name in projection.waits
    }
    return ExpectedTimes(replace(pushed, slots=slots | delayed), projection.waits)
