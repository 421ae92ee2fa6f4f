"""From an SIU message to what it says of its case, by the site's [feed] settings.

An error names the field and never quotes it: a misplaced value could be anything.
"""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import NamedTuple, TypeVar

from ortui._domain.errors import InputError
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import CASE_TIMES
from ortui._domain.model.feed_settings import FeedSettings, Words
from ortui._domain.model.field_selectors import UNITS, Place, Selector, parse_selector
from ortui._domain.upstream.reported_fields import STAGE_FIELDS
from ortui._feed.hl7.booking import BookingFields, UrgencyClass
from ortui._feed.hl7.message import DELETE, Message, Segment
from ortui._storage import toml_values as v

_TIME = re.compile(r"(\d{8})(?:(\d{4})(\d\d(?:\.\d{1,6})?)?)?(Z|[+-]\d\d:?\d\d)?", re.ASCII)
_NUMBER = re.compile(r"\+?\d{1,9}(\.\d{0,9})?", re.ASCII)
_FLAGS = {
    **dict.fromkeys(("y", "yes", "1", "true"), True),
    **dict.fromkeys(("n", "no", "0", "false"), False),
}

_Value = TypeVar("_Value")
_Parse = Callable[[Segment, Selector], _Value | None]
"""Reads a filled field. It returns None if that turns out to say nothing."""


class _Absent(Enum):
    NOT_GIVEN = auto()


class Trigger(Enum):
    """The SIU trigger events that are acted on, by their code in MSH-9.2."""

    BOOKED = "S12"
    MOVED = "S13"
    CHANGED = "S14"
    CANCELLED = "S15"
    ENTERED_IN_ERROR = "S17"
    NO_SHOW = "S26"


class BookingUpdate(NamedTuple):
    """What one message says of its case."""

    source_id: str
    """The record system's id for the case."""
    trigger: Trigger
    sent: float
    fields: BookingFields


def scheduling_trigger(message: Message) -> Trigger | None:
    """The message's trigger, or None if it is not a scheduling message that is acted on."""
    if not (message_type := message.header(9).upper()):
        raise InputError("MSH-9: the message type is missing.")
    try:
        return Trigger(message.trigger_code) if message_type == "SIU" else None
    except ValueError:
        return None


def _meanings(words: Words) -> dict[str, str]:
    """Our name for each of the site's words, which are put in lower case."""
    return {word.casefold(): name for name, site_words in words for word in site_words}


class FieldMapping:
    """A site's [feed] settings, parsed once for reading many messages."""

    def __init__(self, settings: FeedSettings) -> None:
        self.settings = settings
        self.selectors = {name: list(map(parse_selector, texts)) for name, texts in settings.fields}
        stage_fields = {str(field): field for field in STAGE_FIELDS}
        self.stages = {
            word: stage_fields[CASE_TIMES[name]]
            for word, name in _meanings(settings.events).items()
        }
        self.urgency = {
            word: UrgencyClass(name) for word, name in _meanings(settings.urgency).items()
        }
        self.rooms = _meanings(settings.rooms)

    def places(self, name: str) -> str:
        """Where a field is looked for, to name in an error."""
        return ", ".join(str(each.place) for each in self.selectors[name]) or "[feed.fields]"

    def read(self, message: Message, trigger: Trigger, now: float) -> BookingUpdate:
        """All that the message says. It counts as sent `now` if its header has no time."""
        return _MessageReader(self, message).read(trigger, now)

    def read_room(self, message: Message) -> str | None:
        """Only the room, which may be readable when the rest is not."""
        reader = _MessageReader(self, message)
        return reader.first("room", reader.room)


