"""What the wards are told of each patient. Nothing else of a case reaches their pages."""

import datetime as dt
from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._advice.forecast.ready_by import ready_by
from ortui._domain.model.clock import short_date
from ortui._domain.model.day import Case
from ortui._domain.model.names import natural_sort_key
from ortui._domain.model.patient_status import Status
from ortui._domain.model.site import Publish
from ortui._domain.schedule.shared_resources import FAR
from ortui._reports.wording.other_days import LeftOver
from ortui._reports.wording.patient_status import FOR_THE_WARDS

NO_TIME = "no time yet"


class Group(Enum):
    """The parts of a page, in order, with their headings."""

    IN_THEATRE = "In theatre now"
    TO_COME = "Still to come"
    CANCELLED = "Cancelled"
    FINISHED = "Finished"


_GROUPS = {
    Status.IN_THE_ROOM: Group.IN_THEATRE,
    Status.WAITING_FOR_A_BED: Group.IN_THEATRE,
    Status.DONE: Group.FINISHED,
    Status.OFF_THE_LIST: Group.CANCELLED,
}
_STYLES = {
    Status.ON_THE_WARD: "waiting",
    Status.SENT_FOR: "sent_for",
    Status.IN_HOLDING: "in_holding",
    Status.IN_THE_ROOM: "in_theatre",
    Status.WAITING_FOR_A_BED: "no_bed",
    Status.DONE: "finished",
    Status.OFF_THE_LIST: "cancelled",
}
"""Classes of the style sheet."""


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
    status: Status
    when: When
    details: tuple[str, ...]
    """A procedure, reason or note is here only if the site has asked for it."""
    held: str = ""
    """Said in place of the status of a patient who waits for more than their turn."""

    @property
    def group(self) -> Group:
        return _GROUPS.get(self.status, Group.TO_COME)

    @property
    def state(self) -> str:
        return self.held or FOR_THE_WARDS[self.status]

    @property
    def style(self) -> str:
        return "on_hold" if self.held else _STYLES[self.status]


def patients_of(times: ExpectedTimes, carried: Mapping[str, dt.date]) -> list[Patient]:
    """Everyone in the view, in the order of their times; those with none come last."""
    view, patients = times.view, []
    for case in view.day.cases:
        when = _when(times, case, carried.get(case.id))
        patient = _patient(case, when, view.site.publish, view.now)
        if case.status is Status.ON_THE_WARD:
            patient = patient._replace(details=(*_have_ready(times, case), *patient.details))
        if date := view.day.guests.get(case.id):  # today may have another patient with its id
            patient = patient._replace(details=(_from_the_list(date), *patient.details))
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


def _from_the_list(date: dt.date) -> str:
    return f"from the list of {short_date(date)}"


def patient_left_over(left: LeftOver, settings: Publish) -> Patient:
    """A patient who is still waiting on an earlier day's list, and so has no time today."""
    patient = _patient(left.case, When(NO_TIME), settings, FAR)
    return patient._replace(held=f"Waiting since {short_date(left.date)}")


def patient_removed(case: Case, moved_to: dt.date | None, settings: Publish) -> Patient:
    """A patient whom the ward was expecting to go today, and who is no longer on the list."""
    patient = _patient(case, _moved_to(moved_to), settings, FAR)
    return patient._replace(status=Status.OFF_THE_LIST, held="")


def _moved_to(date: dt.date | None) -> When:
    return When("moved to", short_date(date)) if date else When("")


def _patient(case: Case, when: When, settings: Publish, now: int) -> Patient:
    details = (
        case.procedure if settings.procedures else None,
        _reason(case, now) if settings.reasons else None,
        case.note if settings.notes else None,
    )
    room = case.room or ("no room yet" if case.waiting else "no room")
    ward = (case.ward or "").strip()
    held = "On hold" if case.block else ""
    return Patient(case.id, ward, room, case.status, when, tuple(filter(None, details)), held)


def _when(times: ExpectedTimes, case: Case, carried: dt.date | None) -> When:
    if case.status is Status.OFF_THE_LIST or (carried and case.status is Status.DONE):
        return _moved_to(carried)
    if case.status is Status.WAITING_FOR_A_BED:
        return When("surgery is over")
    if case.status is Status.DONE:
        words, minute = "ended", case.actual_end
    elif case.status is Status.IN_THE_ROOM:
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
