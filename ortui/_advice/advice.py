"""The recommendation for a view: a short list of instructions, which stand until there is news."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ortui._advice.explain.instructions import Instruction, Kind, describe
from ortui._advice.explain.reasons import differences
from ortui._advice.forecast.forecast import Forecast, RoomEndForecast
from ortui._advice.forecast.past_days import PastDays
from ortui._advice.plans import Move, Plan, Planner
from ortui._advice.search.candidate_moves import LOOK_EVERY, RoomMoveScope
from ortui._advice.search.move_search import AdviceHistory, MoveSearch
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.clock import round_up
from ortui._domain.schedule.start_rule import urgency
from ortui._domain.schedule.view import View, view_of

MOST_LOOKS = 3
"""In a long lull, only this many of the latest looks at the day are gone through."""


@dataclass(frozen=True)
class Context:
    """What advice takes into account besides the view."""

    experience: Callable[[], PastDays] = PastDays
    """Called where the work is done, since it may read many files."""
    memory: AdviceHistory = field(default_factory=AdviceHistory)
    scope: RoomMoveScope = field(default_factory=RoomMoveScope)
    seed: int = 0


def looks(view: View) -> list[int]:
    """When the day has been looked at: at its latest news, and every LOOK_EVERY minutes since."""
    times = (
        time
        for case in view.day.cases
        for time in (case.arrived, case.actual_start, case.actual_end, case.cancelled, case.closing)
    )
    news = max((time for time in times if time is not None and time <= view.now), default=0)
    since = range(round_up(news + 1, LOOK_EVERY), view.now + 1, LOOK_EVERY)
    return [news, *since][-MOST_LOOKS:]


def advise(view: View, context: Context, at: Sequence[int] = ()) -> "Advice":
    """It is worked out as of the latest look, not of this minute, so the clock cannot sway it.

    Each look keeps what the one before it advised, unless that has come to do harm.
    """
    review = None
    for minute in at or looks(view):
        then = view if minute == view.now else view_of(view.day, minute)
        forecast = Forecast(then, context.experience(), context.seed)
        review = MoveSearch(forecast, context.memory, context.scope, review)
    assert review
    return Advice(view, review)


class Advice:
    def __init__(self, view: View, review: MoveSearch) -> None:
        self.view, self.review, self.forecast = view, review, review.forecast
        self._planner = Planner(view)
        """Notice counts from now, however long ago the look was."""

    @cached_property
    def instructions(self) -> tuple[Instruction, ...]:
        """The most urgent first."""
        review, slots = self.review, self.view.slots
        moves = filter(self._planner.changes_anything, review.moves)
        found = self._in_words(review.plan, [m for m in moves if self._planner.plan([m])])
        return tuple(sorted(found, key=lambda i: (i.stays, urgency(slots[i.case]), i.start)))

    def rooms(self) -> dict[str, RoomEndForecast]:
        """As of the look, but with no end put before now."""
        now = self.view.now
        return {
            room: RoomEndForecast(
                max(o.soonest, now), max(o.likely, now), max(o.latest, now), o.overtime
            )
            for room, o in self.forecast.rooms().items()
        }

    def instruction(self, move: Move) -> Instruction:
        """Any move in words, given that the rest of the advice is followed."""
        if advised := [each for each in self.instructions if each.move == move]:
            return advised[0]
        (found,) = self._in_words(self.review.plan_with(move), [move], advised=False)
        return found

    def _in_words(
        self, followed: Plan, moves: Sequence[Move], *, advised: bool = True
    ) -> list[Instruction]:
        """A move that is not advised gets no reason in its favour, only its start."""
        if not moves:
            return []
        review, found = self.review, []
        without = {move.case: review.plan_of(review.without(move.case)) for move in moves}
        by_case = differences(self.forecast, followed, without, self.view.now)
        for move in moves:
            difference, home = by_case[move.case], self.view.slots[move.case].case.room
            kind, words = describe(review.planner, move, without[move.case])
            stays = kind is Kind.PLACE and _order(without[move.case]) == _order(followed)
            coming = next((m.case for m in review.moves if m.room == home != move.room), None)
            if stays or not advised:
                why = difference.just_start()
            elif kind is Kind.EARLY:
                why = difference.head_start()
            else:
                why = difference.reason(with_start=kind is Kind.PLACE, makes_way_for=coming)
            found.append(
                Instruction(move, kind, words, why, difference.gain, stays, difference.start)
            )
        return found

    def decision(self, moves: Iterable[Move]) -> Reschedule | None:
        """The event that puts some moves in force now; None if there are none, or a pin forbids."""
        wanted = set(moves)
        advised = [move for move in self.review.moves if move in wanted]
        ordered = [*advised, *sorted(wanted.difference(advised), key=lambda move: move.case)]
        return self._planner.decision(ordered) if ordered else None

    @cached_property
    def event(self) -> Reschedule | None:
        """Following every instruction."""
        return self.decision(instruction.move for instruction in self.instructions)


def _order(plan: Plan) -> list[list[str]]:
    return [[entry.case for entry in queue] for queue in plan.values()]