class _MessageReader:
    def __init__(self, mapping: FieldMapping, message: Message) -> None:
        self.mapping, self.message = mapping, message
        self.zone: dt.tzinfo | None = None
        """The header's offset, which times without one take."""

    def read(self, trigger: Trigger, now: float) -> BookingUpdate:
        sent = now
        if text := self.message.header(7):
            moment = self._moment(text, Place("MSH", 7), date_will_do=True)
            sent, self.zone = moment.timestamp(), moment.tzinfo
        if not (source_id := self.first("id", self.text)):
            raise InputError(f"{self.mapping.places('id')}: the case has no id.")
        fields = self._details() | self._stage_times() | self._status(trigger, sent)
        return BookingUpdate(source_id, trigger, sent, fields)

    def _details(self) -> BookingFields:
        """The fields that [feed.fields] maps. The start, room and length cannot be deleted."""
        fields = BookingFields()
        if (planned := self.first("planned", self.time)) is not None:
            fields["planned"] = planned
        for time_name in ("arrived", "ready", "deadline"):
            if (time := self.deletable(time_name, self.time)) is not _Absent.NOT_GIVEN:
                fields[time_name] = time
        for text_name in ("procedure", "surgeon", "anaesthetist", "ward"):
            if (text := self.deletable(text_name, self.text)) is not _Absent.NOT_GIVEN:
                fields[text_name] = text
        for flag_name in ("xray", "tissue", "complex"):
            if (flag := self.deletable(flag_name, self.flag)) is not _Absent.NOT_GIVEN:
                fields[flag_name] = flag
        if (room := self.first("room", self.room)) is not None:
            fields["room"] = room
        if (expected := self.first("expected", self.length)) is not None:
            fields["expected"] = expected
        if (urgency := self.deletable("urgency", self.urgency)) is not _Absent.NOT_GIVEN:
            fields["urgency"] = urgency
        return fields

    def first(self, name: str, parse: _Parse[_Value]) -> _Value | None:
        """The value in the first of a field's places that has one; None if none has."""
        for selector in self.mapping.selectors[name]:
            if (value := self._selected(selector, parse)) not in (None, _Absent.NOT_GIVEN):
                return value
        return None

    def deletable(self, name: str, parse: _Parse[_Value]) -> _Value | _Absent | None:
        """Like `first`, but None if an earlier place deletes the field, and else NOT_GIVEN."""
        for selector in self.mapping.selectors[name]:
            if (value := self._selected(selector, parse)) is not _Absent.NOT_GIVEN:
                return value
        return _Absent.NOT_GIVEN

    def _selected(self, selector: Selector, parse: _Parse[_Value]) -> _Value | _Absent | None:
        """The first value in the selector's segments. Failing that, None if one deletes it."""
        is_deleted = False
        for segment in self._segments(selector):
            if (text := segment.text(selector.place)) == DELETE:
                is_deleted = True
            elif text and (value := parse(segment, selector)) is not None:
                return value
        return None if is_deleted else _Absent.NOT_GIVEN

    def _segments(self, selector: Selector) -> Iterator[Segment]:
        """The segments that the selector names, and that pass its "where" test."""
        for segment in self.message.segments(selector.place.segment):
            is_resource = selector.place.segment.startswith("AI")
            if is_resource and segment.text(Place(selector.place.segment, 2)) == "D":
                continue  # its action code takes this room, person or service off the case
            tested = " ".join(segment.words(selector.where)) if selector.where else ""
            if not selector.where or any(word in tested for word in selector.says):
                yield segment

    def _related_text(self, segment: Segment, selector: Selector, place: Place) -> str:
        """A length's unit or start: from the same segment, if `place` is in that kind."""
        if place.segment == selector.place.segment:
            text = segment.text(place)
        else:
            text = next((each.text(place) for each in self.message.segments(place.segment)), "")
        return "" if text == DELETE else text

    def text(self, segment: Segment, selector: Selector) -> str | None:
        if len(text := segment.text(selector.place)) > v.MAX_TEXT - 10:
            raise InputError(
                f"{selector.place}: longer than the limit of {v.MAX_TEXT - 10} characters."
            )
        return str(v.TEXT.read(text)) or None

    def room(self, segment: Segment, selector: Selector) -> str | None:
        name = self.text(segment, selector)
        return self.mapping.rooms.get(name.casefold(), name) if name else None

    def urgency(self, segment: Segment, selector: Selector) -> UrgencyClass:
        meanings = (self.mapping.urgency.get(word) for word in segment.words(selector.place))
        return next(filter(None, meanings), UrgencyClass.ELECTIVE)

    def flag(self, segment: Segment, selector: Selector) -> bool:
        if (word := segment.text(selector.place).casefold()) not in _FLAGS:
            raise InputError(f"{selector.place}: not Y or N.")
        return _FLAGS[word]

    def time(self, segment: Segment, selector: Selector) -> float:
        return self._moment(segment.text(selector.place), selector.place).timestamp()

    def _moment(self, text: str, place: Place, *, date_will_do: bool = False) -> dt.datetime:
        parts = _TIME.fullmatch(text)
        try:
            if not parts or not (parts[2] or date_will_do):
                raise ValueError
            date, time, seconds, offset = parts.groups()
            moment = dt.datetime.fromisoformat(
                f"{date}T{time or '0000'}{seconds or ''}{offset or ''}"
            )
            if moment.year not in v.YEARS:
                raise ValueError
        except ValueError:
            raise InputError(f"{place}: not a time like 202603020830.") from None
        return moment if offset else moment.replace(tzinfo=self.zone)

    def length(self, segment: Segment, selector: Selector) -> int | None:
        """The booked minutes. A length of zero says nothing."""
        if selector.less:
            if not (begin := self._related_text(segment, selector, selector.less)):
                return None
            seconds = self.time(segment, selector) - self._moment(begin, selector.less).timestamp()
        elif _NUMBER.fullmatch(text := segment.text(selector.place)):
            seconds = float(text) * self._unit_seconds(segment, selector)
        else:
            raise InputError(f"{selector.place}: not a length.")
        if not 0 <= seconds <= LAST_MINUTE * 60:
            raise InputError(f"{selector.place}: the booked length is not within 0 to 48 hours.")
        return max(round(seconds / 60), 1) if seconds else None

    def _unit_seconds(self, segment: Segment, selector: Selector) -> int:
        unit = selector.unit
        word = self._related_text(segment, selector, unit) if isinstance(unit, Place) else unit
        name = (word or "s").casefold()
        if name not in UNITS:
            raise InputError(f"{unit}: not a unit of time. Use s, min or h.")
        return UNITS[name]

    def _stage_times(self) -> BookingFields:
        """Of an observation, only the time is read, and only if the site names it as an event."""
        times = BookingFields()
        for segment in self.message.segments("OBX"):
            stages = (self.mapping.stages.get(word) for word in segment.words(Place("OBX", 3)))
            if stage := next(filter(None, stages), None):
                text = segment.text(Place("OBX", 5))
                if text == DELETE or segment.text(Place("OBX", 11)) in ("D", "W"):
                    times[stage] = None
                elif text:
                    times[stage] = self._moment(text, Place("OBX", 5)).timestamp()
        return times

    def _status(self, trigger: Trigger, sent: float) -> BookingFields:
        """Whether the case is going ahead, cancelled or an error; nothing if that is not said."""
        given = self.deletable("status", self.text)
        status = given.casefold() if isinstance(given, str) else ""
        if trigger is Trigger.ENTERED_IN_ERROR:
            return {"in_error": True}
        cancelling = tuple(word.casefold() for word in self.mapping.settings.cancelled)
        if trigger in (Trigger.CANCELLED, Trigger.NO_SHOW) or status.startswith(cancelling):
            reason = "did not come" if trigger is Trigger.NO_SHOW else None
            return {"cancelled": sent, "cancel_reason": reason}
        if status or trigger in (Trigger.BOOKED, Trigger.MOVED):
            return {"in_error": False, "cancelled": None, "cancel_reason": None}
        return {}
