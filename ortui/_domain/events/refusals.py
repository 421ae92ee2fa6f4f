"""Refusals that look at the whole day. Each kind of event also has its own, in its class."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ortui._domain.errors import RefusedError
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.case_progress import Reinstate
from ortui._domain.events.kinds.edits import AddCase, EditCase, RemoveCase
from ortui._domain.events.suite import Suite
from ortui._domain.model.case_times import shifted
from ortui._domain.model.day import Case, Day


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


def refuse_shared_room(suite: Suite, before: Day, after: Day) -> None:
    """The same, between this day's cases and those of other days."""
    known = {(own.id, own.room, name) for own, _, name in _sharing(suite, before, before)}
    for own, other, name in _sharing(suite, before, after):
        if (own.id, own.room, name) not in known:
            start = max(own.actual_start or 0, other.actual_start or 0)
            fix = f"End {other.id} first, or correct" if other.running else "Correct"
            raise RefusedError(
                f"{name} and {own.id} would both be running in {own.room} at "
                f"{after.clock.show(start)}. {fix} the times."
            )


def _sharing(suite: Suite, before: Day, day: Day) -> Iterator[tuple[Case, Case, str]]:
    """Each case of `day` with one of another day in its room, and how to call that one."""
    names = {(g.home.date, g.case.id): name for name, g in suite.guests(day).items()}
    for other_day in suite.days:
        offset = day.clock.midnight_of(other_day.day.clock)
        for theirs in other_day.merged.cases:
            was_over = theirs.actual_end is not None and theirs.actual_end + offset <= 0
            if theirs.actual_start is None or was_over:
                continue
            name = names.get((other_day.date, theirs.id), theirs.id)
            other = replace(shifted(theirs, offset), id=name)
            for own in day.cases:
                if own.room == other.room and _meet(suite, before, own, other):
                    yield own, other, f"{name}, from {other_day.date},"


def _meet(suite: Suite, before: Day, own: Case, other: Case) -> bool:
    if own.actual_start is None or other.actual_start is None:
        return False
    if own.actual_start < other.actual_start:
        was = before.find(own.id)
        if own.running and other.running and was and was.actual_end is not None:
            return True  # its end is being undone
        # A start may be entered late, if its end follows.
        likely_end = own.actual_start + (own.estimate or own.expected)
        return other.actual_start < (likely_end if own.actual_end is None else own.actual_end)
    if other.actual_end is not None:
        return own.actual_start < other.actual_end
    return not suite.was_never_ended(before, other, own.actual_start)
