"""Journal entries, and the events that stand once undoing and correcting are done."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ortui._domain.events.day_record import CASE_TIMES, Event

UNDO, ACCEPT = "undo", "accept"
TICK, DISMISS, HEARD, ANSWER, CARRY = "tick", "dismiss", "heard", "answer", "carry"
REMARKS = (TICK, DISMISS, HEARD, ANSWER, CARRY)
"""These are kept for colleagues to see, and change nothing in the day."""

FEED = "feed"
"""The name that signs the record system's news."""


@dataclass(frozen=True)
class Entry:
    event: Event
    words: str
    target: int | None = None
    """The entry that this one undoes or, if it is no undo, corrects."""
    totals: tuple[float, float] | None = None
    """For a decision: before and after."""
    typed: Mapping[str, str] = field(default_factory=dict)
    """The form's name and answers, which a correction starts from."""
    number: int = 0
    who: str = ""
    when: str = ""
    said: Mapping[str, Any] | None = None
    """Only in the feed's entries: what the record system newly said of the event's case."""

    @property
    def from_feed(self) -> bool:
        return self.said is not None


def undone(entries: Sequence[Entry]) -> set[int]:
    """Undoing an undo brings its target back."""
    void: set[int] = set()
    for entry in reversed(entries):
        if entry.event.kind == UNDO and entry.number not in void and entry.target:
            void.add(entry.target)
    return void


def standing(entries: Sequence[Entry]) -> dict[int, Entry]:
    """By original entry: its latest correction, or itself.

    A case has one start, one end and one of each milestone: the last entered replaces the rest.
    """
    void, found = undone(entries), dict[int, Entry]()
    times: dict[tuple[str, str], int] = {}
    for entry in entries:
        event = entry.event
        if entry.number in void or event.kind in (UNDO, ACCEPT):
            continue
        if entry.target is None or entry.target in found:
            found[entry.target or entry.number] = entry
        if entry.target is None and event.kind in CASE_TIMES:
            found.pop(times.get((event.kind, event.subject), 0), None)
            times[event.kind, event.subject] = entry.number
    return found


def events_in_force(entries: Sequence[Entry], before: int | None = None) -> tuple[Event, ...]:
    """Those that shape the day; with `before`, of the entries ahead of that one."""
    return tuple(
        entry.event
        for number, entry in standing(entries).items()
        if entry.event.kind not in REMARKS and (before is None or number < before)
    )


def decisions_in_force(entries: Sequence[Entry]) -> list[Entry]:
    return [entry for entry in standing(entries).values() if entry.totals]


def remarks(entries: Sequence[Entry], kind: str) -> dict[str, Entry]:
    """By key, the latest standing remark of one kind."""
    return {e.event.subject: e for e in standing(entries).values() if e.event.kind == kind}


def cases_named(event: Event) -> set[str]:
    """The ids of the cases that an event is about."""
    if event.kind == "decision":
        return {name for part in event.values.values() for name in part}
    if event.kind == "join":
        return {event.subject, event.values["other"]}
    about_a_case = (
        "cancel",
        "reinstate",
        "estimate",
        "ready",
        "surgeon",
        "emergency",
        HEARD,
        CARRY,
    )
    if event.kind in (*CASE_TIMES, *about_a_case) or event.kind.endswith("_case"):
        return {event.subject}
    return set()
