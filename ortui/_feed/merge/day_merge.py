"""Compare a report of a case with the record system's last, and journal what is new in it."""

import datetime as dt

from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.journal_entries import FEED, Entry
from ortui._domain.events.kinds.case_progress import StageReached
from ortui._domain.events.kinds.edits import EditCase, RemoveCase, RoomEdit
from ortui._domain.events.kinds.journal_notes import FeedReport
from ortui._domain.model.case_identity import CaseIdentity
from ortui._domain.model.case_report import (
    AlsoListedOn,
    CaseChanged,
    CaseGone,
    CaseReport,
    EnteredInError,
    MessageMark,
    gone_words,
)
from ortui._domain.model.clock import hhmm, within_48_hours
from ortui._domain.model.day import check_size, free_id, validate, validate_case
from ortui._domain.model.partial_fields import CaseFields, differing
from ortui._domain.model.room import Room
from ortui._domain.upstream.record_system import ReportedCase
from ortui._domain.upstream.reported_fields import both_notes, pick
from ortui._domain.upstream.same_case import Sameness, same_case
from ortui._feed.merge.event_drafter import EventDrafter
from ortui._feed.merge.room_lookup import find_room
from ortui._storage.days.day_store import StoredDay, signed
from ortui._storage.days.event_json import to_stored

_DEFAULTS = CaseFields(xray=False, tissue=False, complex=False, needs=())
"""What a field is until it is reported. For the other fields that is None."""
_WORTH_RETURNING_FOR = ("room", "planned", "actual_start")
"""A case that was removed by hand comes back when the record system changes one of these."""


