"""A re-exported list, merged into a folder's days."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ortui._domain.errors import OrtuiError
from ortui._domain.events.journal_entries import Entry
from ortui._domain.model.case_identity import CaseIdentity
from ortui._domain.model.case_report import (
    CaseGone,
    DroppedFromList,
    MovedToDate,
    MovedToRoom,
)
from ortui._domain.model.day import Case, Day
from ortui._domain.model.partial_fields import CaseFields, case_fields
from ortui._domain.upstream.feed_notices import Notice, NoticeKind
from ortui._domain.upstream.reported_fields import REPORTED_FIELDS, STAGE_FIELDS
from ortui._feed.lists.list_ids import ListIds
from ortui._feed.lists.match_rows import CaseSummary, match
from ortui._feed.merge.day_merge import DayMerge
from ortui._feed.merge.day_writers import DayWriters
from ortui._feed.merge.moved_cases import OtherCopy, carried_cases_like, follow_move
from ortui._importing.days.import_log import ImportedLog
from ortui._reports.styled_text import listed
from ortui._storage.days.day_folder import days_in
from ortui._storage.file_io import notes

_COLUMNS = {
    "arrived": ("urgency", "arrived"),
    "cancelled": ("status", "cancelled", "cancel_reason"),
    "needs": ("equipment",),
    **{flag: (flag,) for flag in ("xray", "tissue", "complex")},
}
"""By field: the columns in which an empty cell says "no". Elsewhere it says nothing."""


class DayChanges(NamedTuple):
    date: dt.date
    entries: list[Entry]
    refusal: str | None = None


def merge_list(days: DayWriters, imported: ImportedLog) -> Iterator[DayChanges]:
    """Merge each date in the list's range. One that has no rows has lost all its cases."""
    lists = {day.date: day for day in imported.days}
    first, last = min(lists), max(lists)
    between = {date for date in days_in(days.folder) if first < date < last}
    merger = _ListMerge(days, imported)
    dates = sorted(lists.keys() | between)
    for date in dates:
        yield merger.change(date, partial(merger.merge_rows, lists.get(date, Day(date))))
    # Only now that every row is on its day may a case be taken off another.
    for identity in merger.moved():
        yield from merger.follow(identity)
    yield from merger.flag_carried()
    for date in dates:
        if merger.missing.get(date):
            yield merger.change(date, merger.report_dropped)
    for room, times in Counter(room for rooms in merger.foreign.values() for room in rooms).items():
        days.note(Notice(NoticeKind.FOREIGN_ROOM, room), times)
    if merger.undeclared:
        items = listed(sorted(merger.undeclared))
        notes.warning(f"Equipment ignored, since no [[equipment]] declares it: {items}.")


