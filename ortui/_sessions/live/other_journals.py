"""Entries that reach into other days' journals: writing them, undoing them, and finding them."""

import datetime as dt
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from ortui._domain.errors import OrtuiError, RefusedError
from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.journal_entries import Entry, EntryElsewhere, undo_of, undone
from ortui._domain.events.kinds.edits import AddRoom, EditCase
from ortui._domain.events.kinds.journal_notes import CarryOver, Undo
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.events.suite import ALONE, Guest, Suite
from ortui._domain.model.clock import short_date
from ortui._sessions.forms.form_input import exact
from ortui._sessions.forms.form_table import TIMES
from ortui._sessions.forms.typed_times import parse_exact
from ortui._storage.days.day_folder import day_store, days_in
from ortui._storage.days.day_store import DayStore, StoredDay
from ortui._storage.days.journal import journal_path

UNDO_REACHES = 16 * 3600
"""Seconds. An older entry in another day's journal is an earlier shift's."""
_MOST_JOURNALS = 40


def parts_of(entry: Entry) -> Sequence[EntryElsewhere]:
    if isinstance(entry.event, CarryOver):
        return [EntryElsewhere(entry.event.date, entry.event.entry)]
    return entry.parts


class OtherJournals:
    """For the board of the day in `store`, as `board` last had it."""

    def __init__(self, store: DayStore, board: StoredDay, who: str) -> None:
        self._store, self._board, self._who = store, board, who

    def store_of(self, date: dt.date) -> DayStore:
        if date == self._board.day.date:
            return self._store
        return day_store(
            self._store.path.parent, date, self._store.site, self._store.journal.patience
        )

    def suite_of(self, date: dt.date) -> Suite:
        """What an entry in that day's journal is checked against."""
        suite = self._board.suite
        if date == self._board.day.date:
            return suite
        if all(other.date != date for other in suite.days):
            return ALONE
        return suite.with_day(self._board.as_other_day, without=date)

    def append(self, date: dt.date, make: Callable[[StoredDay], Entry]) -> Entry:
        def own(latest: StoredDay) -> Entry:
            return replace(make(latest), who=self._who)

        return self.store_of(date).append(own, self.suite_of(date)).entries[-1]

    def at_home(self, entry: Entry, guest: Guest, event: AnyEvent) -> Entry:
        """The entry as the guest's own journal takes it. A room that it lacks is added first."""
        self._add_rooms(guest.home.date, event)
        typed = dict(entry.typed)
        for key, text in entry.typed.items():
            if key in TIMES and (minute := parse_exact(text)) is not None:
                typed[key] = exact(minute - guest.offset)
        if "case" in typed:
            typed["case"] = guest.case.id
        words = f"{entry.words} (on {short_date(self._board.day.date)})"
        return replace(entry, event=event, typed=typed, words=words)

    def _add_rooms(self, date: dt.date, event: AnyEvent) -> None:
        wanted = set(event.rooms.values()) if isinstance(event, Reschedule) else set()
        if isinstance(event, EditCase) and "room" in event.fields:
            wanted = {event.fields["room"]}
        if not wanted:
            return
        wanted -= {room.id for room in self.store_of(date).read().merged.rooms}
        for room in (room for room in self._board.merged.rooms if room.id in wanted):
            added = AddRoom(0, room.id, {"open": room.open, "close": room.close})
            self._write_part(date, Entry(added, f"add room {room.id}, for a case that went there"))

    def _write_part(self, date: dt.date, entry: Entry) -> EntryElsewhere:
        part = replace(entry, totals=None, is_part=True)
        return EntryElsewhere(date, self.append(date, lambda _: part).number)

    @contextmanager
    def parts(
        self, entry: Entry, elsewhere: Sequence[tuple[Guest, AnyEvent]]
    ) -> Iterator[tuple[EntryElsewhere, ...]]:
        """Write these parts of an entry, and undo them unless the block ends well."""
        written: list[EntryElsewhere] = []
        try:
            for guest, event in elsewhere:
                written.append(self._write_part(guest.home.date, self.at_home(entry, guest, event)))
            yield tuple(written)
        except OrtuiError:
            self.follow(written, in_force=False)
            raise

    def follow(self, parts: Sequence[EntryElsewhere], *, in_force: bool) -> None:
        """Undo these entries, or bring them back: all of them or none."""
        changed = []
        try:
            for part in parts:
                if self._set(part, in_force):
                    changed.append(part)
        except OrtuiError:
            for part in changed:
                self._set(part, not in_force)
            raise

    def _set(self, part: EntryElsewhere, in_force: bool) -> bool:
        """Returns whether that changed anything."""
        if (part.number not in undone(self.store_of(part.date).read().entries)) == in_force:
            return False

        def make(latest: StoredDay) -> Entry:
            if len(latest.entries) < part.number:
                raise RefusedError(
                    f"The journal of {part.date} no longer holds entry {part.number}."
                )
            entry = latest.entries[part.number - 1]
            if in_force:
                skipped = undone(latest.entries)
                standing = (each for each in latest.entries if each.number not in skipped)
                entry = next(each for each in standing if _undoes(each, part.number))
            return replace(undo_of(latest.entries, entry, entry.event.at), is_part=True)

        self.append(part.date, make)
        return True

    def lately_written(self) -> Iterator[StoredDay]:
        """The other days whose journals have an entry that `undo` may reach."""
        since, changed = time.time() - UNDO_REACHES, []
        for date, path in days_in(self._store.path.parent).items():
            if date != self._board.day.date and (when := _journal_changed(path)) >= since:
                changed.append((when, date))
        for _, date in sorted(changed)[-_MOST_JOURNALS:]:
            with suppress(OrtuiError):  # trouble with another day must not stop this one's undo
                yield self.store_of(date).read()


def _undoes(entry: Entry, number: int) -> bool:
    return isinstance(entry.event, Undo) and entry.event.entry == number


def _journal_changed(day_path: Path) -> float:
    with suppress(OSError):
        return journal_path(day_path).stat().st_mtime
    return 0
