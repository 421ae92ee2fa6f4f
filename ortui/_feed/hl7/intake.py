"""One message in, one verdict out: read it, store it, and bring the days up to date."""

import datetime as dt
import hashlib
import json
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ortui._domain.errors import InputError, OrtuiError, RefusedError, StorageError
from ortui._domain.events.journal_entries import Entry
from ortui._domain.upstream.day_file_edits import same_procedure
from ortui._feed.day_writers import DayWriters
from ortui._feed.hl7 import read_fields
from ortui._feed.hl7.booking import NEVER, Booking, Stamp
from ortui._feed.hl7.ledger import Ledger
from ortui._feed.hl7.message import MAX_BYTES, Message, NotHl7Error
from ortui._feed.hl7.read_fields import Layout, News
from ortui._feed.merge import ERROR, DayMerge, find_room

_DAYS_BACK, _DAYS_AHEAD = 1, 31
"""Where a case that came from a list or a day file is looked for, around a message's own date."""

Changes = list[tuple[dt.date, Entry]]


class Outcome(NamedTuple):
    message: Message | None
    verdict: str
    """A: accepted. E: the message is at fault. R: we are, and it may be sent again."""
    words: str
    changes: Changes
    troubled: bool = False
    """It was refused, or is being kept until its day can be written."""

    @property
    def label(self) -> str:
        name = self.message.control_id[:40] if self.message else ""
        return f"message {name}" if name else "a message"


