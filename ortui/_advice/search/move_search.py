"""The search at one check: place the new cases, meet deadlines, add each move worth its call."""

from collections.abc import Sequence

from ortui._advice.forecast.forecast import Forecast
from ortui._advice.search.call_price import price_of_a_call
from ortui._advice.search.candidate_moves import MOVES_TRIED, CandidateMoves, RoomMoveScope
from ortui._advice.search.history import AdviceHistory
from ortui._advice.search.move_checks import MoveChecks
from ortui._advice.search.moves import Move, MovePlanner, Moves, ahead_of, excluding
from ortui._advice.search.race import ROUNDS, RaceRound, race
from ortui._advice.search.soonest_places import SoonestPlaces
from ortui._advice.search.spare_room import room_kept_from
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.start_rule import urgency

TIE = 0.02
"""A placing costs no call, but a room that is only this much better is not worth the change."""
SENT_BACK = 4
"""Sending a case back to a room that it has left costs as much as this many calls."""
MOVED_AGAIN = 2
"""And moving an elective that has already changed rooms, this many."""
MOST_INSTRUCTIONS = 3
"""At one time, besides placings."""

PLACES_TRIED = 24
MOST_TRIALS = 90
MOST_DEADLINE_TRIALS = 24
MOST_RACED = 25
"""Further new emergencies at one check simply go where they can start soonest."""
MOST_PLACING_WORK = 1200
"""New cases times all cases. Past this, each new one takes its soonest safe place, unraced."""


def much_to_place(planner: MovePlanner) -> bool:
    return len(planner.to_place) * len(planner.view.slots) > MOST_PLACING_WORK


