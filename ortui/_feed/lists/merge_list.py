"""A re-exported list, merged into a folder's days."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ortui._domain.errors import OrtuiError
from ortui._domain.events.journal_entries import Entry
from ortui._domain.model.case_report import (
    AlsoListedOn,
    CaseGone,
    DroppedFromList,
    MovedToDate,
    MovedToRoom,
)
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import Case, Day
from ortui._domain.model.partial_fields import CaseFields, case_fields
from ortui._domain.upstream.reported_fields import REPORTED_FIELDS
from ortui._domain.upstream.same_case import normalised
from ortui._feed.lists.match_rows import CaseSummary, match
from ortui._feed.merge.day_merge import DayMerge
from ortui._feed.merge.day_writers import DayWriters
from ortui._importing.days.import_log import ImportedLog
from ortui._reports.styled_text import count, listed
from ortui._storage.days.day_folder import days_in
from ortui._storage.file_io import notes

_COLUMNS = {
    "arrived": ("urgency", "arrived"),
    "cancelled": ("status", "cancelled", "cancel_reason"),
    "needs": ("equipment",),
    **{flag: (flag,) for flag in ("xray", "tissue", "complex")},
}
"""By field: the columns in which an empty cell says "no". Elsewhere it says nothing."""
_NEARBY_DAYS = 14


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
    for date in sorted(lists.keys() | between):
        yield merger.change(date, partial(merger.merge_day, lists.get(date, Day(date))))
    for end, before, after in ((first, _NEARBY_DAYS, -1), (last, -1, _NEARBY_DAYS)):
        if any(merger.new_keys):
            for date in [merge.day.date for merge in days.around(end, before, after)]:
                yield merger.change(date, merger.flag_rebooked)
    if foreign := [room for rooms in merger.foreign.values() for room in rooms]:
        rooms = listed(sorted(set(foreign)))
        notes.warning(
            f"{count(len(foreign), 'case')} ignored: the site file's [[rooms]] "
            f"do not include {rooms}."
        )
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
        self.new_keys: set[str | None] = set()
        keyed = [(day.date, c) for day in imported.days for c in day.cases if self._key(day, c)]
        times = Counter(case.id for _, case in keyed)
        self._only_on = {case.id: (date, case) for date, case in keyed if times[case.id] == 1}

    def _key(self, day: Day, case: Case) -> str | None:
        return case.id if (day.date, case.id) in self.imported.named else None

    def change(self, date: dt.date, make: Callable[[DayMerge], None]) -> DayChanges:
        try:
            with self.days.folder_lock():
                return DayChanges(date, self.days.writer(date).change(make))
        except OrtuiError as error:
            return DayChanges(date, [], f"{date}: {error.message}")

    def _now(self, day: Day) -> int:
        return min(max(day.clock.elapsed(self.days.clock()), 0), LAST_MINUTE)

    def merge_day(self, new: Day, merge: DayMerge) -> None:
        """Report each row of one date, and each known case that has no row as gone."""
        now, known = self._now(new), _known_cases(merge)
        rows = [self._row(merge, new, case) for case in new.cases]
        names, new_cases = match(rows, known), list[str]()
        self.foreign[new.date] = [row.room for row in rows if not merge.accepts_room(row.room)]
        for row, case in zip(rows, new.cases, strict=True):
            name = names.get(row.case_id)
            if not merge.accepts_room(row.room):
                if name:
                    merge.report_gone(name, CaseGone(MovedToRoom(row.room)), now, remove=True)
                continue
            if not name:
                name = merge.new_case_id(row.source_id, case.procedure)
                new_cases.append(name)
                self.new_keys.add(row.source_id)
            values, guesses = self._row_fields(merge, name, case, now)
            values["room"] = row.room
            merge.report_case(name, row.source_id, values, now, guesses, new.room(case.room))
        matched = set(names.values())
        for old in (summary for summary in known if summary.case_id not in matched):
            date = self._moved_to(old, new.date)
            gone = CaseGone(MovedToDate(date) if date else DroppedFromList(), tuple(new_cases))
            merge.report_gone(old.case_id, gone, now, remove=date is not None)

    def _row(self, merge: DayMerge, day: Day, case: Case) -> CaseSummary:
        room = merge.room_named(case.room)
        return CaseSummary(
            case.id,
            source_id=self._key(day, case),
            procedure=case.procedure,
            surgeon=case.surgeon,
            room=room.id if room else case.room,
            time=case.reference,
            started=case.actual_start,
        )

    def flag_rebooked(self, merge: DayMerge) -> None:
        """On a day outside the list, flag each case that the list has on another date."""
        for summary in _known_cases(merge):
            date = self._moved_to(summary, merge.day.date)
            if date and summary.source_id in self.new_keys and summary.procedure:
                merge.report_gone(
                    summary.case_id,
                    CaseGone(AlsoListedOn(date)),
                    self._now(merge.day),
                    remove=False,
                )

    def _moved_to(self, known: CaseSummary, date: dt.date) -> dt.date | None:
        """The other date on which the list has this case, by both its id and its description."""
        if known.source_id not in self._only_on or known.started is not None:
            return None
        other, case = self._only_on[known.source_id]
        same = (normalised(case.procedure), normalised(case.surgeon)) == known.description
        return other if same and other != date else None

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
        if case or not known.gone:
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
                )
            )
    return summaries
