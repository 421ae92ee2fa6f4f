"""One day's forecasts, made as the board would have made them, each beside what happened."""

from collections.abc import Iterator
from typing import NamedTuple

from ortui._advice.forecast.expected_times import ExpectedTimes, TimeRange, expected_times
from ortui._advice.forecast.past_days import PastDays, basis_of
from ortui._domain.events.day_record import DayRecord
from ortui._domain.model.day import Case, Day
from ortui._domain.schedule.view import View

EVERY = 30
"""Minutes from one forecast of a day to the next."""
AHEAD = 150
"""A start is checked once it is planned within this many minutes: about when a ward prepares."""


class CheckedTime(NamedTuple):
    real: int
    expected: int
    range: TimeRange
    booked: int
    """With each case taking its booked time, and pushed along by what had already happened."""


class CheckedDay(NamedTuple):
    starts: list[CheckedTime]
    room_ends: list[CheckedTime]


def gives_away_its_outcome(case: Case) -> bool:
    """An import fills in a missing planned time or booking from what then happened."""
    return "planned" in case.filled or "expected" in case.filled


def check_times(record: DayRecord, past_days: PastDays) -> CheckedDay:
    """Forecast the day every half hour, from just before it opens until its last case ends."""
    truth = record.merged()
    last_end = max(case.actual_end or 0 for case in truth.cases)
    checked = CheckedDay([], [])
    for now in range(max(truth.opens - EVERY, 0), last_end, EVERY):
        view = record.view(now)
        times = expected_times(view, basis_of(view, past_days))
        for room in times.room_forecasts:
            unfinished = (slot.case for slot in view.by_room[room] if slot.case.actual_end is None)
            if not any(map(gives_away_its_outcome, unfinished)):
                checked.starts.extend(_starts(truth, view, times, room))
                checked.room_ends.extend(_room_end(truth, view, times, room))
    return checked


def _starts(truth: Day, booked: View, times: ExpectedTimes, room: str) -> Iterator[CheckedTime]:
    for slot in booked.queue(room):
        real = truth.case(slot.id).actual_start
        expected = times.start(slot.id)
        likely = times.start_range(slot.id)
        if real is None or expected is None or likely is None:
            continue
        if slot.case.reference <= booked.now + AHEAD:
            yield CheckedTime(real, expected, likely, slot.position)


def _room_end(truth: Day, booked: View, times: ExpectedTimes, room: str) -> Iterator[CheckedTime]:
    """The end of the cases that were then on the room's list, which is what the board shows."""
    listed = [slot for slot in booked.by_room[room] if slot.start is not None]
    today = (slot.id for slot in listed if slot.id not in booked.day.guests)
    outcomes = (truth.case(name) for name in today)
    real = max((case.actual_end or 0 for case in outcomes if case.room == room), default=0)
    expected = times.room_end(room)
    if real > booked.now and expected is not None:
        booked_end = max(slot.end for slot in listed)
        yield CheckedTime(real, expected, times.room_forecasts[room].range, booked_end)
