"""The one search. The advice, a room's candidates and the replan differ only in their `Scope`.

It places the new cases, and then again and again makes the one change that most lowers the
expected cost, calls included, and keeps the safeguards.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from ortui._advice.forecast.expected_times import SMALL_SHIFT
from ortui._advice.search.candidate_moves import CandidateMoves
from ortui._advice.search.judge import Judge, Plan
from ortui._advice.search.moves import Move, Moves, excluding, room_of, with_move
from ortui._advice.search.places import (
    FEWEST_PLACES,
    MOST_PLACES,
    PLACES_FOR_ALL,
    Places,
    open_places,
    place_trials,
    soonest_places,
)
from ortui._advice.search.race import FINALISTS, Raced, Tried, race
from ortui._advice.search.scope import MOST_NEW, MOST_WAITING, Scope
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.start_rule import urgency


class Search:
    def __init__(self, judge: Judge, scope: Scope, start: Plan | None = None) -> None:
        self.judge = judge
        self.scope = scope
        self.best = start or judge.present
        self.tried: list[Tried] = []
        """Every plan that has been raced."""
        self._kept = {move.case for move in self.best.moves}
        """The cases of the plan that it started from, which it leaves alone."""
        self._places: dict[str, Places] = {}
        self._must_place: set[str] = set()

        planner = judge.planner
        self._new = [slot for slot in planner.view.slots.values() if slot.id in planner.to_place]
        self._new.sort(
            key=lambda slot: (urgency(slot), not slot.case.emergency, slot.case.reference)
        )
        self.too_large = judge.forecast.futures.waiting > MOST_WAITING or len(self._new) > MOST_NEW

    def run(self) -> Plan:
        for _ in self.steps():
            pass
        return self.best

    def steps(self) -> Iterator[Plan]:
        """Each better plan as it is found, so that a caller can show it, or stop."""
        if self.scope.places_new_cases:
            self._place_new_cases()
            yield self.best
        if self.too_large:
            return
        promising: list[Move] | None = None
        changed_rooms: set[str] = set()
        for _ in range(self.scope.budget.rounds):
            before = self.best
            moves = self._moves_to_try(promising, changed_rooms)
            raced = self.try_plans([with_move(before.moves, move) for move in moves])
            if self.best is before:
                break
            promising = [moves[-1] for moves in raced.hopeful]
            orders = before.played.orders
            changed_rooms = {
                room for room in orders if orders[room] != self.best.played.orders[room]
            }
            yield self.best
        self.drop_what_does_not_earn_its_call()
        yield self.best

    def try_plans(self, trials: Sequence[Moves]) -> Raced:
        """Race these, and take the best that is safe if it beats the best so far."""
        before = self.best
        fitting = [moves for moves in trials if self.fits_the_cap(moves)]
        raced = race(self.judge, before, fitting, self.scope)
        self.tried += raced.everyone
        hopeful = raced.hopeful
        while hopeful and self.best is before:
            for plan in self.plans(hopeful[:FINALISTS]):
                if self.beats(plan, self.best) and self.is_safe(plan, before):
                    self.best = plan
            del hopeful[:FINALISTS]
        return raced

    def plans(self, trials: Sequence[Moves]) -> list[Plan]:
        """Play these, and in the same batch the places that `is_safe` will measure them by."""
        judge = self.judge
        moved = {move.case for moves in trials for move in moves}
        unmeasured = (moved & judge.planner.to_place) - self._kept - self._places.keys()
        batch = list(trials)
        for name in sorted(unmeasured):
            batch += place_trials(judge, judge.present, name, FEWEST_PLACES)
        judge.plans(batch)
        return judge.plans(trials)

    def drop_what_does_not_earn_its_call(self) -> None:
        """A later move can make an earlier one needless."""
        while len(self.best.moves) > 1:
            before = self.best
            optional = (move.case for move in before.moves if self._may_be_needless(move))
            for plan in self.judge.plans([excluding(before.moves, name) for name in optional]):
                if not self.beats(self.best, plan) and self.is_safe(plan):
                    self.best = plan
            if self.best is before:
                return

    def _may_be_needless(self, move: Move) -> bool:
        if move.case in self._kept:
            return False
        if move.case not in self._must_place:
            return True
        if move.case in self.judge.planner.roomless:
            return False
        # A placing has beaten staying put already, unless another move has changed its rooms.
        others = excluding(self.best.moves, move.case)
        return any(self._rooms_of(move) & self._rooms_of(other) for other in others)

    def _rooms_of(self, move: Move) -> set[str]:
        return {move.room, self.judge.view.day.case(move.case).room}

    def beats(self, plan: Plan, other: Plan) -> bool:
        """Deadlines first, unless that advice was dismissed; then the expected cost."""
        less_late = other.minutes_late - plan.minutes_late
        if less_late < 0:
            return False
        dismissed = any(move.case in self.judge.inputs.history.dismissed for move in plan.moves)
        clearly = less_late >= SMALL_SHIFT or (less_late > 0 and not plan.minutes_late)
        return (clearly and not dismissed) or self._weighed(plan) < self._weighed(other)

    def _weighed(self, plan: Plan) -> float:
        return plan.steered_by + (self.scope.call_weight - 1) * plan.instructions_price

    def fits_the_cap(self, moves: Moves) -> bool:
        free = self._kept | self._must_place
        return sum(move.case not in free for move in moves) <= self.scope.cap

    def is_safe(self, plan: Plan, built_on: Plan | None = None) -> bool:
        """Whether it keeps the safeguards, the allowance of each placing included."""
        if self.judge.breaches(plan, built_on) or self._leaves_a_surgeon_in_doubt(plan):
            return False
        placed = {move.case for move in plan.moves} & self.judge.planner.to_place
        for name in (placed - self._kept) | self._must_place:
            if name not in self._places:
                self._places[name] = open_places(
                    self.judge, self.judge.present, name, FEWEST_PLACES
                )
            places = self._places[name]
            meets_a_deadline = places.plans and plan.minutes_late < places.plans[0].minutes_late
            if (plan.times.start(name) or 0) > places.latest_start and not meets_a_deadline:
                return False
        return True

    def _leaves_a_surgeon_in_doubt(self, plan: Plan) -> bool:
        """Only a deadline or a placing is worth that."""
        present = self.judge.present
        if plan.minutes_late < present.minutes_late:
            return False
        moved = {move.case for move in plan.moves} - self.judge.planner.to_place
        for name in moved & plan.vying:
            # An emergency that was in doubt already is still better off sooner.
            if not (self.judge.view.day.case(name).emergency and name in present.vying):
                return True
        return False

    def _place_new_cases(self) -> None:
        """The most urgent first. Later rounds weigh each one's other places again."""
        dismissed = self.judge.inputs.history.dismissed
        new = [slot for slot in self._new if slot.id not in dismissed]
        if self.too_large:
            self.best = self.judge.plan(self._by_rule_of_thumb(new)) or self.best
            return
        for slot in new:
            most = min(max(PLACES_FOR_ALL // len(new), FEWEST_PLACES), MOST_PLACES)
            places = open_places(self.judge, self.best, slot.id, most)
            if places.plans:
                self.best = places.plans[0]
                self._places[slot.id] = places
                self._must_place.add(slot.id)
        # A more urgent case may have put an earlier placing back, and that is allowed.
        for name in self._must_place:
            latest = max(self._places[name].latest_start, self.best.times.start(name) or 0)
            self._places[name] = self._places[name]._replace(latest_start=latest)

    def _by_rule_of_thumb(self, new: Iterable[Slot]) -> Moves:
        moves: Moves = ()
        orders, timeline = self.best.played.orders, self.best.timeline
        for slot in new:
            candidates = CandidateMoves(self.judge, orders, timeline)
            for move in soonest_places(self.judge, candidates, moves, slot)[:FINALISTS]:
                if planned := self.judge.planner.plan((*moves, move)):
                    moves, orders = (*moves, move), planned
                    for room in (slot.case.room, move.room):
                        timeline = timeline.pushed(room, orders[room])
                    break
        return moves

    def _moves_to_try(self, promising: list[Move] | None, changed_rooms: set[str]) -> list[Move]:
        """At first every likely move; then the promising ones, and those of changed rooms."""
        orders = self.best.played.orders
        candidates = CandidateMoves(self.judge, orders, self.best.timeline)
        waiting = [slot for slot in candidates.view.slots.values() if self._may_move(slot)]
        by_case = [self._moves_of(slot, candidates) for slot in sorted(waiting, key=urgency)]
        # Each case's likeliest, then each one's second: a cut then leaves some for every case.
        moves = [move for rank in zip_longest(*by_case) for move in rank if move]
        most = self.scope.budget.trials
        if promising is not None:
            moves.sort(key=lambda m: changed_rooms.isdisjoint((m.room, room_of(orders, m.case))))
            moves = list(dict.fromkeys([*promising, *moves]))
            most = self.scope.budget.later_trials
        return [move for move in moves if self.fits_the_cap(with_move(self.best.moves, move))][
            :most
        ]

    def _may_move(self, slot: Slot) -> bool:
        if slot.fixed or slot.case.pinned or slot.id in self._kept:
            return False
        if self.scope.cases is not None and slot.id not in self.scope.cases:
            return False
        just_decided = slot.id in self.judge.inputs.history.just_decided
        return not just_decided or self.best.minutes_late > 0

    def _moves_of(self, slot: Slot, candidates: CandidateMoves) -> list[Move]:
        if slot.id in self._must_place:
            others = self._places[slot.id].plans
            return [move for plan in others for move in plan.moves if move.case == slot.id]

        scope = self.scope
        rooms = list(candidates.orders if scope.any_room else candidates.allowed(slot))
        retimings = candidates.retimings(slot, due_only=scope.due_only)
        most = scope.budget.places_a_case
        if scope.room and scope.room != self.judge.view.day.case(slot.id).room:
            rooms = [room for room in rooms if room == scope.room]
            retimings, most = [], 1
        elif scope.room:
            most *= 2
        places = candidates.places(slot, rooms, due_only=scope.due_only)
        moves = [*retimings, *places[:most]]
        return [move for move in moves if move.room not in scope.kept_free]
