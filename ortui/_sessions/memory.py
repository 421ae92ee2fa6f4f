"""What the advice remembers of a day: the moves made, and the instructions turned down."""

from collections.abc import Iterable, Sequence

from ortui._advice.instructions import Instruction
from ortui._advice.review import Memory
from ortui._domain.day import Day
from ortui._domain.decisions import rooms_left
from ortui._domain.entries import DISMISS, Entry, standing, standing_decisions
from ortui._domain.events import Event
from ortui._files.store import Snapshot


def dismissal(instruction: Instruction, now: int) -> Entry:
    event = Event(DISMISS, now, instruction.case, {"payload": round(instruction.gain, 3)})
    return Entry(event, f"dismiss advice: {instruction.words}")


def dismissals(entries: Sequence[Entry]) -> list[Entry]:
    """Every one in force, oldest first: a view of an earlier time needs more than the latest."""
    return [entry for entry in standing(entries).values() if entry.event.kind == DISMISS]


def memory_of(day: Day, entries: Iterable[Entry], now: int) -> Memory:
    """`day` is as it was before these decisions and dismissals. Later ones are left out."""
    events = [entry.event for entry in entries if entry.event.at <= now]
    dismissed = {e.subject: float(e.values["payload"]) for e in events if e.kind == DISMISS}
    return Memory(rooms_left(day, (e for e in events if e.kind == "decision")), dismissed)


def stored_memory(snapshot: Snapshot, now: int) -> Memory:
    remembered = [*standing_decisions(snapshot.entries), *dismissals(snapshot.entries)]
    return memory_of(snapshot.record.described(), remembered, now)
