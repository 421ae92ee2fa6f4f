"""Keeping the room that has no list free for emergencies, while they are likely to come."""

from ortui._advice.forecast.futures import Futures
from ortui._domain.schedule.slot import Slot

LIKELY = 0.5


def room_kept_from(slot: Slot, futures: Futures) -> str | None:
    """The spare room, if an emergency would probably arrive while this elective was in it.

    Filling that room gains the electives much, but then every emergency waits for a case to end.
    The spare room is the last that takes emergencies and has no elective. None is kept from a case
    with a deadline, or with no earlier days to say when emergencies come.
    """
    view, arrivals = futures.view, futures.arrivals
    if slot.case.emergency or slot.case.deadline is not None or not futures.basis.past_days.days:
        return None
    meanwhile = (arrivals.like >= 0) & (arrivals.time <= view.now + slot.duration)
    if meanwhile.any(axis=0).mean() < LIKELY:
        return None
    listed = {case.room for case in view.day.cases if not case.emergency}
    spare = (r.id for r in reversed(view.day.rooms) if r.takes_emergencies and r.id not in listed)
    return next(spare, None)
