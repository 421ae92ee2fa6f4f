"""What the hospital's record system reported of one case. The feed's journal entries hold it."""

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple, assert_never

from ortui._domain.model.partial_fields import CaseFields

DISCONTINUED = "discontinued"
"""The reason for a cancellation that, if the case is under way, means that it was stopped."""


class NameClaim(NamedTuple):
    """A room's or person's name, and the code that tells it from its namesakes."""

    field: str
    name: str
    code: str


class MessageMark(NamedTuple):
    """What a journal keeps of the message behind a report, so that a lost ledger can be rebuilt."""

    serial: int
    """The ledger's count of messages, this one included."""
    made_at: float
    is_test: bool
    rebooked_at: float | None = None
    """When the case was last moved to another date. Earlier times are of another visit."""
    names: tuple[NameClaim, ...] = ()
    """The names in the case that go without their codes, having been heard first."""
    sender: str = ""
    """MSH-3 and MSH-4 of the first message about the case."""


NO_MESSAGE = MessageMark(0, 0, is_test=True)


@dataclass(frozen=True)
class EnteredInError:
    """The case should never have been booked. That is no cancellation."""


@dataclass(frozen=True)
class MovedToDate:
    date: dt.date


@dataclass(frozen=True)
class MovedToRoom:
    """The room is not one of this site's."""

    room: str


@dataclass(frozen=True)
class AlsoListedOn:
    """Another day has what may be the same case, and nothing says that it has left this one."""

    date: dt.date


@dataclass(frozen=True)
class DroppedFromList:
    """A new export of the day's list lacks the case, and does not say why."""


GoneReason = EnteredInError | MovedToDate | MovedToRoom | AlsoListedOn | DroppedFromList


@dataclass(frozen=True)
class CaseChanged:
    """The record system has the case on this day, and this much of it is new."""

    fields: CaseFields
    """A field that is left out was not spoken of. One that is None was deleted."""
    source_id: str | None
    """The record system's own id for the case, if it has given one."""
    is_back: bool = False
    """The case had been reported gone."""
    mark: MessageMark | None = None


@dataclass(frozen=True)
class CaseGone:
    """The record system no longer has the case on this day."""

    reason: GoneReason
    new_cases: tuple[str, ...] = ()
    """The cases that were new on the list that it went from. One may be it under another id."""
    mark: MessageMark | None = None


CaseReport = CaseChanged | CaseGone


def gone_words(reason: GoneReason) -> str:
    """The reason, as the rest of a sentence that begins with the case."""
    match reason:
        case EnteredInError():
            return "was entered in error, the record system says"
        case MovedToDate(date):
            return f"has moved to {date}"
        case MovedToRoom(room):
            return f"has moved to {room}"
        case AlsoListedOn(date):
            return f"is also listed on {date}"
        case DroppedFromList():
            return "is no longer on the list"
        case _:
            assert_never(reason)
