"""Who could go instead of a blocked patient."""

from collections.abc import Iterator
from typing import NamedTuple

from ortui._advice.explain.instructions import known_as
from ortui._advice.search.judge import Judge, Plan
from ortui._advice.search.scope import A_GLANCE, Scope
from ortui._advice.search.search import Search
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name
from ortui._domain.schedule.slot import Slot, ready_time

TURN_IS_NEAR = 60
"""A blocked case is mentioned from this long before it could have started."""


class StandIn(NamedTuple):
    blocked: Case
    instead: str | None
    """None if nobody would gain by its room."""
    due: bool
    """Whether the blocked case's turn is near, or has come."""
    words: str


def stand_ins(judge: Judge, advised: Plan) -> Iterator[StandIn]:
    """For each blocked case that has a room: the next case there, or else one that may move in."""
    view = advised.times.view
    for case in view.blocked:
        if case.unplaced or not case.block:
            continue
        room = room_name(case.room)
        turn = max(case.not_before, view.free[case.room])
        slot = _instead(judge, advised, case, turn)
        words = f"{case.id} is blocked ({case.block.reason}): "
        if slot is None:
            words += f"no other case would gain by using {room}."
        elif slot.case.room != case.room:
            words += f"{known_as(slot.case)} could come from {room_name(slot.case.room)} instead."
        elif slot.position > max(turn, view.now + view.site.timing.notice):
            words += f"{known_as(slot.case)} could go instead, if sent for early."
        else:
            words += f"{known_as(slot.case)} can go instead."
        yield StandIn(case, slot.id if slot else None, turn <= view.now + TURN_IS_NEAR, words)


def _instead(judge: Judge, advised: Plan, blocked: Case, turn: int) -> Slot | None:
    view = advised.times.view

    def could_take_its_turn(slot: Slot) -> bool:
        if slot.fixed or slot.position < turn:
            return False
        held = slot.position if slot.case.pinned else ready_time(view.day, slot.case)
        return held < turn + blocked.expected

    for slot in view.queue(blocked.room):
        if could_take_its_turn(slot):
            return slot
    others = frozenset(name for name, slot in view.slots.items() if could_take_its_turn(slot))
    scope = Scope(cap=1, budget=A_GLANCE, room=blocked.room, cases=others)
    added = Search(judge, scope, advised).run().moves_beyond(advised)
    return view.slots[added[0].case] if added else None
