"""What the search must know of moves on expected times: are they safe, and worth a call?"""

from collections.abc import Collection
from functools import cached_property

from ortui._advice.forecast.expected_times import ExpectedTimes, expected_times_in
from ortui._advice.forecast.futures import Futures
from ortui._advice.search.gains import WORTH_TELLING, GainKind, gains, worth_a_call
from ortui._advice.search.moves import Move, MovePlanner, Moves, excluding
from ortui._advice.search.safeguards import allowance, breaches, late_placing, minutes_late
from ortui._domain.events.decisions import after
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.schedule.slot import ready_time

JUST_PLACED = 30
"""An emergency counts as just placed for this long after it was ready."""
WORTH_PLACING_AGAIN = 20
"""It then changes rooms only to start now, for a deadline, or to save an emergency this much."""


class MoveChecks:
    """Each check is on the very decision that the coordinator would apply."""

    def __init__(self, planner: MovePlanner, futures: Futures, new: Collection[str]) -> None:
        """`new` are the cases that are yet to be placed."""
        self.planner = planner
        self.futures = futures
        self.new = new
        self.soonest: dict[str, int] = {}
        """By new emergency, as each is placed: the start that its allowance counts from."""
        self.late_once_placed = 0
        """A placing may exceed its allowance to bring the minutes past deadlines below this."""
        self._times: dict[Moves, ExpectedTimes] = {}
        self._by_decision: dict[object, ExpectedTimes] = {}

    @cached_property
    def expected(self) -> ExpectedTimes:
        return expected_times_in(self.futures, [self.planner.actual])[0]

    def times(self, moves: Moves) -> ExpectedTimes:
        """The expected times after these moves; those in force if a pin forbids them."""
        if moves not in self._times:
            event = self.planner.decision(moves) if moves else None
            self._times[moves] = self._times_after(event) if event else self.expected
        return self._times[moves]

    def _times_after(self, event: Reschedule) -> ExpectedTimes:
        """Different moves often make one decision."""
        key = frozenset(event.starts.items()), frozenset(event.rooms.items())
        if key not in self._by_decision:
            view = after(self.planner.actual, event)
            self._by_decision[key] = expected_times_in(self.futures, [view])[0]
        return self._by_decision[key]

    def minutes_late(self, moves: Moves) -> int:
        return minutes_late(self.times(self.planner.in_final_order(moves)))

    @cached_property
    def _allowances_left(self) -> dict[str, int]:
        """All that a placed emergency waits is taken off its allowance, so these never add up."""
        view, left = self.expected.view, {}
        for name, slot in view.slots.items():
            if slot.case.emergency and not slot.fixed and name not in self.new:
                waits = slot.position - ready_time(view.day, slot.case)
                left[name] = max(
                    allowance(slot.case, slot.position, view.site.safeguards) - waits, 0
                )
        return left

    def safe(self, moves: Moves) -> bool:
        """Whether the moves keep the safeguards: all together, each alone, and each added last."""
        moves = self.planner.in_final_order(moves)
        if not all(self.planner.plan(each) for each in (moves, *((move,) for move in moves))):
            return False
        if not self._safe_step((), moves):
            return False
        calls = [move for move in moves if move.case not in self.new]
        return all(self._safe_step((), (move,)) for move in moves) and all(
            self._safe_step(excluding(moves, move.case), moves) for move in calls
        )

    def _safe_step(self, done: Moves, moves: Moves) -> bool:
        then = self.times(moves)
        if breaches(self.times(done), then, self._allowances_left):
            return False
        if minutes_late(then) < self.late_once_placed:
            return True
        placed = (move.case for move in moves if move.case in self.soonest)
        return not any(late_placing(then.view.day.case(n), self.soonest[n], then) for n in placed)

    def worth_their_calls(self, moves: Moves) -> bool:
        """Whether each move adds a gain that can be told in minutes.

        A placing needs none, unless it puts its own case back.
        """
        moves = self.planner.in_final_order(moves)
        calls = (m for m in moves if m.case not in self.new or self._puts_back(m.case, moves))
        return all(self._worth_a_call(move, moves) for move in calls)

    def _puts_back(self, name: str, moves: Moves) -> bool:
        """By enough to tell, against both where it stands and its soonest start."""
        old, new = self.expected.start(name), self.times(moves).start(name)
        if old is None or new is None:
            return False
        return new - max(old, self.soonest.get(name, new)) >= WORTH_TELLING

    def _worth_a_call(self, move: Move, moves: Moves) -> bool:
        others, followed = excluding(moves, move.case), self.times(moves)
        if not worth_a_call(self.times(others), followed):
            return False
        if move.case in self.new:
            return True
        if self._unsettles_an_emergency(move, others, followed) or self._undoes(others, followed):
            return False
        if not self.planner.keeps_its_place(move, others):
            return True
        old, new = self.expected.start(move.case), followed.start(move.case)
        if old is None or new is None:
            return False
        if self.planner.holds(move):
            return new > old
        deadline = self.planner.view.slots[move.case].case.deadline
        return old - new >= (1 if deadline is not None and old > deadline else WORTH_TELLING)

    def _unsettles_an_emergency(self, move: Move, others: Moves, followed: ExpectedTimes) -> bool:
        """Whether it changes a room that has only just been given, and no emergency gains much."""
        view = self.planner.view
        case = view.slots[move.case].case
        if not case.emergency or move.room == case.room or move.case in self.planner.to_place:
            return False
        starts_now = followed.start(move.case) == view.now  # an empty room is no mere forecast
        if starts_now or view.now - ready_time(view.day, case) > JUST_PLACED:
            return False
        return not any(
            gain.kind is GainKind.DEADLINE
            or (
                gain.kind is GainKind.START
                and gain.minutes >= WORTH_PLACING_AGAIN
                and view.slots[gain.subject].case.emergency
            )
            for gain in gains(self.times(others), followed)
        )

    def _undoes(self, others: Moves, followed: ExpectedTimes) -> bool:
        """Whether all that a move gains is what the `others`, placings apart, would have cost."""
        placings = tuple(move for move in others if move.case in self.new)
        if placings == others:
            return False
        own = gains(self.times(others), followed)
        if any(gain.kind is GainKind.DEADLINE for gain in own):
            return False
        together = {gain.subject for gain in gains(self.times(placings), followed)}
        return together.isdisjoint(gain.subject for gain in own)
