"""The fields of each form that records something, and what they start out as."""

from collections.abc import Mapping, Sequence
from functools import partial

from ortui._domain.errors import InputError
from ortui._domain.model.day import Case, Day
from ortui._domain.model.room import Room
from ortui._domain.schedule.case_usage import DEPARTMENTS
from ortui._domain.schedule.view import View
from ortui._sessions.forms import edit_forms
from ortui._sessions.forms.form_input import FormInput, exact
from ortui._sessions.forms.form_table import FLAGS, FORMS, LABELS, TIMES
from ortui._sessions.forms.typed_times import parse_exact
from ortui._sessions.live.live_session import LiveSession
from ortui._storage import toml_values as v
from ortui._tui.widgets.form_fields import FormField

_NUMBERS = {"minutes": v.DURATION, "count": v.COUNT}
_COMMON_REASONS = (
    "no time left",
    "no bed",
    "patient unfit",
    "patient did not come",
    "patient declined",
    "no longer needed",
    "staff unavailable",
    "equipment unavailable",
    "made way for an emergency",
)
_HINTS = {
    ("emergency", "room"): "empty to choose from the best ones next, or to leave it in the queue",
    ("not-ready", "until"): "empty if nobody knows: it is then blocked",
    ("not-ready", "reason"): "why the patient is not ready",
    ("no-bed", "reason"): "which bed is lacking",
    ("emergency", "urgency"): "it sets the deadline",
    ("staff", "department"): "",
    ("staff", "count"): "nurses, or technicians for radiology",
    ("item-out", "until"): "empty for the rest of the day",
    ("stay-on", "count"): "how many more than the roster has; empty for one",
    ("item-out", "count"): "empty for one",
    ("carry", "room"): "empty for the same room",
    ("carry", "planned"): "empty for the end of that room's list",
}


def _answers(live: LiveSession, key: str, text: str) -> FormInput:
    return FormInput(live.snapshot.record, live.now, live.today, {key: text})


def _minute_of(live: LiveSession, key: str, text: str) -> int | None:
    minute = parse_exact(text)
    return _answers(live, key, text).time(key, live.now) if minute is None else minute


def _check(live: LiveSession, key: str, text: str) -> None:
    """Raise InputError if the text is no number or time. The rest is checked on submitting."""
    if not text.strip():
        return
    answers = _answers(live, key, text)
    try:
        answers.number(key, _NUMBERS[key]) if key in _NUMBERS else answers.time(key, live.now)
    except InputError as error:
        raise InputError(error.reason if error.field == key else error.message) from None


def _suggestions(day: Day, form: str, key: str) -> list[str]:
    if key == "name":
        key = form.removesuffix("-late")
    held_up = {"not-ready": day.site.reasons.blocked, "no-bed": day.site.reasons.no_bed}
    known: dict[str, Sequence[str | None]] = {
        "surgeon": [case.surgeon for case in day.cases],
        "anaesthetist": [r.anaesthetist for r in day.rooms] + [c.anaesthetist for c in day.cases],
        "procedure": [case.procedure for case in day.cases],
        "ward": [case.ward for case in day.cases],
        "reason": held_up.get(form) or [*(c.cancel_reason for c in day.cases), *_COMMON_REASONS],
        "room": [room.id for room in day.rooms],
        "rooms": [room.id for room in day.rooms],
        "group": [room.group for room in day.rooms],
        "needs": [item.id for item in day.site.equipment],
        "to": [case.id for case in day.cases],
    }
    return [each for each in known.get(key, ()) if each]


def _choices(day: Day, key: str) -> list[tuple[str, str]]:
    if key == "urgency":
        classes = vars(day.site.urgency).items()
        return [(f"{name}: within {minutes} min", name) for name, minutes in classes]
    names = {"department": DEPARTMENTS, "item": [item.id for item in day.site.equipment]}
    return [(name, name) for name in names.get(key, ())]


def fields_of(live: LiveSession, form: str, known: Mapping[str, str]) -> list[FormField]:
    """Return a form's fields, filled from `known`, with the day's names as suggestions."""
    day, fields = live.view.day, []
    for key in sorted(FORMS[form].fields, key=lambda key: key != FORMS[form].typed_first):
        text = known.get(key, "")
        if key == "unplaced" or (key == "needs" and not day.site.equipment):
            continue
        if key in TIMES and (minute := _minute_of(live, key, text)) is not None:
            text = day.clock.show(minute)
        label, hint = LABELS.get(key, (key.title(), "930, 9:30 or 9.30" if key in TIMES else ""))
        field = FormField(
            key,
            label,
            text,
            _HINTS.get((form, key), hint),
            flag=key in FLAGS,
            choices=_choices(day, key),
            suggestions=_suggestions(day, form, key),
            check=partial(_check, live, key) if key in (*TIMES, *_NUMBERS) else None,
        )
        fields.append(field)
    return fields


def _after_the_last(view: View, room: Room) -> dict[str, str]:
    slots, turnover = view.by_room[room.id], view.site.timing.turnover
    ends = (slot.end + turnover for slot in slots if slot.start is not None)
    free = max([room.open, view.free[room.id], *ends])
    surgeon = slots[-1].case.surgeon if slots else None
    return {"room": room.id, "planned": exact(free), "surgeon": surgeon or ""}


def about_room(view: View, form: str, room: Room) -> dict[str, str]:
    """Return the values that a form starts with when it is opened on this room."""
    if form == "add-case":
        return _after_the_last(view, room)
    if form == "edit-room":
        return edit_forms.room_answers(room) | {"room": room.id}
    if form == "anaesthetist-late":
        return {"name": room.anaesthetist or ""}
    return {"room": room.id}


def about_case(form: str, case: Case) -> dict[str, str]:
    """Return the values that a form starts with when it is opened on this case."""
    if form == "edit-case":
        return {"case": case.id, **edit_forms.case_answers(case)}
    if form == "surgeon-late":
        return {"name": case.surgeon or ""}
    return {"case": case.id}
