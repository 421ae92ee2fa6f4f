"""Parsing and showing times, which are whole minutes elapsed since the day's midnight."""

import datetime as dt
import re
import time
from dataclasses import dataclass
from functools import cached_property

from ortui._domain.errors import InputError

DAY = 24 * 60
LAST_MINUTE = 2 * DAY

WITH_OFFSET = re.compile(r"(.+?)\s*([+-]\d\d:\d\d)", re.ASCII)
"""Such as "2:40+02:00", which tells apart the two as the clocks go back."""
_WRITTEN = re.compile(r"(\d{1,3}):([0-5]\d)(?::00)?", re.ASCII)
_TYPED = re.compile(r"(\d{1,2}?)(?:[:.]?([0-5]\d))?", re.ASCII)


def hhmm(minute: int) -> str:
    sign = "-" if minute < 0 else ""
    return f"{sign}{abs(minute) // 60:02}:{abs(minute) % 60:02}"


def hhmm_or_none(minute: int | None) -> str | None:
    """For JSON, where a time that is not known is null."""
    return None if minute is None else hhmm(minute)


def start_json(minute: int | None) -> str | None:
    """Programs read a start as a time of this day, so one of an earlier day is given as 00:00."""
    return None if minute is None else hhmm(max(minute, 0))


def short_date(date: dt.date) -> str:
    """Such as "Mon 2 Mar"."""
    return f"{date:%a} {date.day} {date:%b}"


def within_48_hours(minute: int) -> int:
    """The nearest minute that a day can hold."""
    return min(max(minute, 0), LAST_MINUTE)


def parse_time(text: str) -> int:
    """A time as files write it."""
    return _minutes(_WRITTEN, text, 'Write it as "HH:MM", such as "08:30".')


def parse_typed(text: str) -> int:
    """A time as people type it: 9, 930, 9:30 or 9.30."""
    return _minutes(_TYPED, text, "Type it as 930, 9:30 or 9.30.")


def _minutes(pattern: re.Pattern[str], text: str, fix: str) -> int:
    match = pattern.fullmatch(text.strip())
    if not match:
        raise InputError(f"'{text[:40]}' is not a time. {fix}")
    minute = int(match[1]) * 60 + int(match[2] or 0)
    if minute > LAST_MINUTE:
        raise InputError(f"'{text}' is past the limit of {hhmm(LAST_MINUTE)}. {fix}")
    return minute


def round_up(minute: int, step: int) -> int:
    return -(-minute // step) * step


def wall_time(zone: dt.tzinfo | None, timestamp: float | None = None) -> dt.datetime:
    """Now, or `timestamp`, with its offset: in a site's zone, or for None in this machine's."""
    instant = time.time() if timestamp is None else timestamp
    return dt.datetime.fromtimestamp(instant, dt.UTC).astimezone(zone)


@dataclass(frozen=True)
class WallClock:
    """Converts between one day's elapsed minutes and the wall clock."""

    date: dt.date
    zone: dt.tzinfo | None = None
    """None is this machine's own zone."""

    @cached_property
    def _midnight(self) -> float:
        return dt.datetime.combine(self.date, dt.time(), self.zone).timestamp()

    @cached_property
    def steady(self) -> bool:
        """The clocks do not change within this day's 48 hours."""
        return self.from_wall(LAST_MINUTE - 1) == LAST_MINUTE - 1 and self.time_of_day(0) == "00:00"

    def elapsed(self, timestamp: float) -> int:
        return int((timestamp - self._midnight) // 60)

    def midnight_of(self, other: "WallClock") -> int:
        """The minute of this day at which another begins: negative if that is earlier."""
        return self.elapsed(other.timestamp(0))

    def timestamp(self, minute: int) -> float:
        return self._midnight + minute * 60

    def wall(self, minute: int) -> dt.datetime:
        return dt.datetime.fromtimestamp(self.timestamp(minute), self.zone).replace(tzinfo=None)

    def utc_offset(self, minute: int) -> str:
        """Such as "+01:00"."""
        return wall_time(self.zone, self.timestamp(minute)).isoformat()[-6:]

    def with_offset(self, minutes: list[int], offset: str) -> list[int]:
        """Those of `minutes` at which the clocks have this offset. There is at least one."""
        if found := [minute for minute in minutes if self.utc_offset(minute) == offset]:
            return found
        raise InputError(f"the clocks here are not at {offset} then. Leave that out.")

    def from_wall(self, minute: int) -> int:
        """The elapsed minute at which the wall shows this time; 26:00 is 02:00 the next day."""
        wall = dt.datetime.combine(self.date, dt.time(), self.zone) + dt.timedelta(minutes=minute)
        return min(self.elapsed(wall.timestamp()), LAST_MINUTE)

    def to_wall(self, minute: int) -> int:
        """What the wall shows at an elapsed minute, counting on past 24:00."""
        since = self.wall(minute) - dt.datetime.combine(self.date, dt.time())
        return since // dt.timedelta(minutes=1)

    def time_of_day(self, minute: int) -> str:
        """Without its day: only for a ruler, or beside the date."""
        return f"{self.wall(minute):%H:%M}"

    def show(self, minute: int) -> str:
        """Such as "08:30", or "01:25 +1 day" after midnight, or "Fri 21:30" on an earlier day."""
        days = self.to_wall(minute) // DAY
        if days < -6:
            return f"{short_date(self.wall(minute))} {self.time_of_day(minute)}"
        if days < 0:
            return f"{self.wall(minute):%a %H:%M}"
        if days == 0:
            return self.time_of_day(minute)
        return f"{self.time_of_day(minute)} +{days} {'day' if days == 1 else 'days'}"

    def readings(self, wall: int) -> list[int]:
        """Each elapsed minute at which the wall shows this time: 0 or 2 as the clocks change."""
        moment = dt.datetime.combine(self.date, dt.time(), self.zone) + dt.timedelta(minutes=wall)
        minutes = {self.elapsed(moment.replace(fold=fold).timestamp()) for fold in (0, 1)}
        return sorted(m for m in minutes if self.to_wall(m) == wall and m <= LAST_MINUTE)
