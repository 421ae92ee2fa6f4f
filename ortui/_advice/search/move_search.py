"""The search at one check: place the new emergencies, then add each move worth its call."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.forecast import Forecast
from ortui._advice.search.call_price import price_of_a_call
from ortui._advice.search.candidate_moves import CandidateMoves, RoomMoveScope
from ortui._advice.search.history import AdviceHistory
from ortui._advice.search.moves import Move, MovePlanner, ahead_of, room_of, unplaced
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.start_rule import urgency

TIE = 0.02
"""A placing costs no call, but a room that is only this much better is not worth the change."""
SENT_BACK = 4
"""Sending a case back to a room that it has left costs as much as this many calls."""
MOST_INSTRUCTIONS = 3
"""At one time, besides placings."""

PLACES_TRIED = 24
MOST_TRIALS = 90
MOST_RACED = 25
"""Further new emergencies at one check simply go where they can start soonest."""


class RaceRound(NamedTuple):
    """One round of `MoveSearch.race`: how many futures are played, and how many trials stay."""

    share: float
    """Of the futures, played by the end of this round."""
    survivors: int


ROUNDS = (RaceRound(1 / 16, 12), RaceRound(1 / 4, 4), RaceRound(1, 4))
LUCK = 1.5
"""A trial drops out once it trails by this many standard errors."""

Moves = tuple[Move, ...]


class MoveSearch:
    """Runs the search when it is made. The result is `moves`."""

    def __init__(
        self,
        forecast: Forecast,
        history: AdviceHistory,
        scope: RoomMoveScope,
        before: "MoveSearch | None" = None,
    ) -> None:
        """The moves of the search `before` have been shown. They stay unless they do harm."""
        self.forecast, self.history, self.scope = forecast, history, scope
        self.view, self.planner = forecast.view, MovePlanner(forecast.view)
        self.call_price = price_of_a_call(forecast, scope)
        self.moves: Moves = ()
        self.runners_up: dict[str, list[Move]] = {}
        """By new emergency: the best places that were tried for it."""
        if before and self.planner.plan(before.moves) is not None:
            self.moves = tuple(filter(self.planner.changes_anything, before.moves))
            self.runners_up = dict(before.runners_up)
        self.shown_moves = {move.case: move for move in self.moves}
        self._place_emergencies()
        if not forecast.too_large_to_search:
            self._improve()
        kept = set(self.shown_moves.values()).intersection(self.moves)
        self.moves = self._in_final_order(self.moves)
        for move in self.moves:  # naming another case ahead of it does not make it a new move
            if self.shown_moves.get(move.case) in kept:
                self.shown_moves[move.case] = move

    @property
    def plan(self) -> RoomOrders:
        return self.plan_of(self.moves)

    def plan_of(self, moves: Moves) -> RoomOrders:
        """Every room's order after these moves; those in force if a pin forbids them."""
        return self.planner.plan(moves) or self.planner.in_force

    def plan_with(self, move: Move) -> RoomOrders:
        return self.plan if move in self.moves else self.plan_of(self.with_move(move))

    def staying(self, name: str) -> Move:
        """The move that leaves a case just where it is."""
        room, plan = self.view.slots[name].case.room, self.plan_of(self.without(name))
        return Move(name, room, ahead_of(plan, room, name), self.planner.not_before(name))

    def expected_cost(self, moves: Moves) -> float:
        """The mean cost after these moves, plus the price of their calls. Lower is better."""
        cost = float(self.forecast.costs([self.plan_of(moves)]).mean())
        return cost + sum(map(self.price, moves))

    def needs_placing(self, slot: Slot) -> bool:
        return unplaced(slot) and slot.id not in self.history.dismissed

    def price(self, move: Move) -> float:
        """What a move must gain to be worth telling anyone."""
        slot, shown = self.view.slots[move.case], self.shown_moves.get(move.case)
        if shown:
            return 0.0 if move == shown else 2 * self.call_price
        if self.needs_placing(slot):
            return 0.0 if move.room == slot.case.room else TIE * self.forecast.point_value
        calls = SENT_BACK if move.room in self.history.rooms_left.get(move.case, ()) else 1
        if move.case in self.history.dismissed:
            # Things have changed only if it now gains far more than what was turned down.
            return (calls + SENT_BACK) * self.call_price + 2 * max(
                self.history.dismissed[move.case], 0
            )
        return calls * self.call_price

    def with_move(self, move: Move) -> Moves:
        """The moves so far, with this one in place of any other for its case."""
        return (*self.without(move.case), move)

    def without(self, name: str) -> Moves:
        """The moves so far, less any for this case."""
        return tuple(move for move in self.moves if move.case != name)

    def candidates(self) -> CandidateMoves:
        return CandidateMoves(
            self.planner, self.plan, self.forecast.timeline(self.plan), self.scope
        )

    def race(
        self, trials: Sequence[Moves], rounds: Sequence[RaceRound] = ROUNDS
    ) -> list[tuple[float, Moves]]:
        """Return the best few trials with their expected costs, best first.

        Each round plays more futures and drops the trials that are clearly behind. The first trial
        is the one to beat, and is never dropped.
        """
        distinct: dict[object, tuple[Moves, RoomOrders]] = {}
        for moves in trials:
            if (plan := self.planner.plan(moves)) is not None:
                distinct.setdefault(self.planner.identity(plan), (moves, plan))
        entrants = list(distinct.values())
        prices = np.array([sum(map(self.price, moves)) for moves, _ in entrants])
        all_futures = self.forecast.all_futures
        alive, costs = np.arange(len(entrants)), np.zeros((len(entrants), 0))
        for race_round in rounds:
            which = all_futures[costs.shape[1] : max(int(len(all_futures) * race_round.share), 8)]
            if which and (len(alive) > 1 or not costs.size):
                played = self.forecast.costs([entrants[k][1] for k in alive], which)
                costs = np.hstack([costs, played + prices[alive, None]])
            kept = _still_in_race(costs, race_round.survivors)
            alive, costs = alive[kept], costs[kept]
        figures = zip(costs.mean(axis=1).round(6).tolist(), alive.tolist(), strict=True)
        return [(expected_cost, entrants[k][0]) for expected_cost, k in sorted(figures)]

    def _place_emergencies(self) -> None:
        """Place each new emergency in turn. `_improve` then weighs its best places again."""
        new = [slot for slot in self.view.slots.values() if self.needs_placing(slot)]
        new.sort(key=lambda slot: (urgency(slot), slot.case.reference))
        tried = max(int(PLACES_TRIED * 2 / max(self.forecast.size, len(new) / 4, 2)), 3)
        rounds = ROUNDS[:2] if self.forecast.size < 2 else ROUNDS[1:2]
        timeline = self.candidates().timeline
        for slot in (slot for slot in new if slot.id not in self.shown_moves):
            candidates = CandidateMoves(self.planner, self.plan, timeline, self.scope)
            rooms, staying = candidates.allowed(slot), self.staying(slot.id)
            places = [] if slot.case.pinned else candidates.places(slot, rooms)[:tried]
            places = [move for move in places if self.planner.plan(self.with_move(move))]
            may_stay = staying.room in rooms or not places
            if may_stay and self.planner.plan(self.with_move(staying)):
                places.insert(0, staying)
            if places:
                if self.forecast.too_large_to_search or len(self.runners_up) >= MOST_RACED:
                    best = sorted(places, key=candidates.start_of)
                else:
                    ranked = self.race([self.with_move(move) for move in places], rounds)
                    best = [*(moves[-1] for _, moves in ranked), *places]
                self.moves = self.with_move(best[0])
                self.runners_up[slot.id] = list(dict.fromkeys(best))[:5]
                for room in (slot.case.room, best[0].room):
                    timeline = timeline.pushed(room, self.plan[room], self.planner.timing.turnover)

    def _trials(self) -> list[Moves]:
        """The sets of moves that differ from `moves` in one case."""
        candidates, slots = self.candidates(), self.view.slots
        extra = [move.case for move in self.moves if not self.needs_placing(slots[move.case])]
        trials = [self.without(name) for name in extra]
        trials += [self.with_move(move) for places in self.runners_up.values() for move in places]
        movable = (
            slot
            for slot in slots.values()
            if not (slot.fixed or slot.case.pinned or self.needs_placing(slot))
            if slot.id in extra or len(extra) < MOST_INSTRUCTIONS
        )
        by_case = [candidates.due(slot) for slot in sorted(movable, key=urgency)]
        # Each case's likeliest moves come first, so that a cut leaves some for every case.
        ranked = [(rank, k) for k, moves in enumerate(by_case) for rank in range(len(moves))]
        trials += [self.with_move(by_case[k][rank]) for rank, k in sorted(ranked)]
        return trials[: int(MOST_TRIALS / max(self.forecast.size / 4, 1))]

    def _improve(self) -> None:
        """Take the best trial, again and again, until none beats the moves so far."""
        for _ in range(2 * MOST_INSTRUCTIONS):
            if not (trials := self._trials()):
                return
            best = self.race([self.moves, *trials])[0][1]
            if best == self.moves:
                return
            self.moves = best

    def _in_final_order(self, moves: Moves) -> Moves:
        """The same moves, each naming the case that it finally follows."""
        plan = self.plan_of(moves)
        final = {
            m.case: m._replace(after=ahead_of(plan, room_of(plan, m.case), m.case)) for m in moves
        }
        return tuple(final[e.case] for queue in plan.values() for e in queue if e.case in final)


def _still_in_race(costs: np.ndarray, most: int) -> list[int]:
    """Row 0, and the best of the others that could still beat the leader."""
    behind = costs - costs[costs.mean(axis=1).argmin()]
    error = behind.std(axis=1) / np.sqrt(costs.shape[1])
    hopeful = behind.mean(axis=1) - LUCK * error <= 0
    order = (behind.mean(axis=1) - error / 2).argsort(kind="stable")
    return [0, *[k for k in order.tolist() if k and hopeful[k]][:most]]
