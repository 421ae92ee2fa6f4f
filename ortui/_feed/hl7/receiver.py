"""Take one message at a time: read it, store it in the ledger, and bring the days up to date."""

import datetime as dt
import hashlib
import json
from contextlib import suppress
from functools import partial

from ortui._domain.errors import InputError, OrtuiError, RefusedError, StorageError
from ortui._domain.model.case_report import (
    CaseGone,
    EnteredInError,
    GoneReason,
    MovedToDate,
    MovedToRoom,
)
from ortui._feed.hl7.booking import Booking, MessageOrder
from ortui._feed.hl7.booking_from_day import booking_from_day
from ortui._feed.hl7.booking_to_case import all_case_fields, report_minute, undelivered_case_fields
from ortui._feed.hl7.ledger import Ledger
from ortui._feed.hl7.message import MAX_BYTES, Message, NotHl7Error
from ortui._feed.hl7.read_fields import BookingUpdate, FieldMapping, Trigger, scheduling_trigger
from ortui._feed.hl7.receipt import NotApplied, Receipt, Verdict
from ortui._feed.merge.day_merge import DayMerge
from ortui._feed.merge.day_writers import DatedEntry, DayWriters
from ortui._feed.merge.room_lookup import find_room


class MessageReceiver:
    """Turns messages, from a socket or a file, into entries in a folder's journals."""

    def __init__(self, days: DayWriters) -> None:
        self.days, self._mapping = days, FieldMapping(days.site.feed)
        with days.folder_lock():
            self.ledger = Ledger(days.folder, days.clock(), dry_run=days.dry_run)

    def close(self) -> None:
        self.ledger.close()
        self.days.write_status()

    def receive(self, data: bytes, encoding: str | None = None) -> Receipt:
        """Say what became of a message. An accepted one is on disk by the time this returns."""
        try:
            if len(data) > MAX_BYTES:
                raise InputError("the message is larger than the limit of 1 MB.")
            message = Message(data, encoding)
            self.days.note_heard()
            with self.days.folder_lock():
                return self._store_and_deliver(message)
        except RefusedError as error:  # it is in the ledger, so the sender's queue can go on
            problem = f"it will be applied later. {error.message}"
            return self.report_problem(data, Verdict.ACCEPTED, problem)
        except OrtuiError as error:
            is_at_fault = isinstance(error, InputError) and not isinstance(error, NotHl7Error)
            verdict = Verdict.ERROR if is_at_fault else Verdict.REJECTED
            return self.report_problem(data, verdict, error.message)

    def report_problem(self, data: bytes, verdict: Verdict, problem: str) -> Receipt:
        """Note a message's problem for the boards to show, and return its receipt."""
        message = None
        with suppress(InputError):
            message = Message(data, header_only=True)
        receipt = Receipt(message, verdict, problem=problem)
        self.days.note_refusal(f"{receipt.label}: {problem}")
        return receipt

    def catch_up(self) -> list[DatedEntry]:
        """Deliver what a crash, or a day that could not be written, left in the ledger."""
        changes: list[DatedEntry] = []
        unwritable: set[dt.date | None] = set()
        for source_id in self.ledger.pending():
            with self.days.folder_lock():
                booking = self.ledger.booking(source_id)
                if not booking or booking.journal_date in unwritable:
                    continue
                try:
                    changes += self._deliver(source_id, booking)
                except OrtuiError:  # it was reported when the message came
                    if not booking.dates_to_leave:
                        unwritable.add(booking.journal_date)
        return changes

    def _current_mapping(self) -> FieldMapping:
        try:
            settings = self.days.site.feed
        except InputError as error:  # the fault is ours, not the message's
            raise StorageError(error.message) from None
        if settings != self._mapping.settings:
            self._mapping = FieldMapping(settings)
        return self._mapping

    def _store_and_deliver(self, message: Message) -> Receipt:
        accepted = partial(Receipt, message, Verdict.ACCEPTED)
        if not (trigger := scheduling_trigger(message)):
            return accepted(not_applied=NotApplied.NOT_SCHEDULING)
        mapping, rooms = self._current_mapping(), self.days.site.rooms
        try:
            update = mapping.read(message, trigger, self.days.clock())
        except InputError:
            if rooms and (room := mapping.read_room(message)) and not find_room(room, rooms):
                return accepted(not_applied=NotApplied.FOREIGN_ROOM)
            raise
        source_id, digest = update.source_id, _digest(message, update)
        booking = self.ledger.booking(source_id) or booking_from_day(self.days, update) or Booking()
        if self.ledger.has_message(digest):
            return accepted(self._deliver(source_id, booking), NotApplied.REPEATED)
        booking.update(update.fields, MessageOrder(update.sent, message.control_id))
        not_applied = self._assign_date(booking, trigger)
        self.ledger.store(source_id, booking, digest, self.days.clock())
        return accepted(self._deliver(source_id, booking), not_applied)

    def _assign_date(self, booking: Booking, trigger: Trigger) -> NotApplied | None:
        """Choose the booking's date. If it has none, and was no error, return the reason."""
        date, room, reason = booking.booked_date, booking.fields.get("room"), None
        if booking.fields.get("in_error"):
            date = None
        elif room and not self._accepts_room(room, date):
            booking.keep_only("room", "planned")
            date, reason = None, NotApplied.FOREIGN_ROOM
        elif date and room:
            all_case_fields(booking, date, self.days.site)  # refuses impossible times, unstored
        elif trigger is Trigger.BOOKED and not (date and self.days.site.rooms):
            name, what = ("room", "room") if date else ("planned", "planned start")
            raise InputError(f"{self._mapping.places(name)}: the booking has no {what}.")
        else:
            date, reason = None, NotApplied.INCOMPLETE
        booking.move_to(date)
        return reason

    def _accepts_room(self, room: str, date: dt.date | None) -> bool:
        """Whether it is one of the site's rooms, or one that a coordinator has added to the day."""
        rooms = self.days.site.rooms
        if not rooms or find_room(room, rooms):
            return True
        with suppress(OrtuiError):
            return date is not None and self.days.writer(date).current().accepts_room(room)
        return False

    def _deliver(self, source_id: str, booking: Booking) -> list[DatedEntry]:
        """Tell the journals: the new day's first, so that a moved case is never on neither."""
        steps = [(date, _report_gone) for date in booking.dates_to_leave]
        if booking.journal_date:
            steps.insert(0, (booking.journal_date, _report_case))
        changes = []
        for date, report in steps:
            entries = self.days.writer(date).change(partial(report, source_id, booking))
            changes += [DatedEntry(date, entry) for entry in entries]
        booking.dates_to_leave, booking.undelivered = [], []
        self.ledger.mark_delivered(source_id, booking)
        return changes


