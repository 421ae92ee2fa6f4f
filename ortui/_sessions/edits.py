"""From answers to the event, and the words, for each edit of a day's rooms and cases."""

from typing import Any

from ortui._domain.clock import DAY
from ortui._domain.day import Case, Room
from ortui._domain.errors import InputError, RefusedError
from ortui._domain.events import Event
from ortui._sessions.answers import YES, Answers, exact
from ortui._sessions.facts import Built, needs, next_id


def case_answers(case: Case) -> dict[str, str]:
    typed = {"room": case.room, "planned": exact(case.planned), "minutes": str(case.expected)}
    typed |= {"procedure": case.procedure or "", "surgeon": case.surgeon or ""}
    typed |= {name: YES * getattr(case, name) for name in ("xray", "tissue", "complex")}
    return typed | {"deadline": exact(case.deadline)}


def room_answers(room: Room) -> dict[str, str]:
    typed = {"open": exact(room.open), "close": exact(room.close)}
    return typed | {
        "anaesthetist": room.anaesthetist or "",
        "no-emergencies": YES * (not room.takes_emergencies),
    }


def _case_values(answers: Answers, *, elective: bool) -> dict[str, Any]:
    planned = answers.required_time("planned", DAY // 2 + 120) if elective else None
    deadline = answers.time(
        "deadline", (answers.case.reference if planned is None else planned) + 600
    )
    values = {"room": answers.room(), "expected": answers.number("minutes")}
    return needs(answers) | values | {"planned": planned, "deadline": deadline}


def _room_values(answers: Answers) -> dict[str, Any]:
    opens = answers.required_time("open", DAY // 2 - 1)
    return {
        "open": opens,
        "close": answers.required_time("close", opens + DAY // 2 + 1),
        "anaesthetist": answers.text("anaesthetist"),
        "takes_emergencies": not answers.flag("no-emergencies"),
    }


def _edit(answers: Answers, kind: str, old: Case | Room, values: dict[str, Any]) -> Built:
    changed = {name: value for name, value in values.items() if getattr(old, name) != value}
    if not changed:
        raise RefusedError(f"Nothing of {old.id} was changed.")
    return Event(
        kind, answers.now, old.id, changed
    ), f"edit {old.id}: {', '.join(changed).replace('_', ' ')}"


def add_case(answers: Answers) -> Built:
    name, values = next_id(answers, "C"), _case_values(answers, elective=True)
    words = f"add {name} to {values['room']} at {answers.show(values['planned'])}"
    return Event("add_case", answers.now, name, values), words


def edit_case(answers: Answers) -> Built:
    case = answers.case
    answers.typed = case_answers(case) | answers.typed
    if case.emergency and answers.text("planned"):
        raise InputError(f"{case.id} is an emergency, so it has no planned time.")
    return _edit(answers, "edit_case", case, _case_values(answers, elective=not case.emergency))


def remove_case(answers: Answers) -> Built:
    return Event("remove_case", answers.now, answers.case.id), f"remove {answers.case.id}"


def add_room(answers: Answers) -> Built:
    taken = {room.id for room in answers.day.rooms}
    free = next(f"OR{n}" for n in range(1, len(taken) + 2) if f"OR{n}" not in taken)
    name = answers.typed["id"] = answers.text("id") or free
    return Event("add_room", answers.now, name, _room_values(answers)), f"add room {name}"


def edit_room(answers: Answers) -> Built:
    room = answers.day.room(answers.room())
    answers.typed = room_answers(room) | answers.typed
    return _edit(answers, "edit_room", room, _room_values(answers))


def remove_room(answers: Answers) -> Built:
    room = answers.room()
    if used := [case.id for case in answers.day.cases if room in (case.room, *(case.rooms or ()))]:
        raise RefusedError(f"{room} is still needed for {used[0]}. Move or remove its cases first.")
    return Event("remove_room", answers.now, room), f"remove room {room}"
