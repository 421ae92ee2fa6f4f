"""What the wards are told of each patient. Nothing else of a case reaches their pages."""

import datetime as dt
from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._advice.forecast.ready_by import ready_by
from ortui._domain.model.day import Case
from ortui._domain.model.names import natural_sort_key
from ortui._domain.model.site import Publish
from ortui._domain.schedule.shared_resources import FAR

NO_TIME = "no time yet"


class Group(Enum):
    """The parts of a page, in order, with their headings."""

    IN_THEATRE = "In theatre now"
    TO_COME = "Still to come"
    CANCELLED = "Cancelled"
    FINISHED = "Finished"


class PatientState(Enum):
    """Its name is its class in the style sheet, and its value is what a page says."""

    WAITING = "Waiting"
    SENT_FOR = "Sent for"
    IN_HOLDING = "In holding"
    ON_HOLD = "On hold"
    LEFT_OVER = "Waiting since yesterday"
    IN_THEATRE = "In theatre"
    NO_BED = "Waiting for a bed"
    FINISHED = "Finished"
    CANCELLED = "Cancelled"

    @property
    def group(self) -> Group:
        if self in (PatientState.IN_THEATRE, PatientState.NO_BED):
            return Group.IN_THEATRE
        if self is PatientState.CANCELLED:
            return Group.CANCELLED
        return Group.FINISHED if self is PatientState.FINISHED else Group.TO_COME


class When(NamedTuple):
    """Such as "starts about" and "10:40"."""

    words: str
    time: str = ""
    order: int = FAR


class Patient(NamedTuple):
    case: str
    ward: str
    """Empty if the case names none."""
    room: str
    state: PatientState
    when: When
    details: tuple[str, ...]
    """A procedure, reason or note is here only if the site has asked for it."""


def patients_of(times: ExpectedTimes, carried: Mapping[str, dt.date]) -> list[Patient]:
    """Everyone in the view, in the order of their times; those with none come last."""
    view, patients = times.view, []
    for case in view.day.cases:
        state = _state(case)
        when = _when(times, case, state, carried.get(case.id))
        patient = _patient(case, state, when, view.site.publish, view.now)
        if state is PatientState.WAITING:
            patient = patient._replace(details=(*_have_ready(times, case), *patient.details))
        if case.id in view.day.overnight_cases:  # today may have another patient with its id
            patient = patient._replace(details=("from yesterday's list", *patient.details))
        patients.append(patient)
    return sorted(patients, key=lambda p: (p.when.order, natural_sort_key(p.room)))


def _have_ready(times: ExpectedTimes, case: Case) -> list[str]:
    """A ward that went by the expected start would make half of the cases late."""
    start, ready = times.start(case.id), ready_by(times, case.id)
    if start is None or ready is None or start - ready < SMALL_SHIFT:
        return []
    if ready <= times.view.now:
        return ["have ready now"]
    return [f"have ready by {times.view.day.clock.show(ready)}"]


def patient_left_over(case: Case, settings: Publish) -> Patient:
    """A patient who is still waiting on yesterday's list, and so has no time today."""
    return _patient(case, PatientState.LEFT_OVER, When(NO_TIME), settings, FAR)


def _patient(case: Case, state: PatientState, when: When, settings: Publish, now: int) -> Patient:
    details = (
        case.procedure if settings.procedures else None,
        _reason(case, now) if settings.reasons else None,
        case.note if settings.notes else None,
    )
    room = case.room or ("no room yet" if case.waiting else "no room")
    ward = (case.ward or "").strip()
    return Patient(case.id, ward, room, state, when, tuple(filter(None, details)))


def _state(case: Case) -> PatientState:
    if case.cancelled is not None:
        return PatientState.CANCELLED
    if case.actual_end is not None:
        return PatientState.FINISHED
    if case.actual_start is not None:
        return PatientState.IN_THEATRE if case.no_bed is None else PatientState.NO_BED
    if case.block:
        return PatientState.ON_HOLD
    if case.in_holding is not None:
        return PatientState.IN_HOLDING
    return PatientState.WAITING if case.sent_for is None else PatientState.SENT_FOR


def _when(times: ExpectedTimes, case: Case, state: PatientState, carried: dt.date | None) -> When:
    if state is PatientState.CANCELLED:
        return When("moved to", f"{carried:%a} {carried.day} {carried:%b}") if carried else When("")
    if state is PatientState.NO_BED:
        return When("surgery is over")
    if state is PatientState.FINISHED:
        words, minute = "ended", case.actual_end
    elif state is PatientState.IN_THEATRE:
        words, minute = "ends about", times.end(case.id)
    else:
        words, minute = "starts about", times.start(case.id)
    if minute is None:
        return When(NO_TIME)
    return When(words, times.view.day.clock.show(minute), minute)


def _reason(case: Case, now: int) -> str | None:
    """Why it is cancelled or held up now."""
    if case.cancelled is not None:
        return case.cancel_reason
    if case.waiting:
        return next((block.reason for block in case.blocks if block.holds_at(now)), None)
    return case.no_bed_reason if case.actual_end is None else None
