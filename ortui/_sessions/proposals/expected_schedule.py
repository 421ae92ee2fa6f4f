"""A stored day's schedule at its expected times, for the commands."""

from ortui._advice.forecast.past_days import PastDays, learn_from_days
from ortui._domain.schedule.view import View
from ortui._reports.drawn_schedule import DrawnSchedule, as_expected
from ortui._scoring.score import score
from ortui._sessions.day_sources import DaySource


def past_days_for(source: DaySource, view: View) -> PastDays:
    """Learn from the same earlier days as the advice. Only a view at a time of day needs them."""
    return learn_from_days(source.earlier(view.day.date)()) if view.timed else PastDays()


def expected_schedule(source: DaySource, view: View) -> DrawnSchedule:
    """Score a view of this source's day, with the times that the board would show for it."""
    return as_expected(score(view), past_days_for(source, view))
