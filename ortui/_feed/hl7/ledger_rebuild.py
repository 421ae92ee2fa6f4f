"""Noticing that the journals know of messages that the ledger does not, and putting it right."""

from contextlib import suppress
from typing import NamedTuple

from ortui._domain.errors import OrtuiError
from ortui._domain.model.case_report import MovedToDate
from ortui._domain.upstream.feed_notices import Notice, NoticeKind
from ortui._feed.hl7.booking import Booking
from ortui._feed.hl7.booking_from_day import booking_of
from ortui._feed.hl7.ledger import Ledger
from ortui._feed.merge.day_writers import DayWriters
from ortui._storage.days.day_folder import days_in
from ortui._storage.days.journal import journal_path

_FILE_TIME_SLACK = 60


class _Latest(NamedTuple):
    rank: tuple[int, bool]
    booking: Booking


def rebuild_if_behind(days: DayWriters, ledger: Ledger) -> Notice | None:
    """Replace each booking that a journal has later news of. Returns a notice if any had.

    Each of a message's entries holds the ledger's count of messages, so a higher count in a journal
    means that the ledger was lost or restored. Journals older than its last message are not read.
    """
    state, latest = ledger.state(), dict[str, _Latest]()
    for date, path in days_in(days.folder).items():
        with suppress(OSError, OrtuiError):  # its cases are looked up when a message names them
            if journal_path(path).stat().st_mtime < state.written - _FILE_TIME_SLACK:
                continue
            if not days.writer(date).store.journal.has_news_from_messages():
                continue
            merge = days.writer(date).current()
            for reported in merge.system.cases.values():
                if not (reported.source_id and reported.mark):
                    continue
                has_moved = bool(reported.gone and isinstance(reported.gone.reason, MovedToDate))
                rank, best = (reported.mark.serial, not has_moved), latest.get(reported.source_id)
                if reported.mark.serial > state.serial and (not best or rank > best.rank):
                    booking = booking_of(reported, merge.day.clock)
                    latest[reported.source_id] = _Latest(rank, booking)
    if not latest:
        return None
    ledger.restore({name: each.booking for name, each in latest.items()}, days.clock())
    return Notice(
        NoticeKind.LEDGER_REBUILT, "older than the journals" if state.serial else "missing"
    )
