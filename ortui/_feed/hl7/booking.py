"""One case as all its messages together describe it, in whatever order they came."""

import datetime as dt
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ortui._domain.errors import InputError
from ortui._domain.model.clock import LAST_MINUTE, WallClock
from ortui._domain.model.day import CASE_TIMES, MILESTONES
from ortui._domain.model.site import Site
from ortui._domain.upstream.record_system import DETAILS

_COUNTER = re.compile(r"(.*?)(\d{1,18})", re.ASCII)
_CONSECUTIVE = 10_000
"""Control ids this close are taken to come from a counter, and not from a random draw."""
_SAME_VISIT = 6 * 3600
"""A booking that moves to within this many seconds of its own start is only being tidied."""
_LASTING = ("room", "expected", "procedure")


class Stamp(NamedTuple):
    """When a message was made."""

    sent: float
    control_id: str

    def overtaken_by(self, other: "Stamp") -> bool:
        """Within one instant a counter in the control ids decides, or else the later arrival."""
        if self.sent != other.sent:
            return self.sent < other.sent
        ours, theirs = _COUNTER.fullmatch(self.control_id), _COUNTER.fullmatch(other.control_id)
        if not (ours and theirs and ours[1] == theirs[1]):
            return False
        return 0 < int(theirs[2]) - int(ours[2]) < _CONSECUTIVE


NEVER = Stamp(0, "")


@dataclass
class Booking:
    values: dict[str, Any] = field(default_factory=dict)
    stamps: dict[str, Stamp] = field(default_factory=dict)
    """By key: the message that its value came from."""
    urgent_since: float | None = None
    has_had_a_class: bool = False
    """Until an urgency has set its deadline, one that the day already has is left alone."""
    placed: str | None = None
    """The date whose journal has it."""
    fresh: list[str] = field(default_factory=list)
    """The keys that messages have given since that journal last heard."""
    leaving: list[str] = field(default_factory=list)
    """The dates whose journals have yet to hear that it is gone."""

    def take(self, values: dict[str, Any], stamp: Stamp) -> None:
        """Each value is the one from the newest message that gave it."""

        def is_news(key: str) -> bool:
            return not stamp.overtaken_by(self.stamps.get(key, NEVER))

        if "planned" in values and is_news("planned") and self._is_rebooked(values["planned"]):
            values = self._begin_again() | values
        if values.get("urgency") not in (None, "elective"):
            self.urgent_since = min(self.urgent_since or stamp.sent, stamp.sent)
            self.has_had_a_class |= values["urgency"] != "emergency"
        for key in filter(is_news, list(values)):
            self.values[key], self.stamps[key] = values[key], stamp
            if key not in self.fresh:
                self.fresh.append(key)

    def _is_rebooked(self, planned: float) -> bool:
        old, start = self.values.get("planned"), self.values.get("actual_start")
        if old is None or _date(old) == _date(planned):
            return False
        return start is None or abs(planned - start) > _SAME_VISIT

    def _begin_again(self) -> dict[str, None]:
        """The values that do not follow a case to another date.

        One that had started is part of its old day's record, and stays there.
        """
        if self.values.get("actual_start") is not None:
            self.keep_only(*_LASTING)
            self.placed = None
        self.urgent_since = None
        times = (*CASE_TIMES.values(), "arrived", "ready", "deadline")
        return {key: None for key in times if key in self.values}

    def keep_only(self, *keys: str) -> None:
        self.values = {key: value for key, value in self.values.items() if key in keys}
        self.stamps = {key: stamp for key, stamp in self.stamps.items() if key in keys}

    @property
    def date(self) -> dt.date | None:
        """A case booked just after midnight and begun just before it is the earlier day's."""
        if (planned := self.values.get("planned")) is None:
            return None
        return _date(min(planned, self.values.get("actual_start") or planned))

    def minute(self, date: dt.date) -> int:
        """When its newest message was made, within that date's 48 hours."""
        return _within(WallClock(date).elapsed(max(self.stamps.values()).sent))

    def on(self, date: dt.date, site: Site) -> dict[str, Any]:
        """Its values as a case of that date has them."""
        clock, held = WallClock(date), self.values
        values = {key: held[key] for key in (*DETAILS, "cancel_reason") if key in held}
        values |= {key: bool(held[key]) for key in ("xray", "tissue", "complex") if key in held}
        for key in ("planned", "ready", "deadline", "cancelled", *CASE_TIMES.values()):
            if key in held:
                values[key] = None if held[key] is None else clock.elapsed(held[key])
        _check_times(values, clock)
        for key in ("ready", "deadline", "cancelled", *MILESTONES):
            if values.get(key) is not None:
                values[key] = _within(values[key])
        if "urgency" in held:
            values |= self._urgency(clock, site, values)
        return values

    def news_on(self, date: dt.date, site: Site) -> dict[str, Any]:
        """Only the fresh values, since a list may have changed the others meanwhile."""
        fresh = set(self.fresh)
        if not fresh.isdisjoint(("urgency", "planned", "arrived", "actual_start", "deadline")):
            fresh |= {"arrived", "deadline"}
        return {key: value for key, value in self.on(date, site).items() if key in fresh}

    def _urgency(self, clock: WallClock, site: Site, values: dict[str, Any]) -> dict[str, Any]:
        urgency, found = self.values["urgency"], dict[str, Any](arrived=None)
        if urgency not in (None, "elective"):
            found["arrived"] = self._arrival(clock, values)
        if self.has_had_a_class and values.get("deadline") is None:
            limit = vars(site.urgency).get(urgency)
            found["deadline"] = None if limit is None else _within(found["arrived"] + limit)
        return found

    def _arrival(self, clock: WallClock, values: dict[str, Any]) -> int:
        """An emergency arrives when the system first called it one, if that was on the day."""
        if (given := self.values.get("arrived")) is not None:
            return _within(clock.elapsed(given))
        heard = clock.elapsed(self.urgent_since or 0)
        times = (heard, values["planned"], values.get("actual_start"))
        return int(min(time for time in times if time is not None and time >= 0))


def _date(timestamp: float) -> dt.date:
    return dt.date.fromtimestamp(timestamp)


def _within(minute: int) -> int:
    return min(max(minute, 0), LAST_MINUTE)


def _check_times(values: dict[str, Any], clock: WallClock) -> None:
    start, end = values.get("actual_start"), values.get("actual_end")
    if not all(
        0 <= time <= LAST_MINUTE for time in (values["planned"], start, end) if time is not None
    ):
        raise InputError("OBX-5: the case's start or end is not within two days of its booking.")
    if start is not None and end is not None and end < start:
        # With no offset, a time in the hour that the clocks repeat was read as its first turn.
        values["actual_end"] = max([end, *clock.readings(clock.to_wall(end))])
        if values["actual_end"] < start:
            raise InputError("OBX-5: the case ends before it starts.")
