"""A row's moments as minutes of its day."""

import datetime as dt
from typing import NamedTuple

from ortui._domain.model.clock import DAY, WallClock
from ortui._importing.exported_table import utc_offset
from ortui._importing.rows.parsed_log import Moment, Values

_LONGEST_OVERNIGHT = 16 * 60
"""An end before its start means the next morning, unless the case would last longer than this."""


class UnusableError(Exception):
    """Why a row is left out."""


class Times(NamedTuple):
    planned: int | None
    booked: int | None
    start: int | None
    actual: int | None


class DayTimes:
    def __init__(self, date: dt.date, *, exact: bool) -> None:
        self.date, self.clock, self._exact = date, WallClock(date), exact
        self._steady = self.clock.steady

    def minute(self, moment: Moment | None, after: int | None = None, slack: int = 0) -> int | None:
        """A time without a date that falls over `slack` before `after` is on the next day."""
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
        """In the hour that the clock shows twice, the offset decides, or else what came before."""
        if self._steady or not 0 <= wall <= 2 * DAY:
            return wall
        readings = self.clock.readings(wall) or [self.clock.from_wall(wall)]
        zoned = (
            m for m in readings if zone and _digits(utc_offset(self.clock, m)) == _digits(zone)
        )
        following = (m for m in readings if after is not None and m >= after)
        return next(zoned, next(following, readings[0]))

    def span(self, begin: int | None, end: Moment | None, what: str) -> int | None:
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


def _digits(zone: str) -> str:
    return zone.replace(":", "").ljust(5, "0")


def date_of(row: Values) -> dt.date | None:
    for name in ("date", "planned", "actual_start", "arrived"):
        if (moment := row.get(name)) and moment.date:
            date: dt.date = moment.date
            return date
    return None
