"""Applying events to a day, and the order in which they take effect."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence

from ortui._domain.events.day_builder import DayBuilder, RemovedLaterError
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.case_progress import StageReached, returns_to_the_ward
from ortui._domain.events.kinds.edits import Edit, JoinCases
from ortui._domain.model.day import Day


def apply(day: Day, events: Iterable[DayEvent], until: int | None = None) -> Day:
    """The day after these events, given in the order of entry; with `until`, up to that minute.

    Edits count whatever their time. So do stages, since a view itself hides a time that is later.
    """
    builder = DayBuilder(day)
    apply_all(builder, list(events if until is None else _known_at(events, until)))
    return builder.build()


def _known_at(events: Iterable[DayEvent], minute: int) -> Iterator[DayEvent]:
    gone_back = set()
    for event in events:
        if event.at <= minute or event.describes_the_day:
            yield event
        elif returns_to_the_ward(event):  # its next journey must not hide the one under way
            gone_back.add(event.case)
        elif isinstance(event, StageReached) and event.case not in gone_back:
            yield event


def apply_all(builder: DayBuilder, events: Sequence[DayEvent]) -> list[DayEvent]:
    """Returns the events as they were resolved, without those that a later edit made void."""
    applied = []
    for position, event in _in_order_of_effect(events):
        builder.move_to(position)
        try:
            if resolved := event.resolve(builder):
                resolved.apply(builder)
                applied.append(resolved)
        except RemovedLaterError:
            continue
    return applied


def _in_order_of_effect(events: Sequence[DayEvent]) -> Iterator[tuple[int, DayEvent]]:
    """The events by time, each with its position in the order of entry, which settles ties.

    An edit is applied as late as it can be: just before the first event that was entered after it
    and could depend on it. So a case that is added at noon can be given a start at 09:00, and a
    case that is removed is still there for the events entered while it existed.
    """
    pending = {position: event for position, event in enumerate(events) if event.describes_the_day}
    all_edits, edits_of_case = deque(pending), defaultdict[str | None, deque[int]](deque)
    for position, edit in pending.items():
        edits_of_case[edit.only_case].append(position)
    edits_of_case[None] = all_edits
    for edit in pending.values():
        if isinstance(edit, JoinCases):
            edits_of_case[edit.kept] = edits_of_case[edit.removed] = all_edits
    for _, position in sorted(_effective_times(events)):
        event = events[position]
        needed = edits_of_case[event.only_case]
        while needed and needed[0] <= position:
            if (earlier := needed.popleft()) in pending:
                yield earlier, pending.pop(earlier)
        if not event.describes_the_day:
            yield position, event
    yield from pending.items()


def _effective_times(events: Sequence[DayEvent]) -> Iterator[tuple[int, int]]:
    """The time and position of each event that is not an edit."""
    status_changed_at: dict[str, int] = {}
    for position, event in enumerate(events):
        if not isinstance(event, Edit):
            # Format 1 let a reinstatement be dated before its cancellation, and still count.
            cases = event.cancels_or_reinstates
            time = max([event.at, *(status_changed_at.get(case, 0) for case in cases)])
            status_changed_at.update(dict.fromkeys(cases, time))
            yield time, position
