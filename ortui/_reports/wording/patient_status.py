"""A patient's status in words: for the board, for the wards, and in exported tables."""

from ortui._domain.model.day import Case
from ortui._domain.model.patient_status import IN_PROGRESS, ON_THE_WAY, Status
from ortui._domain.schedule.slot import Slot

NO_BED = "no bed"
NO_ROOM_YET = "no room"
BLOCKED = "blocked"
OVERRUNNING = "overrunning"

ON_THE_BOARD = {
    Status.ON_THE_WARD: "waiting",
    Status.SENT_FOR: "sent for",
    Status.IN_HOLDING: "in holding",
    Status.IN_THE_ROOM: "running",
    Status.WAITING_FOR_A_BED: NO_BED,
    Status.DONE: "done",
    Status.OFF_THE_LIST: "cancelled",
}
FOR_THE_WARDS = {
    Status.ON_THE_WARD: "Waiting",
    Status.SENT_FOR: "Sent for",
    Status.IN_HOLDING: "In holding",
    Status.IN_THE_ROOM: "In theatre",
    Status.WAITING_FOR_A_BED: "Waiting for a bed",
    Status.DONE: "Finished",
    Status.OFF_THE_LIST: "Cancelled",
}


def stage(status: Status, *, overdue: bool = False) -> str:
    """One of the five words that exports store and that themes colour by."""
    if status in IN_PROGRESS:
        return OVERRUNNING if overdue else ON_THE_BOARD[Status.IN_THE_ROOM]
    return ON_THE_BOARD[Status.ON_THE_WARD if status in ON_THE_WAY else status]


def stage_of(slot: Slot) -> str:
    return stage(slot.status, overdue=slot.overdue)


def progress(slot: Slot) -> str | None:
    """What its stage leaves unsaid of where the patient is."""
    if slot.status is Status.IN_THE_ROOM and slot.case.closing is not None:
        return "closing"
    if slot.status in (*ON_THE_WAY, Status.WAITING_FOR_A_BED):
        return ON_THE_BOARD[slot.status]
    return None


def how_far(case: Case) -> str | None:
    """Such as "in holding", even if it is now off the list; None if it never left the ward."""
    status = case.status_before_the_room
    return ON_THE_BOARD[status] if status in ON_THE_WAY else None


def waits_for(case: Case) -> str:
    """Why a patient is listed under the chart."""
    if case.block:
        return BLOCKED
    return NO_BED if case.status is Status.WAITING_FOR_A_BED else NO_ROOM_YET


def status_without_slot(case: Case) -> str:
    if case.status is Status.OFF_THE_LIST:
        return ON_THE_BOARD[case.status]
    return BLOCKED if case.block else "unplaced"
