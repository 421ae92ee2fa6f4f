"""Noticing that the site's rooms have changed since some days were booked."""

import datetime as dt
import hashlib
from contextlib import suppress

from ortui._domain.errors import OrtuiError
from ortui._domain.model.day import Day
from ortui._domain.upstream.feed_notices import Notice, NoticeKind
from ortui._feed.merge.day_writers import DayWriters
from ortui._reports.styled_text import listed
from ortui._storage.days.day_folder import days_in
from ortui._storage.feed_status import read_status

_RECENT = dt.timedelta(days=31)


def check_site_rooms(days: DayWriters) -> None:
    """Note the days that are booked but not begun, and that a change to the rooms has passed by.

    Each change is looked at once, since a day's rooms may differ from the site's on purpose.
    """
    fingerprint = hashlib.sha256(repr(days.site.rooms).encode()).hexdigest()[:16]
    status, dates = read_status(days.folder), sorted(days_in(days.folder))
    seen = status.rooms if status else None
    if seen == fingerprint:
        return
    first = min(days.today, dates[-1] - _RECENT) if seen and dates else days.today
    passed_by = []
    for date in dates if days.site.rooms else ():
        with suppress(OrtuiError):
            if date >= first and _keeps_other_rooms(days.writer(date).current().day):
                passed_by.append(str(date))
    days.note_rooms(fingerprint)
    if passed_by:
        days.note(Notice(NoticeKind.ROOMS_CHANGED, listed(passed_by, 8)))


def _keeps_other_rooms(day: Day) -> bool:
    return not day.recorded and set(day.rooms) != set(day.site.rooms)
