"""A day file together with its journal."""

import datetime as dt
import hashlib
import json
import os
import pwd
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ortui._domain.errors import InputError, OrtuiError, RefusedError, StorageError
from ortui._domain.events import refusals
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.journal_entries import (
    Entry,
    entries_in_force,
    events_in_force,
    in_force_of_kind,
)
from ortui._domain.events.kinds.journal_notes import AcceptFileEdit, KeepAsItIs, Undo
from ortui._domain.events.open_work import OtherDay
from ortui._domain.events.suite import ALONE, Guest, Suite
from ortui._domain.model.clock import wall_time
from ortui._domain.model.day import Day, validate
from ortui._domain.upstream import day_file_edits
from ortui._domain.upstream.record_system import RecordSystem
from ortui._storage.days.day_file import day_tables, dump_day, read_day, read_day_tables, write_day
from ortui._storage.days.journal import Journal, JournalContents, file_stamp, journal_path
from ortui._storage.file_io import sync_folder, write_file
from ortui._storage.sites.site_file import SITE_NAME, site_beside


def day_copy(day: Day) -> str:
    """The date, rooms, staff and cases as JSON. No entry depends on the rest of a day file."""
    return json.dumps([str(day.date), day_tables(day)], sort_keys=True)


def fingerprint(day: Day) -> str:
    return hashlib.sha256(day_copy(day).encode()).hexdigest()[:16]


def signature(name: str) -> str:
    """Who made an entry: the typed name and the login account, since anyone can type any name."""
    try:
        account = pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        account = str(os.getuid())
    name = name[:60].encode(errors="replace").decode()
    return f"{name} ({account})" if name else account


def signed(entry: Entry, number: int, zone: dt.tzinfo | None) -> Entry:
    """The entry with its number, its author's account, and the time in the site's `zone`."""
    when = wall_time(zone).isoformat(timespec="seconds")
    return replace(entry, number=number, who=signature(entry.who), when=when, instant=time.time())


@dataclass(frozen=True)
class StoredDay:
    """A day file and its journal, as they were read at one moment."""

    day: Day
    entries: Sequence[Entry]
    edited: bool = False
    """The day file has changed since the last entry."""
    changes: Sequence[str] | None = None
    """What that edit changed, in words. None if the journal is too old to hold a copy."""
    passed_on: Sequence[str] = ()
    """The ids in entries that the edit gave to other cases. `day` is then the one before it."""
    suite: Suite = ALONE
    """The other days that bear on it, if those were looked for."""

    @cached_property
    def record(self) -> DayRecord:
        return DayRecord(self.day, events_in_force(self.entries), self.suite)

    @cached_property
    def merged(self) -> Day:
        return validate(self.record.whole())

    @cached_property
    def guests(self) -> dict[str, Guest]:
        return self.suite.guests(self.merged)

    @cached_property
    def with_guests(self) -> Day:
        return self.suite.with_guests(self.merged)

    @cached_property
    def as_other_day(self) -> OtherDay:
        return OtherDay(self.day, self.entries)

    @cached_property
    def system(self) -> RecordSystem:
        return RecordSystem(self.day.cases, self.entries)

    @cached_property
    def answered(self) -> set[str]:
        """The keys of the feed's questions that someone has settled by changing nothing."""
        return {event.question for event, _ in in_force_of_kind(self.entries, KeepAsItIs)}


