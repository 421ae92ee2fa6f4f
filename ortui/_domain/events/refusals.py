"""The entries that cannot be true, given what is already recorded."""

from collections.abc import Sequence

from ortui._domain.errors import RefusedError
from ortui._domain.events.day_record import CASE_TIMES, Event, status_changes
from ortui._domain.model.day import MILESTONES, Case, Day

_CORRECT = "Correct that entry if it is wrong."
_IN_TURN = (*CASE_TIMES, "cancel", "reinstate", "estimate", "ready", "remove_case")
VERBS = {
    "start": "started",
    "end": "ended",
    "sent_for": "sent for",
    "in_holding": "in holding",
    "closing": "closing",
    "cancel": "cancelled",
    "reinstate": "reinstated",
}


def refuse_out_of_turn(day: Day, event: Event) -> None:
    """Refuse a new event that cannot follow what is already recorded of its case."""
    if event.kind in _IN_TURN:
        case = day.case(event.subject)
        if reason := _why_not(day, case, event):
            raise RefusedError(f"{case.id} {reason}")


def _why_not(day: Day, case: Case, event: Event) -> str | None:
    kind, tell = event.kind, day.clock.tell
    start, end = case.actual_start, case.actual_end

    def stands_in_the_way(time: int | None) -> bool:
        """News from before that time may still be entered late."""
        late_news = kind in ("estimate", "ready", *MILESTONES)
        return time is not None and not (late_news and event.at < time)

    if kind == "reinstate":
        return "is not cancelled." if case.cancelled is None else None
    if kind in MILESTONES and (earlier := getattr(case, kind)) is not None:
        return f"was already {VERBS[kind]} at {tell(earlier)}. {_CORRECT}"
    if kind != "remove_case" and stands_in_the_way(case.cancelled):
        return f"was cancelled at {tell(case.cancelled or 0)}. Reinstate it first."
    if stands_in_the_way(end):
        return f"already ended at {tell(end or 0)}. {_CORRECT}"
    if kind in ("end", "closing"):
        if start is None:
            return "has not started. Record its start first."
        if event.at < start:
            verb = "end" if kind == "end" else "be closing"
            return f"cannot {verb} at {tell(event.at)}, before its start at {tell(start)}."
    elif kind != "estimate" and stands_in_the_way(start):
        return f"already started at {tell(start or 0)}. {_CORRECT}"
    return None


def refuse_new_disorder(day: Day, before: Sequence[Event], after: Sequence[Event]) -> None:
    """A case's cancellations and reinstatements follow each other in time."""
    for name, kind, at, earlier in sorted(_disorder(day, after) - _disorder(day, before)):
        other = "cancelled" if kind == "reinstate" else "reinstated"
        raise RefusedError(
            f"{name} cannot be {VERBS.get(kind, 'cancelled')} at {day.clock.tell(at)}, "
            f"before it was {other} at {day.clock.tell(earlier)}."
        )


def _disorder(day: Day, events: Sequence[Event]) -> set[tuple[str, str, int, int]]:
    latest = {case.id: case.cancelled or 0 for case in day.cases}
    found = set()
    for event in events:
        for name in status_changes(event):
            if event.at < latest.get(name, 0):
                found.add((name, event.kind, event.at, latest[name]))
            latest[name] = max(event.at, latest.get(name, 0))
        if event.kind == "remove_case" or "cancelled" in event.values:
            latest[event.subject] = event.values.get("cancelled") or 0
    return found


def refuse_new_overlap(before: Day, after: Day) -> None:
    """An overlap that came with an imported day must not block every later entry."""
    for room, first, second in sorted(_overlaps(after) - _overlaps(before)):
        start = after.clock.tell(after.case(second).actual_start or 0)
        raise RefusedError(
            f"{first} and {second} would both be running in {room} at {start}. "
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
