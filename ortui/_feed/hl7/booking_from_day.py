"""The first message about a case may change one that came from a list or a day file: find it."""

import datetime as dt

from ortui._domain.model.clock import WallClock
from ortui._domain.model.partial_fields import CaseFields
from ortui._domain.upstream.same_case import same_procedure
from ortui._feed.hl7.booking import BEFORE_ANY_MESSAGE, Booking, BookingFields
from ortui._feed.hl7.read_fields import BookingUpdate, Trigger
from ortui._feed.merge.day_writers import DayWriters

_DAYS_BACK, _DAYS_AHEAD = 1, 31
"""Where the case is looked for, around the date on which the message was sent."""


def booking_from_day(days: DayWriters, update: BookingUpdate) -> Booking | None:
    """A booking for the case that `update` is about, as a nearby day has it. None if none has."""
    if update.trigger is Trigger.BOOKED:
        return None
    candidates = {
        merge.day.date: merge.system.cases[case_id].fields
        for merge in days.around(dt.date.fromtimestamp(update.sent), _DAYS_BACK, _DAYS_AHEAD)
        if (case_id := merge.system.case_id_for(update.source_id)) and merge.system.has(case_id)
    }
    if not (date := _choose_date(candidates, update.fields)):
        return None
    booking = Booking(journal_date=date)
    booking.update(_booking_fields(candidates[date], WallClock(date)), BEFORE_ANY_MESSAGE)
    return booking


def _choose_date(candidates: dict[dt.date, CaseFields], fields: BookingFields) -> dt.date | None:
    """The date that the message plans, or else the only date that has a case with its id."""
    if "planned" in fields and (date := dt.date.fromtimestamp(fields["planned"])) in candidates:
        return date
    if len(candidates) != 1:
        return None
    [(date, reported)] = candidates.items()
    procedures = fields.get("procedure"), reported.get("procedure")
    # Another procedure under the same id means that each day numbers its cases afresh.
    return date if not all(procedures) or same_procedure(*procedures) else None


def _booking_fields(reported: CaseFields, clock: WallClock) -> BookingFields:
    fields = BookingFields()
    if room := reported.get("room"):
        fields["room"] = room
    if expected := reported.get("expected"):
        fields["expected"] = expected
    for name in ("procedure", "surgeon"):
        if reported.get(name):
            fields[name] = reported[name]
    planned = reported.get("arrived") if reported.get("planned") is None else reported["planned"]
    if planned is not None:
        fields["planned"] = clock.timestamp(planned)
    if (start := reported.get("actual_start")) is not None:
        fields["actual_start"] = clock.timestamp(start)
    return fields