def _report_case(source_id: str, booking: Booking, merge: DayMerge) -> None:
    date, procedure = merge.day.date, booking.fields.get("procedure")
    case_id = merge.system.case_id_for(source_id) or merge.new_case_id(source_id, procedure)
    fields_of = undelivered_case_fields if merge.system.has(case_id) else all_case_fields
    fields = fields_of(booking, date, merge.day.site)
    merge.report_case(case_id, source_id, fields, report_minute(booking, date))


def _report_gone(source_id: str, booking: Booking, merge: DayMerge) -> None:
    if case_id := merge.system.case_id_for(source_id):
        at = report_minute(booking, merge.day.date)
        merge.report_gone(case_id, CaseGone(_gone_reason(booking)), at, remove=True)


def _gone_reason(booking: Booking) -> GoneReason:
    if booking.fields.get("in_error"):
        return EnteredInError()
    if booking.journal_date:
        return MovedToDate(booking.journal_date)
    return MovedToRoom(booking.fields["room"])


def _digest(message: Message, update: BookingUpdate) -> bytes:
    """A hash that is the same for a message sent again, even with a fresh time in its header.

    Control ids alone would not do, since some senders' counters start again. Ledgers store
    these hashes, so what goes into one is part of their format.
    """
    fields = {**update.fields, "cancelled": bool(update.fields.get("cancelled"))}
    sender, control_id = map(message.header, (3, 4)), message.control_id or message.header(7)
    parts = [*sender, control_id, update.source_id, update.trigger.value, fields]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).digest()[:16]
