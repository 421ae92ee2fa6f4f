"""From an SIU message to what it says of its case, by the site's [feed] settings."""

from ortui._domain.model.case_report import DISCONTINUED, NameClaim
from ortui._domain.model.day import CASE_TIMES
from ortui._domain.model.feed_settings import Status
from ortui._domain.model.field_selectors import Place, Selector, parse_selector
from ortui._domain.model.site import Site
from ortui._domain.upstream.feed_notices import Notice, NoticeKind
from ortui._domain.upstream.reported_fields import STAGE_FIELDS
from ortui._feed.hl7.booking import BookingFields, MessageOrder, UrgencyClass
from ortui._feed.hl7.booking_update import BookingUpdate, Trigger, joined
from ortui._feed.hl7.faults import ErrorCode, MessageError
from ortui._feed.hl7.field_picker import Absent, FieldPicker
from ortui._feed.hl7.lengths import booked_minutes
from ortui._feed.hl7.message import DELETE, Message, Segment
from ortui._feed.hl7.message_times import MessageClock, is_time
from ortui._feed.merge.room_lookup import find_room
from ortui._storage import toml_values as v

_FLAGS = {
    **dict.fromkeys(("y", "yes", "1", "true"), True),
    **dict.fromkeys(("n", "no", "0", "false"), False),
}
_STAGES = {
    name: stage for stage in STAGE_FIELDS for name, field in CASE_TIMES.items() if field == stage
}
_RESOURCES = {"procedure": "AIS", "room": "AIL", "surgeon": "AIP", "anaesthetist": "AIP"}
_STATUS_FIELDS = {"AIS": 10, "AIG": 14, "AIL": 12, "AIP": 12}
"""Where each service or resource segment has a status of its own."""
_NAMES_AFTER_A_CODE = (Place("AIL", 3, 2), Place("PV1", 3, 2), Place("AIP", 3, 2))
_TRIGGER_STATUSES = {
    Trigger.CANCELLED: Status.CANCELLED,
    Trigger.DISCONTINUED: Status.DISCONTINUED,
    Trigger.NO_SHOW: Status.NO_SHOW,
}
_REASONS = {
    Status.NO_SHOW: "did not come",
    Status.DISCONTINUED: DISCONTINUED,
    Status.DELETED: "deleted in the record system",
}
_LONGEST_WORD = 40


def scheduling_trigger(message: Message) -> Trigger | None:
    """The message's trigger, or None if it is not a scheduling message that is acted on."""
    if not (message_type := message.header(9).upper()):
        raise MessageError(Place("MSH", 9), "the message type is missing.", ErrorCode.MISSING_FIELD)
    try:
        return Trigger(message.trigger_code) if message_type == "SIU" else None
    except ValueError:
        return None


