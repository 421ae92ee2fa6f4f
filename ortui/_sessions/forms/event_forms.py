"""For each form that records something that happened: its event, and the words for it."""

from dataclasses import replace

from ortui._domain.errors import InputError, RefusedError
from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.decisions import after, decision, room_order
from ortui._domain.events.kinds.case_news import EmergencyArrives, NeedsMoreMinutes, SurgeonChanges
from ortui._domain.events.kinds.case_progress import BackToWard, Cancel, Reinstate, SentFor, Stage
from ortui._domain.events.kinds.journal_notes import HandoverNote, SetAside
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.events.kinds.resource_news import (
    AnaesthetistChanges,
    EquipmentOutOfUse,
    ExtraEquipment,
    NewClosingTime,
    PersonLate,
    Role,
    RoomOutOfUse,
    StaffingChanges,
)
from ortui._domain.events.open_work import STILL_DUE, is_pressing
from ortui._domain.model.clock import DAY, LAST_MINUTE
from ortui._domain.model.day import NO_ROOM, free_id
from ortui._domain.model.partial_fields import CaseFields
from ortui._domain.model.room import room_name
from ortui._domain.model.site import count_at
from ortui._domain.schedule.case_usage import DEPARTMENTS
from ortui._reports import styled_text
from ortui._reports.wording.patient_status import how_far
from ortui._sessions.forms.form_input import FormInput
from ortui._storage import toml_values as v

Built = tuple[AnyEvent, str]
"""An event, and the words for its journal entry."""
TEXTS = ("procedure", "surgeon", "ward", "note")
CASE_FLAGS = ("xray", "tissue", "complex")


def stage_reached(kind: type[Stage], answers: FormInput) -> Built:
    at, case = answers.at(), answers.case
    words = f"{case.id} {kind.verb} at {answers.show(at)}"
    if case.block and case.block.holds_at(at):
        words += f", though blocked ({case.block.reason})"
    if kind is SentFor and _was_held_up_on_the_way(answers, at):
        return SentFor(at, case.id, again=True), f"{words}, a second time"
    return kind(at, case.id), words


def _was_held_up_on_the_way(answers: FormInput, by: int) -> bool:
    sent = answers.case.on_the_way_since
    if sent is None or sent >= by:
        return False
    blocked = [block.since for block in answers.case.blocks]
    return any(sent <= minute <= by for minute in blocked + answers.minutes_reported_not_ready())


def back_to_ward(answers: FormInput) -> Built:
    at, case = answers.at(fact=False), answers.case.id
    return BackToWard(at, case), f"{case} back on the ward at {answers.show(at)}"


def reinstate(answers: FormInput) -> Built:
    at, case = answers.at(fact=False), answers.case.id
    return Reinstate(at, case), f"{case} reinstated at {answers.show(at)}"


def cancel(answers: FormInput) -> Built:
    at, case, reason = answers.at(fact=False), answers.case.id, answers.text("reason")
    words = f"{case} cancelled at {answers.show(at)}"
    return Cancel(at, case, reason), f"{words}: {reason}" if reason else words


def more(answers: FormInput) -> Built:
    case, minutes = answers.case, answers.number("minutes")
    event = NeedsMoreMinutes(answers.at(fact=case.actual_start is not None), case.id, minutes)
    then = case if case.id in answers.day.guests else answers.record.as_of(event.at).case(case.id)
    total = event.new_length(then)
    return event, f"{case.id} needs {minutes} more min, {total} in all"


def ahead_of(minute: int) -> int:
    """A typed time that must lie ahead is taken to be the reading nearest to this minute."""
    return max(minute, 6 * 60) + 6 * 60


def until_too_soon(answers: FormInput, until: int, begin: int) -> InputError:
    """A time that has just passed may be a slip, so it is not taken for tomorrow's unasked."""
    words = f"must be after {answers.show(begin)}."
    if 0 <= until < DAY:
        words += f" For the next day, type {answers.show(until)}+1."
    return InputError.about("until", words)


def next_id(answers: FormInput, letter: str) -> str:
    own = answers.day.without_guests()
    guests = answers.record.suite.guests(own).values()
    taken = {*answers.system.used_ids, *(guest.case.id for guest in guests)}
    answers.typed["id"] = answers.text("id") or free_id(letter, len(own.cases) + 1, taken)
    return answers.typed["id"]


