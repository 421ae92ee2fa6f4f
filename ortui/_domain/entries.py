"""Journal entries, and the events that stand once undoing and correcting are done."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ortui._domain.clock import hhmm
from ortui._domain.day import Day
from ortui._domain.errors import RefusedError
from ortui._domain.events import Event

UNDO, ACCEPT = "undo", "accept"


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


def undone(entries: Sequence[Entry]) -> set[int]:
    """Undoing an undo brings its target back."""
    void: set[int] = set()
    for entry in reversed(entries):
        if entry.event.kind == UNDO and entry.number not in void and entry.target:
            void.add(entry.target)
    return void


def standing(entries: Sequence[Entry]) -> dict[int, Entry]:
    """By original entry: its latest correction, or itself."""
    void, found = undone(entries), dict[int, Entry]()
    for entry in entries:
        if entry.number in void or entry.event.kind in (UNDO, ACCEPT):
            continue
        if entry.target is None or entry.target in found:
            found[entry.target or entry.number] = entry
    return found


def standing_decisions(entries: Sequence[Entry]) -> list[Entry]:
    return [entry for entry in standing(entries).values() if entry.totals]


def refuse_out_of_turn(day: Day, event: Event) -> None:
    """Refuse a new event that cannot follow what is already recorded of its case."""
    if event.kind not in (
        "start",
        "end",
        "cancel",
        "reinstate",
        "estimate",
        "ready",
        "remove_case",
    ):
        return
    case, kind, show = day.case(event.subject), event.kind, day.clock.show
    start, end, correct = case.actual_start, case.actual_end, "Correct that entry if it is wrong."
    reason = None
    if kind == "reinstate":
        reason = "is not cancelled." if case.cancelled is None else None
    elif case.cancelled is not None and kind != "remove_case":
        reason = f"was cancelled at {show(case.cancelled)}. Reinstate it first."
    elif end is not None:
        reason = f"already ended at {show(end)}. {correct}"
    elif start is None:
        reason = "has not started. Record its start first." if kind == "end" else None
    elif kind == "end" and event.at < start:
        reason = f"cannot end at {show(event.at)}, before its start at {show(start)}."
    elif kind not in ("end", "estimate"):
        reason = f"already started at {show(start)}. {correct}"
    if reason:
        raise RefusedError(f"{case.id} {reason}")


def refuse_new_overlap(before: Day, after: Day) -> None:
    """An overlap that came with an imported day must not block every later entry."""
    for room, first, second in sorted(_overlaps(after) - _overlaps(before)):
        start = after.case(second).actual_start or 0
        raise RefusedError(
            f"{first} and {second} would both be running in {room} at {hhmm(start)}. "
            f"End {first} first, or correct the times."
        )


def _overlaps(day: Day) -> set[tuple[str, str, str]]:
    started = sorted(
        (case.room, case.actual_start, case.actual_end is None, case.actual_end or 0, case.id)
        for case in day.cases
        if case.actual_start is not None
    )
    found = set()
    for k, (room, began, running, end, name) in enumerate(started):
        for other_room, start, other_running, _, other in started[k + 1 :]:
            if other_room != room:
                break
            # A start may be entered late, ahead of cases that are over, if its end follows.
            if (other_running or start == began) if running else start < end:
                found.add((room, name, other))
    return found