class Intake:
    def __init__(self, days: DayWriters) -> None:
        self.days, self._layout = days, Layout(days.site.feed)
        with days.turn():
            self.ledger = Ledger(days.folder, days.clock(), dry_run=days.dry_run)

    def close(self) -> None:
        self.ledger.close()
        self.days.tell_boards()

    def take(self, data: bytes, encoding: str | None = None) -> Outcome:
        """An accepted message is on disk by the time this returns."""
        message = None
        try:
            if len(data) > MAX_BYTES:
                raise InputError("the message is larger than the limit of 1 MB.")
            message = Message(data, encoding)
            self.days.heard()
            with self.days.turn():
                return Outcome(message, "A", *self._take(message))
        except RefusedError as error:  # it is in the ledger, so the sender's queue can go on
            return self.refuse(data, "A", f"it will be applied later. {error.message}")
        except OrtuiError as error:
            at_fault = isinstance(error, InputError) and not isinstance(error, NotHl7Error)
            return self.refuse(data, "E" if at_fault else "R", error.message)

    def refuse(self, data: bytes, verdict: str, words: str) -> Outcome:
        message = None
        with suppress(InputError):
            message = Message(data, header_only=True)
        outcome = Outcome(message, verdict, words, [], troubled=True)
        self.days.refused(f"{outcome.label}: {words}")
        return outcome

    def catch_up(self) -> Changes:
        """Deliver what a crash, or a day that could not be written, left in the ledger."""
        changes: Changes = []
        failed: set[str] = set()
        for key in self.ledger.pending():
            with self.days.turn():
                booking = self.ledger.booking(key)
                if not booking or (date := booking.placed or "") in failed:
                    continue
                try:
                    changes += self._deliver(key, booking)
                except OrtuiError:  # it was told of when the message came
                    if not booking.leaving:
                        failed.add(date)
        return changes

    def _current_layout(self) -> Layout:
        try:
            settings = self.days.site.feed
        except InputError as error:  # the fault is ours, not the message's
            raise StorageError(error.message) from None
        if settings != self._layout.settings:
            self._layout = Layout(settings)
        return self._layout

    def _take(self, message: Message) -> tuple[str, Changes]:
        if not read_fields.is_ours(message):
            return "ignored: not a scheduling message", []
        reading, rooms = self._current_layout(), self.days.site.rooms
        try:
            news = reading.read(message, self.days.clock())
        except InputError:
            if rooms and (room := reading.room(message)) and not find_room(room, rooms):
                return "ignored: not one of this site's rooms", []
            raise
        digest = _digest(message, news)
        booking = self.ledger.booking(news.key) or self._known_from_a_day(news)
        if self.ledger.has_taken(digest):
            return "already taken", self._deliver(news.key, booking)
        booking.take(news.values, Stamp(news.sent, message.control_id))
        words = self._place(booking, news)
        self.ledger.store(news.key, booking, digest, self.days.clock())
        return words, self._deliver(news.key, booking)

    def _known_from_a_day(self, news: News) -> Booking:
        """The first message about a case may change one that came from a list or a day file."""
        if news.trigger == read_fields.BOOKED:
            return Booking()
        around = self.days.around(dt.date.fromtimestamp(news.sent), _DAYS_BACK, _DAYS_AHEAD)
        found = {
            merge.day.date: (merge.day.clock, merge.system.cases[name])
            for merge in around
            if (name := merge.system.case_with(news.key)) and not merge.system.cases[name].gone
        }
        planned = news.values.get("planned")
        date = None if planned is None else dt.date.fromtimestamp(planned)
        if date not in found and len(found) == 1:
            [(other, (_, listed))] = found.items()
            names = news.values.get("procedure"), listed.values.get("procedure")
            if not all(names) or same_procedure(*names):  # else each day numbers its cases afresh
                date = other
        if date is None or date not in found:
            return Booking()
        (clock, listed), booking = found[date], Booking(placed=str(date))
        said = listed.values
        values = {
            key: said[key] for key in ("room", "expected", "procedure", "surgeon") if said.get(key)
        }
        begins = said.get("arrived") if said.get("planned") is None else said["planned"]
        for key, minute in (("planned", begins), ("actual_start", said.get("actual_start"))):
            if minute is not None:
                values[key] = clock.timestamp(minute)
        booking.take(values, NEVER)
        return booking

    def _place(self, booking: Booking, news: News) -> str:
        """Settle which day has the booking. Says why, if none has."""
        date, room, words = booking.date, booking.values.get("room"), ""
        if booking.values.get("in_error"):
            date = None
        elif room and not self._is_ours(room, date):
            booking.keep_only("room", "planned")
            date, words = None, "ignored: not one of this site's rooms"
        elif date and room:
            booking.on(date, self.days.site)  # refuses impossible times before they are stored
        elif news.trigger == read_fields.BOOKED and not (date and self.days.site.rooms):
            name, what = ("room", "room") if date else ("planned", "planned start")
            raise InputError(f"{self._layout.places(name)}: the booking has no {what}.")
        else:
            date, words = None, "kept until the case has a room and a time"
        placed = str(date) if date else None
        booking.leaving = sorted({*booking.leaving, booking.placed or ""} - {"", placed})
        booking.placed = placed
        return words

    def _is_ours(self, room: str, date: dt.date | None) -> bool:
        """The site's own rooms, and any that a coordinator has added to the day."""
        rooms = self.days.site.rooms
        if not rooms or find_room(room, rooms):
            return True
        with suppress(OrtuiError):
            return date is not None and self.days.on(date).current().is_ours(room)
        return False

    def _deliver(self, key: str, booking: Booking) -> Changes:
        """The new day first, so that a moved case is never on neither."""
        steps = [(date, _leave) for date in booking.leaving]
        if booking.placed:
            steps.insert(0, (booking.placed, _report))
        changes = []
        for text, step in steps:
            date = dt.date.fromisoformat(text)
            entries = self.days.on(date).change(partial(step, key, booking))
            changes += [(date, entry) for entry in entries]
        booking.leaving, booking.fresh = [], []
        self.ledger.delivered(key, booking)
        return changes


def _report(key: str, booking: Booking, merge: DayMerge) -> None:
    date, site = merge.day.date, merge.day.site
    name = merge.system.case_with(key) or merge.id_for(key, booking.values.get("procedure"))
    values = booking.news_on(date, site) if merge.system.has(name) else booking.on(date, site)
    merge.report(name, key, values, booking.minute(date))


def _leave(key: str, booking: Booking, merge: DayMerge) -> None:
    if name := merge.system.case_with(key):
        why = ERROR
        if not booking.values.get("in_error"):
            why = f"has moved to {booking.placed or booking.values['room']}"
        merge.lose(name, why, booking.minute(merge.day.date), remove=True)


def _digest(message: Message, news: News) -> bytes:
    """The same for a message that is sent again, even with a fresh time in its header.

    Control ids alone would not do, since some senders' counters start again.
    """
    values = {**news.values, "cancelled": bool(news.values.get("cancelled"))}
    control_id = message.control_id or message.header(7)
    parts = [message.header(3), message.header(4), control_id, news.key, news.trigger, values]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).digest()[:16]
