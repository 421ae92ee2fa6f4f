"""The best places for one case: the search, with only that case in scope."""

from collections.abc import Sequence

from ortui._advice.search.candidate_moves import CandidateMoves
from ortui._advice.search.judge import Judge, Plan
from ortui._advice.search.moves import Move, ahead_of
from ortui._advice.search.places import MOST_PLACES, open_places


def staying(judge: Judge, name: str) -> Move:
    """The move that confirms a case just where it is."""
    planner = judge.planner
    room = planner.view.slots[name].case.room
    return Move(name, room, ahead_of(planner.in_force, room, name), planner.not_before(name))


def places_for(judge: Judge, name: str) -> list[Plan]:
    """Those that keep the safeguards, the best first. Where a new case stands is one to confirm."""
    plans = []
    for plan in open_places(judge, judge.present, name).plans:
        if not plan.moves and name in judge.planner.to_place:
            plan = judge.plan((staying(judge, name),)) or plan
        plans.append(plan)
    return plans


def best_in_rooms(judge: Judge, name: str, rooms: Sequence[str]) -> Plan | None:
    """For a move that somebody has asked for, so it may break a safeguard if every place does.

    None if a pin forbids them all.
    """
    present = judge.present
    candidates = CandidateMoves(judge, present.played.orders, present.timeline)
    slot = judge.planner.view.slots[name]
    # Nobody has asked for it to be sent for early too.
    due = min(slot.case.reference, slot.intended)
    asked = dict.fromkeys(move._replace(not_before=due) for move in candidates.places(slot, rooms))
    places = [move for move in asked if judge.planner.plan((move,))]
    last = [move for move in places if not candidates.behind(move)]  # it delays nobody
    plans = judge.plans([(move,) for move in (*places[:MOST_PLACES], *last[:1])])

    def rank(plan: Plan) -> tuple[int, bool, float]:
        return plan.minutes_late, bool(judge.breaches(plan)), plan.cost

    return min(plans, key=rank, default=None)
