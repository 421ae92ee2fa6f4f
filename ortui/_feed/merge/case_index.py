"""Which of a folder's days have a case that the record system knows by some id."""

import datetime as dt
import math
import os
import time
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ortui._domain.errors import OrtuiError
from ortui._domain.model.case_identity import CaseIdentity
from ortui._domain.model.day import Case
from ortui._feed.merge.day_merge import DayMerge
from ortui._storage.days.day_folder import days_in
from ortui._storage.days.journal import file_stamp, journal_path

DAYS_BACK = 60
"""How many of the folder's earlier days a case is looked for on. All later ones are searched."""
_PAST_SECONDS = 1
"""How often the files of days before the news are looked at, in a burst of messages."""


class KnownCase(NamedTuple):
    """A case that one day has, or had."""

    date: dt.date
    case_id: str
    identity: CaseIdentity
    is_reported: bool
    """The record system put it on this day. Otherwise a coordinator carried it here."""
    is_gone: bool
    has_started: bool


def known_cases(merge: DayMerge) -> Iterator[KnownCase]:
    """Each of a day's cases that has an id from the record system."""
    system, date = merge.system, merge.day.date
    for case_id in {**system.cases, **system.carried}:
        case, reported = merge.day.find(case_id), system.cases.get(case_id)
        identity = system.identity(case_id, date)
        if identity and (case or reported):
            yield KnownCase(
                date,
                case_id,
                identity,
                is_reported=system.case_id_for(identity.source_id) == case_id,
                is_gone=bool(reported and reported.gone),
                has_started=bool(case and case.actual_start is not None),
            )


def _untraceable(merge: DayMerge) -> Iterator[Case]:
    """The waiting cases that were carried here, and that no id would link to a new booking."""
    for case_id, origin in merge.system.carried.items():
        case, reported = merge.day.find(case_id), merge.system.cases.get(case_id)
        is_traceable = (origin.identity and origin.identity.lasts) or (reported and reported.fields)
        if case and case.waiting and not is_traceable:
            yield case


class _IndexedDay(NamedTuple):
    stamp: object
    by_id: dict[str, list[KnownCase]]
    untraceable: list[Case]


class CaseIndex:
    """It reads a day again only when its files have changed. `read` gives a date's day."""

    def __init__(self, folder: Path, read: Callable[[dt.date], DayMerge]) -> None:
        self._folder, self._read = folder, read
        self._names: set[str] = set()
        self._files: dict[dt.date, tuple[Path, Path]] = {}
        self._days: dict[dt.date, _IndexedDay] = {}
        self._changed: set[dt.date] = set()
        self._past_checked_at = -math.inf

    def note_change(self, date: dt.date) -> None:
        """Have the next refresh read a day again. In a dry run its files will never change."""
        self._changed.add(date)
        if date in self._days:
            self._days[date] = self._days[date]._replace(stamp=None)

    def refresh(self, near: dt.date) -> None:
        """Take in the days from DAYS_BACK before a date onwards. An unreadable one is empty."""
        names = set(os.listdir(self._folder)) if self._folder.is_dir() else set()
        if (names := {name for name in names if name.endswith(".toml")}) != self._names:
            paths, self._names = days_in(self._folder).items(), names
            self._files = {date: (path, journal_path(path)) for date, path in paths}
        dates, days = sorted(self._files.keys() | self._changed), {}
        if checks_past := time.monotonic() >= self._past_checked_at + _PAST_SECONDS:
            self._past_checked_at = time.monotonic()
        for date in dates[max(bisect_left(dates, near) - DAYS_BACK, 0) :]:
            indexed = self._days.get(date)
            if not indexed or indexed.stamp is None or checks_past or date >= near:
                stamp = tuple(map(file_stamp, self._files.get(date, ())))
                if not indexed or indexed.stamp != stamp:
                    indexed = self._index(date, stamp)
            days[date] = indexed
        self._days = days

    def _index(self, date: dt.date, stamp: object) -> _IndexedDay:
        try:
            merge = self._read(date)
        except OrtuiError:  # it may only be locked, so it gets no stamp and is tried again
            return _IndexedDay(None, {}, [])
        by_id = defaultdict(list)
        for known in known_cases(merge):
            by_id[known.identity.source_id].append(known)
        return _IndexedDay(stamp, by_id, list(_untraceable(merge)))

    def untraceable(self) -> list[tuple[dt.date, Case]]:
        """The carried cases that are waiting, and have no id that lasts."""
        return [(date, case) for date, day in self._days.items() for case in day.untraceable]

    def with_id(self, source_id: str) -> list[KnownCase]:
        """In order of date."""
        return [known for day in self._days.values() for known in day.by_id.get(source_id, ())]
