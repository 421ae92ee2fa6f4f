"""The best few places for a waiting emergency, each with its expected cost."""

from typing import NamedTuple

from ortui._advice.search.candidate_moves import MOVES_TRIED
from ortui._advice.search.move_search import MoveSearch
from ortui._advice.search.moves import Move
from ortui._domain.schedule.slot import Slot


class Placing(NamedTuple):
    move: Move
    expected_cost: float


def expected_cost_if_left(search: MoveSearch, slot: Slot) -> float:
    """The expected cost with one case left where it is, and the rest of the advice followed."""
    name = slot.id
    if search.needs_placing(slot):
        return search.expected_cost(search.with_move(search.staying(name)))
    return search.expected_cost(search.without(name))


def best_placings(search: MoveSearch, slot: Slot) -> list[Placing]:
    """The advised place, then the next two. Each assumes the rest of the advice is followed."""
    name = slot.id
    advised = next((move for move in search.moves if move.case == name), None)
    first = advised or search.staying(name)
    placings = [Placing(first, search.expected_cost(search.moves))]
    if slot.case.pinned:
        return placings
    candidates, others = search.candidates(), []
    moves = search.runners_up.get(name) or candidates.places(slot, candidates.allowed(slot))
    tried = {(first.room, first.after)}
    for move in moves[:MOVES_TRIED]:
        trial = search.with_move(move)
        if (move.room, move.after) not in tried and search.planner.plan(trial):
            tried.add((move.room, move.after))
            expected_cost = search.expected_cost(trial)
            if not (search.needs_placing(slot) or candidates.is_due(move)):
                expected_cost = max(expected_cost, placings[0].expected_cost + search.price(move))
            others.append(Placing(move, expected_cost))
    return [*placings, *sorted(others, key=lambda each: each.expected_cost)[:2]]
