"""Converting a row's dates and times to minutes from the start of its day."""

import datetime as dt
from typing import NamedTuple

from ortui._domain.model.clock import DAY, WallClock
from ortui._importing.rows.parsed_log import Moment, Values
from ortui._importing.rows.time_zones import STARTS, offset_minutes

_LONGEST_OVERNIGHT = 16 * 60
"""An end before its start means the next morning, unless the case would last longer than this."""


class UnusableError(Exception):
    """The row must be left out. The message says why."""


class Times(NamedTuple):
    """A row's planned and actual start, and its booked and actual duration, in minutes."""

    planned: int | None
    booked: int | None
    start: int | None
    actual: int | None


class DayTimes:
    """Converts times to minutes of one date, allowing for midnight and for clock changes."""

    def __init__(self, date: dt.date, zone: dt.tzinfo | None, *, exact: bool) -> None:
        self.date, self.clock, self._exact = date, WallClock(date, zone), exact
        self._steady = self.clock.steady

    def minute(self, moment: Moment | None, after: int | None = None, slack: int = 0) -> int | None:
        """The moment's minute. Undated and over `slack` before `after`, it is the next day's."""
        if moment is None or moment.minute is None:
            return None
        wall = moment.minute
        if moment.date and moment.date != self.date:
            wall += (moment.date - self.date).days * DAY
        minute = self._elapsed(wall, moment.zone, after)
        if after is None or minute >= after - slack or moment.date or self._exact:
            return minute
        return self._elapsed(wall + DAY, moment.zone, after)

    def _elapsed(self, wall: int, zone: str | None, after: int | None) -> int:
        """Convert a wall-clock minute. In a repeated hour, `zone` or else `after` decides."""
        if self._steady or not 0 <= wall <= 2 * DAY:
            return wall
        readings = self.clock.readings(wall) or [self.clock.from_wall(wall)]
        offset = offset_minutes(zone)
        zoned = (m for m in readings if offset_minutes(self.clock.utc_offset(m)) == offset)
        following = (m for m in readings if after is not None and m >= after)
        return next(zoned, next(following, readings[0]))

    def span(self, begin: int | None, end: Moment | None, what: str) -> int | None:
        """Minutes from `begin` to `end`, or None. Raise UnusableError if the end comes first."""
        finish = self.minute(end, begin)
        if begin is None or finish is None or end is None:
            return None
        if finish < begin and end.date:  # exports often stamp both times with the list's date
            finish += DAY
        if finish < begin or (finish - begin > _LONGEST_OVERNIGHT and finish != self.minute(end)):
            raise UnusableError(f"its {what} end is before its start")
        return finish - begin

    def of(self, row: Values) -> Times:
        planned = self.minute(row.get("planned"))
        start = self.minute(row.get("actual_start"), planned, slack=12 * 60)
        booked = row.get("expected") or self.span(planned, row.get("planned_end"), "planned")
        actual = self.span(start, row.get("actual_end"), "actual")
        return Times(
            planned, booked or None, start, row.get("actual") if actual is None else actual
        )


def date_of(row: Values) -> dt.date | None:
    """The row's date: from its date column, or else from its first dated start or arrival."""
    for name in ("date", *STARTS):
        if (moment := row.get(name)) and moment.date:
            date: dt.date = moment.date
            return date
    return None
