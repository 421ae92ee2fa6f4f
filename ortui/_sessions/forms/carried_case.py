"""What a carried case is on its new day, and what to beware of there."""

import dataclasses
from collections.abc import Mapping
from dataclasses import replace

from ortui._domain.model.case_times import shifted
from ortui._domain.model.clock import LAST_MINUTE, round_up, short_date
from ortui._domain.model.day import NO_ROOM, Case, Day, free_id
from ortui._domain.model.partial_fields import CaseFields, case_fields, differing
from ortui._domain.model.room import Room, room_name
from ortui._sessions.forms.form_input import FormInput
from ortui._storage.days.day_store import DayStore
from ortui._storage.days.open_days import OpenDays
from ortui._storage.file_io import naming

FAR_OFF = 60
"""Days. A later date is more likely a slip."""
_RESET = CaseFields(
    anaesthetist=None,
    intended=None,
    estimate=None,
    pinned=False,
    sent_for=None,
    in_holding=None,
    actual_start=None,
    closing=None,
    no_bed=None,
    no_bed_reason=None,
    actual_end=None,
    cancelled=None,
    cancel_reason=None,
)
"""All else of the case is copied."""
_WORTH_SAYING = {
    "anaesthetist": "its own anaesthetist",
    "estimate": "its revised length",
    "pinned": "its pin",
    "sent_for": "that it was sent for",
    "in_holding": "that it was in holding",
    "actual_start": "its times in the room",
}


def what_is_reset(case: Case) -> list[str]:
    changed = differing(case, _RESET)
    return [words for key, words in _WORTH_SAYING.items() if key in changed]


def fields_of(case: Case) -> CaseFields:
    """Those that are not at their defaults."""
    fields = (field for field in dataclasses.fields(Case) if field.name != "id")
    return case_fields(case, (f.name for f in fields if getattr(case, f.name) != f.default))


def carried_case(home: Day, case: Case, answers: FormInput) -> Case:
    """On the day of `answers`. An elective goes last in the same room, unless they say otherwise.

    An emergency keeps its arrival and its deadline, which may be before that day began.
    """
    day = answers.day
    offset, rooms = day.clock.midnight_of(home.clock), {room.id for room in day.rooms}
    blocks = tuple(b for b in case.blocks if b.until is None or b.until + offset > 0)
    if case.actual_start is not None:
        blocks = ()
    copy = shifted(replace(case, **(_RESET | {"blocks": blocks})), offset)
    is_taken = day.find(case.id) or case.id in answers.system.cases
    copy = replace(
        copy,
        id=free_id("C", len(day.cases) + 1, answers.system.used_ids) if is_taken else case.id,
        ready=copy.ready if (copy.ready or 0) > 0 else None,
        rooms=tuple(room for room in case.rooms or () if room in rooms) or None,
        needs=tuple(item.id for item in day.site.equipment if item.id in case.needs),
        filled=tuple(key for key in case.filled if key == "expected"),
    )
    typed_time = answers.planned(None) if answers.text("planned") else None
    if case.emergency and not answers.text("room") and case.room not in rooms:
        copy = replace(copy, room=NO_ROOM)
    else:
        with naming("room"):
            copy = replace(copy, room=answers.room(answers.text("room") or case.room or None))
    if case.emergency:
        return replace(copy, intended=typed_time)
    return replace(copy, planned=_last_in_room(day, copy) if typed_time is None else typed_time)


def _last_in_room(day: Day, case: Case) -> int:
    timing, room = day.site.timing, day.room(case.room)
    listed = (c for c in day.cases if c.room == room.id and c.cancelled is None)
    ends = (max(c.reference, c.intended or 0) + c.expected + timing.turnover for c in listed)
    return min(round_up(max([room.open, *ends]), timing.step), LAST_MINUTE)


def carry_cautions(home: Day, case: Case, target: DayStore, typed: Mapping[str, str]) -> list[str]:
    there = target.read()
    date, said = there.day.date, []
    if case.actual_end is not None:
        said.append(
            f"{case.id} has been in its room. Carry it only if the operation was abandoned."
        )
    if (days := (date - home.date).days) > FAR_OFF:
        said.append(f"{date} is {days:,} days later. Check the date.")
    if not there.merged.cases:
        said.append(f"{date:%A} {date} has no list.")

    copy = carried_case(home, case, FormInput(there.record, 0, False, dict(typed), there.system))
    suite = OpenDays(target.path.parent, target.site).around(date)
    day = suite.board(there.merged, there.record.events, LAST_MINUTE)
    start = max(copy.not_before, 0 if copy.unplaced else day.room(copy.room).open)
    if not copy.unplaced:
        said += _room_cautions(day, day.room(copy.room), copy, start)
    if (deadline := copy.deadline) is not None and deadline < start:
        said.append(f"{case.id} would miss its deadline of {day.clock.show(deadline)}.")
    if copy.block:
        said.append(f"{case.id} is still blocked there: {copy.block.reason}.")
    return said


def _room_cautions(day: Day, room: Room, case: Case, start: int) -> list[str]:
    name, show, end = room_name(room.id), day.clock.show, start + case.expected
    said = [
        f"{name} is out of use {show(begin)}-{show(until)} on {short_date(day.date)}."
        for begin, until in room.unavailable
        if begin < end and start < until
    ]
    if end > room.close:
        said.append(f"It would end at {show(end)}, and {name} closes at {show(room.close)}.")
    return said
