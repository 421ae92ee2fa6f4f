"""What the live board says of its own state: which day it is on, and what is wrong."""

from ortui._domain.events.journal_entries import Entry
from ortui._reports.styled_text import Span, count, listed
from ortui._reports.wording.other_days import backlog_words, left_over_summary, unreadable_words
from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.day_store import StoredDay
from ortui._tui.app.actions import Keymap


def not_begun(live: LiveSession) -> bool:
    return not (live.today or live.now)


def entries_since(known: StoredDay, latest: StoredDay) -> list[Entry]:
    """Return the new entries of this day and of the earlier days on its board, oldest first."""
    counts = {day.date: len(day.entries) for day in known.suite.days if day.date < known.day.date}
    new = list(latest.entries[len(known.entries) :])
    for day in (day for day in latest.suite.days if day.date in counts):
        new += [entry for entry in day.entries[counts[day.date] :] if not entry.is_part]
    return sorted(new, key=lambda entry: entry.instant)


def mode_text(live: LiveSession) -> str:
    """Return the title bar's words for the mode, such as "live, read-only"."""
    state = "live" if live.today else "not begun" if not_begun(live) else "this day is over"
    parts = [live.day_words.upper() or state]
    if live.rehearsal:
        parts.append("rehearsal")
    if live.read_only:
        parts.append("read-only")
    return ", ".join(parts)


def warnings(live: LiveSession, keymap: Keymap) -> list[Span]:
    """Return the lasting warnings: about the files, the feed, and cases left from earlier days."""
    keys, said = keymap.shown, []
    if live.trouble:
        folder = f"{live.store.journal.path.parent}/"
        said.append(Span(f"NOT UP TO DATE. {live.trouble.replace(folder, '')}", "bad"))
    elif live.snapshot.edited:
        changes = f": {listed(live.snapshot.changes, 3)}" if live.snapshot.changes else ""
        choice = f"Restore it, or keep the edit: {keys('record')}, then y."
        said.append(Span(f"The day file was edited{changes}. {choice}", "bad"))
    if (status := live.feed_status()) and status.warning:
        said.append(Span(f"{status.warning} ({keys('feed')})", "bad"))
    if asked := len(live.questions()):
        text = f"The record system has left {count(asked, 'question')} for you ({keys('feed')})."
        said.append(Span(text, "warning"))
    if unreadable := unreadable_words(live.snapshot.suite.unreadable):
        said.append(Span(unreadable, "bad"))
    if left_over := live.left_over():
        said.append(Span(f"{left_over_summary(left_over)} ({keys('left_over')})", "warning"))
    if backlog := backlog_words(live.snapshot.suite.backlog):
        said.append(Span(backlog, "warning"))
    return said
