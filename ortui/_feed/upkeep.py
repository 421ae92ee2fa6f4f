"""The feed's part in `status`, `backup` and `purge`."""

import datetime as dt
import re
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from ortui._domain.errors import OrtuiError
from ortui._domain.model.clock import WallClock
from ortui._domain.model.day import Day
from ortui._feed.hl7.ledger import LEDGER_NAME, Ledger
from ortui._reports.styled_text import count
from ortui._sessions.live.feed_health import feed_status
from ortui._storage.days.day_folder import day_store
from ortui._storage.feed_lock import feed_lock
from ortui._storage.feed_status import FeedActivity, read_status, write_status
from ortui._storage.sites.site_file import SITE_NAME, site_beside

__all__ = ["FeedPurge", "backup_feed", "feed_lock", "feed_problems", "purge_feed"]

_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class FeedPurge(NamedTuple):
    """How many of each a purge deleted, or would."""

    bookings: int = 0
    digests: int = 0
    status_entries: int = 0


def feed_problems(folder: Path, now: float) -> list[str]:
    """A sentence for each thing about the feed that needs a person. `now` is a timestamp."""
    problems = []
    try:
        with closing(Ledger(folder, now, dry_run=True)) as ledger:
            if waiting := len(ledger.pending()):
                problems.append(f"News of {count(waiting, 'case')} has yet to reach its day.")
    except OrtuiError as error:
        problems.append(error.message)
    if activity := read_status(folder):
        day = Day(dt.date.fromtimestamp(now))
        with suppress(OrtuiError):
            day = day_store(folder, day.date, patience=3).read().merged
        if warning := feed_status(activity, day, now, activity.acknowledged).warning:
            problems.append(warning)
    return problems


def backup_feed(folder: Path, out: Path) -> None:
    """Copy the ledger and feed.status into the folder `out`, which must exist.

    Hold `feed_lock` round this and the copying of the journals, so that they agree.
    """
    with feed_lock(folder):
        if (folder / LEDGER_NAME).exists():
            with closing(Ledger(folder, 0, dry_run=True)) as ledger:
                ledger.copy_to(out)
        if activity := read_status(folder):
            write_status(out, activity)


def purge_feed(folder: Path, before: dt.date, dry_run: bool) -> FeedPurge:
    """Delete all that the ledger and feed.status hold of the days before a date."""
    midnight = WallClock(before, site_beside(folder / SITE_NAME).zone).timestamp(0)
    bookings = digests = entries = 0
    with feed_lock(folder):
        if (folder / LEDGER_NAME).exists():
            with closing(Ledger(folder, 0, dry_run=dry_run)) as ledger:
                bookings, digests = ledger.purge(before, midnight)
        if activity := read_status(folder):
            kept = _since(activity, before, midnight)
            entries = _entry_count(activity) - _entry_count(kept)
            if entries and not dry_run:
                write_status(folder, kept)
    return FeedPurge(bookings, digests, entries)


def _since(activity: FeedActivity, date: dt.date, midnight: float) -> FeedActivity:
    """Without the entries that were made before a date, or that name an earlier one."""

    def is_kept(when: float, words: str) -> bool:
        return when >= midnight and all(named >= str(date) for named in _DATE.findall(words))

    return activity._replace(
        refusals=tuple(each for each in activity.refusals if is_kept(*each)),
        tallies=tuple(each for each in activity.tallies if is_kept(each.last, each.notice.subject)),
    )


def _entry_count(activity: FeedActivity) -> int:
    return len(activity.refusals) + len(activity.tallies)
