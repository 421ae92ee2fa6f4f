"""Moves that would help but are not advised: they can wait, or no room group allows them."""

from collections.abc import Collection
from typing import NamedTuple

from ortui._advice.explain.instructions import known_as
from ortui._advice.explain.losers import against, losers_between
from ortui._advice.explain.reasons import best_gain, gain_in_minutes
from ortui._advice.search.candidate_moves import SOON
from ortui._advice.search.move_search import MoveSearch
from ortui._advice.search.moves import Move
from ortui._advice.search.provisional_rooms import PLACE_AHEAD, next_gap
from ortui._domain.model.day import NO_ROOM
from ortui._domain.model.room import room_name
from ortui._domain.schedule.slot import ready_time
from ortui._domain.schedule.view import View

WORTH_A_HINT = 3
"""A move that cannot be advised is mentioned if it gains as much as this many calls."""
MOST_HINT_TRIALS = 36
BARRED_HINT_MINUTES = range(-45, 15)
"""A barred move is mentioned only this near the planned start of a room's last case."""


class MoveHint(NamedTuple):
    """A sentence about such a move."""

    room: str
    """Where its case is now."""
    words: str


def move_hints(search: MoveSearch, overrunning: Collection[str]) -> list[MoveHint]:
    """At most two moves out of an `overrunning` room: one that can wait, and a barred one."""
    view = search.view
    if not (search.scope.electives and overrunning) or search.forecast.too_large_to_search:
        return []
    candidates = search.candidates()
    told = {*search.planner.to_place, *search.history.dismissed, *(m.case for m in search.moves)}
    barred, later = list[list[Move]](), list[list[Move]]()
    for slot in (slot for room in overrunning for slot in view.queue(room)):
        if slot.case.emergency or slot.case.pinned or slot.id in told:
            continue
        allowed = candidates.allowed(slot)
        later.append([m for m in candidates.places(slot, allowed) if not candidates.is_due(m)])
        last = slot.id == view.queues[slot.case.room][-1]
        if last and view.now - slot.case.reference in BARRED_HINT_MINUTES:
            barred.append(candidates.places(slot, [r for r in view.queues if r not in allowed]))
    hints = []
    if move := _best_move(search, later):
        lead = 0 if move.not_before >= view.slots[move.case].position else view.site.timing.notice
        latest = min(candidates.start_of(move) - lead, candidates.timeline.starts[move.case])
        when = view.day.clock.show(max(latest - SOON, view.now + SOON) // 5 * 5)
        hints.append(_hint(search, move, f"That can wait until about {when}."))
    if move := _best_move(search, barred):
        own = view.slots[move.case].case.rooms is not None
        rule = f"The rooms listed for {move.case} do not allow it."
        hints.append(_hint(search, move, rule if own else "No room group allows it."))
    return hints


def _best_move(search: MoveSearch, by_case: list[list[Move]]) -> Move | None:
    """The best of each case's first three moves, if it gains enough to mention."""
    moves = [each[rank] for rank in range(3) for each in by_case if rank < len(each)]
    if not moves:
        return None
    ranked = search.race([search.moves, *map(search.with_move, moves[:MOST_HINT_TRIALS])])
    expected_cost, best = ranked[0]
    as_advised = next(expected_cost for expected_cost, moves in ranked if moves == search.moves)
    return best[-1] if as_advised - expected_cost > (WORTH_A_HINT - 1) * search.call_price else None


def _hint(search: MoveSearch, move: Move, why_not: str) -> MoveHint:
    """In minutes only: a clock time would be a second one for the same case."""
    case, checks = search.view.slots[move.case].case, search.checks
    without = checks.times(search.moves)
    moved = checks.times(search.planner.in_final_order(search.with_move(move)))
    words = f"Moving {known_as(case)} to {room_name(move.room)} would help"
    if gain := best_gain(without, moved):
        words += f": {gain_in_minutes(gain)}"
    if losers := losers_between(without, moved):
        words += f", but {against(losers, moved)}"
    return MoveHint(case.room, f"{words}. {why_not}")


def place_later_hint(view: View, name: str) -> MoveHint:
    """Why an unplaced emergency has no instruction yet, and when it will."""
    case, show = view.day.case(name), view.day.clock.show
    ready = ready_time(view.day, case)
    words = f"{known_as(case)} is not ready until {show(ready)}"
    words += f": choose its room at about {show(ready - PLACE_AHEAD)}."
    if rooms := view.day.allowed_rooms(case):
        room = min(rooms, key=lambda room: (next_gap(view, room, ready), len(view.queues[room])))
        words += f" For now, {room_name(room)} looks likeliest."
    return MoveHint(NO_ROOM, words)
