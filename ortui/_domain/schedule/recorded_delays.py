"""When a case is due, and how late each recorded one started: its gap, and its lateness."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ortui._domain.model.day import Case, Day
from ortui._domain.schedule.slot import ready_time


class RecordedStart(NamedTuple):
    case: Case
    start: int
    empty: int | None
    """When the case before it left the room; None for a room's first case."""
    due: int
    """The later of its intended start and its earliest."""

    @property
    def lateness(self) -> int:
        return self.start - self.due


class CaseDelay(NamedTuple):
    """It starts no sooner than `gap` after its room is empty, nor `lateness` after it is due."""

    gap: int
    lateness: int


def recorded_starts(day: Day) -> Iterator[RecordedStart]:
    """Each room's started cases, in the order in which they ran."""
    by_room = defaultdict[str, list[Case]](list)
    for case in day.cases:
        by_room[case.room].append(case)

    for room in day.rooms:
        empty = None
        for case in sorted(by_room[room.id], key=lambda case: case.actual_start or 0):
            if case.actual_start is None:
                continue
            due = max(case.not_before, room.open, ready_time(day, case))
            yield RecordedStart(case, case.actual_start, empty, due)
            # A case with no recorded end had gone by the time that the next one started.
            end = case.actual_start if case.actual_end is None else case.actual_end
            empty = end if empty is None else max(empty, end)


def recorded_delay(recorded: RecordedStart, usual_gap: int) -> CaseDelay:
    """The delays that give this start again. The one that did not decide it is at most usual."""
    if recorded.empty is None:
        return CaseDelay(usual_gap, recorded.lateness)
    gap = recorded.start - recorded.empty
    room_held_it_up = recorded.empty + usual_gap >= recorded.due
    if room_held_it_up:
        return CaseDelay(gap, min(0, recorded.lateness))
    return CaseDelay(min(usual_gap, gap), recorded.lateness)


class Due(NamedTuple):
    time: int
    """What its lateness counts from."""
    floor: int
    """However early it goes, it does not start before this."""


def due_of(day: Day, case: Case, room: str, not_before: int) -> Due:
    """A patient who is on the way does not wait for their planned time, only for a decided one."""
    earliest = max(day.room(room).open, ready_time(day, case))
    held = case.pinned or not_before > case.reference
    if case.on_the_way_since is not None and not held:
        there = case.in_holding
        if there is None:
            there = case.on_the_way_since + day.site.holding.stay
        due = max(min(not_before, there), earliest)
        return Due(due, due)
    due = max(not_before, earliest)
    # Only an elective's planned time, which nobody decided, may be jumped.
    may_start_early = not (case.emergency or case.pinned) and not_before == case.reference
    return Due(due, earliest if may_start_early else due)
