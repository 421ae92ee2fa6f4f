"""A re-exported list, merged into a folder's days."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from ortui._domain.errors import OrtuiError
from ortui._domain.events.journal_entries import Entry
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import Case, Day
from ortui._domain.upstream.day_file_edits import plain
from ortui._domain.upstream.record_system import REPORTED
from ortui._feed.day_writers import DayWriters
from ortui._feed.lists.match_rows import CaseSummary, match
from ortui._feed.merge import DayMerge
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
"""By key: the columns in which an empty cell says "no". Elsewhere it says nothing."""
_NEARBY_DAYS = 14


class DayChanges(NamedTuple):
    date: dt.date
    entries: list[Entry]
    refusal: str | None = None


def merge_list(days: DayWriters, imported: ImportedLog) -> Iterator[DayChanges]:
    """A date within the list's range that has no rows any more has lost its cases too."""
    lists = {day.date: day for day in imported.days}
    first, last = min(lists), max(lists)
    between = {date for date in days_in(days.folder) if first < date < last}
    merger = _ListMerge(days, imported)
    for date in sorted(lists.keys() | between):
        yield merger.change(date, partial(merger.whole_day, lists.get(date, Day(date))))
    for end, before, after in ((first, _NEARBY_DAYS, -1), (last, -1, _NEARBY_DAYS)):
        if any(merger.new_keys):
            for date in [merge.day.date for merge in days.around(end, before, after)]:
                yield merger.change(date, merger.rebooked)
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
            with self.days.turn():
                return DayChanges(date, self.days.on(date).change(make))
        except OrtuiError as error:
            return DayChanges(date, [], f"{date}: {error.message}")

    def _now(self, day: Day) -> int:
        return min(max(day.clock.elapsed(self.days.clock()), 0), LAST_MINUTE)

    def whole_day(self, new: Day, merge: DayMerge) -> None:
        now, known = self._now(new), _known(merge)
        rows = [self._row(merge, new, case) for case in new.cases]
        names, arrivals = match(rows, known), list[str]()
        self.foreign[new.date] = [row.room for row in rows if not merge.is_ours(row.room)]
        for row, case in zip(rows, new.cases, strict=True):
            name = names.get(row.name)
            if not merge.is_ours(row.room):
                if name:
                    merge.lose(name, f"has moved to {row.room}", now, remove=True)
                continue
            if not name:
                name = merge.id_for(row.key, case.procedure)
                arrivals.append(name)
                self.new_keys.add(row.key)
            values, guesses = self._values(merge, name, case, now)
            values["room"] = row.room
            merge.report(name, row.key, values, now, guesses, new.room(case.room))
        matched = set(names.values())
        for old in (sketch for sketch in known if sketch.name not in matched):
            date = self._moved_to(old, new.date)
            why = f"has moved to {date}" if date else "is no longer on the list"
            merge.lose(old.name, why, now, remove=date is not None, arrivals=tuple(arrivals))

    def _row(self, merge: DayMerge, day: Day, case: Case) -> CaseSummary:
        room = merge.room_named(case.room)
        return CaseSummary(
            case.id,
            key=self._key(day, case),
            procedure=case.procedure,
            surgeon=case.surgeon,
            room=room.id if room else case.room,
            time=case.reference,
            started=case.actual_start,
        )

    def rebooked(self, merge: DayMerge) -> None:
        """The list does not cover this day, so it may only be numbering each day afresh."""
        for sketch in _known(merge):
            date = self._moved_to(sketch, merge.day.date)
            if date and sketch.key in self.new_keys and sketch.procedure:
                merge.lose(
                    sketch.name, f"is also listed on {date}", self._now(merge.day), remove=False
                )

    def _moved_to(self, known: CaseSummary, date: dt.date) -> dt.date | None:
        if known.key not in self._only_on or known.started is not None:
            return None
        other, case = self._only_on[known.key]
        same = (plain(case.procedure), plain(case.surgeon)) == known.what
        return other if same and other != date else None

    def _values(
        self, merge: DayMerge, name: str, case: Case, now: int
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """What the row really says, and what the import filled in."""
        columns, values, guesses = self.imported.log.columns, {}, {}
        for key in REPORTED:
            value = getattr(case, key)
            is_empty = value is None or value is False or value == ()
            if key in case.filled:
                guesses[key] = value
            elif not is_empty or not columns.keys().isdisjoint(_COLUMNS.get(key, ())):
                values[key] = value
        if (arrived := guesses.get("arrived")) is not None:
            # An emergency on today's list has arrived by now, whenever it is due.
            guesses["arrived"] = min(arrived, now or arrived)
            if (known := merge.system.cases.get(name)) and known.values.get("arrived") is None:
                values["arrived"] = guesses["arrived"]
        if case.cancelled is not None:  # it is cancelled by now, whenever it was due
            values["cancelled"] = min(case.cancelled, now)
        if "needs" in values:
            declared = {item.id for item in merge.day.site.equipment}
            self.undeclared |= set(case.needs) - declared
            values["needs"] = tuple(name for name in case.needs if name in declared)
        return values, guesses


def _known(merge: DayMerge) -> list[CaseSummary]:
    """The system's cases, but not those that both it and the coordinator have let go."""
    sketches = []
    for name, known in merge.system.cases.items():
        case, said = merge.day.find(name), known.values
        if case or not known.gone:
            key = known.key or name
            time = said.get("planned") if said.get("arrived") is None else said["arrived"]
            sketches.append(
                CaseSummary(
                    name,
                    key=key if merge.system.case_with(key) == name else None,
                    procedure=said.get("procedure"),
                    surgeon=said.get("surgeon"),
                    room=said.get("room", ""),
                    time=time or 0,
                    started=case.actual_start if case else None,
                    gone=known.gone is not None,
                )
            )
    return sketches
