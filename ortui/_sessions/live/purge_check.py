"""Which old days a purge spares, since they still have something open."""

import datetime as dt
import time
from collections.abc import Sequence

from ortui._domain.errors import OrtuiError
from ortui._domain.events.open_work import OtherDay, is_pressing
from ortui._domain.model.clock import DAY, LAST_MINUTE
from ortui._reports.wording.other_days import open_work_words, unfinished
from ortui._storage.days.day_store import DayStore
from ortui._storage.days.journal import journal_path
from ortui._storage.days.open_days import OpenDays
from ortui._storage.upkeep.old_days import OldDay


def reasons_to_keep(days: Sequence[OldDay], today: dt.date) -> dict[OldDay, str]:
    """Whatever is on today's board is spared, and so is a pressing case in any journal."""
    if not days:
        return {}
    folder = OpenDays(days[0].path.parent)
    suite = folder.around(today)
    note_from = max(
        (day.date for day in suite.days if day.notes and day.date < today), default=None
    )
    if today in folder.paths() and _has_a_note(OldDay(today, folder.paths()[today])):
        note_from = None

    on_the_board = {*(day.date for day in suite.days), *suite.backlog, *suite.unreadable}
    reasons = {}
    for old in (old for old in days if old.path.exists()):
        if old.date in on_the_board:
            reasons[old] = _open_work(old, today, has_the_last_note=old.date == note_from)
        elif journal_path(old.path).exists():
            reasons[old] = _pressing_cases(old)
    return {old: reason for old, reason in reasons.items() if reason}


def _read(old: OldDay) -> OtherDay:
    return DayStore(old.path, patience=3).read().as_other_day


def _has_a_note(old: OldDay) -> bool:
    try:
        return bool(_read(old).notes)
    except OrtuiError:
        return False


def _pressing_cases(old: OldDay) -> str:
    """The board leaves out old journals of earlier formats. Nobody could close their loose ends."""
    try:
        return unfinished(filter(is_pressing, _read(old).merged.cases))
    except OrtuiError:
        return ""


def _open_work(old: OldDay, today: dt.date, *, has_the_last_note: bool) -> str:
    try:
        day = _read(old)
    except OrtuiError as error:
        is_recent = (today - old.date).days <= LAST_MINUTE // DAY
        return f"a case may still be running. {error.message}" if is_recent else ""
    now = day.day.clock.elapsed(time.time())
    if words := open_work_words(day, now):
        return words
    if has_the_last_note and day.notes[-1][0].text:
        return "its handover note still stands"
    # A case that ended today, or an outage, is still on today's board.
    midnight = now - day.day.clock.to_wall(now) % DAY
    return "some of it was open earlier today" if day.active_until > midnight else ""
