"""Moves that would help but are not advised: they can wait, or no room group allows them."""

from collections.abc import Iterator
from typing import NamedTuple

from ortui._advice.explain.reasons import move_effects
from ortui._advice.search.candidate_moves import SOON
from ortui._advice.search.move_search import MoveSearch
from ortui._advice.search.moves import Move
from ortui._domain.model.room import room_name
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View

WORTH_A_HINT = 3
"""A move that cannot be advised is mentioned if it gains as much as this many calls."""
MOST_HINT_TRIALS = 36


class MoveHint(NamedTuple):
    """A sentence about such a move."""

    room: str
    """Where its case is now."""
    words: str


def move_hints(search: MoveSearch, now: int, overrunning: set[str]) -> list[MoveHint]:
    """At most two hints: a move out of an `overrunning` room that can wait, and a barred one."""
    view = search.view
    if not search.scope.electives or search.forecast.too_large_to_search:
        return []
    candidates, told = search.candidates(), {move.case for move in search.moves}
    told.update(search.history.dismissed)
    barred, later = list[list[Move]](), list[list[Move]]()
    for slot in _electives(view, told):
        allowed = candidates.allowed(slot)
        elsewhere = [room for room in view.queues if room not in allowed]
        if slot.case.room in overrunning:
            later.append([m for m in candidates.places(slot, allowed) if not candidates.is_due(m)])
            barred.append(candidates.places(slot, elsewhere))
        else:
            barred.append(candidates.places(slot, elsewhere, candidates.due_by(slot)))
    hints = []
    if move := _best_move(search, later):
        lead = 0 if move.not_before >= view.slots[move.case].position else view.site.timing.notice
        latest = min(candidates.start_of(move) - lead, candidates.timeline.starts[move.case])
        when = view.day.clock.show(max(latest - SOON, now + SOON) // 5 * 5)
        hints.append(_hint(search, now, move, f"That can wait until about {when}."))
    if move := _best_move(search, barred):
        own = view.slots[move.case].case.rooms is not None
        rule = f"The rooms listed for {move.case} do not allow it."
        hints.append(_hint(search, now, move, rule if own else "No room group allows it."))
    return hints


def _electives(view: View, excluded: set[str]) -> Iterator[Slot]:
    for slot in view.slots.values():
        if not (slot.fixed or slot.case.emergency or slot.case.pinned or slot.id in excluded):
            yield slot


def _best_move(search: MoveSearch, by_case: list[list[Move]]) -> Move | None:
    """The best of each case's first three moves, if it gains enough to mention."""
    moves = [each[rank] for rank in range(3) for each in by_case if rank < len(each)]
    if not moves:
        return None
    ranked = search.race([search.moves, *map(search.with_move, moves[:MOST_HINT_TRIALS])])
    expected_cost, best = ranked[0]
    as_advised = next(expected_cost for expected_cost, moves in ranked if moves == search.moves)
    return best[-1] if as_advised - expected_cost > (WORTH_A_HINT - 1) * search.call_price else None


def _hint(search: MoveSearch, now: int, move: Move, why_not: str) -> MoveHint:
    effects = move_effects(search.forecast, search.plan_with(move), {move.case: search.plan}, now)
    why = effects[move.case].reason()
    words = f"Moving {move.case} to {room_name(move.room)} would help: {why}. {why_not}"
    return MoveHint(search.view.slots[move.case].case.room, words)
