"""For an interface engineer: what was read of each case, and from which HL7 field."""

import datetime as dt
import re
from typing import NamedTuple

from ortui._domain.model.day import NO_ROOM
from ortui._domain.upstream.feed_notices import Notice, NoticeKind
from ortui._domain.upstream.reported_fields import STAGE_FIELDS
from ortui._feed.hl7.booking import BookingFields
from ortui._feed.hl7.booking_update import BookingUpdate
from ortui._feed.merge.event_drafter import STAND_IN_MINUTES

_TIMES = ("planned", "arrived", "ready", "deadline", *STAGE_FIELDS)
_STATUS_FIELDS = ("in_error", "cancelled", "cancel_reason")


class FieldReading(NamedTuple):
    value: str
    source: str | None
    """The HL7 field, or None for a stand-in."""


class CaseReadings:
    """Gathers the latest reading of each field of each case, as messages go by."""

    def __init__(self, zone: dt.tzinfo | None) -> None:
        self._zone = zone
        self.cases: dict[str, dict[str, FieldReading]] = {}
        self._aliases: dict[str, str] = {}
        """For each id that is a patient's number: what to print in its place."""

    def add(self, update: BookingUpdate) -> None:
        if Notice(NoticeKind.PATIENT_NUMBER) in update.notices:
            self._aliases.setdefault(update.source_id, f"[withheld {len(self._aliases) + 1}]")
        readings = self.cases.setdefault(update.source_id, {})
        values = {name: self._words(name, value) for name, value in update.fields.items()}
        values = {"id": update.source_id, **values, "status": _status_words(update.fields)}
        is_overtaken = Notice(NoticeKind.OVERTAKEN) in update.notices
        for name, words in values.items():
            if words and name in update.sources and not (is_overtaken and name in readings):
                readings[name] = FieldReading(words, update.sources[name])

    def add_stand_ins(self, source_id: str, reported: BookingFields) -> None:
        """Mark what no message has given. `reported` is all that is known of the case."""
        readings = self.cases[source_id]
        if "expected" not in reported:
            readings.setdefault("expected", FieldReading(f"{STAND_IN_MINUTES} min", None))
        if reported.get("room", NO_ROOM) == NO_ROOM:
            readings["room"] = FieldReading("unplaced", None)
        is_declared = reported.get("urgency") and "urgency" in readings
        if is_declared and (planned := reported.get("planned")):
            readings.setdefault("planned", FieldReading(self._words("planned", planned), None))

    def _words(self, name: str, value: object) -> str:
        if name in _STATUS_FIELDS:
            return ""
        if value is None:
            return "(deleted)"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if name in _TIMES and isinstance(value, float):
            return f"{dt.datetime.fromtimestamp(value, self._zone):%Y-%m-%d %H:%M}"
        return f"{value} min" if name == "expected" else str(value)

    def withheld(self, text: str) -> str:
        """The text without any id that is a patient's number."""
        for number, alias in self._aliases.items():
            if number in text:
                text = re.sub(rf"(?<![\w:]){re.escape(number)}(?![\w:]\w)(?!\w)", alias, text)
        return text


def _status_words(fields: BookingFields) -> str:
    if fields.get("in_error"):
        return "entered in error"
    if fields.get("cancelled"):
        return fields.get("cancel_reason") or "cancelled"
    return "booked" if "cancelled" in fields else ""
