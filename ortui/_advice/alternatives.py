"""What else could be done, weighed in the same futures and by the same figure as the advice."""

from collections.abc import Iterator
from typing import NamedTuple

from ortui._advice.advice import Advice
from ortui._advice.explain.instructions import Kind, instructions_between
from ortui._advice.explain.reasons import differences
from ortui._advice.plans import Move, Planner
from ortui._advice.search.candidate_moves import MOVES_TRIED, SOON, Candidates
from ortui._advice.search.move_search import MoveSearch
from ortui._domain.model.room import room_name
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View

WORTH_A_HINT = 3
"""A move that cannot be advised is mentioned if it gains as much as this many calls."""
MOST_HINT_TRIALS = 36


class Placement(NamedTuple):
    move: Move
    figure: float


class Hint(NamedTuple):
    room: str
    """Where its case is now."""
    words: str


def figure_of_schedule(advice: Advice, proposed: View) -> float:
    """For a schedule from elsewhere, such as a room's option, adopted in place of the advice.

    Each of its changes costs a call. One that can wait earns nothing yet, as in the advice.
    """
    review = advice.review
    in_force, forecast = review.planner.in_force, review.forecast
    candidates = Candidates(review.planner, in_force, forecast.timeline(in_force), review.scope)
    told = list(instructions_between(advice.view, proposed))
    moves = [each.move for each in told if each.kind is not Kind.CANCEL]
    due = review.plan_of(tuple(move for move in moves if candidates.is_due(move)))
    costs = forecast.costs([Planner(proposed).in_force, due]).mean(axis=1)
    cancelling = proposed.site.penalties.cancellation * (len(told) - len(moves))
    return float(costs.max()) + cancelling + sum(max(review.price(m), review.call) for m in moves)


def figure_if_left(advice: Advice, name: str) -> float:
    """With one case left where it is, and the rest of the advice followed."""
    review = advice.review
    if review.needs_placing(advice.view.slots[name]):
        return review.figure(review.with_move(review.staying(name)))
    return review.figure(review.without(name))


def placements(advice: Advice, name: str) -> list[Placement]:
    """The advised place for a waiting emergency, then the next two. The rest is as advised."""
    review, slot = advice.review, advice.view.slots[name]
    advised = next((move for move in review.moves if move.case == name), None)
    first = advised or review.staying(name)
    found = [Placement(first, review.figure(review.moves))]
    if slot.case.pinned:
        return found
    candidates, others = review.candidates(), []
    moves = review.runners_up.get(name) or candidates.places(slot, candidates.allowed(slot))
    seen = {(first.room, first.after)}
    for move in moves[:MOVES_TRIED]:
        trial = review.with_move(move)
        if (move.room, move.after) not in seen and review.planner.plan(trial):
            seen.add((move.room, move.after))
            figure = review.figure(trial)
            if not (review.needs_placing(slot) or candidates.is_due(move)):
                figure = max(figure, found[0].figure + review.price(move))
            others.append(Placement(move, figure))
    return [*found, *sorted(others, key=lambda each: each.figure)[:2]]


def hints(advice: Advice, overrunning: set[str]) -> list[Hint]:
    """A move that no room group allows, and one out of an `overrunning` room that can wait."""
    review, view = advice.review, advice.review.view
    if not review.scope.electives or review.forecast.huge:
        return []
    candidates, told = review.candidates(), {move.case for move in review.moves}
    told.update(review.memory.dismissed)
    barred, later = list[list[Move]](), list[list[Move]]()
    for slot in _electives(view, told):
        allowed = candidates.allowed(slot)
        elsewhere = [room for room in view.queues if room not in allowed]
        if slot.case.room in overrunning:
            later.append([m for m in candidates.places(slot, allowed) if not candidates.is_due(m)])
            barred.append(candidates.places(slot, elsewhere))
        else:
            barred.append(candidates.places(slot, elsewhere, candidates.due_by(slot)))
    found = []
    if move := _best(review, later):
        lead = 0 if move.wish >= view.slots[move.case].position else view.site.timing.notice
        latest = min(candidates.start_of(move) - lead, candidates.timeline.starts[move.case])
        when = view.day.clock.show(max(latest - SOON, advice.view.now + SOON) // 5 * 5)
        found.append(_hint(advice, move, f"That can wait until about {when}."))
    if move := _best(review, barred):
        own = view.slots[move.case].case.rooms is not None
        rule = f"The rooms listed for {move.case} do not allow it."
        found.append(_hint(advice, move, rule if own else "No room group allows it."))
    return found


def _electives(view: View, but: set[str]) -> Iterator[Slot]:
    for slot in view.slots.values():
        if not (slot.fixed or slot.case.emergency or slot.case.pinned or slot.id in but):
            yield slot


def _best(review: MoveSearch, by_case: list[list[Move]]) -> Move | None:
    moves = [each[rank] for rank in range(3) for each in by_case if rank < len(each)]
    if not moves:
        return None
    ranked = review.race([review.moves, *map(review.with_move, moves[:MOST_HINT_TRIALS])])
    figure, best = ranked[0]
    as_advised = next(figure for figure, moves in ranked if moves == review.moves)
    return best[-1] if as_advised - figure > (WORTH_A_HINT - 1) * review.call else None


def _hint(advice: Advice, move: Move, but: str) -> Hint:
    review = advice.review
    found = differences(
        review.forecast, review.plan_with(move), {move.case: review.plan}, advice.view.now
    )
    why = found[move.case].reason()
    words = f"Moving {move.case} to {room_name(move.room)} would help: {why}. {but}"
    return Hint(review.view.slots[move.case].case.room, words)
