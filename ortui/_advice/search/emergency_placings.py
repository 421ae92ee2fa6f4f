"""The best few places for a waiting emergency, each with its expected cost."""

from typing import NamedTuple

from ortui._advice.search.candidate_moves import MOVES_TRIED
from ortui._advice.search.move_search import MoveSearch
from ortui._advice.search.moves import Move


class Placing(NamedTuple):
    move: Move
    expected_cost: float


def expected_cost_if_left(search: MoveSearch, name: str) -> float:
    """The expected cost with one case left where it is, and the rest of the advice followed."""
    if name in search.new:
        return search.expected_cost(search.with_move(search.staying(name)))
    return search.expected_cost(search.without(name))


def best_placings(search: MoveSearch, name: str) -> list[Placing]:
    """The advised place, then the next two that keep the safeguards.

    Each cost assumes that the rest of the advice is followed.
    """
    slot, checks = search.view.slots[name], search.checks
    advised = next((move for move in search.moves if move.case == name), None)
    first = advised or search.staying(name)
    placings = [Placing(first, search.expected_cost(search.moves))]
    if slot.case.pinned:
        return placings
    candidates, others = search.candidates(), []
    moves = search.runners_up.get(name) or candidates.places(slot, candidates.allowed(slot))
    tried, late = {(first.room, first.after)}, checks.minutes_late((first,))
    for move in moves[:MOVES_TRIED]:
        trial = search.with_move(move)
        if (move.room, move.after) in tried or not search.planner.plan(trial):
            continue
        tried.add((move.room, move.after))
        if checks.safe((move,)) and checks.minutes_late((move,)) <= late:
            expected_cost = search.expected_cost(trial)
            due = name in search.new or candidates.is_due(move)
            if not (due and search.may_advise(trial)):
                expected_cost = max(expected_cost, placings[0].expected_cost + search.price(move))
            others.append(Placing(move, expected_cost))
    return [*placings, *sorted(others, key=lambda each: each.expected_cost)[:2]]
