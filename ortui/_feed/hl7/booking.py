"""One case as all its messages together describe it, in whatever order they came."""

import datetime as dt
import re
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, TypedDict

from ortui._domain.model.case_report import NO_MESSAGE, MessageMark
from ortui._domain.upstream.reported_fields import STAGE_FIELDS, pick
from ortui._feed.hl7.message_times import CLOCK_SLACK, LONG_AFTER

_COUNTER = re.compile(r"(.*?)(\d{1,18})", re.ASCII)
_CONSECUTIVE = 10_000
"""Control ids this close are taken to come from a counter, and not from a random draw."""
_HOUR = 3600
_DAWN_HOUR = 6
ONE_NIGHT = 12 * _HOUR
"""An emergency that was declared longer than this before its start was simply booked ahead."""
_SAME_VISIT = 6 * _HOUR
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
    in_repeated_hour: bool = False
    """`sent` may be an hour out, since the wall showed that time twice."""

    def is_before(self, other: "MessageOrder") -> bool:
        """Where the stamps cannot tell, a counter in the control ids does. Else neither is."""
        is_unclear = self.in_repeated_hour and other.in_repeated_hour
        if abs(self.sent - other.sent) > (2 * _HOUR if is_unclear else 0):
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
    mark: MessageMark = NO_MESSAGE
    """What the journals are to keep of its newest message."""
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
    is_moving: bool = False
    """Other days may have a copy of it, such as a carried one, and have yet to be looked at."""
    is_new_visit: bool = False
    """It was booked afresh after it had started, so it takes nothing from that day."""

    def is_overtaken(self, name: str, order: MessageOrder, now: float) -> bool:
        """Whether a later message has set this field. One with an impossible stamp is not later."""
        stored = self.set_by.get(name, BEFORE_ANY_MESSAGE)
        is_in_future = order.sent <= now + CLOCK_SLACK < stored.sent
        is_long_after = stored.sent > max(order.sent, self.fields.get("planned", 0)) + LONG_AFTER
        return order.is_before(stored) and not (is_in_future or is_long_after)

    def update(
        self, fields: BookingFields, order: MessageOrder, made_at: float, now: float
    ) -> bool:
        """Take a message's fields, except those that are overtaken. True if any was taken."""
        newest = pick(fields, (name for name in fields if not self.is_overtaken(name, order, now)))
        if (urgency := fields.get("urgency")) not in (None, UrgencyClass.ELECTIVE):
            self.urgent_since = min(self.urgent_since or made_at, made_at)
            self.has_had_a_class |= urgency is not UrgencyClass.EMERGENCY
        self.fields.update(newest)
        self.set_by.update(dict.fromkeys(newest, order))
        self.undelivered += [name for name in newest if name not in self.undelivered]
        return bool(newest)

    def is_rebooked_for(self, planned: float, zone: dt.tzinfo | None) -> bool:
        """Whether a new planned start is another visit: on another date, and hours away."""
        if (old := self.fields.get("planned")) is None:
            return False
        is_far = abs(planned - (self.fields.get("actual_start") or old)) > _SAME_VISIT
        return is_far and date_of(old, zone) != date_of(planned, zone)

    def rebook(self, at: float) -> BookingFields:
        """Begin another visit. Returns, as deletions, the times that do not follow a case to it.

        A case that had started is part of its old day's record, so it is left on that day too.
        """
        times = [time for stage in STAGE_FIELDS if (time := self.fields.get(stage))]
        self.mark = self.mark._replace(rebooked_at=max([at, *times]))
        if self.fields.get("actual_start") is not None:
            self.keep_only(*_KEPT_AFTER_A_START)
            self.journal_date = None
        self.urgent_since = None
        deletions = BookingFields()
        for stage in STAGE_FIELDS:
            deletions[stage] = None
        deletions |= {"arrived": None, "ready": None, "deadline": None}
        return pick(deletions, (name for name in deletions if name in self.fields))

    def earlier_visit(self, fields: BookingFields, zone: dt.tzinfo | None) -> list[str]:
        """The stages in `fields` whose times are from before the case was rebooked.

        A start long before the booked date counts only if it follows the rebooking: the case
        was then brought forward.
        """
        planned, rebooked = fields.get("planned", self.fields.get("planned")), self.mark.rebooked_at
        if planned is None or rebooked is None:
            return []
        start = fields.get("actual_start") or self.fields.get("actual_start") or 0
        return [
            stage
            for stage in STAGE_FIELDS
            if (time := fields.get(stage)) and min(time, start) <= rebooked
            if time < planned - _SAME_VISIT and date_of(time, zone) != date_of(planned, zone)
        ]

    def keep_only(self, *names: str) -> None:
        """Forget every other field."""
        self.fields = pick(self.fields, (name for name in self.fields if name in names))
        self.set_by = {name: order for name, order in self.set_by.items() if name in names}

    def move_to(self, date: dt.date | None) -> None:
        """Assign the case to a date's journal, or to none. Its old date is then one to leave."""
        dates = {*self.dates_to_leave, self.journal_date}
        self.dates_to_leave = sorted(old for old in dates if old and old != date)
        self.is_moving |= date != self.journal_date
        self.journal_date = date

    @property
    def declared(self) -> float | None:
        """When it became an emergency: its given arrival, or else when it was first called one."""
        if self.fields.get("urgency") in (None, UrgencyClass.ELECTIVE):
            return None
        return self.fields.get("arrived") or self.urgent_since

    def booked_date(self, zone: dt.tzinfo | None) -> dt.date | None:
        """The date of its planned start, or of its actual start if that was earlier.

        An emergency that is declared in the evening for the small hours is that night's work.
        """
        if (planned := self.fields.get("planned")) is None:
            return None
        begins = min(planned, self.fields.get("actual_start") or planned)
        is_small_hours = dt.datetime.fromtimestamp(begins, zone).hour < _DAWN_HOUR
        if is_small_hours and self.declared and 0 < begins - self.declared <= ONE_NIGHT:
            return date_of(self.declared, zone)
        return date_of(begins, zone)


def date_of(timestamp: float, zone: dt.tzinfo | None) -> dt.date:
    return dt.datetime.fromtimestamp(timestamp, zone).date()
