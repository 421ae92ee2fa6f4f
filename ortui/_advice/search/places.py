"""The places that the safeguards leave open to one case, the best first."""

from collections.abc import Sequence
from typing import NamedTuple

from ortui._advice.search.candidate_moves import CandidateMoves
from ortui._advice.search.judge import Judge, Plan
from ortui._advice.search.moves import Move, Moves, excluding, with_move
from ortui._advice.search.safeguards import allowance, no_less_urgent
from ortui._domain.model.patient_status import Status
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.slot import Slot

MOST_PLACES = 8
FEWEST_PLACES = 3
"""Enough to tell a case's soonest start."""
PLACES_FOR_ALL = 12
"""Several new cases share this many."""
FAR_FROM_READY = 60
"""Further ahead than this, a room is not lightly kept empty for an unplaced case."""
IDLING = 15
"""A room is kept empty if its next case could have started this much sooner."""
WORTH_A_SURE_ROOM = 120
"""Nobody knows when a patient with no bed will leave. A case waits so long for another room."""


class Places(NamedTuple):
    plans: list[Plan]
    """Empty if a pin forbids every one."""
    latest_start: int
    """What the case's allowance permits, counted from the soonest start that it could have."""


def open_places(judge: Judge, built_on: Plan, name: str, most: int = MOST_PLACES) -> Places:
    """The `most` soonest by estimate are played. Leaving it where it is counts as a place too."""
    slot = judge.planner.view.slots[name]
    plans = judge.plans(place_trials(judge, built_on, name, most))
    safe = [plan for plan in plans if not judge.breaches(plan, built_on)]
    if name in judge.planner.roomless:  # it must go somewhere
        safe = safe or plans
    if not safe:
        return Places([], FAR)

    def start(plan: Plan) -> int:
        found = plan.times.start(name)
        return FAR if found is None else found

    least_late = min(plan.minutes_late for plan in safe)
    safe = [plan for plan in safe if plan.minutes_late == least_late]
    no_bed = {
        each.case.room
        for each in judge.view.slots.values()
        if each.status is Status.WAITING_FOR_A_BED
    }
    in_time = min(map(start, safe)) + WORTH_A_SURE_ROOM
    sure = [plan for plan in safe if plan.times.view.slots[name].case.room not in no_bed]
    if any(start(plan) <= in_time for plan in sure):
        safe = sure
    latest = FAR
    if slot.case.emergency:
        soonest = min(map(start, safe))
        latest = soonest + allowance(slot.case, soonest, judge.view.site.safeguards)
    allowed = [plan for plan in safe if start(plan) <= latest]
    return Places(sorted(allowed, key=lambda plan: plan.steered_by), latest)


def place_trials(judge: Judge, built_on: Plan, name: str, most: int) -> list[Moves]:
    slot = judge.planner.view.slots[name]
    candidates = CandidateMoves(judge, built_on.played.orders, built_on.timeline)
    places = soonest_places(judge, candidates, built_on.moves, slot)
    trials = [with_move(built_on.moves, move) for move in places[:most]]
    may_stay = slot.case.room in candidates.allowed(slot) or not trials
    if slot.id not in judge.planner.roomless and may_stay:
        trials.insert(0, excluding(built_on.moves, slot.id))
    return trials


def soonest_places(
    judge: Judge, candidates: CandidateMoves, moves: Moves, slot: Slot
) -> list[Move]:
    """By estimate. Of those that start together, the one that is least in the way is first."""
    places = [] if slot.case.pinned else candidates.places(slot, candidates.allowed(slot))
    placed = {move.case for move in moves}
    fair = [move for move in places if not _jumps_the_queue(judge, candidates, move, placed)]
    places = fair or places
    if slot.id in judge.planner.roomless and slot.earliest > judge.view.now + FAR_FROM_READY:
        places = _keeping_no_room_empty(candidates, slot, places)
    return sorted(places, key=candidates.start_of)


def _jumps_the_queue(
    judge: Judge, candidates: CandidateMoves, move: Move, placed: set[str]
) -> bool:
    """Whether it passes an emergency that came before it, is ready, and is as urgent."""
    slots = judge.planner.view.slots
    case = slots[move.case].case
    ends = candidates.start_of(move) + slots[move.case].duration
    for name in candidates.behind(move):
        other = slots[name]
        has_its_place = name in placed or name not in judge.planner.to_place
        came_first = name not in judge.planner.roomless and other.case.reference < case.reference
        if (
            (has_its_place or came_first)
            and no_less_urgent(other.case, case)
            and other.earliest < ends
        ):
            return True
    return False


def _keeping_no_room_empty(
    candidates: CandidateMoves, slot: Slot, places: Sequence[Move]
) -> list[Move]:
    """All the places, if its deadline may need one, or it would wait longer than a room idled."""
    view, ready = candidates.view, slot.earliest

    def keeps_room_empty(move: Move) -> bool:
        behind = candidates.behind(move)
        return bool(behind) and candidates.timeline.starts[behind[0]] + IDLING <= ready

    others = [move for move in places if not keeps_room_empty(move)]
    latest = ready + (ready - view.now)
    if slot.case.deadline is not None:
        latest = min(latest, max(slot.case.deadline - view.site.safeguards.tight_deadline, ready))
    return others if any(candidates.start_of(move) <= latest for move in others) else list(places)
