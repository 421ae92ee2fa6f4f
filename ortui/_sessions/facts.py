"""From answers to the event, and the words, for each thing that can happen in a day."""

from typing import Any

from ortui._domain.clock import LAST_MINUTE
from ortui._domain.decisions import after
from ortui._domain.errors import InputError, RefusedError
from ortui._domain.events import Event
from ortui._domain.usage import DEPARTMENTS
from ortui._files import values as v
from ortui._reports import lines
from ortui._sessions.answers import Answers

Built = tuple[Event, str]


def _on_case(answers: Answers, kind: str, verb: str, *, fact: bool) -> Built:
    at, name = answers.at(fact=fact), answers.case.id
    return Event(kind, at, name), f"{name} {verb} at {answers.show(at)}"


def start(answers: Answers) -> Built:
    return _on_case(answers, "start", "started", fact=True)


def end(answers: Answers) -> Built:
    return _on_case(answers, "end", "ended", fact=True)


def cancel(answers: Answers) -> Built:
    return _on_case(answers, "cancel", "cancelled", fact=False)


def reinstate(answers: Answers) -> Built:
    return _on_case(answers, "reinstate", "reinstated", fact=False)


def more(answers: Answers) -> Built:
    """For a running case the minutes count from now; for a waiting one they add to its length."""
    case, minutes = answers.case, answers.number("minutes")
    at = answers.at(fact=case.actual_start is not None)
    so_far = (
        case.estimate or case.expected
        if case.actual_start is None
        else max(at - case.actual_start, 0)
    )
    estimate = min(so_far + minutes, LAST_MINUTE)
    words = f"{case.id} needs {minutes} more min, {estimate} in all"
    return Event("estimate", at, case.id, {"estimate": estimate}), words


def not_ready(answers: Answers) -> Built:
    at, name = answers.at(fact=False), answers.case.id
    until = answers.required_time("until", _ahead_of(at))
    return Event(
        "ready", at, name, {"ready": until}
    ), f"{name} is not ready until {answers.show(until)}"


def _ahead_of(minute: int) -> int:
    """What a time that is meant to be to come is read as nearest to."""
    return max(minute, 6 * 60) + 6 * 60


def next_id(answers: Answers, letter: str) -> str:
    taken = {case.id for case in answers.day.cases}
    names = (f"{letter}{number:02}" for number in range(len(taken) + 1, 2 * len(taken) + 2))
    answers.typed["id"] = answers.text("id") or next(name for name in names if name not in taken)
    return answers.typed["id"]


def needs(answers: Answers) -> dict[str, Any]:
    found: dict[str, Any] = {name: answers.text(name) for name in ("procedure", "surgeon")}
    return found | {name: answers.flag(name) for name in ("xray", "tissue", "complex")}


def emergency(answers: Answers) -> Built:
    at, name, day = answers.at(), next_id(answers, "E"), answers.day
    deadline = answers.time("deadline", at + 10 * 60)
    if deadline is None and answers.text("urgency"):
        classes = vars(day.site.urgency)
        deadline = min(at + classes[answers.choice("urgency", tuple(classes))], LAST_MINUTE)
    allowed = answers.rooms()
    values = needs(answers) | {"expected": answers.number("minutes"), "deadline": deadline}
    values |= {"rooms": allowed, "skip_holding": answers.flag("skip-holding")}
    if answers.text("room"):
        room = answers.room()
    elif rooms := allowed or [room.id for room in day.rooms if room.takes_emergencies]:
        room = _best_room(answers, Event("emergency", at, name, values | {"room": rooms[0]}))
    else:
        raise RefusedError("No room takes emergencies. Name one.")
    answers.typed["room"] = room
    by = "" if deadline is None else f", deadline {answers.show(deadline)}"
    words = (
        f"emergency {name} arrived at {answers.show(at)} for {room}, {values['expected']} min{by}"
    )
    return Event("emergency", at, name, values | {"room": room}), words


def _best_room(answers: Answers, arrival: Event) -> str:
    from ortui._advice.advice import Forecast

    now = max(answers.now, arrival.at) if answers.today else arrival.at
    view = after(answers.record.view(now), arrival)
    return Forecast(view).placements(arrival.subject)[0].room


def close(answers: Answers) -> Built:
    room, at = answers.day.room(answers.room()), answers.at(fact=False)
    until = answers.required_time("until", room.close + 2 * 60)
    return Event(
        "close", at, room.id, {"close": until}
    ), f"{room.id} closes at {answers.show(until)}"


def _from(answers: Answers, at: int) -> int:
    begin = answers.time("from", _ahead_of(at) - 3 * 60)
    return at if begin is None else begin


def out_of_use(answers: Answers) -> Built:
    room, at = answers.room(), answers.at(fact=False)
    begin = _from(answers, at)
    until = answers.required_time("until", _ahead_of(begin))
    if until <= begin:
        raise InputError(f"'until' must be after {answers.show(begin)}.")
    words = f"{room} is out of use {answers.show(begin)}-{answers.show(until)}"
    return Event("unavailable", at, room, {"role": "room", "from": begin, "until": until}), words


def _late(answers: Answers, role: str, known: list[str | None]) -> Built:
    name, at = (
        answers.choice("name", tuple(dict.fromkeys(filter(None, known)))),
        answers.at(fact=False),
    )
    until = answers.required_time("until", _ahead_of(at))
    if until <= at:
        raise InputError(f"'until' must be after {answers.show(at)}.")
    words = f"{role} {name} is late until {answers.show(until)}"
    return Event("late", at, name, {"role": role, "until": until}), words


def surgeon_late(answers: Answers) -> Built:
    return _late(answers, "surgeon", [case.surgeon for case in answers.day.cases])


def anaesthetist_late(answers: Answers) -> Built:
    day = answers.day
    return _late(
        answers,
        "anaesthetist",
        [*(r.anaesthetist for r in day.rooms), *(c.anaesthetist for c in day.cases)],
    )


def surgeon(answers: Answers) -> Built:
    case, name, rest = answers.case, answers.required("name"), answers.flag("all")
    words = f"surgeon {name} takes {case.id}" + f" and the rest of {case.surgeon}'s list" * rest
    return Event("surgeon", answers.at(fact=False), case.id, {"surgeon": name, "rest": rest}), words


def anaesthetist(answers: Answers) -> Built:
    room, name = answers.room(), answers.required("name")
    event = Event("anaesthetist", answers.at(fact=False), room, {"anaesthetist": name})
    return event, f"anaesthetist {name} takes over {room}"


def staff(answers: Answers) -> Built:
    department, at = answers.choice("department", DEPARTMENTS), answers.at(fact=False)
    count, begin = answers.number("count", v.COUNT), _from(answers, at)
    who = lines.count(count, "technician" if department == "radiology" else "nurse")
    words = f"{department} has {who} from {answers.show(begin)}"
    return Event("staff", at, department, {"from": begin, "count": count}), words
