"""What an instruction must gain to be worth its phone call."""

import math
from typing import NamedTuple

from ortui._advice.forecast.forecast import Forecast
from ortui._advice.search.candidate_moves import RoomMoveScope


class CallPrice(NamedTuple):
    """The parts of a call's price, in points at the default priorities."""

    base: float
    per_emergency: float
    """For each emergency that ten rooms get on a usual day: a busier coordinator has less time."""


# These prices keep ten rooms under eight calls a day on `benchmarks/hospitals.py`.
# Where electives can change rooms, more and better moves compete for the same attention.
ELECTIVES_STAY = CallPrice(base=0.01, per_emergency=0.019)
ELECTIVES_MOVE = CallPrice(base=0.11, per_emergency=0.031)
LEAST = 0.115
MOST_EMERGENCIES = 7.0
"""More raise the price no further: their placings, which are free, then do much of the work."""
LEVELS = {"quiet": 3.0, "normal": 1.0, "keen": 0.4}


def price_of_a_call(forecast: Forecast, scope: RoomMoveScope) -> float:
    """The points that an instruction must gain on this day, at the site's advice level."""
    day, emergencies = forecast.view.day, forecast.usual_emergencies
    electives = (case for case in day.cases if not case.emergency)
    may_move = scope.electives and any(len(day.allowed_rooms(case)) > 1 for case in electives)
    price = ELECTIVES_MOVE if may_move else ELECTIVES_STAY
    points = max(price.base + price.per_emergency * min(emergencies, MOST_EMERGENCIES), LEAST)
    # A larger day has more calls to choose from, and fewer futures to judge them by.
    points *= math.sqrt(forecast.size)
    return points * LEVELS[day.site.advice.level] * forecast.point_value
