"""A call in words: what has changed for a case, and whom to tell."""

from collections.abc import Collection
from typing import NamedTuple

from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._advice.forecast.ready_by import ready_by
from ortui._domain.model.clock import WallClock
from ortui._domain.model.day import Case, Day
from ortui._domain.model.room import room_name
from ortui._domain.schedule.resources_in_use import Wait
from ortui._domain.schedule.shared_resources import FAR, pool_of
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._reports.wording.sentences import ward_name


class Appointment(NamedTuple):
    """What a call says of a case: where, and when."""

    room: str
    start: int | None
    """None if it is cancelled, or has no time."""
    cancelled: bool = False

    @classmethod
    def of(cls, times: ExpectedTimes, case: Case) -> "Appointment":
        return cls(case.room, times.start(case.id), case.cancelled is not None)

    def when(self, clock: WallClock) -> str:
        if self.start is None:
            return "cancelled" if self.cancelled else "no time"
        return clock.show(self.start)


class Told(NamedTuple):
    """A call that was ticked off."""

    case: str
    appointment: Appointment
    at: int
    key: str
    """What the journal knows the tick by."""
    by: str = ""


class Call(NamedTuple):
    """One row of the call list."""

    case: Case
    was: Appointment
    """What people were last told; failing a tick, what they had reason to expect."""
    now: Appointment
    people: tuple[str, ...]
    note: str = ""
    """What else to say, if anything."""
    told: Told | None = None
    """The last call that was made about this case."""
    made: bool = False
    """Whether that call still holds."""

    @property
    def puts_back_after_sending(self) -> bool:
        if self.made or self.case.on_the_way_since is None or self.was.start is None:
            return False
        return self.now.start is None or self.now.start > self.was.start

    def sentence(self, clock: WallClock) -> str:
        """Such as "C2 (Hernia) in OR1 at 10:40, not 10:00 (waits for a hip set)"."""
        case = self.case
        name = f"{case.id} ({case.procedure})" if case.procedure else case.id
        said = f"{name} {self._change(clock)}"
        if self.note:
            said += f" ({self.note})"
        if self.puts_back_after_sending:
            where = "sent for" if case.in_holding is None else "in holding"
            said = f"Already {where}{'' if self.now.cancelled else ', and put back'}: {said}"
        return said

    def _change(self, clock: WallClock) -> str:
        was, now = self.was, self.now
        where = f"in {room_name(now.room)} " if now.room else ""
        if now.start is None:
            said = f"{where}{'is cancelled' if now.cancelled else 'has no time now'}"
            if was.start is None:
                return said
            return f"{said}; {'they were told' if self.told else 'it was for'} {was.when(clock)}"
        if was.cancelled:
            return f"{where}is on again, at {now.when(clock)}"
        if was.room and was.room != now.room:
            where = f"moves from {room_name(was.room)} to {room_name(now.room)}, "
        said = f"{where}at {now.when(clock)}"
        if was.start in (None, now.start):
            return said
        return f"{said}{'; they were told' if self.told else ', not'} {was.when(clock)}"


def call_note(times: ExpectedTimes, case: Case) -> str:
    """Why a case has the time that it has, or none, in a few words."""
    view = times.view
    if case.cancelled is not None:
        return case.cancel_reason or ""
    if case.block:
        return f"blocked: {case.block.reason}"
    if not (slot := view.slots.get(case.id)) or slot.fixed:
        return ""
    if slot.start is None:
        return ""
    wait = times.waits.get(case.id)
    # A second time, for something that it needs only later, would confuse.
    if wait and (wait.until >= FAR or abs(wait.until - slot.start) < SMALL_SHIFT):
        return f"waits for {awaited(view, wait)}"
    if hurry := least_turnover(times, slot):
        return hurry
    ready = ready_by(times, case.id)
    if ready is not None and not case.emergency and ready < min(case.reference, slot.start):
        return f"have the patient ready from {view.day.clock.show(ready)}"
    return ""


def least_turnover(times: ExpectedTimes, slot: Slot) -> str | None:
    """Words for a waiting emergency whose time counts on a quicker turnover than is usual."""
    view, deadline, start = times.view, slot.case.deadline, times.start(slot.id)
    least = view.site.timing.turnover
    if deadline is None or start is None or not slot.case.emergency:
        return None
    tight = deadline - start <= view.site.safeguards.tight_deadline
    ahead = [other.end for other in view.by_room[slot.case.room] if _ends_by(other, start)]
    if not (tight and ahead and start - max(ahead) < times.usual_turnover):
        return None
    if times.usual_turnover - least < SMALL_SHIFT:
        return None
    return f"needs the least turnover, {least} min, not the usual {times.usual_turnover}"


def _ends_by(slot: Slot, minute: int) -> bool:
    return slot.start is not None and slot.end <= minute


def people(day: Day, case: Case, old_rooms: Collection[str]) -> tuple[str, ...]:
    """Who has a part in a case, and who gains or loses it if it was in another room."""
    rooms = [room for room in day.rooms if room.id in old_rooms and room.id != case.room]
    rooms += [room for room in day.rooms if room.id == case.room]
    own = case.anaesthetist
    anaesthetists = dict.fromkeys(room.anaesthetist if own is None else own for room in rooms)
    concerned = [ward_name(case.ward) if case.ward else "the ward"]
    if case.surgeon:
        concerned.append(f"surgeon {case.surgeon}")
    concerned += [f"anaesthetist {name}" for name in anaesthetists if name]
    concerned += [f"{room_name(room.id)} team" for room in rooms]
    departments = {"radiology": case.xray, "pathology": case.tissue}
    return (*concerned, *(name for name, involved in departments.items() if involved))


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
