"""Plays plans in a view's futures: what each costs, its times, and whether it is safe."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ortui._advice.forecast.comparison import Comparison
from ortui._advice.forecast.expected_times import ExpectedTimes, expected_times_of, orders_of
from ortui._advice.forecast.forecast import Forecast, PlayedPlan
from ortui._advice.forecast.past_days import PastDays
from ortui._advice.search.call_price import CallPrices
from ortui._advice.search.closed_rooms import rooms_to_open
from ortui._advice.search.history import AdviceHistory
from ortui._advice.search.moves import Move, MovePlanner, Moves
from ortui._advice.search.provisional_rooms import with_provisional_rooms
from ortui._advice.search.safeguards import Breach, allowances_left, breaches, minutes_late
from ortui._advice.search.scope import RoomMoves
from ortui._advice.search.surgeons import vying_for_a_surgeon
from ortui._advice.search.timeline import Timeline
from ortui._domain.events.decisions import after
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.schedule.view import View

LEAST_GAIN = 0.05
"""A smaller one would be shown as 0.0."""


@dataclass(frozen=True)
class AdviceInputs:
    """What a search takes into account besides the view."""

    past_days: Callable[[], PastDays] = PastDays
    """A function, so that the earlier days' files are read in the thread that does the work."""
    history: AdviceHistory = field(default_factory=AdviceHistory)
    room_moves: RoomMoves = field(default_factory=RoomMoves)
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Plan:
    """Some moves, and the day that they lead to. Every search gives these."""

    moves: Moves
    event: Reschedule | None
    """The decision that puts it in force; None for the present plan."""
    times: ExpectedTimes
    played: PlayedPlan
    """Here a case that is left with no room has a provisional one, so that plans compare."""
    instructions_price: float
    losers_price: float
    steered_by: float
    """The expected cost that a search goes by: `cost`, unless it has futures of its own."""

    @property
    def calls(self) -> float:
        return self.instructions_price + self.losers_price

    @property
    def cost(self) -> float:
        return self.played.cost + self.calls

    def beats(self, other: "Plan") -> bool:
        """Deadlines first, then the expected cost that is shown."""
        return (self.minutes_late, self.cost + LEAST_GAIN) < (other.minutes_late, other.cost)

    def moves_beyond(self, shorter: "Plan") -> list[Move]:
        """Those about a case that the shorter plan leaves alone."""
        moved = {move.case for move in shorter.moves}
        return [move for move in self.moves if move.case not in moved]

    @cached_property
    def minutes_late(self) -> int:
        return minutes_late(self.times)

    @cached_property
    def vying(self) -> set[str]:
        return vying_for_a_surgeon(self.times)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline.of(self.played.sampled)


class Judge:
    """Each plan is judged on the very decision that the coordinator would apply, and only once."""

    def __init__(
        self,
        view: View,
        inputs: AdviceInputs,
        later: frozenset[str] = frozenset(),
        *,
        own_futures: bool = False,
    ) -> None:
        """`later` are unplaced cases to leave out.

        With `own_futures`, a search steers by other futures than those that are shown. The gain
        that is shown then owes nothing to luck in the search.
        """
        self.view = view
        self.inputs = inputs
        self.planner = MovePlanner(view, later)
        self.forecast = Forecast(self.planner.view, inputs.past_days())
        self.steering = self.forecast
        if seed := inputs.seed + own_futures:
            self.steering = Forecast(self.planner.view, inputs.past_days(), seed)
        self.prices = CallPrices(
            self.planner, self.forecast, inputs.history, inputs.room_moves.electives
        )
        self.rooms_to_open = {each.case: each for each in rooms_to_open(view)}
        self._plans: dict[Moves, Plan | None] = {}

    @property
    def present(self) -> Plan:
        plan = self.plan(())
        assert plan
        return plan

    def plan(self, moves: Moves) -> Plan | None:
        """None if the moves would shift a pinned case."""
        return next(iter(self.plans([moves])), None)

    def plans(self, trials: Sequence[Moves]) -> list[Plan]:
        """Without those that a pin forbids. Many at once take little longer than one."""
        wanted = dict.fromkeys(self.planner.in_final_order(moves) for moves in trials)
        needed = dict.fromkeys([*map(self._placings, wanted), *wanted])
        events: dict[Moves, Reschedule | None] = {}
        for moves in (moves for moves in needed if moves not in self._plans):
            event = self.planner.decision(moves) if moves else None
            if moves and event is None:
                self._plans[moves] = None
            else:
                events[moves] = event
        if events:
            self._play(events)
        return [plan for moves in wanted if (plan := self._plans[moves])]

    def _play(self, events: dict[Moves, Reschedule | None]) -> None:
        views = [after(self.view, event) if event else self.view for event in events.values()]
        shown = [orders_of(view) for view in views]
        costed = [orders_of(with_provisional_rooms(view, self.planner.later)) for view in views]
        played = self.forecast.played([*costed, *shown])
        steered = played if self.steering is self.forecast else self.steering.played(costed)

        for number, (moves, event) in enumerate(events.items()):
            times = expected_times_of(views[number], played[len(views) + number].sampled)
            price = sum(map(self.prices.of, moves))
            losers = self._losers_price(moves, times)
            steered_by = steered[number].cost + price + losers
            plan = Plan(moves, event, times, played[number], price, losers, steered_by)
            self._plans[moves] = plan

    def _placings(self, moves: Moves) -> Moves:
        placings = tuple(move for move in moves if move.case in self.planner.to_place)
        return self.planner.in_final_order(placings)

    def _losers_price(self, moves: Moves, times: ExpectedTimes) -> float:
        """A new case must go somewhere, so what its placing costs others is not counted."""
        placings = self._placings(moves)
        if len(placings) == len(moves):
            return 0.0
        placed = self._plans[placings] or self.present
        return self.prices.of_losers(Comparison(placed.times, times))

    @cached_property
    def _allowances_left(self) -> dict[str, int]:
        return allowances_left(self.present.times)

    def breaches(self, plan: Plan, built_on: Plan | None = None) -> list[Breach]:
        """The safeguards that a plan breaks, the gravest first.

        Its last step is checked too, so that an emergency's gain excuses no unrelated loss.
        """
        found = breaches(self.present.times, plan.times, self._allowances_left)
        if built_on and not found:
            return breaches(built_on.times, plan.times, self._allowances_left)
        return found
