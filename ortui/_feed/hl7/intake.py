"""One message's news, taken into its case's booking. Nothing here writes to disk."""

import datetime as dt
from contextlib import suppress

from ortui._domain.errors import OrtuiError
from ortui._domain.model.case_report import AlsoListedOn, MovedToDate, NameClaim
from ortui._domain.upstream.feed_notices import Notice, NoticeKind
from ortui._domain.upstream.reported_fields import pick
from ortui._domain.upstream.same_case import procedures_clash
from ortui._feed.hl7.booking import BEFORE_ANY_MESSAGE, Booking, BookingFields, date_of
from ortui._feed.hl7.booking_from_day import booking_among, possibly_meant
from ortui._feed.hl7.booking_to_case import all_case_fields
from ortui._feed.hl7.booking_update import BookingUpdate, Trigger
from ortui._feed.hl7.ledger import Ledger
from ortui._feed.hl7.read_fields import FieldMapping
from ortui._feed.merge.case_index import KnownCase
from ortui._feed.merge.day_writers import DayWriters
from ortui._feed.merge.room_lookup import find_room
from ortui._storage.toml_values import MAX_TEXT

_BEARS_ON_DATE = ("planned", "actual_start", "urgency", "arrived")
_TOLD_OF_ANY_ROOM = (NoticeKind.SHARED_ROOM_NAME, NoticeKind.PATIENT_NUMBER)