class MoveSearch:
    """Runs the search when it is made. The result is `moves`."""

    def __init__(
        self,
        planner: MovePlanner,
        forecast: Forecast,
        history: AdviceHistory,
        scope: RoomMoveScope,
        before: "MoveSearch | None" = None,
        *,
        between_checks: bool = False,
    ) -> None:
        """The moves of the search `before` have been shown. They stay unless they do harm.

        `between_checks`, nothing is added to them but what a safeguard demands.
        """
        self.planner, self.forecast, self.history, self.scope = planner, forecast, history, scope
        self.view, self.call_price = planner.view, price_of_a_call(forecast, scope)
        self.new = {name for name in planner.to_place if name not in history.dismissed}
        """The cases to be placed."""
        self.checks = MoveChecks(planner, forecast.futures, self.new)
        self.moves: Moves = ()
        self.runners_up: dict[str, list[Move]] = {}
        """By new case: the best places that were tried for it."""
        shown: Moves = ()
        if before and planner.plan(before.moves) is not None:
            shown = tuple(filter(planner.changes_anything, before.moves))
        self.shown_moves = {move.case: move for move in shown}
        self._place_new_cases(before.runners_up if before else {})
        if not (forecast.too_large_to_search or len(self.new) > MOST_RACED):
            self.checks.late_once_placed = self.checks.minutes_late(self.moves)
            self._keep(shown)
            self._meet_deadlines()
            if not between_checks:
                self._improve()
        kept = set(shown).intersection(self.moves)
        self.moves = planner.in_final_order(self.moves)
        for move in self.moves:  # naming another case ahead of it does not make it a new move
            if self.shown_moves.get(move.case) in kept:
                self.shown_moves[move.case] = move

    @property
    def plan(self) -> RoomOrders:
        return self.plan_of(self.moves)

    def plan_of(self, moves: Moves) -> RoomOrders:
        """Every room's order after these moves; those in force if a pin forbids them."""
        return self.planner.plan(moves) or self.planner.in_force

    def staying(self, name: str) -> Move:
        """The move that leaves a case just where it is."""
        room, plan = self.view.slots[name].case.room, self.plan_of(self.without(name))
        return Move(name, room, ahead_of(plan, room, name), self.planner.not_before(name))

    def expected_cost(self, moves: Moves) -> float:
        """The mean cost after these moves, plus the price of their calls. Lower is better."""
        cost = float(self.forecast.costs([self.plan_of(moves)]).mean())
        return cost + sum(map(self.price, moves))

    def price(self, move: Move) -> float:
        """What a move must gain to be worth telling anyone."""
        slot, shown = self.view.slots[move.case], self.shown_moves.get(move.case)
        if shown:
            return 0.0 if move == shown else 2 * self.call_price
        if move.case in self.new:
            return 0.0 if move.room == slot.case.room else TIE * self.forecast.point_value
        left, calls = self.history.rooms_left.get(move.case, frozenset()), 1.0
        if move.room in left:
            calls = SENT_BACK
        elif left and move.room != slot.case.room and not slot.case.emergency:
            calls = MOVED_AGAIN
        if move.case in self.history.dismissed:
            # Things have changed only if it now gains far more than what was turned down.
            turned_down = max(self.history.dismissed[move.case], 0)
            return (calls + SENT_BACK) * self.call_price + 2 * turned_down
        return calls * self.call_price

    def with_move(self, move: Move) -> Moves:
        """The moves so far, with this one in place of any other for its case."""
        return (*self.without(move.case), move)

    def without(self, name: str) -> Moves:
        """The moves so far, less any for this case."""
        return excluding(self.moves, name)

    def candidates(self) -> CandidateMoves:
        return CandidateMoves(
            self.planner, self.plan, self.forecast.timeline(self.plan), self.scope
        )

    def may_advise(self, moves: Moves, most_late: int | None = None) -> bool:
        """Whether these are safe, worth their calls, and no later than the moves so far."""
        checks = self.checks
        most_late = checks.minutes_late(self.moves) if most_late is None else most_late
        return (
            checks.minutes_late(moves) <= most_late
            and checks.worth_their_calls(moves)
            and checks.safe(moves)
        )

    def race(
        self, trials: Sequence[Moves], rounds: Sequence[RaceRound] = ROUNDS
    ) -> list[tuple[float, Moves]]:
        """Return the best few trials with their expected costs, best first.

        The winner is the first trial, or another that may be advised in its place.
        """
        distinct: dict[object, tuple[Moves, RoomOrders]] = {}
        for moves in trials:
            if (plan := self.planner.plan(moves)) is not None:
                distinct.setdefault(self.planner.identity(plan), (moves, plan))
        entrants, plans = zip(*distinct.values(), strict=True)
        prices = [sum(map(self.price, moves)) for moves in entrants]

        def may_win(k: int) -> bool:
            return self.may_advise(entrants[k], self.checks.minutes_late(entrants[0]))

        return [
            (cost, entrants[k]) for cost, k in race(self.forecast, plans, prices, may_win, rounds)
        ]

    def _place_new_cases(self, runners_up: dict[str, list[Move]]) -> None:
        """Place each in turn, the most urgent first. `_improve` weighs its best places again."""
        new = [slot for slot in self.view.slots.values() if slot.id in self.new]
        new.sort(key=lambda slot: (urgency(slot), not slot.case.emergency, slot.case.reference))
        tried = max(int(PLACES_TRIED * 2 / max(self.forecast.size, len(new) / 4, 2)), 3)
        if much_to_place(self.planner):
            tried = 1
        rounds = ROUNDS[:2] if self.forecast.size < 2 else ROUNDS[1:2]
        timeline = self.candidates().timeline if new else None
        for slot in new:
            assert timeline
            candidates = CandidateMoves(self.planner, self.plan, timeline, self.scope)
            places = SoonestPlaces(self.checks, slot, self.moves, self._places(slot, candidates))
            if self.forecast.too_large_to_search or len(self.runners_up) >= MOST_RACED:
                best = places.by_bound()
            else:
                best = self._best_of(places.open_places()[:tried], runners_up, rounds)
            if best:
                self.moves = self.with_move(best[0])
                self.runners_up[slot.id] = list(dict.fromkeys(best))[:5]
                for room in (slot.case.room, best[0].room):
                    timeline = timeline.pushed(room, self.plan[room], self.planner.timing.turnover)

    def _places(self, slot: Slot, candidates: CandidateMoves) -> list[Move]:
        """Everywhere that a new case could go without shifting a pin; where it stands is first."""
        rooms, staying = candidates.allowed(slot), self.staying(slot.id)
        places = [] if slot.case.pinned else candidates.places(slot, rooms)
        places = [move for move in places if self.planner.plan(self.with_move(move))]
        may_stay = staying.room in rooms or not places
        if may_stay and self.planner.plan(self.with_move(staying)):
            places.insert(0, staying)
        return places

    def _best_of(
        self, places: list[Move], runners_up: dict[str, list[Move]], rounds: Sequence[RaceRound]
    ) -> list[Move]:
        """A new case's open places, the one to advise first: the one shown, if it still may be."""
        if len(places) < 2:
            return places
        trials = [self.with_move(move) for move in places]
        shown = self.shown_moves.get(places[0].case)
        if shown and self.may_advise(self.with_move(shown), self.checks.minutes_late(trials[0])):
            return [shown, *runners_up.get(shown.case, ()), *places]
        return [*(moves[-1] for _, moves in self.race(trials, rounds)), *places]

    def _keep(self, shown: Moves) -> None:
        """Take over the moves that were shown: all at once or, failing that, those that may be."""
        together = (*shown, *(move for move in self.moves if move.case not in self.shown_moves))
        if shown and self.may_advise(together):
            self.moves = together
            return
        for move in shown:
            if self.may_advise(self.with_move(move)):
                self.moves = self.with_move(move)

    def _meet_deadlines(self) -> None:
        """While a move lowers the minutes past deadlines, take the cheapest that lowers most."""
        for _ in range(MOST_INSTRUCTIONS):
            if not (late := self.checks.minutes_late(self.moves)):
                return
            trials = [
                moves for moves in self._deadline_trials() if self.may_advise(moves, late - 1)
            ]
            if not trials:
                return
            least = min(map(self.checks.minutes_late, trials))
            self.moves = self.race([t for t in trials if self.checks.minutes_late(t) == least])[0][
                1
            ]

    def _deadline_trials(self) -> list[Moves]:
        """Each late case's soonest other places, and moves of the cases that are in its way."""
        times, candidates = (
            self.checks.times(self.planner.in_final_order(self.moves)),
            self.candidates(),
        )
        late, in_the_way = list[str](), list[str]()
        for name, slot in times.view.slots.items():
            if not slot.fixed and slot.position > urgency(slot):
                queue = times.view.queues[slot.case.room]
                late.append(name)
                in_the_way += queue[: queue.index(name)][-2:]
                if (wait := times.waits.get(name)) and wait.case:
                    in_the_way.append(wait.case)
        by_case = []
        for slot in (self.view.slots[name] for name in dict.fromkeys([*late, *in_the_way])):
            if not (slot.fixed or slot.case.pinned or slot.id in self.history.dismissed):
                places = candidates.places(slot, candidates.allowed(slot))
                if slot.id in late:
                    places.sort(key=candidates.start_of)
                by_case.append([*candidates.retimings(slot), *places[: 2 * MOVES_TRIED]])
        most = int(MOST_DEADLINE_TRIALS / max(self.forecast.size / 2, len(self.new) / 3, 1))
        return [self.with_move(move) for move in _in_turn(by_case)[:most]]

    def _trials(self) -> list[Moves]:
        """The sets of moves that differ from `moves` in one case."""
        candidates = self.candidates()
        extra = [move.case for move in self.moves if move.case not in self.new]
        trials = [self.without(name) for name in extra]
        trials += [self.with_move(move) for places in self.runners_up.values() for move in places]
        movable = (
            slot
            for slot in self.view.slots.values()
            if not (slot.fixed or slot.case.pinned or slot.id in self.new)
            if slot.id in extra or len(extra) < MOST_INSTRUCTIONS
        )
        by_case = [
            candidates.due(slot, room_kept_from(slot, self.forecast.futures))
            for slot in sorted(movable, key=urgency)
        ]
        trials += map(self.with_move, _in_turn(by_case))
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


def _in_turn(by_case: Sequence[Sequence[Move]]) -> list[Move]:
    """Each case's likeliest move, then each one's second: a cut then leaves some for every case."""
    ranked = [(rank, k) for k, moves in enumerate(by_case) for rank in range(len(moves))]
    return [by_case[k][rank] for rank, k in sorted(ranked)]
