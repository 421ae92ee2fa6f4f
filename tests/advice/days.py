import datetime as dt
import random
from dataclasses import replace

from ortui._advice.forecast.expected_times import expected_times
from ortui._advice.forecast.past_days import PastDays, basis_of
from ortui._domain.model.block import Block
from ortui._domain.model.day import NO_ROOM, Case
from ortui._domain.model.delay_model import PERCENTS, Percentiles
from ortui._domain.schedule.view import view_of
from ortui._simulation.sample_days import sample_day
from tests.builders import DATE, day, random_day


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


def generated_view(seed):
    """Small awkward days, and lifelike ones; some with blocked, unplaced and sent-for cases."""
    draw = random.Random(seed)
    if seed % 2:
        made, now = grouped(random_day(seed, cases=14, rooms=4)), draw.randint(465, 600)
    else:
        made, now = grouped(sample_day(seed, room_count=5)), draw.randint(500, 840)

    def varied(each):
        if each.started_by(now) or (each.arrived or 0) > now or each.cancelled:
            return each
        waiting, luck = replace(each, actual_start=None, actual_end=None), draw.random()
        if each.emergency and luck < 0.3:
            return replace(waiting, room=NO_ROOM, pinned=False)
        if each.emergency and luck < 0.6:
            return replace(waiting, intended=now)
        if luck > 0.93:
            return replace(waiting, blocks=(Block(now - 5, "not fasted"),))
        return replace(waiting, sent_for=now - 5) if luck > 0.85 else waiting

    return view_of(replace(made, cases=tuple(map(varied, made.cases))), now)
