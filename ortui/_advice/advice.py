"""`advise`: the one call from a view and its history to the advice."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ortui._advice.explain.hints import MoveHint, move_hints
from ortui._advice.explain.instructions import (
    Instruction,
    InstructionKind,
    describe,
    instructions_between,
)
from ortui._advice.explain.reasons import move_effects
from ortui._advice.forecast.expected_times import ExpectedTimes, expected_times
from ortui._advice.forecast.forecast import LONG_OVERTIME, Forecast, RoomEndForecast
from ortui._advice.forecast.past_days import ForecastBasis, PastDays
from ortui._advice.search.candidate_moves import CHECK_EVERY, CandidateMoves, RoomMoveScope
from ortui._advice.search.emergency_placings import Placing, best_placings, expected_cost_if_left
from ortui._advice.search.history import AdviceHistory
from ortui._advice.search.move_search import Moves, MoveSearch
from ortui._advice.search.moves import Move, MovePlanner
from ortui._advice.search.safeguards import Breach, breaches
from ortui._domain.events.decisions import after, orders_in_force
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.clock import round_up
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._domain.schedule.start_rule import urgency
from ortui._domain.schedule.view import View, view_of

MOST_CHECKS = 3
"""In a long lull, only this many of the latest checks are worked through."""


@dataclass(frozen=True)
class AdviceInputs:
    """What the advice takes into account besides the view."""

    past_days: Callable[[], PastDays] = PastDays
    """A function, so that the earlier days' files are read in the thread that does the work."""
    history: AdviceHistory = field(default_factory=AdviceHistory)
    scope: RoomMoveScope = field(default_factory=RoomMoveScope)
    seed: int = 0


def check_times(view: View) -> list[int]:
    """The latest minutes at which the advice is worked out: news, then each CHECK_EVERY."""
    times = (
        time
        for case in view.day.cases
        for time in (case.arrived, case.actual_start, case.actual_end, case.cancelled, case.closing)
    )
    news = max((time for time in times if time is not None and time <= view.now), default=0)
    since = range(round_up(news + 1, CHECK_EVERY), view.now + 1, CHECK_EVERY)
    return [news, *since][-MOST_CHECKS:]


def advise(view: View, inputs: AdviceInputs, at: Sequence[int] = ()) -> "Advice":
    """Work out what to do in this view. `at` replaces the usual `check_times`.

    The advice is as of the latest check, so it does not change from minute to minute. Each check
    keeps what the one before it advised, unless that has come to do harm.
    """
    search = None
    for minute in at or check_times(view):
        then = view if minute == view.now else view_of(view.day, minute)
        forecast = Forecast(then, inputs.past_days(), inputs.seed)
        search = MoveSearch(forecast, inputs.history, inputs.scope, search)
    assert search
    return Advice(view, search)