class _ListMerge:
    """One list's merge, and what it gathers across its dates."""

    def __init__(self, days: DayWriters, imported: ImportedLog) -> None:
        self.days, self.imported = days, imported
        self.foreign: dict[dt.date, list[str]] = {}
        """The room of each row that is not this site's."""
        self.undeclared: set[str] = set()
        first = min(days.today, *(day.date for day in imported.days))
        index = days.known_cases(first)
        self.ids, self._carried = ListIds(imported, index), index.untraceable()
        self.missing: dict[dt.date, set[str]] = {}
        """For each date that has been merged: its known cases that have no row."""
        self._new_cases: dict[dt.date, tuple[str, ...]] = {}
        self._arrivals: dict[dt.date, set[str | None]] = {}
        """The ids that are new on each date."""
        self._placed: dict[dt.date, list[CaseIdentity]] = {}

    def change(self, date: dt.date, make: Callable[[DayMerge], None]) -> DayChanges:
        try:
            with self.days.folder_lock():
                return DayChanges(date, [entry for _, entry in self.days.change(date, make)])
        except OrtuiError as error:
            self.missing.pop(date, None)
            self._placed.pop(date, None)
            return DayChanges(date, [], f"{date}: {error.message}")

    def merge_rows(self, new: Day, merge: DayMerge) -> None:
        """Report each row of one date, and note the known cases that have none."""
        now, known = merge.minute(self.days.clock()), _known_cases(merge)
        rows = [self._row(merge, new, case) for case in new.cases]
        names, new_cases = match(rows, known), list[str]()
        self.foreign[new.date] = [row.room for row in rows if not merge.accepts_room(row.room)]
        self._arrivals[new.date], self._placed[new.date] = set(), []
        for row, case in zip(rows, new.cases, strict=True):
            name, identity = names.get(row.case_id), self.ids.identity(new.date, case)
            if not merge.accepts_room(row.room):
                if name:
                    merge.report_gone(name, CaseGone(MovedToRoom(row.room)), now, remove=True)
                continue
            if not name:
                name = merge.new_case_id(identity)
                new_cases.append(name)
            was_here = merge.system.has(name)
            values, guesses = self._row_fields(merge, name, case, now)
            values["room"] = row.room
            room = None if case.unplaced else new.room(case.room)
            merge.report_case(name, row.source_id, values, now, guesses, room)
            if identity and case.cancelled is None and merge.system.has(name):
                self._placed[new.date].append(identity)
                if not was_here:
                    self._arrivals[new.date].add(identity.source_id)
        self.missing[new.date] = {each.case_id for each in known} - set(names.values())
        self._new_cases[new.date] = tuple(new_cases)

    def moved(self) -> list[CaseIdentity]:
        """The rows that may have come from another day."""
        return [row for rows in self._placed.values() for row in rows if self._other_copies(row)]

    def _other_copies(self, row: CaseIdentity) -> list[OtherCopy]:
        copies = []
        for known in self.ids.elsewhere(row):
            is_covered = known.date in self.missing
            has_no_row = known.case_id in self.missing.get(known.date, ())
            if is_covered and known.is_reported:
                if has_no_row and not known.has_started:
                    copies.append(OtherCopy(known, has_left=True))
            elif row.source_id in self._arrivals[row.date] and not known.has_started:
                copies.append(OtherCopy(known, has_left=is_covered))
        return copies

    def follow(self, row: CaseIdentity) -> Iterator[DayChanges]:
        """Settle the other days that have this row's case."""
        others = self._other_copies(row)
        for known, _ in others:
            self.missing.get(known.date, set()).discard(known.case_id)
        try:
            with self.days.folder_lock():
                for date, entry in follow_move(self.days, row, others):
                    yield DayChanges(date, [entry])
        except OrtuiError as error:
            yield DayChanges(row.date, [], f"{row.date}: {error.message}")

    def flag_carried(self) -> Iterator[DayChanges]:
        """Have the board ask about each carried case that a new row on another day is like."""
        for other, names in self._new_cases.items():
            if other in self._placed:
                for date, flag in carried_cases_like(self.days, self._carried, other, names):
                    yield self.change(date, flag)

    def report_dropped(self, merge: DayMerge) -> None:
        date, now = merge.day.date, merge.minute(self.days.clock())
        gone = CaseGone(DroppedFromList(), self._new_cases[date])
        for case_id in [name for name in merge.system.cases if name in self.missing[date]]:
            old = merge.system.cases[case_id].gone
            if not (old and isinstance(old.reason, MovedToDate)):
                merge.report_gone(case_id, gone, now, remove=False)

    def _row(self, merge: DayMerge, day: Day, case: Case) -> CaseSummary:
        room = merge.room_named(case.room)
        return CaseSummary(
            case.id,
            source_id=case.id if (day.date, case.id) in self.imported.named else None,
            procedure=case.procedure,
            surgeon=case.surgeon,
            room=room.id if room else case.room,
            time=case.reference,
            started=case.actual_start,
        )

    def _row_fields(
        self, merge: DayMerge, name: str, case: Case, now: int
    ) -> tuple[CaseFields, CaseFields]:
        """What the row really says, and what the import filled in."""
        columns = self.imported.log.columns

        def is_stated(field: str) -> bool:
            value = getattr(case, field)
            is_empty = value is None or value is False or value == ()
            return not is_empty or not columns.keys().isdisjoint(_COLUMNS.get(field, ()))

        guesses = case_fields(case, (f for f in REPORTED_FIELDS if f in case.filled))
        values = case_fields(
            case, (f for f in REPORTED_FIELDS if f not in guesses and is_stated(f))
        )
        if (arrived := guesses.get("arrived")) is not None:
            # An emergency on today's list has arrived by now, whenever it is due.
            guesses["arrived"] = min(arrived, now or arrived)
            if (known := merge.system.cases.get(name)) and known.fields.get("arrived") is None:
                values["arrived"] = guesses["arrived"]
        if case.cancelled is not None:  # it is cancelled by now, whenever it was due
            values["cancelled"] = min(case.cancelled, now)
        if "needs" in values:
            declared = {item.id for item in merge.day.site.equipment}
            self.undeclared |= set(case.needs) - declared
            values["needs"] = tuple(name for name in case.needs if name in declared)
        return values, guesses


def _known_cases(merge: DayMerge) -> list[CaseSummary]:
    """The record system's cases, except those that are gone both there and here."""
    summaries = []
    for name, known in merge.system.cases.items():
        case, reported = merge.day.find(name), known.fields
        if (case or not known.gone) and reported:
            key = known.source_id or name
            time = (
                reported.get("planned") if reported.get("arrived") is None else reported["arrived"]
            )
            summaries.append(
                CaseSummary(
                    name,
                    source_id=key if merge.system.case_id_for(key) == name else None,
                    procedure=reported.get("procedure"),
                    surgeon=reported.get("surgeon"),
                    room=reported.get("room", ""),
                    time=time or 0,
                    started=case.actual_start if case else None,
                    gone=known.gone is not None,
                    is_personal=bool(case and _is_personal(merge, case)),
                )
            )
    return summaries


def _is_personal(merge: DayMerge, case: Case) -> bool:
    has_a_time = any(getattr(case, stage) is not None for stage in STAGE_FIELDS)
    was_cancelled_there = merge.system.cases[case.id].fields.get("cancelled") is not None
    is_cancelled_here = case.cancelled is not None and not was_cancelled_there
    return bool(has_a_time or is_cancelled_here or case.blocks or merge.system.typed_details(case))
