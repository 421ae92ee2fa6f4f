"""One case as all its messages together describe it, in whatever order they came."""

import datetime as dt
import re
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, TypedDict

from ortui._domain.upstream.reported_fields import STAGE_FIELDS, pick

_COUNTER = re.compile(r"(.*?)(\d{1,18})", re.ASCII)
_CONSECUTIVE = 10_000
"""Control ids this close are taken to come from a counter, and not from a random draw."""
_SAME_VISIT = 6 * 3600
"""A booking that moves to within this many seconds of its own start is only being tidied."""
_KEPT_AFTER_A_START = ("room", "expected", "procedure")
"""The fields that a case which had started takes with it to another date."""


class UrgencyClass(StrEnum):
    """The values are the names that [feed.urgency] maps a site's words to."""

    ELECTIVE = "elective"
    EMERGENCY = "emergency"
    """An emergency of no stated class, and so with no deadline."""
    IMMEDIATE = "immediate"
    URGENT = "urgent"
    SOON = "soon"


class BookingFields(TypedDict, total=False):
    """What messages say of a case. Times are timestamps, since its date may change.

    A field that is left out was not spoken of. One that is None was deleted.
    """

    room: str
    planned: float
    expected: int
    procedure: str | None
    surgeon: str | None
    anaesthetist: str | None
    ward: str | None
    xray: bool | None
    tissue: bool | None
    complex: bool | None
    urgency: UrgencyClass | None
    arrived: float | None
    ready: float | None
    deadline: float | None
    actual_start: float | None
    actual_end: float | None
    sent_for: float | None
    in_holding: float | None
    closing: float | None
    cancelled: float | None
    cancel_reason: str | None
    in_error: bool


class MessageOrder(NamedTuple):
    """What tells which of two messages was made first."""

    sent: float
    control_id: str

    def is_before(self, other: "MessageOrder") -> bool:
        """Within one instant a counter in the control ids decides. With none, neither is before."""
        if self.sent != other.sent:
            return self.sent < other.sent
        ours, theirs = _COUNTER.fullmatch(self.control_id), _COUNTER.fullmatch(other.control_id)
        if not (ours and theirs and ours[1] == theirs[1]):
            return False
        return 0 < int(theirs[2]) - int(ours[2]) < _CONSECUTIVE


BEFORE_ANY_MESSAGE = MessageOrder(0, "")


@dataclass
class Booking:
    """A case's latest fields, and how far the days' journals have been told of them."""

    fields: BookingFields = field(default_factory=lambda: BookingFields())
    set_by: dict[str, MessageOrder] = field(default_factory=dict)
    """By field name: the message that its value came from."""
    urgent_since: float | None = None
    """When a message first called the case an emergency."""
    has_had_a_class: bool = False
    """Until an urgency class has set its deadline, one that the day already has is left alone."""
    journal_date: dt.date | None = None
    """The date whose journal has the case, or is about to."""
    undelivered: list[str] = field(default_factory=list)
    """The names of the fields that messages have given since that journal was last told."""
    dates_to_leave: list[dt.date] = field(default_factory=list)
    """The dates whose journals have yet to be told that the case is gone."""

    def update(self, fields: BookingFields, order: MessageOrder) -> None:
        """Take a message's fields, except those that a later message has already set."""

        def is_newest(name: str) -> bool:
            return not order.is_before(self.set_by.get(name, BEFORE_ANY_MESSAGE))

        if "planned" in fields and is_newest("planned") and self._is_rebooked(fields["planned"]):
            fields = self._reset_for_new_date() | fields
        if (urgency := fields.get("urgency")) not in (None, UrgencyClass.ELECTIVE):
            self.urgent_since = min(self.urgent_since or order.sent, order.sent)
            self.has_had_a_class |= urgency is not UrgencyClass.EMERGENCY
        newest = pick(fields, filter(is_newest, fields))
        self.fields.update(newest)
        self.set_by.update(dict.fromkeys(newest, order))
        self.undelivered += [name for name in newest if name not in self.undelivered]

    def _is_rebooked(self, planned: float) -> bool:
        old, start = self.fields.get("planned"), self.fields.get("actual_start")
        if old is None or dt.date.fromtimestamp(old) == dt.date.fromtimestamp(planned):
            return False
        return start is None or abs(planned - start) > _SAME_VISIT

    def _reset_for_new_date(self) -> BookingFields:
        """Return, as deletions, the times that do not follow a case to another date.

        A case that had started is part of its old day's record, so it is left on that day too.
        """
        if self.fields.get("actual_start") is not None:
            self.keep_only(*_KEPT_AFTER_A_START)
            self.journal_date = None
        self.urgent_since = None
        deletions = BookingFields()
        for stage in STAGE_FIELDS:
            deletions[stage] = None
        deletions |= {"arrived": None, "ready": None, "deadline": None}
        return pick(deletions, (name for name in deletions if name in self.fields))

    def keep_only(self, *names: str) -> None:
        """Forget every other field."""
        self.fields = pick(self.fields, (name for name in self.fields if name in names))
        self.set_by = {name: order for name, order in self.set_by.items() if name in names}

    def move_to(self, date: dt.date | None) -> None:
        """Assign the case to a date's journal, or to none. Its old date is then one to leave."""
        dates = {*self.dates_to_leave, self.journal_date}
        self.dates_to_leave = sorted(old for old in dates if old and old != date)
        self.journal_date = date

    @property
    def booked_date(self) -> dt.date | None:
        """The date of its planned start, or of its actual start if that was earlier."""
        if (planned := self.fields.get("planned")) is None:
            return None
        return dt.date.fromtimestamp(min(planned, self.fields.get("actual_start") or planned))

    @property
    def last_sent(self) -> float:
        """When the newest of its messages was made."""
        return max(self.set_by.values()).sent
