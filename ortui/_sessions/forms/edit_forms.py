"""For each form that adds, edits or removes a case or room: its event, and the words for it."""

from ortui._domain.errors import InputError, RefusedError
from ortui._domain.events.kinds.edits import (
    AddCase,
    AddRoom,
    EditCase,
    EditRoom,
    RemoveCase,
    RemoveRoom,
)
from ortui._domain.model.clock import DAY
from ortui._domain.model.day import NO_ROOM, Case
from ortui._domain.model.partial_fields import CaseFields, RoomFields, differing
from ortui._domain.model.room import Room
from ortui._domain.upstream.day_file_edits import field_changes
from ortui._sessions.forms.event_forms import CASE_FLAGS, TEXTS, Built, description, next_id
from ortui._sessions.forms.form_input import YES, FormInput, exact


def _ticked(value: bool) -> str:
    return YES if value else ""


def case_answers(case: Case) -> dict[str, str]:
    typed = {"room": case.room, "planned": exact(case.planned), "minutes": str(case.expected)}
    typed |= {name: getattr(case, name) or "" for name in TEXTS}
    typed |= {name: _ticked(getattr(case, name)) for name in CASE_FLAGS}
    return typed | {"needs": ", ".join(case.needs), "deadline": exact(case.deadline)}


def room_answers(room: Room) -> dict[str, str]:
    return {
        "open": exact(room.open),
        "close": exact(room.close),
        "anaesthetist": room.anaesthetist or "",
        "group": room.group or "",
        "no-emergencies": _ticked(not room.takes_emergencies),
    }


def _case_values(answers: FormInput, case: Case | None = None) -> CaseFields:
    if case and case.emergency:
        planned, reference = None, case.reference
    else:
        planned = reference = answers.planned(case)
    stays_unplaced = case and case.unplaced and not answers.text("room")
    return description(answers) | {
        "room": NO_ROOM if stays_unplaced else answers.room(),
        "expected": answers.number("minutes"),
        "planned": planned,
        "deadline": answers.time("deadline", reference + 10 * 60),
    }


def _room_values(answers: FormInput) -> RoomFields:
    opens = answers.required_time("open", DAY // 2 - 1)
    return {
        "open": opens,
        "close": answers.required_time("close", opens + DAY // 2 + 1),
        "anaesthetist": answers.text("anaesthetist"),
        "group": answers.text("group"),
        "takes_emergencies": not answers.flag("no-emergencies"),
    }


def _edit_words(answers: FormInput, old: Case | Room, fields: CaseFields | RoomFields) -> str:
    """Such as "edit C01: room OR1 to OR2". It refuses an edit that changes nothing."""
    changes = field_changes(answers.day, old, fields)
    if not changes:
        raise RefusedError(f"Nothing of {old.id} was changed.")
    return f"edit {old.id}: {', '.join(changes)}"


def add_case(answers: FormInput) -> Built:
    name, values = next_id(answers, "C"), _case_values(answers)
    words = f"add {name} to {values['room']} at {answers.show(values['planned'] or 0)}"
    return AddCase(answers.now, name, values), words


def edit_case(answers: FormInput) -> Built:
    case = answers.case
    standing = case_answers(case)
    # A whole form repeats every value. One that is given alone is meant, even if unchanged.
    insisted = set() if standing.keys() <= answers.typed.keys() else set(answers.typed)
    answers.typed = standing | answers.typed
    if case.emergency and answers.text("planned"):
        raise InputError(f"{case.id} is an emergency, so it has no planned time.")
    fields = differing(case, _case_values(answers, case))
    # A new booked length or planned time does away with any revision of the old one.
    if "expected" in fields or "minutes" in insisted:
        fields["estimate"] = None
    if "planned" in fields or "planned" in insisted:
        fields["intended"] = None
    return EditCase(answers.now, case.id, fields), _edit_words(answers, case, fields)


def remove_case(answers: FormInput) -> Built:
    return RemoveCase(answers.now, answers.case.id), f"remove {answers.case.id}"


def add_room(answers: FormInput) -> Built:
    taken = {room.id for room in answers.day.rooms}
    free = next(f"OR{n}" for n in range(1, len(taken) + 2) if f"OR{n}" not in taken)
    name = answers.typed["id"] = answers.text("id") or free
    return AddRoom(answers.now, name, _room_values(answers)), f"add room {name}"


def edit_room(answers: FormInput) -> Built:
    room = answers.day.room(answers.room())
    answers.typed = room_answers(room) | answers.typed
    fields = differing(room, _room_values(answers))
    return EditRoom(answers.now, room.id, fields), _edit_words(answers, room, fields)


def remove_room(answers: FormInput) -> Built:
    room = answers.room()
    if used := [case.id for case in answers.day.cases if room in (case.room, *(case.rooms or ()))]:
        raise RefusedError(f"{room} is still needed for {used[0]}. Move or remove its cases first.")
    return RemoveRoom(answers.now, room), f"remove room {room}"
