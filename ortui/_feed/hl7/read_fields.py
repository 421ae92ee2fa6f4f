"""From an SIU message to what it says of its case, by the site's [feed] settings.

An error names the field and never quotes it: a misplaced value could be anything.
"""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ortui._domain.errors import InputError
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import CASE_TIMES
from ortui._domain.model.feed_settings import FeedSettings, Words
from ortui._domain.model.field_selectors import UNITS, Place, Selector, parse_selector
from ortui._feed.hl7.message import DELETE, Message, Segment
from ortui._storage import toml_values as v

BOOKED, MOVED, CHANGED, CANCELLED, ERROR, NO_SHOW = "S12", "S13", "S14", "S15", "S17", "S26"
_TRIGGERS = (BOOKED, MOVED, CHANGED, CANCELLED, ERROR, NO_SHOW)
_TIME = re.compile(r"(\d{8})(?:(\d{4})(\d\d(?:\.\d{1,6})?)?)?(Z|[+-]\d\d:?\d\d)?", re.ASCII)
_NUMBER = re.compile(r"\+?\d{1,9}(\.\d{0,9})?", re.ASCII)
_FLAGS = {
    **dict.fromkeys(("y", "yes", "1", "true"), True),
    **dict.fromkeys(("n", "no", "0", "false"), False),
}
_ALWAYS_KEPT = ("id", "room", "planned", "expected")
"""A case cannot do without these, so "" leaves them as they are."""


class News(NamedTuple):
    key: str
    trigger: str
    sent: float
    values: dict[str, Any]
    """Times are timestamps. None deletes a value, and one that is left out is unchanged."""


def is_ours(message: Message) -> bool:
    if not message.header(9):
        raise InputError("MSH-9: the message type is missing.")
    return message.header(9).upper() == "SIU" and message.trigger in _TRIGGERS


def _meanings(words: Words) -> dict[str, str]:
    return {word.casefold(): name for name, listed in words for word in listed}


class Layout:
    def __init__(self, settings: FeedSettings) -> None:
        self.settings = settings
        self.fields = {name: list(map(parse_selector, texts)) for name, texts in settings.fields}
        self.events = _meanings(settings.events)
        self.urgency = _meanings(settings.urgency)
        self.rooms = _meanings(settings.rooms)

    def places(self, name: str) -> str:
        """Where a value is looked for, to name in an error."""
        return ", ".join(str(each.place) for each in self.fields[name]) or "[feed.fields]"

    def room(self, message: Message) -> str | None:
        reader = _Reader(self, message, 0)
        return reader.first("room", reader.room) or None

    def read(self, message: Message, now: float) -> News:
        return _Reader(self, message, now).news()