class Intake:
    """Finds the booking that `update` is about. What it ignores goes to the update's notices."""

    def __init__(
        self, days: DayWriters, ledger: Ledger, mapping: FieldMapping, update: BookingUpdate
    ) -> None:
        self.days, self.ledger, self.mapping, self.update = days, ledger, mapping, update
        self.site, self.now = mapping.site, days.clock()
        self._is_unheard_of = False
        """No day has a case with its id."""
        self.possibly_meant: list[KnownCase] = []
        """Listed cases that have its id, if it was not certain to be about any of them."""
        self.booking = self._find_booking()

    def _find_booking(self) -> Booking:
        """The ledger's, unless it has none or the days know better."""
        update, zone = self.update, self.site.zone
        planned = update.fields.get("planned")
        date = None if planned is None else date_of(planned, zone)
        stored = self._stored_booking()
        is_on_no_day = bool(stored and not (stored.journal_date or stored.dates_to_leave))
        if stored and not is_on_no_day and (stored.undelivered or not self._is_doubtful(stored)):
            has_started = stored.fields.get("actual_start") is not None
            if has_started and date is None and update.fields.get("cancelled"):
                self.possibly_meant = self._listed_elsewhere(stored)
            return stored
        near = date_of(min(update.made_at, planned or self.now, self.now), zone)
        known = self.days.known_cases(near).with_id(update.source_id)
        self._is_unheard_of = not (known or stored)
        if stored and is_on_no_day:  # a list may have put it on one since
            was_booked = "planned" in stored.fields
            known = [k for k in known if not (k.is_gone or (k.has_started and was_booked))]
        if booking := booking_among(self.days, known, update, date):
            return booking
        self.possibly_meant = possibly_meant(known, update, date, date_of(update.made_at, zone))
        return stored if stored and is_on_no_day else Booking()

    def _stored_booking(self) -> Booking | None:
        """The ledger's booking. A case with the id of another sender's gets an id of its own.

        One system may book a case and another report on it, so the sender alone does not part them.
        """
        update = self.update
        stored = self.ledger.booking(update.source_id)
        if not stored or stored.mark.sender in ("", update.sender):
            return stored
        own_id = f"{update.source_id[: MAX_TEXT // 2]}@{update.sender}"
        if own := self.ledger.booking(own_id):
            update.source_id = own_id
            return own
        theirs, ours = stored.fields, update.fields
        clash = procedures_clash(theirs.get("procedure"), ours.get("procedure"))
        is_at_another_time = "planned" in ours and theirs.get("planned") not in (
            None,
            ours["planned"],
        )
        signs = (clash, is_at_another_time, update.trigger is Trigger.BOOKED)
        if sum(signs) < 2:
            return stored
        update.source_id = own_id
        self._note(NoticeKind.SHARED_ID, update.sender)
        return None

    def _listed_elsewhere(self, booking: Booking) -> list[KnownCase]:
        """The cases with its id on other days, which a message with no date may mean."""
        sent_on = date_of(self.update.made_at, self.site.zone)
        known = self.days.known_cases(sent_on).with_id(self.update.source_id)
        others = [each for each in known if each.date != booking.journal_date]
        return possibly_meant(others, self.update, None, sent_on)

    def _is_doubtful(self, booking: Booking) -> bool:
        """Whether a list has since put it on another day, or its id now seems to be another's."""
        update, old_date = self.update, booking.journal_date
        if not old_date or booking.is_overtaken("planned", update.order, self.now):
            return False
        clash = procedures_clash(booking.fields.get("procedure"), update.fields.get("procedure"))
        may_replace = update.trigger is Trigger.MOVED or update.trigger.is_about_a_resource
        planned = update.fields.get("planned")
        if clash and not may_replace:
            if planned is None and self._listed_elsewhere(booking):
                return True
            if planned and booking.is_rebooked_for(planned, self.site.zone):
                return True
        with suppress(OrtuiError):  # delivery will say what is wrong with that day
            system = self.days.writer(old_date).current().system
            if case_id := system.case_id_for(update.source_id):
                gone = system.cases[case_id].gone
                return bool(gone and isinstance(gone.reason, MovedToDate | AlsoListedOn))
        return False

    def take(self, serial: int, *, is_test: bool) -> None:
        """Bring the booking up to date. Raises InputError if the message cannot be right."""
        booking, update = self.booking, self.update
        names = self._tell_namesakes_apart()
        fields = self._for_this_visit(update.fields_given(booking.fields))
        if not booking.update(fields, update.order, update.made_at, self.now) and fields:
            self._note(NoticeKind.OVERTAKEN)
        if "planned" not in booking.fields and booking.declared:  # it is wanted as soon as may be
            booking.update({"planned": booking.declared}, BEFORE_ANY_MESSAGE, 0, self.now)
        kept = (old for old in booking.mark.names if old.field not in fields)
        booking.mark = booking.mark._replace(
            serial=serial,
            made_at=max(min(booking.mark.made_at, self.now), update.made_at),
            is_test=is_test,
            names=(*kept, *names),
            sender=booking.mark.sender or update.sender,
        )
        booking.move_to(self._choose_date())
        booking.is_moving &= not self._is_unheard_of
        if self.possibly_meant:
            update.notices.discard(Notice(NoticeKind.NO_DATE))
            self._note(NoticeKind.UNSURE_CASE)

    def _note(self, kind: NoticeKind, subject: str = "") -> None:
        self.update.notices.add(Notice(kind, subject))

    def _tell_namesakes_apart(self) -> list[NameClaim]:
        """Add its code to a name that another room or person had first. Returns the other names."""
        fields, claims = self.update.fields, []
        for claim in self.update.names:
            name = claim.name[: MAX_TEXT // 2]
            if not self.ledger.is_taken(claim):
                claims.append(claim)
            elif claim.field == "room":
                fields["room"] = f"{claim.code} {name}"
                self._note(NoticeKind.SHARED_ROOM_NAME, fields["room"])
            elif claim.field == "surgeon":
                fields["surgeon"] = f"{name} ({claim.code})"
            else:
                fields["anaesthetist"] = f"{name} ({claim.code})"
        return claims

    def _for_this_visit(self, fields: BookingFields) -> BookingFields:
        """Rebook the case if these fields do so, and leave out the times of an earlier visit."""
        booking, update, zone = self.booking, self.update, self.site.zone
        deletions = BookingFields()
        if booking.is_overtaken("planned", update.order, self.now):
            visit = pick(fields, (name for name in fields if name != "planned"))
        else:
            visit = fields
            if "planned" in fields and booking.is_rebooked_for(fields["planned"], zone):
                has_started = booking.fields.get("actual_start") is not None
                booking.is_new_visit = has_started and update.trigger is Trigger.BOOKED
                deletions = booking.rebook(update.made_at)
        if earlier := booking.earlier_visit(visit, zone):
            self._note(NoticeKind.EARLIER_VISIT)
        return deletions | pick(fields, (name for name in fields if name not in earlier))

    def _choose_date(self) -> dt.date | None:
        """The day that is to have the case. If none is, the reason is noted."""
        booking, date = self.booking, self.booking.journal_date
        if not date or any(name in booking.undelivered for name in _BEARS_ON_DATE):
            date = booking.booked_date(self.site.zone)
        room = booking.fields.get("room")
        if booking.fields.get("in_error"):
            return None
        if room and not self._accepts_room(room, date):
            booking.keep_only("room", "planned")
            booking.mark = booking.mark._replace(names=())
            self.update.notices = {
                *(each for each in self.update.notices if each.kind in _TOLD_OF_ANY_ROOM),
                Notice(NoticeKind.FOREIGN_ROOM, room),
            }
            return None
        if not date and self.update.trigger is Trigger.BOOKED:
            raise self.mapping.missing("planned", "the booking has no planned start.")
        is_off = booking.fields.get("cancelled") is not None
        if not date or (is_off and not (room or booking.journal_date)):
            self._note(NoticeKind.NO_DATE)
            return None
        all_case_fields(booking, date, self.site)  # refuses impossible times before they are stored
        if not (room or is_off):
            self._note(NoticeKind.NO_ROOM)
        return date

    def _accepts_room(self, room: str, date: dt.date | None) -> bool:
        """Whether it is one of the site's rooms, or one that a coordinator has added to the day."""
        if not self.site.rooms or find_room(room, self.site.rooms):
            return True
        with suppress(OrtuiError):
            return date is not None and self.days.writer(date).current().accepts_room(room)
        return False
