"""The replan: the search over every room, and what HiGHS proposes besides."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ortui._advice.explain.instructions import InstructionKind, instructions_between
from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._advice.search.candidate_moves import CandidateMoves
from ortui._advice.search.judge import AdviceInputs, Judge, Plan
from ortui._advice.search.moves import Moves, excluding, with_move
from ortui._advice.search.provisional_rooms import placed_later
from ortui._advice.search.race import race
from ortui._advice.search.scope import THOROUGH, Scope
from ortui._advice.search.search import Search
from ortui._domain.events.decisions import adopt, after
from ortui._domain.schedule.view import View
from ortui._planning.whole_day.best_so_far import Result
from ortui._planning.whole_day.problem import ROOM_MOVES, Limits, can_move_rooms

MOST_INSTRUCTIONS = 4
SOLVER_STEP = 15
"""HiGHS only proposes rooms and orders, so a coarse grid serves."""
MOST_FOR_THE_SOLVER = 150
"""With more waiting cases, it finds nothing in the time that it has."""
MOST_PROPOSED = 12

Solver = Callable[[View, Limits], Result]
"""The whole-day search, with its time limit already set."""


def judge_for_replan(view: View, inputs: AdviceInputs) -> Judge:
    return Judge(view, inputs, placed_later(view), own_futures=True)


def whole_day_search(judge: Judge, cap: int = MOST_INSTRUCTIONS) -> Search:
    return Search(judge, Scope(cap=cap, budget=THOROUGH, places_new_cases=True))


def replan(judge: Judge, solver: Solver | None, cap: int = MOST_INSTRUCTIONS) -> Iterator[Plan]:
    """Each better plan as it is found. The last is the best, and may be the present one."""
    search = whole_day_search(judge, cap)
    yield from search.steps()
    if solver and 0 < judge.forecast.futures.waiting <= MOST_FOR_THE_SOLVER:
        try_proposal(search, proposed_moves(judge, judge.present.times, solver))
        yield search.best


def proposed_moves(judge: Judge, times: ExpectedTimes, solver: Solver) -> Moves:
    """The changes of room and order that are best if each case takes as long as `times` say."""
    expected = times.view
    timing = {"turnover": times.usual_turnover, "step": SOLVER_STEP}
    # The penalties alone would trade an emergency's time away, and the safeguards then refuse.
    electives = (slot.id for slot in expected.slots.values() if not slot.case.emergency)
    view = replace(expected, day=expected.day.with_site(timing=timing)).only(electives)
    may_move = judge.inputs.room_moves.electives and can_move_rooms(view)
    result = solver(view, Limits(cancel=False, max_room_moves=ROOM_MOVES if may_move else None))

    solved = after(expected, adopt(expected, result.score.starts, result.score.view))
    candidates = CandidateMoves(judge, judge.present.played.orders, judge.present.timeline)
    moves = []
    for each in instructions_between(expected, solved):
        slot = expected.slots[each.case]
        if each.kind is InstructionKind.MOVE and not (slot.case.emergency or slot.case.pinned):
            moves.append(each.move._replace(not_before=candidates.usual_not_before(slot)))
    return tuple(moves[:MOST_PROPOSED])


def try_proposal(search: Search, proposed: Moves) -> None:
    """Take it whole, trimmed, or a move at a time, wherever that beats the best so far."""
    judge = search.judge
    placings = tuple(move for move in search.best.moves if move.case in judge.planner.to_place)
    trimmed = [proposed]
    while len(trimmed[-1]) > 1:
        shorter = [(*placings, *excluding(trimmed[-1], move.case)) for move in trimmed[-1]]
        raced = race(judge, search.best, shorter, search.scope).everyone
        if not raced:
            break
        trimmed.append(min(raced, key=lambda each: each.cost).moves[len(placings) :])

    whole = [(*placings, *moves) for moves in trimmed]
    before = None
    while search.best is not before:
        before = search.best
        search.try_plans([*whole, *(with_move(before.moves, move) for move in proposed)])
    search.drop_what_does_not_earn_its_call()
