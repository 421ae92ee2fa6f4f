"""Refusals that look at the whole day. Each kind of event also has its own, in its class."""

from collections.abc import Sequence
from typing import NamedTuple

from ortui._domain.errors import RefusedError
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.case_progress import Reinstate
from ortui._domain.events.kinds.edits import AddCase, EditCase, RemoveCase
from ortui._domain.model.day import Day


def refuse_new_disorder(day: Day, before: Sequence[DayEvent], after: Sequence[DayEvent]) -> None:
    """A case's cancellations and reinstatements must follow each other in time."""
    for case, reinstates, at, earlier in sorted(_disorder(day, after) - _disorder(day, before)):
        this, other = ("reinstated", "cancelled") if reinstates else ("cancelled", "reinstated")
        raise RefusedError(
            f"{case} cannot be {this} at {day.clock.show(at)}, "
            f"before it was {other} at {day.clock.show(earlier)}."
        )


class _OutOfOrder(NamedTuple):
    case: str
    reinstates: bool
    at: int
    previous_change: int


def _disorder(day: Day, events: Sequence[DayEvent]) -> set[_OutOfOrder]:
    last_change = {case.id: case.cancelled or 0 for case in day.cases}
    faults = set()
    for event in events:
        for case in event.cancels_or_reinstates:
            previous = last_change.get(case, 0)
            if event.at < previous:
                faults.add(_OutOfOrder(case, isinstance(event, Reinstate), event.at, previous))
            last_change[case] = max(event.at, previous)
        if isinstance(event, RemoveCase):
            last_change[event.case] = 0
        elif isinstance(event, AddCase | EditCase) and "cancelled" in event.fields:
            last_change[event.case] = event.fields["cancelled"] or 0
    return faults


def refuse_new_overlap(before: Day, after: Day) -> None:
    """An overlap that came with an imported day must not block every later entry."""
    for room, first, second in sorted(_overlaps(after) - _overlaps(before)):
        start = after.clock.show(after.case(second).actual_start or 0)
        raise RefusedError(
            f"{first} and {second} would both be running in {room} at {start}. "
            f"End {first} first, or correct the times."
        )


def _overlaps(day: Day) -> set[tuple[str, str, str]]:
    started = sorted(
        (case.room, case.actual_start, case.actual_end is None, case.actual_end or 0, case.id)
        for case in day.cases
        if case.actual_start is not None
    )
    overlaps = set()
    for k, (room, began, running, end, name) in enumerate(started):
        for other_room, start, other_running, _, other in started[k + 1 :]:
            if other_room != room:
                break
            # A start may be entered late, ahead of cases that are over, if its end follows.
            if (other_running or start == began) if running else start < end:
                overlaps.add((room, name, other))
    return overlaps