class DayMerge:
    """A day being brought up to date. It applies each new entry as it goes, without a replay."""

    def __init__(self, snapshot: StoredDay) -> None:
        self.day = snapshot.merged
        self.system = snapshot.system
        self.answered = snapshot.answered
        self.entry_count = len(snapshot.entries)
        self.new_entries: list[Entry] = []
        """Those that have yet to be written to the journal."""

    def room_named(self, name: str) -> Room | None:
        return find_room(name, (*self.day.rooms, *self.day.site.rooms))

    def accepts_room(self, name: str) -> bool:
        """Whether the day or its site has this room. A site that lists no rooms takes any."""
        return not self.day.site.rooms or self.room_named(name) is not None

    def minute(self, timestamp: float) -> int:
        """A moment, brought within this day's 48 hours."""
        return within_48_hours(self.day.clock.elapsed(timestamp))

    def new_case_id(self, identity: CaseIdentity | None) -> str:
        """Our id for a case that the record system reports on this day for the first time.

        That is the id of the same case if it was carried here, or else the system's own.
        If another case has that, it gets a suffix, as in 17-2.
        """
        if identity is None:
            return free_id("C", len(self.day.cases) + 1, self.system.used_ids)
        for case_id in self.system.carried:
            is_here = self.day.find(case_id) or case_id in self.system.cases
            known_as = self.system.identity(case_id, self.day.date)
            is_carried = known_as and known_as.date != self.day.date
            if is_here and is_carried and same_case(known_as, identity) is Sameness.SAME:
                return case_id
        source_id = identity.source_id
        case_id, number = source_id, 1
        while case_id in self.system.cases or self.day.find(case_id):
            number += 1
            case_id = f"{source_id}-{number}"
        return case_id

    def report_case(
        self,
        case_id: str,
        source_id: str | None,
        fields: CaseFields,
        at: int,
        guesses: CaseFields | None = None,
        new_room: Room | None = None,
        mark: MessageMark | None = None,
    ) -> None:
        """Add entries for whatever is new in `fields`, which were reported at minute `at`.

        `guesses` fill in what a new case lacks. `new_room` is added if the day lacks its room.
        """
        previous = self.system.cases.get(case_id, ReportedCase())
        if fields.get("room") and (room := self.room_named(fields["room"])):
            fields, new_room = fields | {"room": room.id}, room
        changes = _changes(previous.fields, fields)
        is_new, is_back = case_id not in self.system.cases, previous.gone is not None
        if is_back and not mark and self._is_only_listed_twice(case_id):
            is_back = False
        has_new_id = source_id not in (None, previous.source_id or case_id)
        if not (changes or is_new or is_back or has_new_id):
            return
        drafter = EventDrafter(self.day, case_id, at, new_room)
        if case := self.day.find(case_id):
            if (is_new or is_back) and case.cancelled is not None:  # it has been booked here anew
                changes["cancelled"] = (previous.fields | fields).get("cancelled")
            drafter.update_case(previous.fields, changes)
        elif is_new or is_back or any(name in changes for name in _WORTH_RETURNING_FOR):
            reported, guesses = previous.fields | changes, guesses or CaseFields()
            drafter.add_case(reported, guesses)
            changes = pick(guesses, (name for name in guesses if name not in reported)) | changes
        self._add_entries(
            drafter,
            CaseChanged(changes, source_id or previous.source_id, is_back, mark),
            f"the record system has news of {case_id}, which changes nothing here",
        )

    def _is_only_listed_twice(self, case_id: str) -> bool:
        """That this day's list still has such a case is no news, and must not end the question."""
        gone = self.system.cases[case_id].gone
        return bool(gone and isinstance(gone.reason, AlsoListedOn) and self.day.find(case_id))

    def take_details(self, case_id: str, details: CaseFields, origin: dt.date, at: int) -> None:
        """Give a case what was typed for it on another day. It keeps what it has of its own."""
        if not (case := self.day.find(case_id)):
            return
        fields = pick(details, (name for name in details if not getattr(case, name)))
        if note := both_notes(case.note, details.get("note")):
            fields["note"] = note
        if "needs" in fields:
            declared = {item.id for item in self.day.site.equipment}
            fields["needs"] = tuple(name for name in fields["needs"] if name in declared)
        if fields := differing(case, fields):
            drafter = EventDrafter(self.day, case_id, at)
            words = f"{case_id} keeps from {origin}: {', '.join(fields).replace('_', ' ')}"
            drafter.draft(EditCase(at, case_id, fields), words)
            self._add_entries(drafter, None, words)

    def report_gone(self, case_id: str, gone: CaseGone, at: int, *, remove: bool) -> None:
        """Record that the record system no longer has this case on this day.

        With `remove` the case leaves the day, unless it was started here or is a cancellation
        that belongs in the day's record. The board asks about a case that stays.
        """
        previous, case = self.system.cases.get(case_id, ReportedCase()), self.day.find(case_id)
        if previous.gone and (previous.gone.reason == gone.reason or not (case and remove)):
            return
        drafter, words = EventDrafter(self.day, case_id, at), f"{case_id} {gone_words(gone.reason)}"
        if remove and case and case.actual_start in (None, previous.fields.get("actual_start")):
            is_history = case.cancelled is not None and gone.reason != EnteredInError()
            if not is_history:
                drafter.draft(RemoveCase(at, case_id), words)
        self._add_entries(drafter, gone, words)

    def report_possible_news(self, case_id: str, words: str, at: int) -> None:
        """Have the board ask about a message that may be about a waiting case, or about another."""
        if (case := self.day.find(case_id)) and case.waiting:
            self._add_entries(EventDrafter(self.day, case_id, at), None, words)

    def _add_entries(
        self, drafter: EventDrafter, report: CaseReport | None, note_words: str
    ) -> None:
        """Check the drafted day, and turn its events into entries. The last holds the report.

        If no event is about the case, a note with `note_words` is added to hold it.
        """
        if not drafter.events or isinstance(drafter.events[-1].event, RoomEdit):
            drafter.draft(FeedReport(drafter.at, drafter.case_id), note_words)
        self.day = drafter.day
        check_size(len(self.day.rooms), len(self.day.cases))
        if case := self.day.find(drafter.case_id):
            validate_case(self.day, case)
            if case.deadline is not None:
                validate(self.day)
        for number, (event, words) in enumerate(drafter.events, 1):
            self.entry_count += 1
            entry = Entry(
                event,
                words,
                typed=_correction_form(event),
                who=FEED,
                from_feed=True,
                report=report if number == len(drafter.events) else None,
            )
            self.new_entries.append(signed(entry, self.entry_count, self.day.site.zone))
            self.system.add_entry(self.new_entries[-1])


def _changes(previous: CaseFields, fields: CaseFields) -> CaseFields:
    """Those of `fields` that differ from what was reported before."""

    def differs(name: str) -> bool:
        old, new = previous.get(name, _DEFAULTS.get(name)), fields.get(name)
        if name == "cancelled":  # a list or a later message repeats it, with another time
            return (old is None) != (new is None)
        return old != new

    return pick(fields, filter(differs, fields))


def _correction_form(event: AnyEvent) -> dict[str, str]:
    """For a stage's time: the filled-in form from which a coordinator can correct it."""
    if not isinstance(event, StageReached):
        return {}
    form = to_stored(event).kind.replace("_", "-")
    return {"form": form, "case": event.case, "at": f"={hhmm(event.at)}"}
