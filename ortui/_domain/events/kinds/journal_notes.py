"""Events that are kept in the journal for colleagues to see, and change no case or room."""

import datetime as dt
from dataclasses import dataclass

from ortui._domain.events.kinds.base import BaseEvent
from ortui._domain.model.appointment import Appointment, Party


@dataclass(frozen=True)
class Undo(BaseEvent):
    """Takes an entry out of force. A redo is the undo of an undo."""

    entry: int


@dataclass(frozen=True)
class AcceptFileEdit(BaseEvent):
    """The day file was edited after its journal began, and the edit is to stand."""

    changes: tuple[str, ...] = ()
    """What the edit changed, in words."""


@dataclass(frozen=True)
class CallMade(BaseEvent):
    """What was told, and to whom."""

    case: str
    said: Appointment
    parties: tuple[Party, ...]
    done: bool = True
    """False takes back the last call that said this to them."""


@dataclass(frozen=True)
class TickCall(BaseEvent):
    """A call as journals before format 4 hold it, with no word of who was told."""

    call: str
    """Such as "09:10 C2 OR1 10:40", or with "off" or "none" last."""
    done: bool


@dataclass(frozen=True)
class DismissAdvice(BaseEvent):
    case: str
    gain: float
    """What the dismissed instruction would have gained, in points."""


@dataclass(frozen=True)
class FeedReport(BaseEvent):
    """The record system spoke of a case, and nothing changed. Its entry holds what was said."""

    case: str

    @property
    def case_ids(self) -> frozenset[str]:
        return frozenset([self.case])


@dataclass(frozen=True)
class KeepAsItIs(BaseEvent):
    """One of the feed's questions was answered by leaving the day unchanged."""

    question: str


@dataclass(frozen=True)
class AcknowledgeFeedWarnings(BaseEvent):
    until: float
    """A timestamp. Trouble up to then is not warned of again."""


@dataclass(frozen=True)
class CarryOver(BaseEvent):
    """A cancelled or abandoned case was put on a later day's list."""

    case: str
    date: dt.date
    entry: int = 0
    """The entry that added it to that day's journal; 0 until there is one."""
    new_id: str = ""
    """Its id there, if its own was taken."""
    abandoned: bool = False
    """It had been in its room, and so rightly stays on this day's list too."""

    @property
    def case_ids(self) -> frozenset[str]:
        return frozenset([self.case])


@dataclass(frozen=True)
class SetAside(BaseEvent):
    """An elective of a past day has no start on record, and is not to be asked about again."""

    case: str

    @property
    def case_ids(self) -> frozenset[str]:
        return frozenset([self.case])


@dataclass(frozen=True)
class HandoverNote(BaseEvent):
    """A free note for the next shift. It replaces the one before, and an empty one clears it."""

    text: str