def description(answers: FormInput) -> CaseFields:
    """The fields that the forms for a case and for an emergency share."""
    return CaseFields(
        procedure=answers.text("procedure"),
        surgeon=answers.text("surgeon"),
        ward=answers.text("ward"),
        note=answers.text("note"),
        xray=answers.flag("xray"),
        tissue=answers.flag("tissue"),
        complex=answers.flag("complex"),
        needs=answers.needs(),
    )


def emergency(answers: FormInput) -> Built:
    at, name, day = answers.at(), next_id(answers, "E"), answers.day
    deadline = answers.time("deadline", at + 10 * 60)
    if deadline is None and answers.text("urgency"):
        classes = vars(day.site.urgency)
        deadline = min(at + classes[answers.choice("urgency", tuple(classes))], LAST_MINUTE)
    allowed = answers.rooms()
    values = description(answers) | {"expected": answers.number("minutes"), "deadline": deadline}
    values |= {"rooms": allowed, "skip_holding": answers.flag("skip-holding")}
    if (ready := answers.time("not-before", ahead_of(at))) is not None:
        values["ready"] = ready
    if answers.flag("unplaced"):
        if answers.text("room"):
            raise InputError.about(
                "room", "cannot be given for an unplaced emergency. Leave one out."
            )
        room = NO_ROOM
    elif answers.text("room"):
        room = answers.room()
    elif rooms := allowed or [room.id for room in day.rooms if room.takes_emergencies]:
        room = _best_room(answers, EmergencyArrives(at, name, values | {"room": rooms[0]}))
    else:
        raise RefusedError("No room takes emergencies. Name one.")
    answers.typed["room"] = room
    by = ", no urgency given" if deadline is None else f", deadline {answers.show(deadline)}"
    if ready is not None:
        by += f", not before {answers.show(ready)}"
    where = f"for {room}" if room else "with no room yet"
    words = f"emergency {name} arrived at {answers.show(at)} {where}, {values['expected']} min{by}"
    return EmergencyArrives(at, name, values | {"room": room}), words


def _best_room(answers: FormInput, arrival: EmergencyArrives) -> str:
    from ortui._advice.advice import advise
    from ortui._simulation.first_free import first_free

    now = max(answers.now, arrival.at) if answers.today else arrival.at
    view = replace(answers.record, events=(*answers.record.events, arrival)).view(now)
    if answers.advice_inputs is None:
        return first_free(view, arrival.case, set())[1].move.room
    advice = advise(view, answers.advice_inputs, afresh=True)
    rooms = {move.case: move.room for move in advice.plan.moves}
    return rooms.get(arrival.case, arrival.fields["room"])


def place(answers: FormInput) -> Built:
    """Give a waiting case a room. An emergency goes ahead of that room's electives."""
    case, room, at = answers.case, answers.room(), answers.at(fact=False)
    if not case.waiting:
        raise RefusedError(f"{case.id} is no longer waiting, so it cannot be placed.")
    if at < (case.arrived or 0):
        raise RefusedError(f"{case.id} did not arrive until {answers.show(case.reference)}.")
    event = Reschedule(at, rooms={case.id: room})
    view = answers.record.view(max(at, 0))
    if not view.day.find(case.id):  # it was left over from an earlier day, so it goes last
        ends = (slot.end for slot in view.by_room[room] if slot.start is not None)
        start = max(at, view.day.room(room).open, *ends)
        event = replace(event, starts={case.id: start})
        return event, f"place {case.id} last in {room_name(room)}"
    view = after(view, event)
    if case.emergency and case.id in view.slots:
        others = [slot for slot in view.queue(room) if slot.id != case.id]
        order = sorted([*others, view.slots[case.id]], key=lambda slot: not slot.case.emergency)
        event = replace(decision(view, {room: room_order(order)}), at=at, rooms=event.rooms)
    elif view.queues[room] == (case.id,) and case.not_before < at:
        event = replace(event, starts={case.id: at})  # or the room would seem to have idled
    return event, f"place {case.id} in {room_name(room)}"


def set_aside(answers: FormInput) -> Built:
    case = answers.case
    if not case.waiting:
        raise RefusedError(f"{case.id} is not waiting, so there is nothing to set aside.")
    if is_pressing(case):
        raise RefusedError(f"{case.id} is still owed a time. Record its start, or cancel it.")
    sent = case.on_the_way_since
    if sent is not None and answers.now < sent + STILL_DUE:
        raise RefusedError(f"{case.id} is {how_far(case)}. Record its start, or cancel it.")
    if case.id not in answers.day.guests and answers.now < DAY:
        raise RefusedError(f"{case.id}'s day is not over. Record its start, or cancel it.")
    at = answers.at(fact=False)
    return SetAside(at, case.id), f"set {case.id} aside, with no start on record"


