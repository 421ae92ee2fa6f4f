"""`advise`: the one call from a view and its history to the advice."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ortui._advice.explain.advised_instructions import instructions_for
from ortui._advice.explain.deadline_remedies import rooms_to_open
from ortui._advice.explain.hints import MoveHint, move_hints, place_later_hint
from ortui._advice.explain.instructions import Instruction, InstructionKind, instructions_between
from ortui._advice.explain.stand_ins import StandIn, stand_ins
from ortui._advice.forecast.expected_times import ExpectedTimes, expected_times
from ortui._advice.forecast.forecast import LONG_OVERTIME, Forecast
from ortui._advice.forecast.past_days import ForecastBasis, PastDays
from ortui._advice.search.candidate_moves import CHECK_EVERY, CandidateMoves, RoomMoveScope
from ortui._advice.search.emergency_placings import Placing, best_placings, expected_cost_if_left
from ortui._advice.search.history import AdviceHistory
from ortui._advice.search.move_search import MoveSearch, much_to_place
from ortui._advice.search.moves import Move, MovePlanner, Moves
from ortui._advice.search.provisional_rooms import placed_later, with_provisional_rooms
from ortui._advice.search.safeguards import Breach, breaches, late_placing, minutes_late
from ortui._domain.events.decisions import orders_in_force
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.clock import round_up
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
    times: list[int | None] = []
    for case in view.day.cases:
        times += [case.arrived, case.actual_start, case.actual_end, case.cancelled]
        times += [case.closing, case.no_bed]
        times += [time for block in case.blocks for time in (block.since, block.until)]
    news = max((time for time in times if time is not None and time <= view.now), default=0)
    since = range(round_up(news + 1, CHECK_EVERY), view.now + 1, CHECK_EVERY)
    return [news, *since][-MOST_CHECKS:]


def advise(view: View, inputs: AdviceInputs, at: Sequence[int] = ()) -> "Advice":
    """Work out what to do in this view. `at` replaces the usual `check_times`.

    The advice is that of the latest check, so it does not change from minute to minute, unless a
    safeguard demands it. Each check keeps what the one before it advised, unless that has come to
    do harm.
    """
    return Advice(_search(view, inputs, at, placed_later(view)), inputs)


def _search(
    view: View, inputs: AdviceInputs, at: Sequence[int], later: frozenset[str]
) -> MoveSearch:
    search, checks, present = None, at or check_times(view), MovePlanner(view, later)
    if much_to_place(present):  # placing them all again at each check would take too long
        checks = [view.now]
    scope = inputs.scope._replace(to_open={each.case: each.room for each in rooms_to_open(view)})
    for minute in dict.fromkeys([*checks, view.now]):
        planner = present if minute == view.now else MovePlanner(view_of(view.day, minute), later)
        forecast = Forecast(planner.view, inputs.past_days(), inputs.seed)
        between = minute not in checks
        search = MoveSearch(
            planner, forecast, inputs.history, scope, search, between_checks=between
        )
    assert search
    return search


class Advice:
    """The instructions for one view, the forecast behind them, and the cost of alternatives.

    Each part is worked out when first read, since a simulation needs only the instructions.
    """

    def __init__(self, search: MoveSearch, inputs: AdviceInputs) -> None:
        self.search, self.view, self.forecast = search, search.planner.actual, search.forecast
        self.inputs = inputs

    def _search_for(self, names: Iterable[str]) -> MoveSearch:
        """The search that knows these cases: one may be placed before that is advised."""
        return self.search if self.search.planner.later.isdisjoint(names) else self._placing_all

    @cached_property
    def _placing_all(self) -> MoveSearch:
        return _search(self.view, self.inputs, [self.view.now], frozenset())

    @cached_property
    def instructions(self) -> tuple[Instruction, ...]:
        """What to do now: first any whose deadline is missed, then the most urgent."""
        slots = self.search.view.slots

        def rank(each: Instruction) -> tuple[bool, bool, int, int]:
            return not each.warning, each.stays, urgency(slots[each.case]), each.start

        return tuple(sorted(instructions_for(self.search, self.moves), key=rank))

    @property
    def moves(self) -> Moves:
        """The advised moves, in the order in which they are made."""
        return self.search.moves

    @property
    def basis(self) -> ForecastBasis:
        """What the forecast rests on."""
        return self.forecast.futures.basis

    @property
    def expected(self) -> ExpectedTimes:
        """If nothing is changed."""
        return self.search.checks.expected

    @property
    def followed(self) -> ExpectedTimes:
        """If every instruction is followed."""
        return self.search.checks.times(self.moves)

    def safeguard_breaches(self, proposed: View) -> list[Breach]:
        """The safeguards that putting this schedule in force would break, the gravest first."""
        times = expected_times(proposed, self.basis)
        broken = breaches(self.expected, times)
        if minutes_late(times) < minutes_late(self.followed):
            return broken
        for name, soonest in self.search.checks.soonest.items():
            case, slot = self.view.day.case(name), proposed.slots.get(name)
            placed = slot and slot.case.room != case.room and all(b.case != name for b in broken)
            if placed and (late := late_placing(case, soonest, times)):
                broken.append(late)
        return sorted(broken, key=lambda breach: breach.safeguard)

    @cached_property
    def stand_ins(self) -> list[StandIn]:
        """Who could go instead of each blocked case."""
        return list(stand_ins(self.followed))

    @cached_property
    def hints(self) -> list[MoveHint]:
        """Who could take a blocked case's turn, and moves that would help but are not advised."""
        blocked = [MoveHint(each.blocked.room, each.words) for each in self.stand_ins if each.due]
        overrunning = [r for r in self.view.queues if self.followed.overtime(r) >= LONG_OVERTIME]
        later = [place_later_hint(self.view, name) for name in sorted(self.search.planner.later)]
        return [*blocked, *later, *move_hints(self.search, overrunning)]

    def expected_cost(self, moves: Moves) -> float:
        """The figure that ranks: the mean cost after these moves, plus the price of their calls."""
        return self._search_for(move.case for move in moves).expected_cost(moves)

    def expected_cost_of_schedule(self, proposed: View) -> float:
        """The same figure for another schedule, such as a room's option, in place of the advice.

        Each of its changes costs a call. One that can wait earns nothing yet, as in the advice.
        """
        search = self._search_for(proposed.slots)
        forecast = search.forecast
        timeline = forecast.timeline(forecast.in_force)
        candidates = CandidateMoves(search.planner, forecast.in_force, timeline, search.scope)
        told = list(instructions_between(self.view, proposed))
        moves = [each.move for each in told if each.kind is not InstructionKind.CANCEL]
        due = search.plan_of(tuple(move for move in moves if candidates.is_due(move)))
        plan = orders_in_force(with_provisional_rooms(proposed, search.planner.later))
        costs = forecast.costs([plan, due]).mean(axis=1)
        cancelling = proposed.site.penalties.cancellation * (len(told) - len(moves))
        calls = sum(max(search.price(move), search.call_price) for move in moves)
        return float(costs.max()) + cancelling + calls

    def expected_cost_if_left(self, name: str) -> float:
        """The same figure with one case left where it is, and the rest of the advice followed."""
        if name in self.search.planner.later:  # its best place can still be given in time
            return self._placing_all.expected_cost(self._placing_all.moves)
        return expected_cost_if_left(self.search, name)

    def placings(self, name: str) -> list[Placing]:
        """The advised place for a waiting emergency or an unplaced case, then up to two others.

        For one that is to be placed later, the first leaves it be, and its best places follow.
        """
        if name not in self.search.planner.later:
            return best_placings(self.search, name)
        left = Placing(self._placing_all.staying(name), self.expected_cost_if_left(name))
        return [left, *best_placings(self._placing_all, name)]

    def instruction(self, move: Move) -> Instruction:
        """Any move in words, with the times and the losers of making it alone."""
        return instructions_for(self._search_for([move.case]), (move,))[0]

    def decision(self, moves: Iterable[Move]) -> Reschedule | None:
        """The event that puts some moves in force now; None if there are none, or a pin forbids."""
        wanted = set(moves)
        advised = [move for move in self.moves if move in wanted]
        ordered = [*advised, *sorted(wanted.difference(advised), key=lambda move: move.case)]
        planner = self._search_for(move.case for move in ordered).planner
        return planner.decision(ordered) if ordered else None

    @cached_property
    def event(self) -> Reschedule | None:
        """The decision that follows every instruction, or None if there is none."""
        return self.decision(self.moves)
