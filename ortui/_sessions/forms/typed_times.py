"""Which day a typed time is on: the day's own, or the night that follows it."""

import re
from dataclasses import dataclass

from ortui._domain.errors import InputError
from ortui._domain.events.open_work import STILL_DUE, is_pressing
from ortui._domain.model.clock import DAY, LAST_MINUTE, WITH_OFFSET, hhmm, parse_typed
from ortui._domain.model.day import Case, Day

HOUR = 60
_DAWN = 6 * HOUR
"""Before this, a time may well belong to the night after a day."""
_WITH_DAY = re.compile(r"(.+?)\s*\+\s*([01])(?:\s*d(?:ay)?)?", re.IGNORECASE)
_EXACT = re.compile(r"=(-?)(\d{1,6}):([0-5]\d)", re.ASCII)


def parse_exact(text: str) -> int | None:
    """The minute of an elapsed time, such as "=24:30"; None for any other text."""
    if not (match := _EXACT.fullmatch(text)):
        return None
    minute = int(match[2]) * 60 + int(match[3])
    return -minute if match[1] else minute


@dataclass(frozen=True)
class TypedTimes:
    day: Day
    now: int
    today: bool
    """False if the wall clock is outside this day's 48 hours."""
    own_midnight: int = 0
    """When the day of the case in question began: negative for one from an earlier day."""
    earliest: int = 0
    """The first elapsed time that may be typed."""

    def nearest(self, text: str, near: int) -> int:
        """The minute nearest `near` at which the wall shows this time."""
        return _nearest(self._readings(text, near), near)

    def planned(self, text: str, case: Case | None = None) -> int:
        """The minute that a planned time means. From late morning on, 02:00 is the coming night."""
        near = DAY // 2 + 2 * HOUR
        if self.today and self.now <= self._night_ends:
            near = self.now + 3 * HOUR
        if case:
            near = max(near, case.reference + 3 * HOUR)
        readings = self._readings(text, near)
        minute = _nearest(readings, near)
        if not self._on_both_days(readings) or self.day.clock.to_wall(minute) < DAY + _DAWN:
            return minute
        if max(self.now if self.today else 0, case.reference if case else 0) >= DAY:
            raise self._unclear(text)
        return readings[0]

    def happened(self, text: str, case: Case | None = None) -> int:
        """The minute that a past time means: near the case's own times, or near now at night."""
        if case and self.own_midnight < 0 and not text.startswith("="):
            return self._since_its_day(text, case)
        if not case:
            near = DAY // 2
        elif case.actual_start is None:
            near = case.reference + 6 * HOUR  # a case is far more often late than early
        else:
            near = case.actual_start + case.expected
        readings = self._readings(text, self.now if self.today else near)
        self._refuse_if_repeated(text, readings, case, near)
        if not self.today:
            return _nearest(readings, near)
        readings = [m for m in readings if m <= self.now + HOUR] or readings[:1]
        just_now = _nearest(readings, self.now)
        if not self._on_both_days(readings):
            return just_now
        by_case = _nearest(readings, near)
        tonight = self.now - 6 * HOUR <= just_now <= self._night_ends
        if not tonight:
            return by_case
        too_soon = readings[0] < (case.reference - 2 * HOUR if case else _DAWN)
        if too_soon or self._on_both_days([readings[0], by_case]):
            return just_now
        raise self._unclear(text)

    def _refuse_if_repeated(
        self, text: str, readings: list[int], case: Case | None, near: int
    ) -> None:
        """As the clocks go back, a time is asked about unless only one of its two can be meant."""
        meant = _nearest(readings, self.now if self.today else near)
        twins = [minute for minute in readings if abs(minute - meant) <= 2 * HOUR]
        began = case.actual_start if case else None
        possible = [m for m in twins if m >= (began or 0) and (m <= self.now or not self.today)]
        is_just_now = self.today and abs(self.now - meant) <= HOUR // 2
        if len(possible) > 1 and not is_just_now:
            first, second = (f"{text}{self.day.clock.utc_offset(minute)}" for minute in possible)
            raise InputError(
                f"{text} comes twice that night, as the clocks go back. "
                f"Type {first} for the first or {second} for the second."
            )

    def _since_its_day(self, text: str, case: Case) -> int:
        """For a case of an earlier day: on this one if that can be, or else on its own.

        "+1" may count from either.
        """
        clock = self.day.clock
        dated, own_day = _WITH_DAY.fullmatch(text), clock.to_wall(self.own_midnight) // DAY
        if WITH_OFFSET.fullmatch(text):
            return self._readings(text, 0)[0]
        wall = parse_typed(dated[1] if dated else text)
        if dated:
            days_on = int(dated[2])
            days = {days_on, own_day + days_on}
        else:
            days = {0, -1, own_day, own_day + 1}
        readings = sorted(minute for day in days for minute in clock.readings(wall + day * DAY))
        if not readings or not (dated or clock.readings(wall)):
            raise InputError(f"there is no {hhmm(wall)} that night: the clocks go forward.")
        since = case.arrived if case.actual_start is None else case.actual_start
        readings = [m for m in readings if since is None or m >= since] or readings[-1:]
        if self.today:
            readings = [minute for minute in readings if minute <= self.now + HOUR] or readings[:1]
        if case.actual_start is not None:
            return _nearest(readings, case.actual_start + (case.estimate or case.expected))
        is_recent = readings[-1] >= min(self.now - STILL_DUE, 0)
        if is_recent or is_pressing(case):
            return readings[-1]
        return _nearest(readings, case.not_before + 6 * HOUR)

    @property
    def _night_ends(self) -> int:
        """At dawn, or later while cases still come and go."""
        times = (t for c in self.day.cases for t in (c.arrived, c.actual_start, c.actual_end))
        return max([DAY + _DAWN, *(time + 2 * HOUR for time in times if time is not None)])

    def _on_both_days(self, readings: list[int]) -> bool:
        """Two readings only an hour apart are the night on which the clocks go back."""
        return readings[-1] - readings[0] > DAY // 2

    def _readings(self, text: str, near: int) -> list[int]:
        """Each minute that it may mean. "0:30+1" names its day, and "=24:30" is an elapsed time."""
        if (minute := parse_exact(text)) is not None and self.earliest <= minute < 0:
            return [minute]
        if text.startswith("="):
            return [parse_typed(text[1:])]
        if zoned := WITH_OFFSET.fullmatch(text):
            return self.day.clock.with_offset(self._readings(zoned[1], near), zoned[2])
        dated = _WITH_DAY.fullmatch(text)
        wall = parse_typed(dated[1] if dated else text)
        walls = [wall + DAY * int(dated[2])] if dated else [wall, wall + DAY]
        walls = [each for each in walls if each <= LAST_MINUTE]
        if not walls:
            raise InputError(f"'{text}' is past the limit of {hhmm(LAST_MINUTE)}.")
        if not self.day.clock.readings(_nearest(walls, near)):
            raise InputError(f"there is no {hhmm(wall)} that night: the clocks go forward.")
        return [minute for each in walls for minute in self.day.clock.readings(each)]

    def _unclear(self, text: str) -> InputError:
        date = self.day.date
        return InputError(
            f"is {text} on {date.day} {date:%B}, or the day after? "
            f"Type {text}+0 for the first or {text}+1 for the second."
        )


def _nearest(minutes: list[int], near: int) -> int:
    return min(minutes, key=lambda minute: abs(minute - near))
