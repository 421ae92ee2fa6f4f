"""Reading a day together with whatever ran on into it from the day before."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from ortui._domain.errors import OrtuiError
from ortui._domain.schedule.overnight import past_midnight
from ortui._storage.days.day_folder import days_in
from ortui._storage.days.day_store import DayStore, StoredDay
from ortui._storage.file_io import notes

DayFinder = Callable[[Path], Mapping[dt.date, Path]]


def read_with_night_before(store: DayStore, find_days: DayFinder = days_in) -> StoredDay:
    """Read a day, and look in its folder for the one before. Trouble there is only a warning."""
    snapshot = store.read()
    date = snapshot.day.date - dt.timedelta(days=1)
    if not (path := find_days(store.path.parent).get(date)):
        return snapshot
    try:
        yesterday = DayStore(path, store.site, patience=3).read().merged
    except OrtuiError:
        notes.warning(f"{path} cannot be read, so no case that ran on from it is counted.")
        return snapshot
    if yesterday.date != date or not (night := past_midnight(yesterday)):
        return snapshot
    return replace(snapshot, night_before=night)