class Advice:
    """The instructions for one view, the forecast behind them, and the cost of alternatives.

    Each part is worked out when first read, since a simulation needs only the instructions.
    """

    def __init__(self, view: View, search: MoveSearch) -> None:
        self.view, self.search, self.forecast = view, search, search.forecast
        self._planner = MovePlanner(view)
        """Notice counts from now, however long ago the check was."""

    @cached_property
    def instructions(self) -> tuple[Instruction, ...]:
        """What to do now, the most urgent first."""
        search, slots = self.search, self.view.slots
        moves = filter(self._planner.changes_anything, search.moves)
        instructions = self._in_words(search.plan, [m for m in moves if self._planner.plan([m])])
        return tuple(sorted(instructions, key=lambda i: (i.stays, urgency(slots[i.case]), i.start)))

    @property
    def moves(self) -> Moves:
        """The advised moves, in the order in which they are made."""
        return self.search.moves

    @property
    def basis(self) -> ForecastBasis:
        """What the forecast rests on."""
        return self.forecast.futures.basis

    @cached_property
    def expected(self) -> ExpectedTimes:
        """If nothing is changed."""
        return expected_times(self.view, self.basis)

    @cached_property
    def followed(self) -> ExpectedTimes:
        """If every instruction is followed."""
        if not self.event:
            return self.expected
        return expected_times(after(self.view, self.event), self.basis)

    def safeguard_breaches(self, proposed: View) -> list[Breach]:
        """The safeguards that putting this schedule in force would break, the gravest first."""
        return breaches(self.expected, expected_times(proposed, self.basis))

    @cached_property
    def room_ends(self) -> dict[str, RoomEndForecast]:
        """By room with work left: the range and the chance beside its expected end."""
        return self.forecast.room_ends(self.expected)

    @cached_property
    def hints(self) -> list[MoveHint]:
        """Moves that would help, but are not advised now."""
        overrunning = {r for r in self.room_ends if self.expected.overtime(r) >= LONG_OVERTIME}
        return move_hints(self.search, self.view.now, overrunning)

    def expected_cost(self, moves: Moves) -> float:
        """The figure that ranks: the mean cost after these moves, plus the price of their calls."""
        return self.search.expected_cost(moves)

    def expected_cost_of_schedule(self, proposed: View) -> float:
        """The same figure for another schedule, such as a room's option, in place of the advice.

        Each of its changes costs a call. One that can wait earns nothing yet, as in the advice.
        """
        search, forecast = self.search, self.forecast
        timeline = forecast.timeline(forecast.in_force)
        candidates = CandidateMoves(search.planner, forecast.in_force, timeline, search.scope)
        told = list(instructions_between(self.view, proposed))
        moves = [each.move for each in told if each.kind is not InstructionKind.CANCEL]
        due = search.plan_of(tuple(move for move in moves if candidates.is_due(move)))
        costs = forecast.costs([orders_in_force(proposed), due]).mean(axis=1)
        cancelling = proposed.site.penalties.cancellation * (len(told) - len(moves))
        calls = sum(max(search.price(move), search.call_price) for move in moves)
        return float(costs.max()) + cancelling + calls

    def expected_cost_if_left(self, name: str) -> float:
        """The same figure with one case left where it is, and the rest of the advice followed."""
        return expected_cost_if_left(self.search, self.view.slots[name])

    def placings(self, name: str) -> list[Placing]:
        """The advised place for a waiting emergency, then up to two others."""
        return best_placings(self.search, self.view.slots[name])

    def instruction(self, move: Move) -> Instruction:
        """Any move in words, given that the rest of the advice is followed."""
        if advised := [each for each in self.instructions if each.move == move]:
            return advised[0]
        (instruction,) = self._in_words(self.search.plan_with(move), [move], advised=False)
        return instruction

    def _in_words(
        self, followed: RoomOrders, moves: Sequence[Move], *, advised: bool = True
    ) -> list[Instruction]:
        """Word each move. One that is not `advised` gets only its start, and no reason for it."""
        if not moves:
            return []
        search, instructions = self.search, []
        without = {move.case: search.plan_of(search.without(move.case)) for move in moves}
        by_case = move_effects(self.forecast, followed, without, self.view.now)
        for move in moves:
            effects, home = by_case[move.case], self.view.slots[move.case].case.room
            kind, words = describe(search.planner, move, without[move.case])
            stays = kind is InstructionKind.PLACE and _order(without[move.case]) == _order(followed)
            coming = next((m.case for m in search.moves if m.room == home != move.room), None)
            if stays or not advised:
                why = effects.just_start()
            elif kind is InstructionKind.EARLY:
                why = effects.head_start()
            else:
                why = effects.reason(with_start=kind is InstructionKind.PLACE, makes_way_for=coming)
            instructions.append(
                Instruction(move, kind, words, why, effects.gain, stays, effects.start)
            )
        return instructions

    def decision(self, moves: Iterable[Move]) -> Reschedule | None:
        """The event that puts some moves in force now; None if there are none, or a pin forbids."""
        wanted = set(moves)
        advised = [move for move in self.search.moves if move in wanted]
        ordered = [*advised, *sorted(wanted.difference(advised), key=lambda move: move.case)]
        return self._planner.decision(ordered) if ordered else None

    @cached_property
    def event(self) -> Reschedule | None:
        """The decision that follows every instruction, or None if there is none."""
        return self.decision(instruction.move for instruction in self.instructions)


def _order(plan: RoomOrders) -> list[list[str]]:
    return [[queued.case for queued in queue] for queue in plan.values()]
