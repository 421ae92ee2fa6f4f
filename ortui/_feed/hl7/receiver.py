"""Take one message at a time: read it, store it in the ledger, and bring the days up to date."""

import datetime as dt
import hashlib
import json
from contextlib import suppress
from dataclasses import replace

from ortui._domain.errors import InputError, OrtuiError, StorageError
from ortui._domain.upstream.feed_notices import Notice, NoticeKind
from ortui._feed.hl7.booking import Booking
from ortui._feed.hl7.booking_update import BookingUpdate
from ortui._feed.hl7.delivery import deliver, report_possible_news
from ortui._feed.hl7.intake import Intake
from ortui._feed.hl7.ledger import Ledger, LedgerState
from ortui._feed.hl7.ledger_rebuild import rebuild_if_behind
from ortui._feed.hl7.message import MAX_BYTES, Message
from ortui._feed.hl7.read_fields import FieldMapping, scheduling_trigger
from ortui._feed.hl7.receipt import Receipt, Verdict
from ortui._feed.merge.day_writers import DatedEntry, DayWriters
from ortui._feed.merge.room_lookup import find_room


class MessageReceiver:
    """Turns messages, from a socket or a file, into entries in a folder's journals."""

    def __init__(self, days: DayWriters) -> None:
        self.days, self._mapping = days, FieldMapping(days.site)
        with days.folder_lock():
            self._open_ledger()

    def _open_ledger(self) -> None:
        self._must_reopen = True
        self.ledger = Ledger(self.days.folder, dry_run=self.days.dry_run)
        self.ledger.forget_old(self.days.clock())
        if notice := rebuild_if_behind(self.days, self.ledger):
            self.days.note(notice)
        self._serial, self._must_reopen = self.ledger.state().serial, False

    def _ledger_state(self) -> LedgerState:
        """The ledger's state, once it has been opened afresh if someone deleted or restored it."""
        is_lost = self._must_reopen or self.ledger.is_replaced
        if is_lost or (state := self.ledger.state()).serial < self._serial:
            self.ledger.close()
            self._open_ledger()
            state = self.ledger.state()
        self._serial = state.serial
        return state

    def close(self) -> None:
        self.ledger.close()
        self.days.write_status()

    @property
    def zone(self) -> dt.tzinfo | None:
        """The site's, as it was last read."""
        return self._mapping.site.zone

    def receive(self, data: bytes, encoding: str | None = None) -> Receipt:
        """Say what became of a message. An accepted one is on disk by the time this returns."""
        try:
            if len(data) > MAX_BYTES:
                raise InputError("the message is larger than the limit of 1 MB.")
            message = Message(data, encoding)
            self.days.note_heard()
            with self.days.folder_lock():
                receipt = self._store_and_deliver(message)
        except OrtuiError as error:
            verdict = Verdict.ERROR if isinstance(error, InputError) else Verdict.REJECTED
            return self.refuse(data, verdict, error)
        for notice in receipt.notices:
            self.days.note(notice)
        return self._noted(receipt)

    def refuse(self, data: bytes, verdict: Verdict, error: OrtuiError) -> Receipt:
        """Note a message's problem for the boards to show, and return its receipt."""
        message = None
        with suppress(InputError):
            message = Message(data, header_only=True)
        return self._noted(Receipt(message, verdict, error=error))

    def _noted(self, receipt: Receipt) -> Receipt:
        if receipt.problem:
            self.days.note_refusal(f"{receipt.label}: {receipt.problem}")
        return receipt

    def catch_up(self) -> list[DatedEntry]:
        """Deliver what a crash, or a day that could not be written, left in the ledger."""
        changes: list[DatedEntry] = []
        unwritable: set[dt.date | None] = set()
        with self.days.folder_lock():
            self._ledger_state()
        if pending := self.ledger.pending():
            self.days.known_cases(self.days.today)
        for source_id in pending:
            with self.days.folder_lock():
                booking = self.ledger.booking(source_id)
                if not booking or booking.journal_date in unwritable:
                    continue
                receipt = self._deliver(None, source_id, booking)
                changes += receipt.changes
                if receipt.verdict is Verdict.ERROR:
                    self._noted(receipt)
                elif receipt.error and not booking.dates_to_leave:  # it was noted when it came
                    unwritable.add(booking.journal_date)
        return changes

    def _current_mapping(self) -> FieldMapping:
        try:
            site = self.days.site
        except InputError as error:  # the fault is ours, not the message's
            raise StorageError(error.message) from None
        if site is not self._mapping.site:
            self._mapping = FieldMapping(site)
        return self._mapping

    def _store_and_deliver(self, message: Message) -> Receipt:
        def ignored(kind: NoticeKind, subject: str = "") -> Receipt:
            return Receipt(message, Verdict.ACCEPTED, notices=[Notice(kind, subject)])

        if not (trigger := scheduling_trigger(message)):
            return ignored(NoticeKind.NOT_SCHEDULING)
        state = self._ledger_state()
        if message.is_test and state.has_had_production:
            return ignored(NoticeKind.TEST_MESSAGE)
        mapping = self._current_mapping()
        try:
            update = mapping.read(message, trigger, self.days.clock())
        except InputError:
            room, rooms = mapping.read_room(message, trigger), mapping.site.rooms
            if rooms and room and not find_room(room, rooms):
                return ignored(NoticeKind.FOREIGN_ROOM, room)
            raise
        digest = _digest(message, update)
        if message.is_test and self._may_end_a_real_case(update):
            return ignored(NoticeKind.TEST_MESSAGE)
        asked: list[DatedEntry] = []
        source_id = self.ledger.booking_id(digest, update.source_id)
        if source_id and (booking := self.ledger.booking(source_id)):
            update.notices.add(Notice(NoticeKind.REPEATED))
        else:
            intake = Intake(self.days, self.ledger, mapping, update)
            intake.take(state.serial + 1, is_test=message.is_test)
            source_id, booking = update.source_id, intake.booking
            asked = self._ask_about(intake)
            self.ledger.store(source_id, booking, digest, self.days.clock())
            self._serial = booking.mark.serial
        is_news = booking.undelivered or booking.dates_to_leave or booking.is_moving
        receipt = Receipt(message, Verdict.ACCEPTED)
        if is_news or Notice(NoticeKind.REPEATED) not in update.notices:
            receipt = self._deliver(message, source_id, booking)
        changes = [*asked, *receipt.changes] if asked else receipt.changes
        return replace(receipt, changes=changes, notices=sorted(update.notices), update=update)

    def _ask_about(self, intake: Intake) -> list[DatedEntry]:
        """This goes before the ledger, which would call the message a repeat after a crash."""
        asked = []
        for known in intake.possibly_meant:
            try:
                asked += report_possible_news(self.days, known, intake.update)
            except OrtuiError as error:
                self.days.note_refusal(
                    f"news that may be of a case on {known.date}: {error.message}"
                )
        return asked

    def _may_end_a_real_case(self, update: BookingUpdate) -> bool:
        """A ledger of format 1 did not record whether its bookings came from test messages."""
        if not (update.fields.get("cancelled") or update.fields.get("in_error")):
            return False
        booking = self.ledger.booking(update.source_id)
        return bool(booking and not booking.mark.serial)

    def _deliver(self, message: Message | None, source_id: str, booking: Booking) -> Receipt:
        """A day that cannot be written holds up only its own cases, which wait in the ledger."""
        changes: list[DatedEntry] = []
        try:
            for change in deliver(self.days, source_id, booking):
                changes.append(change)
        except InputError as error:  # the day can never take it, so it is not tried again
            self.ledger.mark_delivered(source_id, booking)
            return Receipt(message, Verdict.ERROR, changes, error=error)
        except OrtuiError as error:
            return Receipt(message, Verdict.ACCEPTED, changes, error=error)
        booking.dates_to_leave, booking.undelivered, booking.is_moving = [], [], False
        self.ledger.mark_delivered(source_id, booking)
        return Receipt(message, Verdict.ACCEPTED, changes)


def _digest(message: Message, update: BookingUpdate) -> bytes:
    """A hash that is the same for a message sent again, even with a fresh time in its header.

    Control ids alone would not do, since some senders' counters start again. Ledgers store
    these hashes, so what goes into one is part of their format.
    """
    fields = {**update.fields, "cancelled": bool(update.fields.get("cancelled"))}
    sender, control_id = map(message.header, (3, 4)), message.control_id or message.header(7)
    parts: list[object] = [*sender, control_id, update.source_id, update.trigger.value, fields]
    if update.withdrawn:
        parts.append(update.withdrawn)
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).digest()[:16]
