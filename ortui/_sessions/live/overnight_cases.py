"""Yesterday's cases that run past midnight, as today's board shows them."""

from typing import NamedTuple

from ortui._domain.events.kinds.edits import AddCase, AddRoom
from ortui._domain.model.clock import DAY
from ortui._domain.model.day import Case, Day
from ortui._domain.model.partial_fields import CaseFields, RoomFields, case_fields
from ortui._reports.styled_text import listed

_EVENING = 18 * 60
_NIGHT = 22 * 60
_FORGOTTEN = 6 * 60
"""A case this far past its expected end was never ended, and must not block its room today."""
_RECOVERING = 2 * 60
"""How long a case that ended after midnight stays in view."""


class Overnight(NamedTuple):
    ids: dict[str, str]
    """By id on today's board: the id in yesterday's journal."""
    events: tuple[AddRoom | AddCase, ...]
    """These add them to today's view. They are never stored."""


NOTHING = Overnight({}, ())


def _in_view(case: Case, midnight: int, now: int) -> bool:
    if case.actual_start is None or case.actual_start > now:
        return False
    if case.actual_end is not None:
        return max(midnight, now - _RECOVERING) < case.actual_end
    due = case.actual_start + (case.estimate or case.expected)
    return max(now, midnight) < due + _FORGOTTEN


def overnight(yesterday: Day, today: Day, now: int) -> Overnight:
    """Each case that ran past midnight, as the part of it that lies in today."""
    midnight = yesterday.clock.from_wall(DAY)
    ids, events = dict[str, str](), list[AddRoom | AddCase]()
    rooms = {room.id for room in today.rooms}
    for case in yesterday.cases:
        if not _in_view(case, midnight, midnight + now):
            continue
        if case.room not in rooms:
            rooms.add(case.room)
            room = yesterday.room(case.room)
            values = RoomFields(open=room.open, close=room.close, takes_emergencies=False)
            events.append(AddRoom(0, room.id, values))
        name = case.id
        while today.find(name) or name in ids:
            name += "'"
        ids[name] = case.id
        events.append(AddCase(0, name, _rest_of(case, yesterday, today, midnight)))
    return Overnight(ids, tuple(events))


def _rest_of(case: Case, yesterday: Day, today: Day, midnight: int) -> CaseFields:
    began = case.actual_start or 0
    start = max(began, midnight)
    since = f"on yesterday's list; started {yesterday.clock.show(began)}"
    kept = ("room", "procedure", "surgeon", "ward", "xray", "tissue", "complex")
    fields = case_fields(case, kept) | {
        "actual_start": start - midnight,
        "expected": max(began + (case.estimate or case.expected) - start, 1),
        "needs": tuple(item.id for item in today.site.equipment if item.id in case.needs),
        "skip_holding": True,
        "note": f"{since}; {case.note}" if case.note else since,
    }
    if case.emergency:
        fields["arrived"] = start - midnight
    else:
        fields["planned"] = start - midnight
    if case.closing is not None:
        fields["closing"] = max(case.closing - midnight, 0)
    if case.actual_end is not None:
        fields["actual_end"] = max(case.actual_end - midnight, 0)
    return fields


def waiting_tonight(yesterday: Day) -> list[str]:
    """The cases that were meant for the night and have not started."""
    return [
        case.id
        for case in yesterday.cases
        if case.actual_start is None and case.cancelled is None
        if max(case.reference, case.intended or 0) >= (_EVENING if case.emergency else _NIGHT)
    ]


def left_over(yesterday: Day, shown: Overnight) -> str | None:
    """What yesterday left unfinished that today's board does not show."""
    unended = [
        case.id
        for case in yesterday.cases
        if case.actual_start is not None and case.actual_end is None
        if case.id not in shown.ids.values()
    ]
    parts = []
    if waiting := waiting_tonight(yesterday):
        parts.append(f"{listed(waiting)} still waiting")
    if unended:
        parts.append(f"no end recorded for {listed(unended)}")
    return f"Yesterday: {'; '.join(parts)}." if parts else None
