"""A folder's days, as the feed writes to them."""

import datetime as dt
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ortui._domain.errors import InputError, OrtuiError, RefusedError, StorageError
from ortui._domain.events.journal_entries import Entry
from ortui._domain.model.day import Case
from ortui._domain.model.site import Site
from ortui._domain.upstream.feed_notices import Notice
from ortui._feed.merge.case_index import CaseIndex
from ortui._feed.merge.day_merge import DayMerge
from ortui._storage.days.day_folder import day_store
from ortui._storage.days.day_store import DayStore, day_copy, fingerprint
from ortui._storage.days.journal import file_stamp
from ortui._storage.feed_lock import feed_lock
from ortui._storage.feed_status import FeedActivity, Refusal, Tally, add_status, combined
from ortui._storage.file_io import notes
from ortui._storage.sites.site_file import SITE_NAME, site_beside

_KEPT_DAYS = 64
_MOST_NOTICES = 1000
_PATIENCE = 5
"""Seconds to wait for a journal: less than a sender usually waits for its reply."""


class DatedEntry(NamedTuple):
    """A new entry, and the date of the journal that it went to."""

    date: dt.date
    entry: Entry


class DayWriter:
    """Writes one day's journal, and reads it again only when someone else has written."""

    def __init__(self, store: DayStore, dry_run: bool) -> None:
        self.store, self.dry_run = store, dry_run
        self._merge: DayMerge | None = None
        self._stamp: object = None
        self._day_stamp: object = None

    def _read_day(self) -> None:
        if (stamp := self.store.day_stamp()) != self._day_stamp:
            try:
                self._day, self._merge = self.store.read_day(), None
            except InputError as error:  # the fault is not in the news that is being taken
                raise StorageError(error.message) from None
            self._copy, self._fingerprint = day_copy(self._day), fingerprint(self._day)
            self._day_stamp = stamp

    def current(self) -> DayMerge:
        """The day as it is stored now. Change it only through `change`."""
        if (stamp := self.store.stamp()) != self._stamp or not self._merge:
            self._read_day()
            self._merge = DayMerge(self.store.snapshot_of(self._day, self.store.journal.read()))
            self._stamp = stamp
        return self._merge

    def change(self, make: Callable[[DayMerge], None]) -> list[Entry]:
        """Store what `make` adds to the very latest state: all of it, or nothing."""
        try:
            if self.dry_run or not self.store.journal.path.exists():
                added = _new_entries(self.current(), make)
                if self.dry_run or not added:
                    return added
                self._merge = None  # that was only to see whether a journal is needed
            return self._write(make)
        except BaseException:
            self._merge = None
            raise

    def _write(self, make: Callable[[DayMerge], None]) -> list[Entry]:
        while True:
            self._read_day()
            with self.store.journal.writing(self._copy) as (contents, rows):
                if self._day_stamp != self.store.day_stamp():
                    continue  # the file was made or edited while we waited
                if not self._merge or self._merge.entry_count != len(contents.entries):
                    self._merge = DayMerge(self.store.snapshot_of(self._day, contents))
                if added := _new_entries(self._merge, make):
                    if contents.day not in (None, self._fingerprint):
                        raise RefusedError(self.store.edited_message)
                    self.store.keep_day(self._day, contents)
                    rows.extend((entry, self._fingerprint) for entry in added)
            self._stamp = self.store.stamp()
            return added


def _new_entries(merge: DayMerge, make: Callable[[DayMerge], None]) -> list[Entry]:
    make(merge)
    added, merge.new_entries = merge.new_entries, []
    return added


class DayWriters:
    """A writer for each day of a folder, the folder's site, and its feed.status."""

    def __init__(
        self,
        folder: Path,
        site: Path | None = None,
        *,
        dry_run: bool = False,
        clock: Callable[[], float] = time.time,
    ) -> None:
        self.folder, self.dry_run, self.clock = folder, dry_run, clock
        self._site_path, self._site_file = site, site or folder / SITE_NAME
        self._status_error: str | None = None
        self._site_stamp: object = object()
        self._writers: dict[dt.date, DayWriter] = {}
        self._index = CaseIndex(folder, lambda date: self.writer(date).current())
        self._activity = FeedActivity()
        """What feed.status has yet to be told."""
        self.notices = Counter[Notice]()
        """How often each was given, until whoever shows them clears this."""
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Name the folder that holds the days.")
        _ = self.site

    @property
    def site(self) -> Site:
        """The site as its file is now, so that a new mapping needs no restart."""
        stamp = file_stamp(self._site_file)
        if stamp != self._site_stamp:
            self._site = site_beside(self.folder / SITE_NAME, self._site_path)
            self._site_stamp = stamp
        return self._site

    def writer(self, date: dt.date) -> DayWriter:
        """The writer for a date, whose day need not exist yet."""
        writer = self._writers.pop(date, None)
        if not writer or not (self.dry_run or writer.store.path.exists()):
            store = day_store(self.folder, date, self._site_path, _PATIENCE, borrow_rooms=False)
            writer = DayWriter(store, self.dry_run)
        self._writers[date] = writer
        if len(self._writers) > _KEPT_DAYS and not self.dry_run:
            del self._writers[next(iter(self._writers))]
        return writer

    @property
    def today(self) -> dt.date:
        return dt.datetime.fromtimestamp(self.clock(), self.site.zone).date()

    def change(self, date: dt.date, make: Callable[[DayMerge], None]) -> list[DatedEntry]:
        """Store what `make` adds to a date's day."""
        entries = self.writer(date).change(make)
        if entries:
            self._index.note_change(date)
        return [DatedEntry(date, entry) for entry in entries]

    def known_cases(self, near: dt.date) -> CaseIndex:
        """The cases of the days from a while before a date onwards, as they are now."""
        self._index.refresh(near)
        return self._index

    def untraceable_cases(self) -> list[tuple[dt.date, Case]]:
        """The waiting carried cases that have no lasting id, as `known_cases` last saw them."""
        return self._index.untraceable()

    @contextmanager
    def folder_lock(self) -> Iterator[None]:
        """Hold off any other feed into this folder."""
        if self.dry_run:
            yield
            return
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StorageError(f"{self.folder}: cannot be used ({error.strerror}).") from None
        with feed_lock(self.folder):
            yield

    def note_heard(self) -> None:
        """Note that the record system was heard just now, for `write_status`."""
        self._activity = self._activity._replace(when=self.clock())

    def note_refusal(self, words: str) -> None:
        """Note a refusal, without the folder's path, for `write_status`."""
        refusal = Refusal(self.clock(), words.replace(f"{self.folder.resolve()}/", ""))
        self._activity = combined(self._activity, FeedActivity(refusals=(refusal,)))

    def note(self, notice: Notice, times: int = 1) -> None:
        """Count something that was ignored or not understood."""
        tally = Tally(notice, times, self.clock(), self.clock())
        self._activity = combined(self._activity, FeedActivity(tallies=(tally,)))
        if notice in self.notices or len(self.notices) < _MOST_NOTICES:
            self.notices[notice] += times

    def note_rooms(self, fingerprint: str) -> None:
        """Note which version of the site's rooms has been looked at."""
        self._activity = self._activity._replace(rooms=fingerprint)

    def write_status(self) -> None:
        """Write out what was noted since the last time. If that fails, it is kept for the next."""
        if self._activity != FeedActivity() and self.folder.is_dir() and not self.dry_run:
            try:
                add_status(self.folder, self._activity)
            except OrtuiError as error:
                if error.message != self._status_error:
                    notes.warning(error.message)
                self._status_error = error.message
            else:
                self._activity, self._status_error = FeedActivity(), None
