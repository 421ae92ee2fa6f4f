"""Whom to tell of a decision, with times that can be kept."""

from typing import NamedTuple

from ortui._domain.events.decisions import Change, changes
from ortui._domain.model.clock import hhmm
from ortui._domain.model.room import room_name
from ortui._domain.schedule.resources_in_use import Wait
from ortui._domain.schedule.shared_resources import FAR, pool_of
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.start_rule import project
from ortui._domain.schedule.view import View

WORTH_A_CALL = 10
WORTH_A_CALL_LATER = 30
"""Minutes by which a case must be pushed along to be on the list: within the hour, and after."""
COLUMNS = ("Case", "Room", "Was", "Now", "Tell")


class Call(NamedTuple):
    """One row of the call list: a case, its old and new times, and whom to tell."""

    key: str
    """The same for every colleague, to tick it off by."""
    case: str
    room: str
    moved_from: str | None
    was: str
    now: str
    people: tuple[str, ...]
    note: str
    """What else to say, if anything."""

    @property
    def row(self) -> list[str]:
        room = f"{self.moved_from} to {self.room}" if self.moved_from else self.room
        return [self.case, room, self.was, self.now, ", ".join(self.people)]


def call_list(before: View, after: View) -> list[Call]:
    """Everyone whom a decision or a cancellation concerns, the soonest case first.

    The times are the start rule's, so they wait for the surgeon, the room and shared staff.
    """
    show, old, new = after.day.clock.show, project(before), project(after)
    changed = {each.case: each for each in changes(before, new.starts, after, old.starts)}
    calls = []
    for name, slot in after.slots.items():
        if (earlier := before.slots.get(name)) is None or (earlier.fixed and slot.fixed):
            continue
        was, now, wait = old.starts[name], new.starts[name], new.waits.get(name)
        change, sent_for = changed.get(name), _sent_for_early(earlier, slot)
        moved = change is not None and change.new_room != change.old_room
        placed = slot.case.emergency and earlier.case.intended is None
        placed = placed and slot.case.intended is not None
        shifted = change is not None and _worth_a_call(change, slot, after.now)
        if not (moved or sent_for or placed or shifted):
            continue
        note = f"waits for {awaited(after, wait)}" if wait else ""
        if now is None:
            note = slot.case.cancel_reason or ""
        elif sent_for and (ready := max(slot.intended, slot.earliest)) < now and not wait:
            note = f"have the patient ready from {show(max(ready, after.now))}"
        never = wait is not None and wait.until >= FAR
        call = Call(
            key=f"{hhmm(after.now)} {name} {slot.case.room} {'off' if now is None else hhmm(now)}",
            case=name,
            room=slot.case.room,
            moved_from=earlier.case.room if moved else None,
            was="cancelled" if was is None else show(was),
            now="cancelled" if now is None else "no time" if never else show(now),
            people=people(earlier, slot),
            note=note,
        )
        calls.append((min(time for time in (was, now, FAR) if time is not None), call))
    return [call for _, call in sorted(calls)]


def _worth_a_call(change: Change, slot: Slot, now: int) -> bool:
    """Whether the start shifts enough. A small knock-on, hours ahead, will change again."""
    was, start = change.old_start, change.new_start
    if was is None or start is None:
        return True
    decided = start == slot.intended
    if decided or min(was, start) <= now + 60:
        return abs(start - was) >= WORTH_A_CALL
    return abs(start - was) >= WORTH_A_CALL_LATER


def _sent_for_early(before: Slot, after: Slot) -> bool:
    return not after.case.emergency and after.intended < min(before.intended, after.case.reference)


def people(before: Slot, after: Slot) -> tuple[str, ...]:
    """Who has a part in a case, and who gains or loses it."""
    case = after.case
    concerned_people = [f"ward {case.ward}" if case.ward else "the ward"]
    if case.surgeon:
        concerned_people.append(f"surgeon {case.surgeon}")
    anaesthetists = dict.fromkeys(filter(None, [before.anaesthetist, after.anaesthetist]))
    concerned_people += [f"anaesthetist {name}" for name in anaesthetists]
    concerned_people += [
        f"{room_name(room)} team" for room in dict.fromkeys([before.case.room, case.room])
    ]
    departments = {"radiology": case.xray, "pathology": case.tissue}
    return (*concerned_people, *(name for name, concerned in departments.items() if concerned))


def awaited(view: View, wait: Wait) -> str:
    """Word a wait, such as "a hip set, back from sterile supply at 13:40"."""
    rule, name = wait.resource
    if pool := pool_of(view.site, wait.resource):
        what = f"{'an' if pool.unit[:1].lower() in tuple('aeiou') else 'a'} {pool.unit}"
    else:
        what = room_name(name) if rule == "room" else f"{rule} {name}"
    if wait.at_end:
        what += " (needed as it ends)"
    if wait.until >= FAR:
        return f"{what}, and there is none for the rest of the day"
    until = view.day.clock.show(wait.until)
    if wait.case is None:
        return f"{what}, not available until {until}"
    if rule == "room":
        return f"{what}, busy with {wait.case} until {until}"
    if rule in ("surgeon", "anaesthetist"):
        there = room_name(view.slots[wait.case].case.room)
        return f"{what}, with {wait.case} in {there} until {until}"
    if rule == "equipment" and any(i.sterilised for i in view.site.equipment if i.id == name):
        return f"{what}, back from sterile supply at {until}"
    return f"{what}, free at {until}"