class _Reader:
    def __init__(self, layout: Layout, message: Message, now: float) -> None:
        self.layout, self.message, self.now = layout, message, now
        self.zone: dt.tzinfo | None = None

    def news(self) -> News:
        sent = self.now
        if text := self.message.header(7):
            moment = self._moment(text, Place("MSH", 7), date_will_do=True)
            sent, self.zone = moment.timestamp(), moment.tzinfo
        if not (key := self.first("id", self.text)):
            raise InputError(f"{self.layout.places('id')}: the case has no id.")
        readers: dict[str, Callable[[Segment, Selector], Any]] = {
            **dict.fromkeys(("planned", "arrived", "ready", "deadline"), self.time),
            **dict.fromkeys(("procedure", "surgeon", "anaesthetist", "ward"), self.text),
            **dict.fromkeys(("xray", "tissue", "complex"), self.flag),
            "room": self.room,
            "expected": self.length,
            "urgency": self.urgency,
        }
        found = {name: self.first(name, read) for name, read in readers.items()}
        values = {name: value for name, value in found.items() if value != ""}
        values |= self._events() | self._status(sent)
        return News(key, self.message.trigger, sent, values)

    def first(self, name: str, read: Callable[[Segment, Selector], Any]) -> Any:
        """The first value that is filled: "" if none is, and None if it is being deleted."""
        deleted = False
        for selector in self.layout.fields[name]:
            for segment in self._segments(selector):
                text = segment.text(selector.place)
                deleted = deleted or text == DELETE
                if text not in ("", DELETE) and (value := read(segment, selector)) != "":
                    return value
            if deleted and name not in _ALWAYS_KEPT:
                return None
        return ""

    def _segments(self, selector: Selector) -> Iterator[Segment]:
        for segment in self.message.segments(selector.place.segment):
            is_resource = selector.place.segment.startswith("AI")
            if is_resource and segment.text(Place(selector.place.segment, 2)) == "D":
                continue  # its action code takes this room, person or service off the case
            said = " ".join(segment.words(selector.where)) if selector.where else ""
            if not selector.where or any(word in said for word in selector.says):
                yield segment

    def _beside(self, segment: Segment, selector: Selector, place: Place) -> str:
        if place.segment == selector.place.segment:
            text = segment.text(place)
        else:
            text = next((each.text(place) for each in self.message.segments(place.segment)), "")
        return "" if text == DELETE else text

    def text(self, segment: Segment, selector: Selector) -> str:
        if len(text := segment.text(selector.place)) > v.MAX_TEXT - 10:
            raise InputError(
                f"{selector.place}: longer than the limit of {v.MAX_TEXT - 10} characters."
            )
        return str(v.TEXT.read(text))

    def room(self, segment: Segment, selector: Selector) -> str:
        name = self.text(segment, selector)
        return self.layout.rooms.get(name.casefold(), name)

    def urgency(self, segment: Segment, selector: Selector) -> str:
        meanings = (self.layout.urgency.get(word) for word in segment.words(selector.place))
        return next(filter(None, meanings), "elective")

    def flag(self, segment: Segment, selector: Selector) -> bool:
        if (word := segment.text(selector.place).casefold()) not in _FLAGS:
            raise InputError(f"{selector.place}: not Y or N.")
        return _FLAGS[word]

    def time(self, segment: Segment, selector: Selector) -> float:
        return self._moment(segment.text(selector.place), selector.place).timestamp()

    def _moment(self, text: str, place: Place, *, date_will_do: bool = False) -> dt.datetime:
        found = _TIME.fullmatch(text)
        try:
            if not found or not (found[2] or date_will_do):
                raise ValueError
            date, time, seconds, offset = found.groups()
            moment = dt.datetime.fromisoformat(
                f"{date}T{time or '0000'}{seconds or ''}{offset or ''}"
            )
            if moment.year not in v.YEARS:
                raise ValueError
        except ValueError:
            raise InputError(f"{place}: not a time like 202603020830.") from None
        return moment if offset else moment.replace(tzinfo=self.zone)

    def length(self, segment: Segment, selector: Selector) -> int | str:
        if selector.less:
            if not (begin := self._beside(segment, selector, selector.less)):
                return ""
            seconds = self.time(segment, selector) - self._moment(begin, selector.less).timestamp()
        elif _NUMBER.fullmatch(text := segment.text(selector.place)):
            seconds = float(text) * self._unit(segment, selector)
        else:
            raise InputError(f"{selector.place}: not a length.")
        if not 0 <= seconds <= LAST_MINUTE * 60:
            raise InputError(f"{selector.place}: the booked length is not within 0 to 48 hours.")
        return max(round(seconds / 60), 1) if seconds else ""

    def _unit(self, segment: Segment, selector: Selector) -> int:
        unit = selector.unit
        word = self._beside(segment, selector, unit) if isinstance(unit, Place) else unit
        name = (word or "s").casefold()
        if name not in UNITS:
            raise InputError(f"{unit}: not a unit of time. Use s, min or h.")
        return UNITS[name]

    def _events(self) -> dict[str, float | None]:
        """Of an observation, only the time is read, and only if the site names it as an event."""
        found: dict[str, float | None] = {}
        for segment in self.message.segments("OBX"):
            kinds = (self.layout.events.get(word) for word in segment.words(Place("OBX", 3)))
            if kind := next(filter(None, kinds), None):
                text = segment.text(Place("OBX", 5))
                if text == DELETE or segment.text(Place("OBX", 11)) in ("D", "W"):
                    found[CASE_TIMES[kind]] = None
                elif text:
                    found[CASE_TIMES[kind]] = self._moment(text, Place("OBX", 5)).timestamp()
        return found

    def _status(self, sent: float) -> dict[str, Any]:
        trigger, status = self.message.trigger, self.first("status", self.text) or ""
        if trigger == ERROR:
            return {"in_error": True}
        beginnings = tuple(word.casefold() for word in self.layout.settings.cancelled)
        if trigger in (CANCELLED, NO_SHOW) or status.casefold().startswith(beginnings):
            reason = "did not come" if trigger == NO_SHOW else None
            return {"cancelled": sent, "cancel_reason": reason}
        if status or trigger in (BOOKED, MOVED):
            return {"in_error": False, "cancelled": None, "cancel_reason": None}
        return {}
