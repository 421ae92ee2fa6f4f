"""The forms for a patient who is not ready, ready again, waiting for a bed or for a room."""

from ortui._domain.errors import RefusedError
from ortui._domain.events.kinds.edits import EditRoom
from ortui._domain.events.kinds.hold_ups import Blocked, NoBed, NotReadyUntil, Ready
from ortui._domain.model.room import room_name
from ortui._reports.wording.patient_status import how_far
from ortui._sessions.forms.event_forms import Built, ahead_of, until_too_soon
from ortui._sessions.forms.form_input import FormInput

NO_REASON = "no reason given"


def _reason(answers: FormInput, usual: tuple[str, ...]) -> str | None:
    """Spelt as the site lists it, if it does, so that minutes lost add up under one heading."""
    typed = answers.text("reason")
    if typed is None:
        return None
    return next((reason for reason in usual if reason.casefold() == typed.casefold()), typed)


def not_ready(answers: FormInput) -> Built:
    at, case = answers.at(fact=False), answers.case.id
    reason = _reason(answers, answers.day.site.reasons.blocked)
    until = answers.time("until", ahead_of(at))
    if until is None:
        reason = reason or NO_REASON
        return Blocked(at, case, reason), f"{case} blocked from {answers.show(at)}: {reason}"
    if answers.today and until < at:
        raise until_too_soon(answers, until, at)
    words = f"{case} is not ready until {answers.show(until)}"
    return NotReadyUntil(at, case, until, reason), f"{words}: {reason}" if reason else words


def ready(answers: FormInput) -> Built:
    at, case = answers.at(fact=False), answers.case
    words = f"{case.id} ready at {answers.show(at)}"
    return Ready(at, case.id), f"{words}, and still {how_far(case)}" if case.on_the_way else words


def no_bed(answers: FormInput) -> Built:
    at, case = answers.at(), answers.case.id
    reason = _reason(answers, answers.day.site.reasons.no_bed)
    words = f"{case} waiting for a bed from {answers.show(at)}"
    return NoBed(at, case, reason), f"{words}: {reason}" if reason else words


def open_room(answers: FormInput) -> Built:
    """Open a room before its usual hours, for an emergency."""
    room, at = answers.day.room(answers.room()), answers.at(fact=False)
    opens = answers.time("from", at)
    opens = at if opens is None else opens
    if opens >= room.open:
        raise RefusedError(f"{room.id} is already open from {answers.show(room.open)}.")
    words = f"open {room_name(room.id)} from {answers.show(opens)}, not {answers.show(room.open)}"
    return EditRoom(at, room.id, {"open": opens}), words