class FieldMapping:
    """A site's [feed] settings, parsed once for reading many messages."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.selectors = {
            name: list(map(parse_selector, texts)) for name, texts in site.feed.fields
        }

    def missing(self, name: str, reason: str) -> MessageError:
        """The error for a field that is in none of its places."""
        places = [selector.place for selector in self.selectors[name]]
        names = ", ".join(map(str, places)) or "[feed.fields]"
        return MessageError(next(iter(places), None), reason, ErrorCode.MISSING_FIELD, names)

    def read(self, message: Message, trigger: Trigger, now: float) -> BookingUpdate:
        """All that the message says. It counts as sent `now` if its header has no time."""
        clock = MessageClock(message.header(7), self.site.zone, now)
        return _MessageReader(self, message, trigger, clock).read()

    def read_room(self, message: Message, trigger: Trigger) -> str | None:
        """Only the room, which may be readable when the rest is not."""
        reader = _MessageReader(self, message, trigger, MessageClock("", None, 0))
        return reader.picker.first("room", reader.room)


class _MessageReader:
    def __init__(
        self, mapping: FieldMapping, message: Message, trigger: Trigger, clock: MessageClock
    ) -> None:
        self.mapping, self.message, self.trigger, self.clock = mapping, message, trigger, clock
        self.settings = mapping.site.feed
        resources = (segment for kind in _STATUS_FIELDS for segment in message.segments(kind))
        self._withdrawn = set(filter(self._is_withdrawn, resources))
        self.picker = FieldPicker(message, mapping.selectors, self._withdrawn.__contains__)
        self.notices: set[Notice] = set()

    def _is_withdrawn(self, segment: Segment) -> bool:
        """Whether its action code or its own status takes a service or resource off the case.

        If every service is cancelled, it is the case that is, unless the trigger says otherwise.
        """
        if segment.text(Place(segment.name, 2)) == "D":
            return True
        if not self._is_called_off(segment):
            return False
        siblings = self.message.segments(segment.name)
        return self.trigger.is_about_a_resource or not all(map(self._is_called_off, siblings))

    def _is_called_off(self, segment: Segment) -> bool:
        word = segment.text(Place(segment.name, _STATUS_FIELDS[segment.name]))
        return bool(word) and self.settings.status_of(word) not in (None, Status.BOOKED)

    def read(self) -> BookingUpdate:
        if not (source_id := self.picker.first("id", self.text)):
            raise self.mapping.missing("id", "the case has no id.")
        clock, fields = self.clock, self._details()
        order = MessageOrder(clock.sent, self.message.control_id, clock.in_repeated_hour)
        made_at = clock.believed_time(fields.get("planned"))
        fields |= self._status(made_at)
        sources = {name: str(source.selector) for name, source in self.picker.sources.items()}
        if "cancelled" in fields or "in_error" in fields:
            by_trigger = self.trigger in (*_TRIGGER_STATUSES, Trigger.ENTERED_IN_ERROR)
            if by_trigger or "status" not in sources:
                sources["status"] = "MSH-9"
        sender = "/".join(filter(None, map(self.message.header, (3, 4))))[:_LONGEST_WORD]
        update = BookingUpdate(source_id, self.trigger, order, made_at, fields, sender, sources)
        self._add_stage_times(update)
        update.withdrawn, update.names = self._withdrawn_resources(), self._coded_names(fields)
        update.notices = self.notices | clock.notices
        if self.message.is_patient_number(source_id):
            update.notices.add(Notice(NoticeKind.PATIENT_NUMBER))
        return update

    def _details(self) -> BookingFields:
        """The fields that [feed.fields] maps. The start, room and length cannot be deleted."""
        fields, picker = BookingFields(), self.picker
        if (planned := picker.first("planned", self.time)) is not None:
            fields["planned"] = planned
        for time_name in ("arrived", "ready", "deadline"):
            if (time := picker.deletable(time_name, self.time)) is not Absent.NOT_GIVEN:
                fields[time_name] = time
        for text_name in ("procedure", "surgeon", "anaesthetist", "ward"):
            if (text := picker.deletable(text_name, self.text)) is not Absent.NOT_GIVEN:
                fields[text_name] = text
        if fields.get("procedure") and picker.sources["procedure"].segment.name == "AIS":
            fields["procedure"] = joined(picker.in_each("procedure", "AIS", self.text))
        for flag_name in ("xray", "tissue", "complex"):
            if (flag := picker.deletable(flag_name, self.flag)) is not Absent.NOT_GIVEN:
                fields[flag_name] = flag
        if (room := picker.first("room", self.room)) is not None:
            fields["room"] = room
        if (expected := picker.first("expected", self.length)) is not None:
            fields["expected"] = expected
        if (urgency := picker.deletable("urgency", self.urgency)) is not Absent.NOT_GIVEN:
            fields["urgency"] = urgency
        return fields

    def _withdrawn_resources(self) -> dict[str, list[str]]:
        if not self._withdrawn:
            return {}
        picker = FieldPicker(
            self.message, self.mapping.selectors, lambda segment: segment not in self._withdrawn
        )
        return {
            name: picker.in_each(name, kind, self.room if name == "room" else self.text)
            for name, kind in _RESOURCES.items()
        }

    def _coded_names(self, fields: BookingFields) -> list[NameClaim]:
        """The names that come with a code, except a room that the site tells apart itself."""
        names = []
        for field in ("room", "surgeon", "anaesthetist"):
            if fields.get(field):
                selector, segment = self.picker.sources[field]
                name, code = segment.text(selector.place), _code(segment, selector)
                if code and not (field == "room" and self._room_of_unit(code, name)):
                    names.append(NameClaim(field, name, code))
        return names

    def text(self, segment: Segment, selector: Selector) -> str | None:
        if len(text := segment.text(selector.place)) > (limit := v.MAX_TEXT - 10):
            raise MessageError(selector.place, f"longer than the limit of {limit} characters.")
        return str(v.TEXT.read(text)) or None

    def room(self, segment: Segment, selector: Selector) -> str | None:
        if not (name := self.text(segment, selector)):
            return None
        if (unit := _code(segment, selector)) and (room := self._room_of_unit(unit, name)):
            return room
        return self.settings.room_names.get(name.casefold(), name)

    def _room_of_unit(self, unit: str, name: str) -> str | None:
        """The room's id, if the site's settings name rooms like it together with their unit."""
        mapped, in_full = self.settings.room_names, f"{unit} {name}"[: v.MAX_TEXT].strip()
        for spelling in (f"{unit}^{name}", in_full):
            if room := mapped.get(spelling.casefold()):
                return room
        is_another_units = any(word.endswith(f"^{name.casefold()}") for word in mapped)
        return in_full if is_another_units or find_room(in_full, self.mapping.site.rooms) else None

    def urgency(self, segment: Segment, selector: Selector) -> UrgencyClass | None:
        for word in segment.words(selector.place):
            if name := self.settings.urgency_names.get(word):
                return UrgencyClass(name)
        self._not_understood(NoticeKind.UNKNOWN_URGENCY, segment.text(selector.place))
        return None

    def status(self, segment: Segment, selector: Selector) -> Status | None:
        """A coded status is tried by its code, and then by its text."""
        place = selector.place
        words = segment.words(place._replace(component=0) if place.component == 1 else place)
        if status := next(filter(None, map(self.settings.status_of, words)), None):
            return status
        self._not_understood(NoticeKind.UNKNOWN_STATUS, segment.text(place))
        return None

    def _not_understood(self, kind: NoticeKind, word: str) -> None:
        self.notices.add(Notice(kind, word[:_LONGEST_WORD]))

    def flag(self, segment: Segment, selector: Selector) -> bool:
        if (word := segment.text(selector.place).casefold()) not in _FLAGS:
            raise MessageError(selector.place, "not Y or N.")
        return _FLAGS[word]

    def time(self, segment: Segment, selector: Selector) -> float | None:
        if self._times_one_service(segment):
            return None
        return self.clock.timestamp(segment.text(selector.place), selector.place)

    def length(self, segment: Segment, selector: Selector) -> int | None:
        if self._times_one_service(segment):
            return None
        return booked_minutes(self.picker, self.clock, segment, selector)

    def _times_one_service(self, segment: Segment) -> bool:
        """A service that is added has times of its own, which are not the whole case's."""
        return self.trigger is Trigger.RESOURCE_ADDED and segment.name == "AIS"

    def _add_stage_times(self, update: BookingUpdate) -> None:
        """Of an observation, only the time is read, and only if the site names it as an event."""
        event, value = Place("OBX", 3), Place("OBX", 5)
        for segment in self.message.segments("OBX"):
            text, names = segment.text(value), self.settings.event_names
            name = next(filter(None, map(names.get, segment.words(event))), None)
            if not name:
                if is_time(text) and segment.text(Place("OBX", 2)) not in ("NM", "CX", "XTN"):
                    word = segment.text(event._replace(component=2)) or segment.text(event)
                    self._not_understood(NoticeKind.UNKNOWN_EVENT, word)
            elif stage := _STAGES.get(name):
                update.sources[stage] = str(value)
                if text == DELETE or segment.text(Place("OBX", 11)) in ("D", "W"):
                    update.fields[stage], update.readings[stage] = None, []
                elif text:
                    update.readings[stage] = self.clock.readings(text, value)
                    update.fields[stage] = self.clock.just_happened(update.readings[stage])

    def _status(self, made_at: float) -> BookingFields:
        """Whether the case is going ahead, cancelled or an error; nothing if that is not said."""
        given = self.picker.first("status", self.status)
        if self.trigger is Trigger.ENTERED_IN_ERROR:
            return {"in_error": True}
        status = _TRIGGER_STATUSES.get(self.trigger, given)
        if status and status is not Status.BOOKED:
            return {"cancelled": made_at, "cancel_reason": _REASONS.get(status)}
        if any(notice.kind is NoticeKind.UNKNOWN_STATUS for notice in self.notices):
            return {}
        if status or self.trigger in (Trigger.BOOKED, Trigger.MOVED):
            return {"in_error": False, "cancelled": None, "cancel_reason": None}
        return {}


def _code(segment: Segment, selector: Selector) -> str:
    """The unit in front of a room's name, or the number in front of a person's."""
    if selector.place._replace(part=0) not in _NAMES_AFTER_A_CODE:
        return ""
    code = segment.text(selector.place._replace(component=1, part=0))
    return "" if code == DELETE else code[:_LONGEST_WORD]
