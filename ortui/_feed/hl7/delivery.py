"""Telling the days' journals what the ledger holds of a booking."""

import datetime as dt
from collections.abc import Iterator
from functools import partial

from ortui._domain.events.kinds.edits import AddCase
from ortui._domain.model.case_identity import CaseIdentity
from ortui._domain.model.case_report import (
    CaseGone,
    EnteredInError,
    GoneReason,
    MovedToRoom,
)
from ortui._feed.hl7.booking import Booking, date_of
from ortui._feed.hl7.booking_to_case import all_case_fields, undelivered_case_fields
from ortui._feed.hl7.booking_update import BookingUpdate, Trigger
from ortui._feed.merge.case_index import KnownCase, known_cases
from ortui._feed.merge.day_merge import DayMerge
from ortui._feed.merge.day_writers import DatedEntry, DayWriters
from ortui._feed.merge.moved_cases import OtherCopy, carried_cases_like, follow_move


def deliver(days: DayWriters, source_id: str, booking: Booking) -> Iterator[DatedEntry]:
    """Yield each entry as it is stored: the new day's first, so a case is never on neither."""
    date = booking.journal_date
    if date:
        identity = CaseIdentity(source_id, date, True, booking.fields.get("procedure"))
        stored = days.change(date, partial(_report_case, identity, booking))
        yield from stored
        added = [entry.event.case for _, entry in stored if isinstance(entry.event, AddCase)]
        for day, flag in carried_cases_like(days, days.untraceable_cases(), date, added):
            yield from days.change(day, flag)
    if not (booking.is_moving or booking.dates_to_leave):
        return
    others = _other_copies(days, source_id, booking)
    if date:
        yield from follow_move(days, identity, others, booking.mark)
        return
    gone = CaseGone(_gone_reason(booking), mark=booking.mark)
    for known, has_left in others:
        if has_left:
            # What a coordinator carried is theirs to take off, so the board asks.
            report = partial(_report_gone, known.case_id, gone, booking, known.is_reported)
            yield from days.change(known.date, report)


def report_possible_news(
    days: DayWriters, known: KnownCase, update: BookingUpdate
) -> list[DatedEntry]:
    """Have a case's board ask about a message that has its id, but may mean another case."""
    fields, did = update.fields, "changed"
    if fields.get("cancelled") or fields.get("in_error"):
        did = "cancelled"
    elif update.trigger is Trigger.MOVED:
        did = "moved"
    planned = fields.get("planned")
    said = (fields.get("procedure"), str(date_of(planned, days.site.zone)) if planned else None)
    about = f" ({', '.join(filter(None, said))})" if any(said) else ""
    words = f"the record system has {did} a case {update.source_id}{about}, which may be this one"

    def report(merge: DayMerge) -> None:
        merge.report_possible_news(known.case_id, words, merge.minute(update.made_at))

    return days.change(known.date, report)


def _other_copies(days: DayWriters, source_id: str, booking: Booking) -> list[OtherCopy]:
    """The case on other days. It has left those that the ledger knows of, and any carried copy."""
    copies = [
        OtherCopy(known._replace(identity=known.identity._replace(lasts=True)), has_left=True)
        for date in booking.dates_to_leave
        for known in known_cases(days.writer(date).current())
        if known.identity.source_id == source_id and known.is_reported
    ]
    dates = [*booking.dates_to_leave, booking.journal_date or dt.date.max, days.today]

    def is_other(known: KnownCase) -> bool:
        is_listed = known.is_reported and known.date in booking.dates_to_leave
        is_over = known.has_started and booking.is_new_visit
        return known.date != booking.journal_date and not (is_listed or is_over)

    for known in filter(is_other, days.known_cases(min(dates)).with_id(source_id)):
        copies.append(OtherCopy(known, has_left=not known.is_reported))
    return copies


def _report_case(identity: CaseIdentity, booking: Booking, merge: DayMerge) -> None:
    case_id = merge.system.case_id_for(identity.source_id) or merge.new_case_id(identity)
    fields_of = undelivered_case_fields if merge.system.has(case_id) else all_case_fields
    fields, at = fields_of(booking, identity.date, merge.day.site), booking.mark.made_at
    merge.report_case(case_id, identity.source_id, fields, merge.minute(at), mark=booking.mark)


def _report_gone(
    case_id: str, gone: CaseGone, booking: Booking, remove: bool, merge: DayMerge
) -> None:
    merge.report_gone(case_id, gone, merge.minute(booking.mark.made_at), remove=remove)


def _gone_reason(booking: Booking) -> GoneReason:
    return (
        EnteredInError() if booking.fields.get("in_error") else MovedToRoom(booking.fields["room"])
    )
