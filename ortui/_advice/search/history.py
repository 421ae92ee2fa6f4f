"""What was decided and dismissed earlier in the day, which makes some moves dearer to advise."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.journal_notes import DismissAdvice
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.day import NO_ROOM, Day

JUST_DECIDED = 5


@dataclass(frozen=True)
class AdviceHistory:
    """The day's earlier room moves and dismissals, as the search needs them."""

    rooms_left: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """By case: the rooms that a decision has taken it out of."""
    dismissed: Mapping[str, float] = field(default_factory=dict)
    """By case: what the instruction that was turned down would have gained."""
    just_decided: frozenset[str] = frozenset()
    """The cases that were given a room within JUST_DECIDED. Only a deadline unsettles them."""

    @classmethod
    def of(cls, day: Day, entries: Iterable[Entry], now: int) -> Self:
        """Read the decisions and dismissals up to `now`. `day` is as it was before them."""
        events = [entry.event for entry in entries if entry.event.at <= now]
        dismissed = {e.case: e.gain for e in events if isinstance(e, DismissAdvice)}
        decisions = [event for event in events if isinstance(event, Reschedule)]
        recent = (event for event in decisions if event.at > now - JUST_DECIDED)
        just_decided = frozenset(name for event in recent for name in event.rooms)
        return cls(_rooms_left(day, decisions), dismissed, just_decided)


def _rooms_left(day: Day, events: Iterable[Reschedule]) -> dict[str, frozenset[str]]:
    """By case: the rooms that these decisions have taken it out of."""
    rooms, left = {case.id: case.room for case in day.cases}, dict[str, frozenset[str]]()
    for event in events:
        for name, room in event.rooms.items():
            if rooms.get(name, room) not in (room, NO_ROOM):
                left[name] = left.get(name, frozenset()) | {rooms[name]}
            rooms[name] = room
    return left
