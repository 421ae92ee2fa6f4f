"""Times are whole minutes elapsed since the day's midnight; only display follows the wall."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import cached_property

from ortui._domain.errors import InputError

DAY = 24 * 60
LAST_MINUTE = 2 * DAY

_WRITTEN = re.compile(r"(\d{1,3}):([0-5]\d)(?::00)?", re.ASCII)
_TYPED = re.compile(r"(\d{1,2}?)(?:[:.]?([0-5]\d))?", re.ASCII)


def hhmm(minute: int) -> str:
    return f"{'-' * (minute < 0)}{abs(minute) // 60:02}:{abs(minute) % 60:02}"


def parse_time(text: str) -> int:
    """A time as files write it."""
    return _minutes(_WRITTEN, text, 'Write it as "HH:MM", such as "08:30".')


def parse_typed(text: str) -> int:
    """A time as people type it: 9, 930, 9:30 or 9.30."""
    return _minutes(_TYPED, text, "Type it as 930, 9:30 or 9.30.")


def _minutes(pattern: re.Pattern[str], text: str, fix: str) -> int:
    found = pattern.fullmatch(text.strip())
    if not found:
        raise InputError(f"'{text[:40]}' is not a time. {fix}")
    minute = int(found[1]) * 60 + int(found[2] or 0)
    if minute > LAST_MINUTE:
        raise InputError(f"'{text}' is past the limit of {hhmm(LAST_MINUTE)}. {fix}")
    return minute


def round_up(minute: int, step: int) -> int:
    return -(-minute // step) * step


@dataclass(frozen=True)
class WallClock:
    """Converts between one day's elapsed minutes and the local wall clock."""

    date: dt.date

    @cached_property
    def _midnight(self) -> float:
        return dt.datetime.combine(self.date, dt.time()).timestamp()

    def elapsed(self, timestamp: float) -> int:
        return int((timestamp - self._midnight) // 60)

    def wall(self, minute: int) -> dt.datetime:
        return dt.datetime.fromtimestamp(self._midnight + minute * 60)

    def show(self, minute: int) -> str:
        return f"{self.wall(minute):%H:%M}"

    def typed(self, text: str, near: int, *, past: bool = False) -> int:
        """The elapsed minute nearest `near` at which the wall shows the typed time.

        With `past`, a reading over an hour ahead loses to any earlier one.
        """
        typed = parse_typed(text)
        if typed >= DAY:
            return typed
        dates = (self.date, self.date + dt.timedelta(days=1))
        times = [dt.time(*divmod(typed, 60), fold=fold) for fold in (0, 1)]
        readings = {
            self.elapsed(dt.datetime.combine(date, time).timestamp())
            for date in dates
            for time in times
        }
        shown = [m for m in readings if self.show(m) == hhmm(typed) and m <= LAST_MINUTE]
        return min(shown, key=lambda m: (past and m > near + 60, abs(m - near), m))