class DayStore:
    """Reads a day file with its journal, and appends to the journal."""

    def __init__(
        self,
        path: Path,
        site: Path | None = None,
        patience: float = 30,
        blank: Callable[[], Day] | None = None,
    ) -> None:
        """With `blank`, a missing file stands for that day, and the first entry writes it."""
        self.path, self.site, self.journal = path, site, Journal(path, patience)
        self._blank = blank

    @cached_property
    def site_path(self) -> Path:
        return self.site or self.path.parent / SITE_NAME

    @property
    def edited_message(self) -> str:
        return (
            f"{self.path} was edited after its journal began. Restore it, or keep the edit with: "
            f"ortui record {self.path} accept"
        )

    def day_stamp(self) -> object:
        """Changes whenever the day file or the site file does."""
        return file_stamp(self.path), file_stamp(self.site_path)

    def stamp(self) -> object:
        """Changes whenever any of the files does."""
        return self.day_stamp(), file_stamp(self.journal.path)

    def read_day(self) -> Day:
        if self._blank and not self.path.exists():
            return self._blank()
        return read_day(self.path, self.site)

    def keep_day(self, day: Day, contents: JournalContents) -> None:
        """Write the file of a day that has none, while the journal holds off other writers."""
        if not contents.entries and not self.path.exists():
            write_file(self.path, dump_day(day, site_beside(self.path, self.site)))
            sync_folder(self.path.parent)

    def snapshot_of(self, day: Day, contents: JournalContents, suite: Suite = ALONE) -> StoredDay:
        if contents.entries and not self.path.exists():
            raise StorageError(f"{self.path} is gone, but its journal is still there. Put it back.")
        snapshot = StoredDay(day, contents.entries, suite=suite)
        if contents.day is not None and contents.day != fingerprint(day):
            snapshot = replace(_edited(day, contents), suite=suite)
        try:
            _ = snapshot.merged
        except OrtuiError as error:
            raise StorageError(
                f"{self.path} was edited and no longer fits its journal, {self.journal.path.name}: "
                f"{error} Undo that edit; the journal is intact."
            ) from None
        return snapshot

    def read(self, suite: Suite = ALONE) -> StoredDay:
        contents = self.journal.read()  # first, since a new day's file is written before it
        return self.snapshot_of(self.read_day(), contents, suite)

    def append(self, make: Callable[[StoredDay], Entry], suite: Suite = ALONE) -> StoredDay:
        """Lock the journal, build an entry with `make` from the latest state, and store it."""
        while True:
            stamp, day = self.day_stamp(), self.read_day()
            with self.journal.writing(day_copy(day)) as (contents, added):
                if stamp != self.day_stamp():
                    continue  # the file was made or edited while we waited
                before = self.snapshot_of(day, contents, suite)
                entry = signed(make(before), len(before.entries) + 1, day.site.zone)
                if before.edited and not isinstance(entry.event, AcceptFileEdit):
                    raise RefusedError(self.edited_message)
                after = StoredDay(day, [*before.entries, entry], suite=suite)
                _refuse_impossible(before, entry, after)
                self.keep_day(day, contents)
                added.append((entry, fingerprint(day)))
            return after


def _edited(day: Day, contents: JournalContents) -> StoredDay:
    if contents.copy is None:
        return StoredDay(day, contents.entries, edited=True)
    date, tables = json.loads(contents.copy)
    old = replace(day, date=dt.date.fromisoformat(date), **read_day_tables(tables))
    changes = day_file_edits.changes(old, day)
    if old.date != day.date:
        changes.insert(0, f"date {old.date} to {day.date}")
    in_force = entries_in_force(contents.entries).values()
    passed_on = day_file_edits.passed_on(old, day, {n for e in in_force for n in e.event.case_ids})
    return StoredDay(old if passed_on else day, contents.entries, True, changes, passed_on)


def _refuse_impossible(before: StoredDay, entry: Entry, after: StoredDay) -> None:
    if before.passed_on:
        raise RefusedError(
            f"Recorded entries would pass to another case: {'; '.join(before.passed_on)}. "
            "Restore the day file. Then bring in a new list with ortui sync, or mend one case's "
            "wording with: ortui record DAY edit-case CASE --procedure TEXT"
        )
    if entry.corrects is None:
        entry.event.refuse_if_impossible(before.merged)
    try:
        refusals.refuse_new_disorder(after.day, before.record.events, after.record.events)
        refusals.refuse_new_overlap(before.merged, after.merged)
        refusals.refuse_shared_room(before.suite, before.merged, after.merged)
        validate(after.record.described())
    except (InputError, RefusedError) as error:
        if isinstance(entry.event, Undo):
            why = f" {error}" if isinstance(error, RefusedError) else ""  # else in a file's terms
            raise RefusedError(f"Later entries depend on it; undo those first.{why}") from None
        raise RefusedError(str(error)) from None


def refuse_journalled(path: Path) -> None:
    if (journal := journal_path(path)).exists() and journal.stat().st_size:
        raise InputError(f"{path} has a journal, so it is never rewritten. Choose another name.")


def save_day(day: Day, path: Path, *, force: bool = False) -> None:
    refuse_journalled(path)
    write_day(day, path, force=force)
