"""The feed's part in `status`, `backup` and `purge`."""

import datetime as dt
import re
from collections.abc import Container
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from ortui._domain.errors import OrtuiError
from ortui._domain.events.journal_entries import in_force_of_kind
from ortui._domain.events.kinds.journal_notes import AcknowledgeFeedWarnings
from ortui._domain.model.clock import WallClock
from ortui._domain.model.day import Day
from ortui._feed.hl7.ledger import LEDGER_NAME, Ledger
from ortui._feed.hl7.ledger_rebuild import rebuild_if_behind
from ortui._feed.merge.day_writers import DayWriters
from ortui._feed.merge.site_rooms import check_site_rooms
from ortui._reports.styled_text import count, listed
from ortui._sessions.live.feed_health import feed_status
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
    try:
        days = DayWriters(folder, dry_run=True, clock=lambda: now)
    except OrtuiError:  # the site file's own trouble is not the feed's to report
        return []
    problems = _ledger_problems(days)
    if activity := read_status(folder):
        check_site_rooms(days)
        problems += [notice.words for notice in days.notices]
        day = Day(days.today, site=days.site)
        with suppress(OrtuiError):
            day = days.writer(days.today).current().day
        problems += feed_status(activity, day, now, _acknowledged(days)).troubles
    return problems


def _ledger_problems(days: DayWriters) -> list[str]:
    try:
        problems = _look_at_ledger(days)
        if problems:  # a message that is in hand just now looks the same, unless it is held off
            with feed_lock(days.folder):
                problems = _look_at_ledger(days)
    except OrtuiError as error:
        return [error.message]
    return problems


def _look_at_ledger(days: DayWriters) -> list[str]:
    problems = []
    with closing(Ledger(days.folder, dry_run=True)) as ledger:
        ledger.check()
        if waiting := list(filter(None, map(ledger.booking, ledger.pending()))):
            dates = {
                str(d) for each in waiting for d in (each.journal_date, *each.dates_to_leave) if d
            }
            problems.append(
                f"News of {count(len(waiting), 'case')} is stored in {LEDGER_NAME}, but has yet to "
                f"reach {listed(sorted(dates)) or 'its day'}."
            )
        if notice := rebuild_if_behind(days, ledger):
            problems.append(
                f"{LEDGER_NAME} is {notice.subject}. The next listen, or sync of messages, "
                "rebuilds it from the journals."
            )
    return problems


def _acknowledged(days: DayWriters) -> float:
    """The latest acknowledgement in today's journal. feed.status has those of other days."""
    with suppress(OrtuiError):
        entries = days.writer(days.today).store.journal.read().entries
        return max(
            (e.until for e, _ in in_force_of_kind(entries, AcknowledgeFeedWarnings)), default=0
        )
    return 0


def backup_feed(folder: Path, out: Path) -> None:
    """Copy the ledger and feed.status into the folder `out`, which must exist.

    Hold `feed_lock` round this and the copying of the journals, so that they agree.
    """
    with feed_lock(folder):
        if (folder / LEDGER_NAME).exists():
            with closing(Ledger(folder, dry_run=True)) as ledger:
                ledger.copy_to(out)
        if activity := read_status(folder):
            write_status(out, activity)


def purge_feed(
    folder: Path, before: dt.date, dry_run: bool, spared: Container[dt.date] = ()
) -> FeedPurge:
    """Delete all that the ledger and feed.status hold of the days before a date."""
    first_kept = WallClock(before, site_beside(folder / SITE_NAME).zone)
    bookings = digests = entries = 0
    with feed_lock(folder):
        if (folder / LEDGER_NAME).exists():
            with closing(Ledger(folder, dry_run=dry_run)) as ledger:
                bookings, digests = ledger.purge(first_kept, spared)
        if activity := read_status(folder):
            kept = _since(activity, before, first_kept.timestamp(0))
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
