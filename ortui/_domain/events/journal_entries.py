"""Journal entries, and which of them are in force once undoing and correcting are done."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.kinds.base import BaseEvent, DayEvent
from ortui._domain.events.kinds.case_progress import (
    InHolding,
    SentFor,
    StageReached,
    returns_to_the_ward,
)
from ortui._domain.events.kinds.journal_notes import AcceptFileEdit, Undo
from ortui._domain.model.case_identity import CarriedFrom
from ortui._domain.model.case_report import CaseReport

FEED = "feed"
"""The name that signs the record system's news."""

_Kind = TypeVar("_Kind", bound=BaseEvent)


class EntryElsewhere(NamedTuple):
    date: dt.date
    number: int


@dataclass(frozen=True)
class Entry:
    event: AnyEvent
    words: str
    """For people to read. No logic may depend on them."""
    corrects: int | None = None
    """The number of the entry that this one replaces."""
    totals: tuple[float, float] | None = None
    """For a decision: the day's total before and after."""
    typed: Mapping[str, str] = field(default_factory=dict)
    """The form's name and what was typed in it, which a correction starts from."""
    number: int = 0
    who: str = ""
    when: str = ""
    from_feed: bool = False
    report: CaseReport | None = None
    """What the record system newly reported of the case. Of a batch, the last entry holds it."""
    carried_from: CarriedFrom | None = None
    """For the entry that adds a carried case to its new day."""
    instant: float = 0
    """The timestamp that orders it among other journals' entries; 0 before format 4."""
    parts: tuple[EntryElsewhere, ...] = ()
    """The entries in other days' journals that stand or fall with it."""
    is_part: bool = False
    """It was written for the sake of another entry, so `undo` goes by that one."""


def undone(entries: Sequence[Entry]) -> set[int]:
    """The numbers of the entries that are undone. Undoing an undo brings its entry back."""
    numbers: set[int] = set()
    for entry in reversed(entries):
        if isinstance(entry.event, Undo) and entry.number not in numbers:
            numbers.add(entry.event.entry)
    return numbers


class UndoChain(NamedTuple):
    original: Entry
    """The entry, itself no undo, that the chain begins with."""
    leaves_it_undone: bool


def undo_chain(entries: Sequence[Entry], last: Entry) -> UndoChain:
    """Follow undos and redos back from `last`. An entry that is neither is its own original."""
    is_undone = False
    while isinstance(last.event, Undo):
        last, is_undone = entries[last.event.entry - 1], not is_undone
    return UndoChain(last, is_undone)


def undo_of(entries: Sequence[Entry], entry: Entry, now: int) -> Entry:
    """A new entry that undoes `entry`. If that was itself an undo, it is worded as a redo."""
    original, is_undone = undo_chain(entries, entry)
    verb = "redo" if is_undone else "undo"
    return Entry(Undo(now, entry.number), f"{verb} {original.number}: {original.words}")


def entries_in_force(entries: Sequence[Entry]) -> dict[int, Entry]:
    """By the original entry's number: its latest correction, or itself.

    A stage that is entered again replaces the earlier one, unless the patient went back between.
    """
    skipped, in_force = undone(entries), dict[int, Entry]()
    stage_entries: dict[tuple[str, str], int] = {}
    for entry in entries:
        event = entry.event
        if entry.number in skipped or isinstance(event, Undo | AcceptFileEdit):
            continue
        if entry.corrects is None or entry.corrects in in_force:
            in_force[entry.corrects or entry.number] = entry
        if entry.corrects is None and returns_to_the_ward(event):
            stage_entries.pop((SentFor.field, event.case), None)
            stage_entries.pop((InHolding.field, event.case), None)
        if entry.corrects is None and isinstance(event, StageReached):
            in_force.pop(stage_entries.get((event.field, event.case), 0), None)
            stage_entries[event.field, event.case] = entry.number
    return in_force


def events_in_force(entries: Sequence[Entry], before: int | None = None) -> tuple[DayEvent, ...]:
    """The events that change the day; with `before`, only from entries ahead of that number."""
    return tuple(
        entry.event
        for number, entry in entries_in_force(entries).items()
        if isinstance(entry.event, DayEvent) and (before is None or number < before)
    )


def decisions_in_force(entries: Sequence[Entry]) -> list[Entry]:
    return [entry for entry in entries_in_force(entries).values() if entry.totals]


def in_force_of_kind(entries: Sequence[Entry], kind: type[_Kind]) -> list[tuple[_Kind, Entry]]:
    """Each event of one kind that is in force, with its entry, oldest first."""
    in_force = entries_in_force(entries).values()
    return [(entry.event, entry) for entry in in_force if isinstance(entry.event, kind)]
