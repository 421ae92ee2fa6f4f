"""The journal entries that bear on the advice: decisions, and instructions turned down."""

from collections.abc import Sequence

from ortui._advice.explain.instructions import Instruction
from ortui._advice.search.history import AdviceHistory
from ortui._domain.events.journal_entries import Entry, decisions_in_force, in_force_of_kind
from ortui._domain.events.kinds.journal_notes import DismissAdvice
from ortui._storage.days.day_store import StoredDay


def dismissal(instruction: Instruction, now: int) -> Entry:
    """The entry that records an instruction as turned down."""
    event = DismissAdvice(now, instruction.case, round(instruction.gain, 3))
    return Entry(event, f"dismiss advice: {instruction.words}")


def dismissals(entries: Sequence[Entry]) -> list[Entry]:
    """Every dismissal in force, oldest first: a view of an earlier time needs them all."""
    return [entry for _, entry in in_force_of_kind(entries, DismissAdvice)]


def stored_history(snapshot: StoredDay, now: int) -> AdviceHistory:
    """What the advice must know of a stored day's journal, up to `now`."""
    remembered = [*decisions_in_force(snapshot.entries), *dismissals(snapshot.entries)]
    return AdviceHistory.of(snapshot.record.described(), remembered, now)
