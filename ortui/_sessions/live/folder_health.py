"""What in a folder of days needs a person. Nothing here writes."""

import datetime as dt
import os
import shutil
import stat
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ortui._domain.errors import OrtuiError
from ortui._domain.events.journal_entries import entries_in_force
from ortui._domain.events.kinds.edits import RoomEdit
from ortui._domain.model.clock import wall_time
from ortui._domain.model.clock_changes import site_on
from ortui._domain.model.site import Site
from ortui._reports.styled_text import count, listed
from ortui._reports.wording.other_days import backlog_words, open_work_words
from ortui._sessions.day_sources import is_day_file
from ortui._sessions.live.live_session import open_questions
from ortui._storage.days.day_folder import date_of_file
from ortui._storage.days.day_store import DayStore, StoredDay, fingerprint
from ortui._storage.days.journal import journal_path
from ortui._storage.days.open_days import OpenDays
from ortui._storage.durations_file import learnt_for
from ortui._storage.file_io import MB
from ortui._storage.sites.site_file import folder_site
from ortui._storage.upkeep.folder_copy import stored_files

LOW_DISK = 200 * MB
RECENT_DAYS = 14
"""This many past days are replayed, with today and all later ones."""
LATELY_CHANGED = 30
"""Of the others, this many are checked: those whose files changed last."""
_PATIENCE = 2
_ROOM_KEYS = ("open", "close", "anaesthetist", "takes_emergencies", "group")


@dataclass
class FolderHealth:
    free_bytes: int
    problems: list[str] = field(default_factory=list)
    site: Site | None = None
    """None if the site file cannot be read, and so no day can."""
    days: int = 0
    questions: int = 0


def folder_health(folder: Path) -> FolderHealth:
    health, files = FolderHealth(shutil.disk_usage(folder).free), stored_files(folder)
    if health.free_bytes < LOW_DISK:
        health.problems.append(f"The disk has only {health.free_bytes // MB} MB free.")
    health.problems += _permission_problems(folder, list(files.values()))
    try:
        health.site = folder_site(folder)
        learnt_for(health.site)
    except OrtuiError as error:
        health.problems.append(error.message)
    stems = {path.stem for path in files.values() if path.suffix != ".journal"}
    health.problems += [
        f"{path} has lost its day file. Put it back."
        for name, path in files.items()
        if name.endswith(".journal") and Path(name).stem not in stems
    ]
    dates = {path: date_of_file(path) for path in files.values() if path.suffix != ".journal"}
    dates = {path: date for path, date in dates.items() if date or is_day_file(path)}
    health.days = len(dates)
    if health.site:
        _check_days(health, health.site, dates)
        health.problems += _old_open_work(folder, wall_time(health.site.zone).date())
    return health


def _permission_problems(folder: Path, files: list[Path]) -> Iterator[str]:
    """A probe may run under an account that only reads, so this goes by the files' modes."""
    if not os.access(folder, os.R_OK | os.X_OK):
        yield f"{folder} cannot be read by this account."
    mode = folder.stat().st_mode
    if not mode & stat.S_IWUSR:
        yield f"{folder} is read-only, so nothing can be recorded."
    needed = stat.S_IWUSR | mode & stat.S_IWGRP
    modes = {path: path.stat().st_mode for path in files if path.exists()}
    journals = {path.name: bits for path, bits in modes.items() if path.suffix == ".journal"}
    if locked := [name for name, bits in journals.items() if bits & needed != needed]:
        yield f"Not all who may write to the folder can write to {listed(locked)}. Use chmod."
    exposed = [name for name, bits in journals.items() if bits & stat.S_IRWXO]
    if exposed and mode & stat.S_IXOTH:
        yield f"Every account on this machine has access to {listed(exposed)}. Use chmod o=."


def _check_days(health: FolderHealth, site: Site, dates: dict[Path, dt.date | None]) -> None:
    today = wall_time(site.zone).date()
    past = sorted({date for date in dates.values() if date and date < today})
    recent_from = past[-RECENT_DAYS:][0] if past else today
    for date, files in Counter(date for date in dates.values() if date and date >= today).items():
        if files > 1:
            health.problems.append(f"{files} day files are dated {date}. Move all but one away.")
    old = [path for path, date in dates.items() if date and date < recent_from]
    unchecked = set(sorted(old, key=_last_changed)[:-LATELY_CHANGED])
    for path, dated in dates.items():
        if path in unchecked:
            continue
        store = DayStore(path, patience=_PATIENCE)
        try:
            made_for = store.journal.verify()
            if made_for and dated and dated < recent_from and _is_untouched(store):
                continue
            day = store.read_day()
            if made_for in (None, fingerprint(day)) and day.date < recent_from:
                continue
            snapshot = store.read()
        except OrtuiError as error:
            health.problems.append(error.message)
            continue
        if snapshot.edited:
            health.problems.append(store.edited_message)
        if asked := len(open_questions(snapshot)):
            health.questions += asked
            health.problems.append(
                f"{day.date}: the record system has left {count(asked, 'question')}. "
                f"Answer on the board: ortui live {path}"
            )
        if day.date >= today and (differing := rooms_unlike_site(snapshot, site)):
            health.problems.append(
                f"{day.date} is booked with other rooms than the site now has: "
                f"{listed(differing)}. Use ortui record {path} add-room, edit-room or remove-room."
            )


def _last_changed(path: Path) -> float:
    times = [0.0]
    for name in (path, journal_path(path)):
        with suppress(OSError):
            times.append(name.stat().st_ctime)
    return max(times)


def _old_open_work(folder: Path, today: dt.date) -> Iterator[str]:
    """What last night left open is the board's business, and no fault."""
    suite = OpenDays(folder, patience=_PATIENCE).around(today)
    if suite.backlog:
        yield backlog_words(suite.backlog)
    for day in suite.days:
        words = open_work_words(day, day.day.clock.elapsed(time.time()))
        if words and (today - day.date).days > 1:
            yield f"{day.date} has open work: {words}. Close it on the board: ortui live {folder}"


def _is_untouched(store: DayStore) -> bool:
    """Whether the day file has not changed since the last entry, for which it was read whole."""
    try:
        return store.path.stat().st_ctime_ns < store.journal.path.stat().st_mtime_ns
    except OSError:
        return False


def rooms_unlike_site(snapshot: StoredDay, site: Site) -> list[str]:
    """For a day that has not begun: its differences from the site's rooms, in words.

    A room that a person has added, edited or removed for that day is as they meant it.
    """
    if not site.rooms or snapshot.merged.recorded:
        return []
    entries = entries_in_force(snapshot.entries).values()
    meant = {e.event.room for e in entries if isinstance(e.event, RoomEdit) and not e.from_feed}
    usual = {room.id: room for room in site_on(site, snapshot.day.date).rooms}
    rooms = {room.id: room for room in snapshot.record.described().rooms}
    first = {room.id: room for room in snapshot.day.rooms}
    said = []
    for name in (name for name in usual | rooms if name not in meant):
        if name not in usual or name not in rooms:
            said.append(f"{name} is {'missing' if name in usual else 'not in the site file'}")
            continue
        versions = (rooms[name], first.get(name, rooms[name]))  # the feed may open a room early
        if keys := [
            key
            for key in _ROOM_KEYS
            if all(getattr(room, key) != getattr(usual[name], key) for room in versions)
        ]:
            said.append(f"{name} differs in {' and '.join(keys)}")
    return said
