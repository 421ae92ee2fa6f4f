"""The rooms that need a decision, most urgent first."""

from collections.abc import Iterator
from typing import NamedTuple

from ortui._domain.day import room_name
from ortui._domain.slot import State
from ortui._reports.words import capital
from ortui._scoring.score import Score

_TIGHT = 20
"""A deadline with less slack than this is at risk."""
_COMING = 60
"""A conflict further off than this needs no decision yet: durations will change it."""
_IDLE = 15
"""A room is idle if its next case could start and is not to for this long, or is overdue."""


class Call(NamedTuple):
    urgency: tuple[int, int]
    room: str
    kind: str
    words: str

    @property
    def sentence(self) -> str:
        return f"{capital(room_name(self.room))}: {self.words}"


def _calls(score: Score) -> Iterator[Call]:
    view, show, now = score.view, score.view.day.clock.show, score.view.now
    for slot in view.slots.values():
        room, deadline = slot.case.room, slot.case.deadline
        if not slot.fixed and deadline is not None and slot.position > deadline - _TIGHT:
            missed = slot.position > deadline
            verb, kind = ("will miss", "deadline") if missed else ("may miss", "deadline at risk")
            yield Call((0, deadline), room, kind, f"{slot.id} {verb} its {show(deadline)} deadline")
        if slot.state is State.OVERDUE:
            over = view.minutes_over(slot)
            yield Call(
                (1, -over),
                room,
                "overrun",
                f"{slot.id} is {f'{over} min over' if over else 'due to end'}",
            )
    for room, queue in view.queues.items():
        if queue and view.timed and view.free[room] <= now:
            slot = view.slots[queue[0]]
            overdue = max(slot.intended, slot.earliest) < now
            held = max(slot.earliest, slot.case.reference) <= now <= slot.position - _IDLE
            if overdue or held:
                yield Call((2, slot.case.reference), room, "idle", f"idle, with {slot.id} waiting")
    for violation in score.conflicts:
        for slot in (view.slots[name] for name in score.cases_in(violation)):
            if not slot.fixed and violation.begin <= now + _COMING:
                words = f"{slot.id} has a conflict at {show(violation.begin)} ({violation.rule})"
                yield Call((3, violation.begin), slot.case.room, "conflict", words)


def attention(score: Score) -> list[Call]:
    """Each room's most urgent call."""
    rooms: dict[str, Call] = {}
    for call in sorted(_calls(score)):
        rooms.setdefault(call.room, call)
    return list(rooms.values())
