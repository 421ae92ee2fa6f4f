"""A room's three candidates: the best plan for it, and the best two that are plainly different."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ortui._advice.forecast.comparison import WORTH_TELLING, Comparison
from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._advice.search.judge import AdviceInputs, Judge, Plan
from ortui._advice.search.moves import Moves
from ortui._advice.search.places import FEWEST_PLACES, open_places
from ortui._advice.search.provisional_rooms import placed_later
from ortui._advice.search.race import Tried
from ortui._advice.search.scope import A_GLANCE, ONE_ROOM, Scope
from ortui._advice.search.search import Search
from ortui._domain.schedule.view import View

CANDIDATES = 3
MOST_INSTRUCTIONS = 3
SPARE_PLANS = (2, 14)
"""Played besides the best of each kind, which may prove unsafe or alike; more if still too few."""


class Candidate(NamedTuple):
    plan: Plan
    label: str
    """How it differs from those before it; empty if only its instructions say that."""


def furthest_behind(times: ExpectedTimes) -> str:
    """The room whose waiting cases are expected furthest after their times, in summed minutes."""
    view = times.view

    def behind(room: str) -> int:
        return sum(max(slot.position - slot.case.reference, 0) for slot in view.queue(room))

    return max((room for room in view.queues if view.queues[room]), key=behind)


def judge_for_candidates(view: View, inputs: AdviceInputs) -> Judge:
    """A case with no room is not theirs to place, so it is in none of their costs."""
    return Judge(view, inputs, frozenset(case.id for case in view.unplaced))


def rooms_needed(view: View, inputs: AdviceInputs) -> dict[str, str]:
    """By case that has no room and is due one: where it would best go."""
    if not view.unplaced:
        return {}
    judge = Judge(view, inputs, placed_later(view))
    placed = Search(judge, Scope(cap=0, budget=A_GLANCE, places_new_cases=True)).run()
    return {move.case: move.room for move in placed.moves if move.case in judge.planner.roomless}


def best_for_room(judge: Judge, room: str, kept_free: Iterable[str] = ()) -> Search:
    scope = Scope(cap=MOST_INSTRUCTIONS, budget=ONE_ROOM, room=room, kept_free=frozenset(kept_free))
    search = Search(judge, scope)
    search.run()
    return search


def candidates_for(judge: Judge, room: str, kept_free: Iterable[str] = ()) -> list[Candidate]:
    """The cheapest first. There are fewer than three only if the room allows no more."""
    search = best_for_room(judge, room, kept_free)
    picker = _Picker(search, room)
    chosen: list[Candidate] = []
    for spare in SPARE_PLANS:
        pool = [plan for plan in search.plans(picker.shortlist(spare)) if picker.may_offer(plan)]
        chosen = _choose(picker, sorted(pool, key=_rank))
        if len(chosen) == CANDIDATES:
            break
    return chosen


def serving_a_new_emergency(judge: Judge, room: str, found: Sequence[Candidate]) -> Plan | None:
    """The first that starts one within its allowance, where the present plan does not.

    The advice places such a case whatever that costs, and the two must agree.
    """
    for slot in judge.view.queue(room):
        if slot.id not in judge.planner.to_place or slot.id in judge.inputs.history.dismissed:
            continue
        latest = open_places(judge, judge.present, slot.id, FEWEST_PLACES).latest_start
        if (judge.present.times.start(slot.id) or 0) <= latest:
            continue
        for plan, _ in found:
            if (plan.times.start(slot.id) or 0) <= latest:
                return plan
    return None


def _rank(plan: Plan) -> tuple[int, float]:
    return plan.minutes_late, plan.cost


def _choose(picker: "_Picker", pool: Sequence[Plan]) -> list[Candidate]:
    if not pool:
        return []
    chosen = [Candidate(pool[0], "")]
    ways: dict[str, Callable[[Plan, Sequence[Plan]], bool]] = {
        "Same rooms": picker.alone_keeps_rooms,
        "Ends soonest": picker.ends_soonest,
        "Least waiting": picker.waits_least,
        "One call": _alone_needs_one_call,
    }
    while len(chosen) < CANDIDATES:
        shown = [each.plan for each in chosen]
        others = [plan for plan in pool if all(_differ(plan, each) for each in shown)]
        others = [plan for plan in others if picker.has_some_merit(plan)] or others
        if not others:
            break
        labelled = (
            Candidate(plan, label)
            for label, holds in ways.items()
            for plan in others
            if holds(plan, shown) and all(label != each.label for each in chosen)
        )
        chosen.append(next(labelled, Candidate(min(others, key=_shared_with(shown)), "")))

    chosen[1:] = sorted(chosen[1:], key=lambda each: _rank(each.plan))
    # A later choice can take away what an earlier one's label says.
    for number, (plan, label) in enumerate(chosen):
        rest = [each.plan for each in chosen if each.plan is not plan]
        if label and label != "Same rooms" and not ways[label](plan, rest):
            chosen[number] = Candidate(plan, "")
    return chosen


def _alone_needs_one_call(plan: Plan, shown: Sequence[Plan]) -> bool:
    return len(plan.moves) == 1 < min(len(each.moves) for each in shown)


def _shared_with(shown: Sequence[Plan]) -> Callable[[Plan], int]:
    """A sort key: how many of a plan's cases go just where one that is shown sends them."""
    taken = {(move.case, move.room) for plan in shown for move in plan.moves}
    return lambda plan: sum((move.case, move.room) in taken for move in plan.moves)


