"""A booking made from what a day's journal holds, where the ledger has none or a stale one."""

import datetime as dt

from ortui._domain.model.case_identity import CaseIdentity
from ortui._domain.model.case_report import NO_MESSAGE, EnteredInError, MovedToRoom
from ortui._domain.model.clock import WallClock
from ortui._domain.model.partial_fields import CaseFields
from ortui._domain.upstream.record_system import ReportedCase
from ortui._domain.upstream.reported_fields import STAGE_FIELDS
from ortui._domain.upstream.same_case import Sameness, procedures_clash, same_case
from ortui._feed.hl7.booking import Booking, BookingFields, MessageOrder, UrgencyClass
from ortui._feed.hl7.booking_update import BookingUpdate, Trigger
from ortui._feed.merge.case_index import KnownCase
from ortui._feed.merge.day_writers import DayWriters


def booking_among(
    days: DayWriters, known: list[KnownCase], update: BookingUpdate, date: dt.date | None
) -> Booking | None:
    """The booking of the known case that a message is about, which plans it for `date`.

    None if it is about none of them, or could be about several.
    """
    reported = [each for each in known if each.is_reported]
    current = [each for each in reported if not each.is_gone]
    candidates = [each for each in reported if each.date == date]
    if not candidates:
        lasting = [each for each in current if each.identity.lasts]
        unstarted = [each for each in lasting if not each.has_started]
        candidates = [
            each
            for each in unstarted or lasting[-1:] or current
            if _is_about(update, date, each.identity, is_only_one=len(current) == 1)
        ]
    if len(candidates) != 1:
        return None
    merge = days.writer(candidates[0].date).current()
    booking = booking_of(merge.system.cases[candidates[0].case_id], merge.day.clock)
    booking.is_moving = candidates[0].is_gone
    return booking


def possibly_meant(
    known: list[KnownCase], update: BookingUpdate, date: dt.date | None, sent_on: dt.date
) -> list[KnownCase]:
    """The cases still to be done that a message may be about, when it matched none for certain."""
    if update.trigger is Trigger.BOOKED:
        return []
    procedure, may_mean_any = update.fields.get("procedure"), update.trigger is Trigger.MOVED
    return [
        each
        for each in known
        if each.is_reported and not (each.is_gone or each.has_started)
        if (sent_on - each.date).days <= 1
        if may_mean_any or not (date and procedures_clash(each.identity.procedure, procedure))
    ]


def _is_about(
    update: BookingUpdate, date: dt.date | None, known: CaseIdentity, *, is_only_one: bool
) -> bool:
    """A message that changes a case means one that exists, so it vouches for a short id.

    But one that names another date may mean that day's case, unless it is a move.
    """
    procedure = update.fields.get("procedure")
    if is_only_one and update.trigger is not Trigger.BOOKED:
        if known.lasts and (date is None or update.trigger is Trigger.MOVED):
            return True
        if date is None or update.trigger is Trigger.MOVED:
            known = known._replace(lasts=not procedures_clash(known.procedure, procedure))
    identity = CaseIdentity(update.source_id, date or dt.date.min, True, procedure)
    return same_case(known, identity) is Sameness.SAME


def booking_of(reported: ReportedCase, clock: WallClock) -> Booking:
    """The case as one day last heard of it. No message older than that day's last can change it."""
    booking = Booking(_booking_fields(reported.fields, clock), mark=reported.mark or NO_MESSAGE)
    if (arrived := reported.fields.get("arrived")) is not None:
        booking.fields["urgency"] = UrgencyClass.EMERGENCY
        booking.urgent_since = clock.timestamp(arrived)
    match reported.gone and reported.gone.reason:
        case EnteredInError():
            booking.fields["in_error"] = True
        case MovedToRoom(room):
            booking.fields["room"] = room
        case _:
            booking.journal_date, booking.fields["in_error"] = clock.date, False
    booking.set_by = dict.fromkeys(booking.fields, MessageOrder(booking.mark.made_at, ""))
    return booking


def _booking_fields(reported: CaseFields, clock: WallClock) -> BookingFields:
    fields = BookingFields()
    if room := reported.get("room"):
        fields["room"] = room
    if expected := reported.get("expected"):
        fields["expected"] = expected
    for text in ("procedure", "surgeon", "anaesthetist", "ward", "cancel_reason"):
        if reported.get(text):
            fields[text] = reported[text]
    for flag in ("xray", "tissue", "complex"):
        if reported.get(flag):
            fields[flag] = True
    planned = reported.get("arrived") if reported.get("planned") is None else reported["planned"]
    if planned is not None:
        fields["planned"] = clock.timestamp(planned)
    for stage in STAGE_FIELDS:
        if (minute := reported.get(stage)) is not None:
            fields[stage] = clock.timestamp(minute)
    cancelled = reported.get("cancelled")
    fields["cancelled"] = None if cancelled is None else clock.timestamp(cancelled)
    return fields
