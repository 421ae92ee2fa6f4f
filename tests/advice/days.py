from dataclasses import replace

from ortui._advice.forecast.expected_times import expected_times
from ortui._advice.forecast.past_days import PastDays, basis_of
from ortui._domain.model.delay_model import PERCENTS, Percentiles


def grouped(day):
    """The day with electives free to move between all its rooms."""
    return replace(day, rooms=tuple(replace(room, group="all") for room in day.rooms))


def times(view):
    """Its expected times, with no earlier days to learn from."""
    return expected_times(view, basis_of(view, PastDays()))


def always(minutes):
    """A distribution of delays with no spread."""
    return Percentiles(100, (minutes,) * len(PERCENTS))