def _differ(plan: Plan, other: Plan) -> bool:
    """Whether they leave some case in another room or turn, or at a clearly other time."""
    if plan.times.view.queues != other.times.view.queues:
        return True
    change = Comparison(other.times, plan.times)
    return any(abs(change.later_by(case.id)) >= WORTH_TELLING for case in change.waiting)


class _Picker:
    def __init__(self, search: Search, room: str) -> None:
        self.search = search
        self.judge = search.judge
        self.present = search.judge.present
        self.room = room

    def shortlist(self, spare: int) -> list[Moves]:
        """By their figures in the race, which are rough."""
        tried = sorted(self.search.tried, key=self._rough_cost)
        soonest_end = min(map(self._rough_end, tried), default=0)
        least_waiting = min(map(self._rough_waiting, tried), default=0)
        best = self.search.best.moves
        moved = {move.case for move in best}
        kinds = [
            [each for each in tried if self._keeps_rooms(each.moves)],
            [each for each in tried if self._rough_end(each) <= soonest_end + WORTH_TELLING],
            [each for each in tried if self._rough_waiting(each) <= least_waiting + WORTH_TELLING],
            [each for each in tried if moved.isdisjoint(move.case for move in each.moves)],
            [each for each in tried if len(each.moves) == 1],
        ]
        shortlist = [best]
        for kind in kinds:
            shortlist += [each.moves for each in kind if each.moves not in shortlist][:1]
        singles = [each.moves for each in kinds[-1] if each.moves not in shortlist]
        return shortlist + singles[:spare]

    def _rough_cost(self, tried: Tried) -> float:
        return tried.built_on.cost + tried.cost

    def _rough_end(self, tried: Tried) -> float:
        number = self.judge.forecast.futures.rooms[self.room]
        return self._end(tried.built_on) + tried.room_ends[number]

    def _rough_waiting(self, tried: Tried) -> float:
        return self._waiting(tried.built_on) + tried.waiting

    def _end(self, plan: Plan) -> int:
        return max(plan.times.room_end(self.room) or 0, self.judge.view.now)

    def _waiting(self, plan: Plan) -> int:
        return -Comparison(self.present.times, plan.times).waiting_saved()

    def _keeps_rooms(self, moves: Moves) -> bool:
        return all(move.room == self.judge.view.day.case(move.case).room for move in moves)

    def may_offer(self, plan: Plan) -> bool:
        """Whether it is safe, and each of its instructions does something."""
        if not plan.moves or plan.minutes_late > self.present.minutes_late:
            return False
        change = Comparison(self.present.times, plan.times)
        shifts = (abs(change.later_by(move.case)) >= SMALL_SHIFT for move in plan.moves)
        does_something = (
            plan is self.search.best or not self._keeps_rooms(plan.moves) or all(shifts)
        )
        return does_something and self.search.is_safe(plan)

    def has_some_merit(self, plan: Plan) -> bool:
        """Whether anyone might take it: it beats the present plan in something, calls aside."""
        change = Comparison(self.present.times, plan.times)
        saved = max(change.waiting_saved(), change.overtime_saved)
        ends_sooner = self._end(plan) + WORTH_TELLING <= self._end(self.present)
        return saved >= WORTH_TELLING or ends_sooner or plan.played.cost < self.present.cost

    def alone_keeps_rooms(self, plan: Plan, shown: Sequence[Plan]) -> bool:
        others_do = any(self._keeps_rooms(each.moves) for each in shown)
        return self._keeps_rooms(plan.moves) and not others_do

    def ends_soonest(self, plan: Plan, shown: Sequence[Plan]) -> bool:
        return self._end(plan) + WORTH_TELLING <= min(map(self._end, (self.present, *shown)))

    def waits_least(self, plan: Plan, shown: Sequence[Plan]) -> bool:
        return self._waiting(plan) + 2 * WORTH_TELLING <= min(
            map(self._waiting, (self.present, *shown))
        )
