"""A case as one view sees it."""

from dataclasses import dataclass

from ortui._domain.model.day import Case, Day
from ortui._domain.model.patient_status import IN_PROGRESS, WAITING, Status


@dataclass(frozen=True, slots=True)
class Slot:
    """A case in one view: its status, its start in force, and how long it is taken to last."""

    case: Case
    status: Status
    """The plan and hindsight have every case waiting, whatever is recorded of it."""
    start: int | None
    """In force; None is cancelled."""
    duration: int
    induction: int
    reversal: int
    earliest: int
    anaesthetist: str | None
    fixed: bool
    overdue: bool = False
    """It is in its room past its expected end, or for want of a bed."""

    @property
    def id(self) -> str:
        return self.case.id

    @property
    def position(self) -> int:
        """Where it stands on the time axis, even if cancelled."""
        return self.case.reference if self.start is None else self.start

    @property
    def end(self) -> int:
        return self.position + self.duration

    @property
    def intended(self) -> int:
        return self.case.not_before

    @property
    def procedure_end(self) -> int:
        """Minutes from the start until the surgeon and technician leave and tissue is sent."""
        return self.duration - self.reversal

    @property
    def in_progress(self) -> bool:
        return self.status in IN_PROGRESS

    def changed(self, day: Day, case: Case, start: int | None, duration: int) -> "Slot":
        """The same status with another room, start or length."""
        return make_slot(
            day, case, self.status, start, duration, fixed=self.fixed, overdue=self.overdue
        )

    @property
    def cancellable(self) -> bool:
        return not (self.case.emergency or self.case.deadline is not None or self.case.pinned)


def ready_time(day: Day, case: Case) -> int:
    """When the patient and the surgeon are both there, whatever the room."""
    surgeon = day.people.get(("surgeon", case.surgeon or ""))
    return max(case.ready or 0, case.arrived or 0, surgeon.from_ if surgeon else 0)


def waiting_slot(day: Day, case: Case, start: int | None, duration: int) -> Slot:
    return make_slot(day, case, case.status_before_the_room, start, duration)


def make_slot(
    day: Day,
    case: Case,
    status: Status,
    start: int | None,
    duration: int,
    *,
    fixed: bool = False,
    overdue: bool = False,
) -> Slot:
    """Build a slot, working out its induction, reversal, earliest start and anaesthetist."""
    timing, room = day.site.timing, day.room(case.room)
    induction = min(timing.induction, duration)
    reversal = 0 if overdue else min(timing.reversal, duration - induction)
    if case.no_bed is not None and case.actual_start is not None and status not in WAITING:
        # The surgeon has left, while the anaesthetist stays with the patient until the end.
        operated = min(max(case.no_bed - case.actual_start, induction), duration)
        reversal = duration - operated
    earliest = max(room.open, ready_time(day, case))
    if fixed and case.id in day.guests:  # it started by its own day's hours
        earliest = min(start or 0, 0)
    anaesthetist = room.anaesthetist if case.anaesthetist is None else case.anaesthetist or None
    return Slot(
        case, status, start, duration, induction, reversal, earliest, anaesthetist, fixed, overdue
    )
