"""What an instruction must gain to be worth its phone call."""

import math

from ortui._advice.forecast.comparison import EMERGENCY_MINUTE, WORTH_TELLING, Comparison
from ortui._advice.forecast.forecast import Forecast
from ortui._advice.search.history import AdviceHistory
from ortui._advice.search.moves import Move, MovePlanner

# In points at the default priorities. They keep ten rooms under eight calls a day on
# `benchmarks/hospitals.py`.
LEAST_PRICE = 0.1
PER_EMERGENCY = 0.006
"""For each that ten rooms get on a usual day: a busier coordinator has less time."""
WHERE_ELECTIVES_STAY = 0.4
"""A share of the price. Fewer and lesser moves then compete for the same attention."""
LEVELS = {"quiet": 3.0, "normal": 1.0, "keen": 0.4}

TIE = 0.02
"""A placing costs no call, but a room that is only this much better is not worth the change."""
SENT_BACK = 4
"""Sending a case back to a room that it has left costs as much as this many calls."""
MOVED_AGAIN = 4
"""Moving an elective costs this many more for each room that it has already left."""
PUT_BACK_HOUR = 0.5
"""Each loser needs a call too, and a harder one the more they lose. Without this, a patient or a
team that is already far behind could be put back hours more, since the penalties level off."""


class CallPrices:
    def __init__(
        self, planner: MovePlanner, forecast: Forecast, history: AdviceHistory, electives_move: bool
    ) -> None:
        self._planner = planner
        self._history = history
        self._tie = TIE * forecast.point_value

        day = planner.actual.day
        level = LEVELS[day.site.advice.level]
        self._put_back_minute = PUT_BACK_HOUR / 60 * level * forecast.point_value

        electives = (case for case in day.cases if not case.emergency)
        points = LEAST_PRICE + PER_EMERGENCY * forecast.usual_emergencies
        if not (electives_move and any(len(day.allowed_rooms(case)) > 1 for case in electives)):
            points *= WHERE_ELECTIVES_STAY
        # A larger day has more calls to choose from, and fewer futures to judge them by.
        points *= math.sqrt(forecast.size)
        self.usual = points * level * forecast.point_value

    def of_losers(self, change: Comparison) -> float:
        """A wait that lets an emergency go sooner is easily explained, so that is taken off."""
        lost = sum(max(loser.minutes - WORTH_TELLING, 0) for loser in change.losers)
        won = sum(-change.later_by(case.id) for case in change.sooner if case.emergency)
        return self._put_back_minute * max(lost - EMERGENCY_MINUTE * won, 0)

    def of(self, move: Move) -> float:
        case = self._planner.view.slots[move.case].case
        if move.case in self._history.dismissed:
            # Things have changed only if it now gains far more than what was turned down.
            turned_down = max(self._history.dismissed[move.case], 0)
            return (1 + SENT_BACK) * self.usual + 2 * turned_down
        if move.case in self._planner.to_place:
            stays = move.room == case.room and move.case not in self._planner.roomless
            return 0.0 if stays else self._tie
        left = self._history.rooms_left.get(move.case, frozenset())
        calls = 1
        if move.room != case.room and not case.emergency:
            calls += MOVED_AGAIN * len(left)
        if move.room in left - {case.room}:
            calls = max(calls, SENT_BACK)
        return calls * self.usual
