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
USUAL_EMERGENCIES = 8.0
"""In ten rooms, where no earlier day says."""
LEVELS = {"quiet": 3.0, "normal": 1.0, "keen": 0.4}


def price_of_a_call(forecast: Forecast, scope: RoomMoveScope) -> float:
    """The points that an instruction must gain on this day, at the site's advice level."""
    day, past_days = forecast.view.day, forecast.futures.basis.past_days
    emergencies = USUAL_EMERGENCIES
    if past_days.days:
        emergencies = len(past_days.emergencies) / past_days.days * 10 / max(len(day.rooms), 1)
    electives = (case for case in day.cases if not case.emergency)
    may_move = scope.electives and any(len(day.allowed_rooms(case)) > 1 for case in electives)
    price = ELECTIVES_MOVE if may_move else ELECTIVES_STAY
    points = max(price.base + price.per_emergency * min(emergencies, 20), LEAST)
    # A larger day has more calls to choose from, and fewer futures to judge them by.
    points *= math.sqrt(forecast.size)
    return points * LEVELS[day.site.advice.level] * forecast.point_value
