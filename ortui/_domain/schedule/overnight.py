"""Last night's cases: those of the day before that run on past midnight, as today sees them."""

from dataclasses import replace

from ortui._domain.errors import RefusedError
from ortui._domain.model.clock import DAY
from ortui._domain.model.day import Case, Day
from ortui._domain.model.room import Room, with_room
from ortui._domain.model.spellings import Spellings

_FORGOTTEN = 6 * 60
"""A case this far past its expected end was never ended, and must not block its room today."""
_RECOVERING = 2 * 60
"""How long a case that ended after midnight stays in view."""


def past_midnight(yesterday: Day) -> Day | None:
    """The day with only its cases that had not ended by midnight; None if it has none."""
    midnight = yesterday.clock.from_wall(DAY)
    cases = tuple(
        case
        for case in yesterday.cases
        if case.actual_start is not None and (case.actual_end is None or case.actual_end > midnight)
    )
    return replace(yesterday, cases=cases) if cases else None


def overnight_ids(night: Day, today: Day) -> dict[str, Case]:
    """The cases of `past_midnight`, by their id today: a ' is added to one that is taken."""
    cases: dict[str, Case] = {}
    for case in night.cases:
        name = case.id
        while today.find(name) or name in cases:
            name += "'"
        cases[name] = case
    return cases


def in_view(night: Day, case: Case, now: int, lingers: int = _RECOVERING) -> bool:
    """Whether a case of `night` is in its room at today's minute `now`, or has only just left."""
    minute = night.clock.from_wall(DAY) + now
    if case.actual_start is None or case.actual_start > minute:
        return False
    if case.actual_end is not None:
        return minute < case.actual_end + lingers
    # A report that there is no bed shows that the case was not forgotten until then.
    due = max(case.actual_start + (case.estimate or case.expected), case.no_bed or 0)
    return minute < due + _FORGOTTEN


def with_overnight(today: Day, night: Day, now: int) -> Day:
    """Today with the part after midnight of each case of `night` that is in view at `now`."""
    guests = tuple(
        _after_midnight(name, case, night, today)
        for name, case in overnight_ids(night, today).items()
        if in_view(night, case, now)
    )
    if not guests:
        return today
    rooms = today.rooms
    lacking = {case.room for case in guests} - {room.id for room in rooms}
    for room in map(night.room, sorted(lacking)):
        rooms = with_room(rooms, Room(room.id, room.open, room.close, takes_emergencies=False))
    joined = replace(
        today,
        rooms=rooms,
        cases=today.cases + guests,
        overnight_cases=frozenset(case.id for case in guests),
        overnight_rooms=frozenset(lacking),
    )
    return Spellings().applied_to(joined)


def _after_midnight(name: str, case: Case, night: Day, today: Day) -> Case:
    midnight, began = night.clock.from_wall(DAY), case.actual_start or 0

    def since_midnight(minute: int | None) -> int | None:
        return None if minute is None else max(minute - midnight, 0)

    start = since_midnight(began)
    since = f"on yesterday's list; started {night.clock.time_of_day(began)}"
    return Case(
        name,
        case.room,
        expected=max(began + (case.estimate or case.expected) - max(began, midnight), 1),
        planned=None if case.emergency else start,
        arrived=start if case.emergency else None,
        procedure=case.procedure,
        surgeon=case.surgeon,
        ward=case.ward,
        xray=case.xray,
        tissue=case.tissue,
        complex=case.complex,
        skip_holding=True,
        needs=tuple(item.id for item in today.site.equipment if item.id in case.needs),
        note=f"{since}; {case.note}" if case.note else since,
        actual_start=start,
        actual_end=since_midnight(case.actual_end),
        closing=since_midnight(case.closing),
        no_bed=since_midnight(case.no_bed),
        no_bed_reason=case.no_bed_reason,
    )


def refuse_start_in_held_room(night: Day, before: Day, after: Day) -> None:
    """Refuse a start, new in `after`, in a room that one of last night's cases still held."""
    known = {(case.id, case.room, case.actual_start) for case in before.cases}
    for case in after.cases:
        start = case.actual_start
        if start is None or (case.id, case.room, start) in known:
            continue
        for name, other in overnight_ids(night, after).items():
            if other.room == case.room and in_view(night, other, start, lingers=0):
                fix = f"End {name} first, or correct" if other.actual_end is None else "Correct"
                raise RefusedError(
                    f"{name}, from {night.date}, and {case.id} would both be running in "
                    f"{case.room} at {after.clock.show(start)}. {fix} the times."
                )
