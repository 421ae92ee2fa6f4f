"""What the hospital's record system last reported of a day's cases.

The feed changes a case only where a new report differs from this, so whatever a coordinator
decided stands until the record system itself changes that field.
"""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, assert_never

from ortui._domain.events.journal_entries import Entry, in_force_of_kind
from ortui._domain.events.kinds.base import CaseEvent
from ortui._domain.events.kinds.case_news import EmergencyArrives
from ortui._domain.events.kinds.edits import AddCase, EditCase
from ortui._domain.events.kinds.journal_notes import CarryOver, FeedReport
from ortui._domain.model.case_identity import CarriedFrom, CaseIdentity
from ortui._domain.model.case_report import CaseChanged, CaseGone, CaseReport, MessageMark
from ortui._domain.model.day import Case
from ortui._domain.model.partial_fields import CaseFields, case_fields
from ortui._domain.upstream.reported_fields import REPORTED_FIELDS
from ortui._domain.upstream.same_case import is_long_id, procedures_clash

_TYPED_DETAILS = ("note", "ward", "needs", "xray", "tissue", "complex", "skip_holding")
"""What a coordinator may know of a patient that the record system has not said."""


class Rewording(NamedTuple):
    """The record system changed a case's procedure."""

    old_procedure: str
    entry: int


@dataclass
class ReportedCase:
    """One case as the record system has it: all its reports, added up."""

    fields: CaseFields = field(default_factory=lambda: CaseFields())
    source_id: str | None = None
    """The record system's own id for it, once that has been reported."""
    gone: CaseGone | None = None
    """Set while the record system does not have it on this day."""
    first_entry: int = 0
    """The number of the entry that first reported it; 0 if it came in the day file."""
    gone_entry: int = 0
    """The number of the entry that last reported it gone; 0 if none has."""
    cancellation_entry: int = 0
    """The number of the entry that last reported it cancelled or reinstated; 0 if none has."""
    mark: MessageMark | None = None
    """Of the last message that changed it. None if only lists have."""
    reworded: Rewording | None = None

    def add_report(self, report: CaseReport, entry_number: int) -> None:
        self.mark = report.mark or self.mark
        match report:
            case CaseGone():
                self.gone, self.gone_entry = report, entry_number
            case CaseChanged(fields, source_id, is_back):
                old = self.fields.get("procedure")
                if old and procedures_clash(old, fields.get("procedure")):
                    self.reworded = Rewording(old, entry_number)
                self.fields.update(fields)
                self.source_id = source_id or self.source_id
                if is_back:
                    self.gone = None
                if "cancelled" in fields:
                    self.cancellation_entry = entry_number
            case _:
                assert_never(report)


class RecordSystem:
    """The record system's version of one day, built from the day file's cases and the journal.

    A day file is taken to have come from the record system. A case added by hand is not.
    """

    def __init__(self, filed: Iterable[Case] = (), entries: Sequence[Entry] = ()) -> None:
        self.cases = {case.id: ReportedCase(case_fields(case, REPORTED_FIELDS)) for case in filed}
        self.used_ids = set(self.cases)
        """Every case id that the day has ever had."""
        self.by_hand: dict[str, Entry] = {}
        """For each case that the record system has not reported: the entry that added it."""
        self.carried: dict[str, CarriedFrom] = {}
        """Where each case that was carried to this day came from."""
        self.carried_away = {
            event.case: (event.date, entry.number)
            for event, entry in in_force_of_kind(entries, CarryOver)
            if not event.abandoned
        }
        """For each case that was carried from this day: the date, and the entry's number."""
        self.note_entries: dict[str, int] = {}
        """By case: the number of the entry that last wrote its note."""
        self.possible_news: dict[str, Entry] = {}
        """By case: the note of the last message that may be about it, and was not applied."""
        self._case_ids: dict[str, str] = {}
        """Our id, by the record system's."""
        for entry in entries:
            self.add_entry(entry)

    def add_entry(self, entry: Entry) -> None:
        """Take in the journal's next entry. An undone report still counts: it was still made."""
        event = entry.event
        self.used_ids |= event.case_ids
        if not isinstance(event, CaseEvent | FeedReport):
            return
        case_id = event.case
        if isinstance(event, AddCase | EditCase) and "note" in event.fields:
            self.note_entries[case_id] = entry.number
        if entry.report:
            reported = self.cases.setdefault(case_id, ReportedCase(first_entry=entry.number))
            reported.add_report(entry.report, entry.number)
            self.by_hand.pop(case_id, None)
            if reported.source_id:
                self._case_ids[reported.source_id] = case_id
        elif isinstance(event, FeedReport):
            self.possible_news[case_id] = entry
        elif isinstance(event, AddCase | EmergencyArrives) and not entry.from_feed:
            if entry.corrects is None:
                self.cases.pop(case_id, None)
                self.carried.pop(case_id, None)
                if entry.carried_from:
                    self.carried[case_id] = entry.carried_from
            if case_id not in self.cases:
                self.by_hand[case_id] = entry

    def has(self, case_id: str) -> bool:
        """Whether the record system has this case on this day now."""
        return case_id in self.cases and not self.cases[case_id].gone

    def case_id_for(self, source_id: str) -> str | None:
        """Our id for the case that the record system knows by `source_id`, if there is one.

        A day file's case goes by its own id, until the record system gives it another.
        """
        case_id = self._case_ids.get(source_id, source_id)
        if not (reported := self.cases.get(case_id)):
            return None
        only_in_day_file = reported.source_id is None and not reported.first_entry
        return case_id if reported.source_id == source_id or only_in_day_file else None

    def identity(self, case_id: str, date: dt.date) -> CaseIdentity | None:
        """What the record system knows a case of this day by, which is on `date`."""
        reported, carried = self.cases.get(case_id), self.carried.get(case_id)
        if reported and self.case_id_for(source_id := reported.source_id or case_id) == case_id:
            lasts = reported.mark is not None or is_long_id(source_id)
            return CaseIdentity(source_id, date, lasts, reported.fields.get("procedure"))
        return carried.identity if carried else None

    def typed_details(self, case: Case) -> CaseFields:
        """The case's note, and whatever else of the patient is known here and not there."""
        reported = self.cases.get(case.id, ReportedCase()).fields
        return case_fields(
            case,
            (
                key
                for key in _TYPED_DETAILS
                if (value := getattr(case, key)) and value != reported.get(key)
            ),
        )
