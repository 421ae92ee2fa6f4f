"""The booked and actual minutes in a log, for learning durations."""

import datetime as dt
from functools import cache, partial

from ortui._domain.model.clock import DAY
from ortui._domain.model.duration_model import Observation
from ortui._importing.days.row_times import DayTimes, UnusableError, date_of
from ortui._importing.days.row_to_case import ENOUGH_TO_BE_COPIES
from ortui._importing.problems import Problem, ProblemError
from ortui._importing.rows.parsed_log import ParsedLog

_ANY_DATE = dt.date(2001, 1, 1)


def observations(log: ParsedLog) -> list[Observation]:
    """The rows with both a booked and an actual duration. The rest are listed as left out."""
    times_on, today = (
        cache(partial(DayTimes, zone=log.mapping.zone, exact=log.exact)),
        log.mapping.today,
    )
    usable = []
    for line, row in log.rows():
        date = date_of(row) or _ANY_DATE
        try:
            _, booked, start, actual = times_on(date).of(row)
        except UnusableError:
            booked = start = actual = None
        if "expected" in (row.get("filled") or ()):
            booked = None
        cancelled = row.get("status") == "cancelled" and (start is None or log.by_row)
        if cancelled or (log.by_row and (date > today or row.get("status") == "booked")):
            actual = None
        if booked and actual and max(booked, actual) <= 2 * DAY:
            urgent = row.get("urgency") == "emergency"
            usable.append(
                Observation(booked, actual, row.get("procedure"), row.get("surgeon"), urgent)
            )
        else:
            log.left_out.append((line, "it lacks a booked or an actual duration"))
    if len(usable) >= ENOUGH_TO_BE_COPIES and all(each.booked == each.actual for each in usable):
        raise ProblemError(
            Problem(
                "every booking equals its actual duration, so one was copied from the other.",
                "Name the real bookings with --map expected=COLUMN.",
                ("expected",),
            ),
            log.path,
        )
    return usable