def handover_note(answers: FormInput) -> Built:
    text = answers.text("text") or ""
    words = f"note for the next shift: {text}" if text else "clear the note for the next shift"
    return HandoverNote(answers.now, text), words


def close(answers: FormInput) -> Built:
    room, at = answers.day.room(answers.room()), answers.at(fact=False)
    until = answers.required_time("until", room.close + 2 * 60)
    return NewClosingTime(at, room.id, until), f"{room.id} closes at {answers.show(until)}"


def _from(answers: FormInput, at: int) -> int:
    begin = answers.time("from", ahead_of(at) - 3 * 60)
    return at if begin is None else begin


def _period(answers: FormInput, at: int, *, open_ended: bool = False) -> tuple[int, int]:
    begin = _from(answers, at)
    if open_ended and not answers.text("until"):
        return begin, LAST_MINUTE
    until = answers.required_time("until", ahead_of(begin))
    if until <= begin:
        raise until_too_soon(answers, until, begin)
    return begin, until


def out_of_use(answers: FormInput) -> Built:
    room, at = answers.room(), answers.at(fact=False)
    begin, until = _period(answers, at)
    words = f"{room} is out of use {answers.show(begin)}-{answers.show(until)}"
    return RoomOutOfUse(at, room, begin, until), words


def item_out(answers: FormInput) -> Built:
    name, at = answers.item(), answers.at(fact=False)
    begin, until = _period(answers, at, open_ended=True)
    count = answers.number("count", v.whole(1, 10_000)) if answers.text("count") else 1
    roster = next(item.count for item in answers.day.site.equipment if item.id == name)
    times = (begin, *(time for time, _ in roster if begin < time < until))
    if count > (most := max(count_at(roster, time) for time in times)):
        raise RefusedError(f"{name}: only {most} in use then, so {count} cannot be taken out.")
    ends = "for the rest of the day" if until == LAST_MINUTE else f"until {answers.show(until)}"
    words = f"{name}: {count} out of use from {answers.show(begin)} {ends}"
    return EquipmentOutOfUse(at, name, begin, until, count), words


def stay_on(answers: FormInput) -> Built:
    name, at = answers.item(), answers.at(fact=False)
    begin, until = _period(answers, at)
    count = answers.number("count", v.whole(1, 10_000)) if answers.text("count") else 1
    words = f"{name}: {count} more from {answers.show(begin)} until {answers.show(until)}"
    return ExtraEquipment(at, name, begin, until, count), words


def _late(answers: FormInput, role: Role, known: list[str | None]) -> Built:
    name, at = (
        answers.choice("name", tuple(dict.fromkeys(filter(None, known)))),
        answers.at(fact=False),
    )
    until = answers.required_time("until", ahead_of(at))
    if until <= at:
        raise until_too_soon(answers, until, at)
    words = f"{role} {name} is late until {answers.show(until)}"
    return PersonLate(at, role, name, until), words


def surgeon_late(answers: FormInput) -> Built:
    return _late(answers, "surgeon", [case.surgeon for case in answers.day.cases])


def anaesthetist_late(answers: FormInput) -> Built:
    day = answers.day
    return _late(
        answers,
        "anaesthetist",
        [*(r.anaesthetist for r in day.rooms), *(c.anaesthetist for c in day.cases)],
    )


def surgeon(answers: FormInput) -> Built:
    case, name, rest = answers.case, answers.required("name"), answers.flag("all")
    words = f"surgeon {name} takes {case.id}"
    if rest and case.surgeon:
        words += f" and the rest of {case.surgeon}'s list"
    return SurgeonChanges(answers.at(fact=False), case.id, name, rest), words


def anaesthetist(answers: FormInput) -> Built:
    room, name = answers.room(), answers.required("name")
    event = AnaesthetistChanges(answers.at(fact=False), room, name)
    return event, f"anaesthetist {name} takes over {room}"


def staff(answers: FormInput) -> Built:
    department, at = answers.choice("department", DEPARTMENTS), answers.at(fact=False)
    count, begin = answers.number("count", v.COUNT), _from(answers, at)
    who = styled_text.count(count, "technician" if department == "radiology" else "nurse")
    words = f"{department} has {who} from {answers.show(begin)}"
    return StaffingChanges(at, department, begin, count), words
