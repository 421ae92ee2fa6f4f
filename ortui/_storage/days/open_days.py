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
INDEX_FORMAT = 2
RECENT_DAYS = 7
"""The latest days always count. An older one counts if its journal is of KEEPS_OPEN_WORK."""
KEEPS_OPEN_WORK = 4
"""The first format of journal whose boards showed old open work, so that it could be closed."""
MOST_LOOSE_DAYS = 30
"""So many days are read for their loose ends alone: where no calls are ticked, all have some."""
_ONE_DAY = dt.timedelta(days=1)


class _Summary(NamedTuple):
    """Enough to know that a day need not be read. It holds nothing of any patient."""

    stamp: list[int]
    days_active: int
    """For how many days after its own anything of it is open, its note and loose ends aside."""
    has_loose_ends: bool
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
    """The file of `journal_path`, without resolving a path for each of years of days."""
    name = os.path.realpath(path) if os.path.islink(path) else str(path)
    return f"{os.path.splitext(name)[0]}.journal"


def keeps_open_work(path: Path) -> bool:
    """Whether this day counts however old it is."""
    return format_of(_journal_name(path)) >= KEEPS_OPEN_WORK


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
        """`earlier` has the latest first."""
        summaries = self._summaries(earlier)
        unreadable = [each for each, summary in summaries.items() if summary is None]
        known = {each: summary for each, summary in summaries.items() if summary}

        active = [each for each in known if (date - each).days <= known[each].days_active]
        noted = [each for each in known if known[each].has_note]
        wanted = {date + _ONE_DAY, *active, *noted[:1]}
        loose = [each for each in known if known[each].has_loose_ends and each not in wanted]
        wanted.update(loose[:MOST_LOOSE_DAYS])

        days = {each: self._day(each) for each in sorted(wanted) if each in self.paths()}
        unreadable += [each for each, day in days.items() if day is None and each < date]
        self._days = {each: read for each, read in self._days.items() if each in days}
        return Suite(
            days=tuple(filter(None, days.values())),
            last_starts=[known[each].last_starts for each in known if each not in wanted],
            unreadable=tuple(sorted(unreadable)),
            backlog=tuple(sorted(loose[MOST_LOOSE_DAYS:])),
        )

    def _summaries(self, earlier: list[dt.date]) -> dict[dt.date, _Summary | None]:
        """Of the days that count; None for one that cannot be read."""
        summaries: dict[dt.date, _Summary | None] = {}
        learnt = False
        for place, date in enumerate(earlier):
            path = self.paths()[date]
            is_old = place >= RECENT_DAYS
            summary = self._index.get(path.name)
            if summary and summary.stamp == _stamp(path):
                summaries[date] = summary
            elif not is_old or keeps_open_work(path):
                summaries[date] = self._summarise(date)
                learnt = learnt or is_old
        if learnt:
            self._save_index()
        return summaries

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
        days_active = max((day.active_until + 60) // DAY, 1)
        summary = _Summary(
            stamp, days_active, bool(day.loose_ends), bool(day.notes), day.last_starts
        )
        self._index[path.name] = summary
        return summary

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
    return vars(old) == vars(new)


def _read_index(path: Path) -> dict[str, _Summary]:
    """One that is missing, damaged or of another format is made anew."""
    with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
        stored = json.loads(path.read_text())
        if stored["format"] == INDEX_FORMAT:
            return {name: _summary(*values) for name, values in stored["days"].items()}
    return {}


def _summary(
    stamp: list[int], days: int, has_loose_ends: bool, has_note: bool, starts: dict[str, float]
) -> _Summary:
    last_starts = {room: float(start) for room, start in starts.items()}
    return _Summary(stamp, int(days), bool(has_loose_ends), bool(has_note), last_starts)
