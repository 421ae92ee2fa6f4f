"""Finds the days of a folder that bear on one of them, without reading years of closed ones."""

import datetime as dt
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ortui._domain.errors import OrtuiError
from ortui._domain.events.open_work import OtherDay
from ortui._domain.events.suite import Suite
from ortui._domain.model.clock import DAY
from ortui._storage.days.day_folder import days_in
from ortui._storage.days.day_store import DayStore, StoredDay
from ortui._storage.days.journal import file_stamp, format_of
from ortui._storage.file_io import notes, write_file
from ortui._storage.sites.site_file import SITE_NAME

INDEX_NAME = ".closed-days.json"
INDEX_FORMAT = 1
RECENT_DAYS = 7
"""The latest days always count. An older one counts if its journal is of KEEPS_OPEN_WORK."""
KEEPS_OPEN_WORK = 4
"""The first format of journal whose boards showed old open work, so that it could be closed."""
_ONE_DAY = dt.timedelta(days=1)


class _Summary(NamedTuple):
    """Enough to know that a day need not be read. It holds nothing of any patient."""

    stamp: list[int]
    days_open: int
    """For how many days after its own anything of it is open."""
    has_note: bool
    last_starts: dict[str, float]


def _stamp(path: Path) -> list[int]:
    """It survives a copy that keeps the files' times."""
    stamp = []
    for name in (path, _journal_name(path)):
        with suppress(OSError):
            status = os.stat(name)
            stamp += [status.st_size, status.st_mtime_ns]
    return stamp


def _journal_name(path: Path) -> str:
    name = os.path.realpath(path) if os.path.islink(path) else str(path)
    return f"{os.path.splitext(name)[0]}.journal"


class OpenDays:
    """Reads a day again only once its files have changed."""

    def __init__(self, folder: Path, site: Path | None = None, patience: float = 3) -> None:
        self.folder, self._site, self._patience = folder, site, patience
        self._index = _read_index(folder / INDEX_NAME)
        self._days: dict[dt.date, tuple[object, OtherDay | None]] = {}
        self._listing: tuple[object, Mapping[dt.date, Path]] | None = None
        self._last: tuple[object, list[Path], Suite] | None = None

    def paths(self) -> Mapping[dt.date, Path]:
        stamp = file_stamp(self.folder)
        if not self._listing or self._listing[0] != stamp:
            self._listing = stamp, days_in(self.folder)
        return self._listing[1]

    def around(self, date: dt.date) -> Suite:
        """The same object for as long as nothing has changed, which is quick to tell."""
        if self._last and self._last[0] == self._state(date, self._last[1]):
            return self._last[2]
        dates = sorted(self.paths(), reverse=True)
        near = [each for each in dates if each <= date + _ONE_DAY][: RECENT_DAYS + 2]
        watched = [self.paths()[each] for each in near if each != date]
        state = self._state(date, watched)  # first, so that a change meanwhile is seen next time
        suite = self._gather(date, [each for each in dates if each < date])
        if self._last and _is_same(self._last[2], suite):
            suite = self._last[2]
        self._last = state, watched, suite
        return suite

    def _state(self, date: dt.date, watched: list[Path]) -> object:
        """Any entry in any journal changes the folder, since SQLite makes a file beside it."""
        return date, file_stamp(self.folder), self._site_stamp(), list(map(_stamp, watched))

    def _site_stamp(self) -> object:
        return file_stamp(self._site or self.folder / SITE_NAME)

    def _gather(self, date: dt.date, earlier: list[dt.date]) -> Suite:
        wanted, unreadable, closed = [date + _ONE_DAY], [], []
        has_note = learnt = False
        for place, each in enumerate(earlier):
            path = self.paths()[each]
            summary = self._index.get(path.name)
            if not summary or summary.stamp != _stamp(path):
                is_old = place >= RECENT_DAYS
                if is_old and format_of(_journal_name(path)) < KEEPS_OPEN_WORK:
                    continue
                summary, learnt = self._summarise(each), learnt or is_old
            if summary is None:
                unreadable.append(each)
            elif (date - each).days <= summary.days_open or (summary.has_note and not has_note):
                wanted.append(each)
                has_note = has_note or summary.has_note
            else:
                closed.append(summary.last_starts)
        if learnt:
            self._save_index()
        days = {each: self._day(each) for each in sorted(wanted) if each in self.paths()}
        unreadable += [each for each, day in days.items() if day is None and each < date]
        self._days = {each: read for each, read in self._days.items() if each in days}
        return Suite(tuple(filter(None, days.values())), closed, tuple(sorted(unreadable)))

    def _day(self, date: dt.date) -> OtherDay | None:
        """None if it cannot be read."""
        path = self.paths()[date]
        stamp = _stamp(path), file_stamp(path), self._site_stamp()
        if date not in self._days or self._days[date][0] != stamp:
            day = None
            with suppress(OrtuiError):
                day = DayStore(path, self._site, self._patience).read().as_other_day
            if day is None or day.date != date:
                return None
            self._days[date] = stamp, day
        return self._days[date][1]

    def _summarise(self, date: dt.date) -> _Summary | None:
        path = self.paths()[date]
        stamp = _stamp(path)
        if not (day := self._day(date)):
            return None
        # The next day always reads it, and an hour is allowed for a change of the clocks.
        days_open = max((day.open_until + 60) // DAY, 1)
        self._index[path.name] = _Summary(stamp, days_open, bool(day.notes), day.last_starts)
        return self._index[path.name]

    def _save_index(self) -> None:
        names = {path.name for path in self.paths().values()}
        days = {name: summary for name, summary in self._index.items() if name in names}
        with suppress(OrtuiError):  # it only saves time, and a reader may not write
            text = json.dumps({"format": INDEX_FORMAT, "days": days})
            write_file(self.folder / INDEX_NAME, text, force=True, sync=False)

    def read(self, store: DayStore) -> StoredDay:
        """A day with its suite. Trouble with another day is only a warning."""
        snapshot = store.read()
        suite = self.around(snapshot.day.date)
        for date in suite.unreadable:
            notes.warning(f"{self.paths()[date]} cannot be read, so its open work is not counted.")
        return replace(snapshot, suite=suite)


def _is_same(old: Suite, new: Suite) -> bool:
    return (old.days, old.last_starts, old.unreadable) == (
        new.days,
        new.last_starts,
        new.unreadable,
    )


def _read_index(path: Path) -> dict[str, _Summary]:
    """One that is missing, damaged or of another format is made anew."""
    with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
        stored = json.loads(path.read_text())
        if stored["format"] == INDEX_FORMAT:
            return {name: _summary(*values) for name, values in stored["days"].items()}
    return {}


def _summary(stamp: list[int], days: int, has_note: bool, starts: dict[str, float]) -> _Summary:
    return _Summary(stamp, int(days), bool(has_note), {r: float(t) for r, t in starts.items()})
