"""A folder of day files: finding the file for a date, and making a new day."""

import datetime as dt
import glob
import re
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from ortui._domain.errors import OrtuiError
from ortui._domain.events.applying import apply
from ortui._domain.events.journal_entries import in_force_of_kind
from ortui._domain.events.kinds.edits import EditRoom, RoomEdit
from ortui._domain.model.clock_changes import site_on
from ortui._domain.model.day import Day
from ortui._domain.model.room import Room
from ortui._storage.days.day_store import DayStore
from ortui._storage.file_io import decode
from ortui._storage.sites.site_file import SITE_NAME, site_beside

_DATE = re.compile(r"""^\s*date\s*=\s*["']?(\d{4}-\d\d-\d\d)""", re.MULTILINE)


def date_of_file(path: Path) -> dt.date | None:
    """A day file's date, from its name or else from its first lines."""
    with suppress(ValueError):
        if str(date := dt.date.fromisoformat(path.stem)) == path.stem:
            return date
    with suppress(OSError, ValueError, OrtuiError), path.open("rb") as file:
        if match := _DATE.search(decode(file.read(4096), path)):
            return dt.date.fromisoformat(match[1])
    return None


def days_in(folder: Path) -> dict[dt.date, Path]:
    """The folder's day files by date. Of two for one date, the one named for it is taken."""
    paths: dict[dt.date, Path] = {}
    for name in sorted(glob.glob("*.toml", root_dir=folder)):  # a path for each would be slower
        path = folder / name
        date = None if name == SITE_NAME else date_of_file(path)
        if date and (date not in paths or path.stem == str(date)):
            paths[date] = path
    return paths


def day_store(
    folder: Path,
    date: dt.date,
    site: Path | None = None,
    patience: float = 30,
    *,
    borrow_rooms: bool = True,
) -> DayStore:
    """A date's store. If it has no file yet, its first entry makes one with the usual rooms.

    Where the site lists none, `borrow_rooms` takes those of the last day before it.
    """
    path = folder / f"{date}.toml"
    if not path.exists():
        path = days_in(folder).get(date, path)
    return DayStore(path, site, patience, partial(_blank, path, date, site, borrow_rooms))


def _blank(path: Path, date: dt.date, site_path: Path | None, borrow_rooms: bool) -> Day:
    site = site_beside(path, site_path)
    rooms = site.rooms
    if borrow_rooms and not rooms:
        rooms = _last_rooms(path.parent, date, site_path)
    return Day(date, site_on(replace(site, rooms=rooms), date).rooms, site=site_on(site, date))


def _last_rooms(folder: Path, before: dt.date, site: Path | None) -> tuple[Room, ...]:
    """The rooms of the latest earlier day, in wall times that are marked as guesses."""
    earlier = {date: path for date, path in days_in(folder).items() if date < before}
    if not earlier:
        return ()
    try:
        snapshot = DayStore(earlier[max(earlier)], site).read()
        # The feed opens a room early for one night's emergency, which is no habit to pass on.
        kept = (
            edit
            for edit, entry in in_force_of_kind(snapshot.entries, RoomEdit)  # type: ignore[type-abstract]
            if not (entry.from_feed and isinstance(edit, EditRoom))
        )
        day = apply(snapshot.day, kept)
    except OrtuiError:  # trouble with another day must not keep this one from opening
        return ()
    wall = day.clock.to_wall
    return tuple(
        replace(
            room,
            open=wall(room.open),
            close=wall(room.close),
            unavailable=(),
            filled=("open", "close"),
        )
        for room in day.rooms
    )
