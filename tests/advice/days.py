import datetime as dt
import random
from dataclasses import replace

from ortui._advice.forecast.expected_times import expected_times
from ortui._advice.forecast.past_days import PastDays, basis_of
from ortui._domain.model.day import Case
from ortui._domain.model.delay_model import PERCENTS, Percentiles
from tests.builders import DATE, day


def grouped(day):
    """The day with electives free to move between all its rooms."""
    return replace(day, rooms=tuple(replace(room, group="all") for room in day.rooms))


def times(view):
    """Its expected times, with no earlier days to learn from."""
    return expected_times(view, basis_of(view, PastDays()))


def always(minutes):
    """A distribution of delays with no spread."""
    return Percentiles(100, (minutes,) * len(PERCENTS))


def day_with_gaps(number, gap=25, slow_room=None, booked_apart=60, go_early=False):
    """A finished synthetic day of three rooms, whose first cases start about 12 minutes late."""
    draw, cases = random.Random(number), []
    for room in "ABC":
        ready = 480 + round(12 * draw.lognormvariate(0, 0.5))
        for place in range(4):
            planned = 480 + place * booked_apart
            start = ready if go_early else max(ready, planned)
            end = start + round(60 * draw.lognormvariate(0, 0.2))
            cases.append(
                Case(f"{room}{place}", room, 60, planned, actual_start=start, actual_end=end)
            )
            ready = end + round(
                gap * (2 if room == slow_room else 1) * draw.lognormvariate(0, 0.35)
            )
    return replace(day(*cases), date=DATE + dt.timedelta(days=number))
