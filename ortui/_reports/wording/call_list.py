"""A call in words: what has changed for a case, and whom to tell."""

from collections.abc import Collection
from typing import NamedTuple

from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._advice.forecast.ready_by import ready_by
from ortui._domain.events.told import Telling
from ortui._domain.model.appointment import Appointment, Party, PartyRole, parties_to
from ortui._domain.model.clock import WallClock
from ortui._domain.model.day import NO_ROOM, Case, Day
from ortui._domain.model.room import room_name
from ortui._domain.schedule.resources_in_use import Wait
from ortui._domain.schedule.shared_resources import FAR, pool_of
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._reports.wording.patient_status import how_far
from ortui._reports.wording.sentences import ward_name


class Call(NamedTuple):
    """One row of the call list: those parties to a case who last heard the same of it."""

    case: Case
    heard: Telling | None
    """None if they have been told nothing."""
    now: Appointment
    parties: tuple[Party, ...]
    people: tuple[str, ...]
    """The parties in words, with those who are told along with them."""
    note: str = ""
    """What else to say, if anything."""
    made: bool = False
    """Then `heard` is this call, and it still holds."""
    puts_back_after_sending: bool = False

    def sentence(self, clock: WallClock) -> str:
        """Such as "C2 (Hernia) in OR1 at 10:40, not 10:00 (waits for a hip set)"."""
        case = self.case
        name = f"{case.id} ({case.procedure})" if case.procedure else case.id
        said = f"{name} {self._change(clock)}"
        if self.note:
            said += f" ({self.note})"
        if self.puts_back_after_sending:
            said = f"Already {how_far(case)}{'' if self.now.off else ', and put back'}: {said}"
        return said

    def _change(self, clock: WallClock) -> str:
        now, was = self.now, self.heard.said if self.heard and not self.made else _NOTHING
        by_a_call = self.heard is not None and self.heard.at is not None
        if now.start is None:
            if was.start is None:
                return self._no_time()
            heard = "they were told" if by_a_call else "it was for"
            return f"{self._no_time()}; {heard} {clock.show(was.start)}"
        where = f"in {room_name(now.room)} "
        if was.off:
            return f"{where}is on again, at {clock.show(now.start)}"
        if was.room and was.room != now.room:
            where = f"moves from {room_name(was.room)} to {room_name(now.room)}, "
        said = f"{where}at {clock.show(now.start)}"
        if was.start is None or was.start == now.start:
            return said
        return f"{said}{'; they were told' if by_a_call else ', not'} {clock.show(was.start)}"

    def _no_time(self) -> str:
        if self.now.moved_to:
            return f"has moved to {self.now.moved_to:%A} {self.now.moved_to}"
        where = f"in {room_name(self.case.room)} " if self.case.room else ""
        if not self.now.off:
            return f"{where}has no time now"
        return f"{where}is {'off the list' if self.case.waiting else 'cancelled'}"


_NOTHING = Appointment(NO_ROOM, None)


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
    others = [room.id for room in day.rooms if room.id in old_rooms and room.id != case.room]
    teams = [Party(PartyRole.TEAM, room) for room in others]
    return party_names(day, case, [*teams, *parties_to(case)])


def party_names(day: Day, case: Case, parties: Collection[Party]) -> tuple[str, ...]:
    """A room's anaesthetist and the departments hear whatever its team does."""

    def named(role: PartyRole) -> list[str]:
        return [party.name for party in parties if party.role is role]

    rooms = named(PartyRole.TEAM)
    usual = {room.id: room.anaesthetist for room in day.rooms}
    own = case.anaesthetist
    anaesthetists = dict.fromkeys(usual.get(room) if own is None else own for room in rooms)
    names = [ward_name(ward) if ward else "the ward" for ward in named(PartyRole.WARD)]
    names += [f"surgeon {name}" for name in named(PartyRole.SURGEON)]
    names += [f"anaesthetist {name}" for name in anaesthetists if name]
    names += [f"{room_name(room)} team" for room in rooms]
    departments = {"radiology": case.xray, "pathology": case.tissue} if rooms else {}
    return (*names, *(name for name, involved in departments.items() if involved))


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
