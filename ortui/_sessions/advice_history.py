"""What the advice remembers of a day: the moves made, and the instructions turned down."""

from collections.abc import Iterable, Sequence

from ortui._advice.explain.instructions import Instruction
from ortui._advice.search.move_search import AdviceHistory
from ortui._domain.events.decisions import rooms_left
from ortui._domain.events.journal_entries import Entry, decisions_in_force, in_force_of_kind
from ortui._domain.events.kinds.journal_notes import DismissAdvice
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.day import Day
from ortui._storage.days.day_store import StoredDay


def dismissal(instruction: Instruction, now: int) -> Entry:
    event = DismissAdvice(now, instruction.case, round(instruction.gain, 3))
    return Entry(event, f"dismiss advice: {instruction.words}")


def dismissals(entries: Sequence[Entry]) -> list[Entry]:
    """Every one in force, oldest first: a view of an earlier time needs more than the latest."""
    return [entry for _, entry in in_force_of_kind(entries, DismissAdvice)]


def memory_of(day: Day, entries: Iterable[Entry], now: int) -> AdviceHistory:
    """`day` is as it was before these decisions and dismissals. Later ones are left out."""
    events = [entry.event for entry in entries if entry.event.at <= now]
    dismissed = {e.case: e.gain for e in events if isinstance(e, DismissAdvice)}
    return AdviceHistory(
        rooms_left(day, (e for e in events if isinstance(e, Reschedule))), dismissed
    )


def stored_memory(snapshot: StoredDay, now: int) -> AdviceHistory:
    remembered = [*decisions_in_force(snapshot.entries), *dismissals(snapshot.entries)]
    return memory_of(snapshot.record.described(), remembered, now)
