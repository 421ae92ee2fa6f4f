"""Where a patient is. It can go back: a patient can return to the ward."""

from enum import Enum, auto


class Status(Enum):
    ON_THE_WARD = auto()
    SENT_FOR = auto()
    IN_HOLDING = auto()
    IN_THE_ROOM = auto()
    WAITING_FOR_A_BED = auto()
    DONE = auto()
    OFF_THE_LIST = auto()


ON_THE_WAY = (Status.SENT_FOR, Status.IN_HOLDING)
WAITING = (Status.ON_THE_WARD, *ON_THE_WAY)
IN_PROGRESS = (Status.IN_THE_ROOM, Status.WAITING_FOR_A_BED)
