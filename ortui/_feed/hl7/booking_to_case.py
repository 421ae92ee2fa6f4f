"""A booking's timestamps and urgency, as the fields of a case on one date."""

import datetime as dt

from ortui._domain.model.clock import LAST_MINUTE, WallClock, within_48_hours
from ortui._domain.model.field_selectors import Place
from ortui._domain.model.partial_fields import CaseFields
from ortui._domain.model.site import Site
from ortui._domain.upstream.reported_fields import STAGE_FIELDS, pick
from ortui._feed.hl7.booking import ONE_NIGHT, Booking, BookingFields, UrgencyClass
from ortui._feed.hl7.faults import MessageError

_EVENT_TIME = Place("OBX", 5)
_BEARS_ON_ARRIVAL = ("urgency", "planned", "arrived", "actual_start", "deadline")
"""An emergency's arrival and deadline are worked out from these fields."""


def all_case_fields(booking: Booking, date: dt.date, site: Site) -> CaseFields:
    """All that the booking says, in minutes of `date`. Raises InputError for impossible times."""
    clock = WallClock(date, site.zone)
    fields = _convert(booking.fields, clock)
    _check_start_and_end(fields, clock)
    if "urgency" not in booking.fields:
        return fields
    urgency, arrived, deadline = booking.fields["urgency"], None, None
    if urgency is not None and urgency is not UrgencyClass.ELECTIVE:
        declared = _declared(booking, fields, clock)
        arrived = within_48_hours(declared)
        if (limit := vars(site.urgency).get(urgency)) is not None:
            deadline = within_48_hours(declared + limit)
    fields["arrived"] = arrived
    if booking.has_had_a_class and fields.get("deadline") is None:
        fields["deadline"] = deadline
    return fields


def undelivered_case_fields(booking: Booking, date: dt.date, site: Site) -> CaseFields:
    """Only what the journal has yet to be told, since a list may have changed the rest."""
    names = set(booking.undelivered)
    if not names.isdisjoint(_BEARS_ON_ARRIVAL):
        names |= {"arrived", "deadline"}
    fields = all_case_fields(booking, date, site)
    return pick(fields, (name for name in fields if name in names))


def _convert(booked: BookingFields, clock: WallClock) -> CaseFields:
    """The fields that a booking and a case share. A deleted flag is a no."""

    def minute(timestamp: float | None) -> int | None:
        return None if timestamp is None else clock.elapsed(timestamp)

    def clamped_minute(timestamp: float | None) -> int | None:
        return None if timestamp is None else within_48_hours(clock.elapsed(timestamp))

    fields = CaseFields()
    if "room" in booked:
        fields["room"] = booked["room"]
    if "expected" in booked:
        fields["expected"] = booked["expected"]
    for text in ("procedure", "surgeon", "anaesthetist", "ward"):
        if text in booked:
            fields[text] = booked[text]
    for flag in ("xray", "tissue", "complex"):
        if flag in booked:
            fields[flag] = bool(booked[flag])
    for limit in ("ready", "deadline"):
        if limit in booked:
            fields[limit] = clamped_minute(booked[limit])
    if "cancel_reason" in booked:
        fields["cancel_reason"] = booked["cancel_reason"]
    fields["planned"] = minute(booked["planned"])
    if "cancelled" in booked:
        fields["cancelled"] = clamped_minute(booked["cancelled"])
    for stage in STAGE_FIELDS:
        if stage in booked:
            convert = minute if stage in ("actual_start", "actual_end") else clamped_minute
            fields[stage] = convert(booked[stage])
    return fields


def _declared(booking: Booking, fields: CaseFields, clock: WallClock) -> int:
    """The minute from which an emergency's deadline counts, which may be before midnight.

    That is the arrival given, or the first of: called an emergency, planned, and started.
    """
    if (given := booking.fields.get("arrived")) is not None:
        return clock.elapsed(given)
    times = [time for time in (fields["planned"], fields.get("actual_start")) if time is not None]
    if since := booking.urgent_since:
        is_last_night = booking.fields["planned"] - since <= ONE_NIGHT
        if clock.elapsed(since) >= 0 or is_last_night:
            times.append(clock.elapsed(since))
    return min(times)


def _check_start_and_end(fields: CaseFields, clock: WallClock) -> None:
    """Refuse impossible times. An end in the hour that the clocks repeat is put right in place."""
    start, end = fields.get("actual_start"), fields.get("actual_end")
    times = (fields["planned"], start, end)
    if not all(0 <= time <= LAST_MINUTE for time in times if time is not None):
        raise MessageError(
            _EVENT_TIME, "the case's start or end is not within two days of its booking."
        )
    if start is not None and end is not None and end < start:
        # With no offset, a time in the repeated hour was read as its first occurrence.
        fields["actual_end"] = end = max([end, *clock.readings(clock.to_wall(end))])
        if end < start:
            raise MessageError(_EVENT_TIME, "the case ends before it starts.")
