"""The recorded starts that nothing held up but the turnover and the case's own lateness.

The futures add every other wait themselves, so learning it as a delay would count it twice.
"""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace

from ortui._domain.model.day import Day
from ortui._domain.schedule.recorded_delays import RecordedStart, recorded_starts
from ortui._domain.schedule.resources_in_use import ResourcesInUse
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.slot import Slot, waiting_slot
from ortui._domain.schedule.view import slot_at


def ordinary_starts(day: Day) -> list[RecordedStart]:
    """A case that overlaps the one before it is a slip in the record, and is left out too."""
    hold_ups = _hold_ups_by_room(day)
    starts = list(recorded_starts(day))
    short_of_something = _short_of_something(day, starts)

    ordinary = []
    for recorded in starts:
        case, start, empty, due = recorded
        if case.id in short_of_something or (empty is not None and start < empty):
            continue
        waiting_from = due if empty is None else min(max(empty, due), start)
        if not any(begin < start and end >= waiting_from for begin, end in hold_ups[case.room]):
            ordinary.append(recorded)
    return ordinary


def _hold_ups_by_room(day: Day) -> dict[str, list[tuple[int, int]]]:
    """When each room was shut, or may have been waiting for a blocked or cancelled patient."""
    periods = defaultdict[str, list[tuple[int, int]]](list)
    for room in day.rooms:
        periods[room.id] += room.unavailable
    for case in day.cases:
        for block in case.blocks:
            endings = (block.until, case.actual_start, case.cancelled, FAR)
            until = min(ending for ending in endings if ending is not None)
            periods[case.room].append((block.since, until))
        if case.cancelled is not None:
            periods[case.room].append((case.cancelled, case.cancelled))
    return periods


def _short_of_something(day: Day, starts: Sequence[RecordedStart]) -> set[str]:
    """The cases that started just as a person, a bed or an item that they lacked came free."""
    in_use = ResourcesInUse()
    by_start = sorted(starts, key=lambda each: each.start)
    cases = (each.case for each in starts if each.case.actual_end is not None)
    to_end = deque(sorted(cases, key=lambda case: case.actual_end or 0))
    running: dict[str, Slot] = {}

    short = set()
    for case, start, empty, due in by_start:
        minute_before = start - 1
        while to_end and (to_end[0].actual_end or 0) <= minute_before:
            ended = to_end.popleft()
            running.pop(ended.id, None)
            slot = slot_at(day, ended, minute_before)
            in_use.book(day, slot, slot.position)

        slot = waiting_slot(day, case, start, case.estimate or case.expected)
        room_ready = 0 if empty is None else empty + day.site.timing.turnover
        if minute_before >= max(due, room_ready):
            for other in running.values():
                if other.end <= minute_before:
                    overdue = slot_at(day, replace(other.case, actual_end=None), minute_before)
                    in_use.book(day, overdue, overdue.position)
            if in_use.obstacle(day, slot, minute_before):
                short.add(case.id)
        in_use.book(day, slot, start)
        running[case.id] = slot
    return short
