"""HL7 times as timestamps: which zone they are in, and whether the sender's clock is believed."""

import datetime as dt
import re

from ortui._domain.model.field_selectors import Place
from ortui._domain.upstream.feed_notices import Notice, NoticeKind
from ortui._feed.hl7.faults import MessageError
from ortui._storage.toml_values import YEARS

CLOCK_SLACK = 5 * 60
"""Seconds by which a sender's clock may run ahead of ours."""
LONG_AFTER = 31 * 86400
"""A message that is stamped this many seconds after its case's start is not believed."""
_DAY = 86400
_TIME = re.compile(
    r"(\d{8})(?:(\d\d)(?:(\d\d)(\d\d(?:\.\d{1,6})?)?)?)?(Z|[+-]\d\d:?\d\d)?", re.ASCII
)


def is_time(text: str) -> bool:
    """Whether the text is shaped like a date with a time of day."""
    return bool((parts := _TIME.fullmatch(text)) and parts[2])


def _parsed(text: str, place: Place, *, date_will_do: bool = False) -> dt.datetime:
    parts = _TIME.fullmatch(text)
    try:
        if not parts or not (parts[2] or date_will_do):
            raise ValueError
        date, hour, minute, seconds, offset = parts.groups("")
        moment = dt.datetime.fromisoformat(f"{date}T{hour:0>2}{minute:0>2}{seconds}{offset}")
        if moment.year not in YEARS:
            raise ValueError
    except ValueError:
        raise MessageError(place, "not a time like 202603020830.") from None
    return moment


class MessageClock:
    """Reads one message's times. `zone` is the site's, or None for this machine's own.

    A time with no offset is in that zone, unless MSH-7 has an offset that the zone did not have
    at that moment: then it takes MSH-7's. A message with no MSH-7 counts as sent `now`.
    """

    def __init__(self, header_time: str, zone: dt.tzinfo | None, now: float) -> None:
        self._site_zone = self._zone = zone
        self._now = self.sent = now
        self.notices: set[Notice] = set()
        self.in_repeated_hour = False
        """MSH-7 is a wall time that came twice, as the clocks went back."""
        if header_time:
            moment = _parsed(header_time, Place("MSH", 7), date_will_do=True)
            if self._disagrees(moment):
                self._zone = moment.tzinfo
            readings = self._readings(moment)
            self.sent, self.in_repeated_hour = _likeliest(readings, now), len(readings) > 1

    def timestamp(self, text: str, place: Place) -> float:
        """A time that is planned. In the repeated hour, it is the first."""
        return self.readings(text, place)[0]

    def readings(self, text: str, place: Place) -> list[float]:
        """Each moment that the text can mean: two in the repeated hour, and otherwise one."""
        moment = _parsed(text, place)
        self._disagrees(moment)
        return self._readings(moment)

    def just_happened(self, readings: list[float]) -> float:
        """The reading of an event that this message reports."""
        return _likeliest(readings, self.sent)

    def _readings(self, moment: dt.datetime) -> list[float]:
        if moment.tzinfo:
            return [moment.timestamp()]
        first, second = (moment.replace(tzinfo=self._zone, fold=f).timestamp() for f in (0, 1))
        return [first, second] if second > first else [first]

    def _disagrees(self, moment: dt.datetime) -> bool:
        """Whether it has an offset that the site's zone did not. That is also noted."""
        if not moment.tzinfo:
            return False
        local = moment.astimezone(self._site_zone)
        if local.utcoffset() == moment.utcoffset():
            return False
        zone = self._site_zone or "this machine"
        subject = f"they say {moment:%z} where {zone} has {local:%z}"
        self.notices.add(Notice(NoticeKind.OTHER_ZONE, subject))
        return True

    def believed_time(self, planned: float | None) -> float:
        """When the message was most likely made: MSH-7, unless that cannot be, which is noted."""
        sent, now, start = self.sent, self._now, planned or self._now
        is_ahead = sent > now + CLOCK_SLACK
        if not is_ahead and (sent == now or sent <= start + LONG_AFTER):
            return sent
        self.notices.add(Notice(NoticeKind.BAD_CLOCK))
        if sent > start + _DAY:
            return min(now, start)
        # A stamp that is days ahead and yet fits its case is from a rehearsal of those days.
        return now if sent <= now + _DAY else sent


def _likeliest(readings: list[float], now: float) -> float:
    """The second of two readings if it has only just passed, and otherwise the first."""
    first, last = readings[0], readings[-1]
    return last if -CLOCK_SLACK <= now - last < last - first - CLOCK_SLACK else first
