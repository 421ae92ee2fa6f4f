"""What one person last did, in whichever day's journal: the entry that undo or redo takes back."""

import time
from collections.abc import Iterable
from typing import NamedTuple

from ortui._domain.errors import RefusedError
from ortui._domain.events.journal_entries import Entry, undo_chain, undone
from ortui._domain.events.kinds.journal_notes import AcceptFileEdit, Undo
from ortui._sessions.live.other_journals import UNDO_REACHES
from ortui._storage.days.day_store import StoredDay, signature


class Made(NamedTuple):
    day: StoredDay
    entry: Entry


def own_entries(who: str, board: StoredDay, others: Iterable[StoredDay]) -> list[Made]:
    """Those in force, newest first. Undo never reaches a colleague's work."""
    me, since, made = signature(who), time.time() - UNDO_REACHES, []
    for day in (*others, board):
        void, instant = undone(day.entries), 0.0
        for entry in day.entries:
            instant = max(instant, entry.instant)  # a journal's order holds, whatever the clock did
            is_mine = entry.who == me and not (entry.from_feed or entry.is_part)
            if is_mine and entry.number not in void and (day is board or instant >= since):
                made.append((instant, Made(day, entry)))
    made.sort(key=lambda pair: pair[0])
    return [each for _, each in reversed(made)]


def to_undo(own: Iterable[Made]) -> Made:
    for made in own:
        if not isinstance(made.entry.event, Undo | AcceptFileEdit):
            return made
    raise RefusedError("You have nothing to undo. The history has everyone's entries.")


def to_redo(own: Iterable[Made]) -> Made:
    for made in own:
        if not isinstance(made.entry.event, Undo):
            break
        if undo_chain(made.day.entries, made.entry).leaves_it_undone:
            return made
    raise RefusedError("There is nothing to redo.")
