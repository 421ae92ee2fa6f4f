from dataclasses import replace

from ortui._advice.forecast.expected_times import expected_times
from ortui._advice.forecast.past_days import PastDays, basis_of


def grouped(day):
    """The day with electives free to move between all its rooms."""
    return replace(day, rooms=tuple(replace(room, group="all") for room in day.rooms))


def times(view):
    """Its expected times, with no earlier days to learn from."""
    return expected_times(view, basis_of(view, PastDays()))
