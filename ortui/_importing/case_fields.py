"""What a log can say about a case, and the kind of value that each field takes."""

from enum import Enum, auto
from typing import NamedTuple


class ValueKind(Enum):
    """The type of value that a field's cells hold. A code is a short name, such as a room's."""

    CODE = auto()
    TEXT = auto()
    LIST = auto()
    FLAG = auto()
    DATE = auto()
    TIME = auto()
    DURATION = auto()


class Field(NamedTuple):
    """A field's name on the screen, and the type of its values."""

    label: str
    kind: ValueKind


FIELDS = {
    "id": Field("Case number", ValueKind.CODE),
    "date": Field("Date", ValueKind.DATE),
    "room": Field("Room", ValueKind.CODE),
    "planned": Field("Planned start", ValueKind.TIME),
    "planned_end": Field("Planned end", ValueKind.TIME),
    "expected": Field("Booked duration", ValueKind.DURATION),
    "actual_start": Field("Actual start", ValueKind.TIME),
    "actual_end": Field("Actual end", ValueKind.TIME),
    "actual": Field("Actual duration", ValueKind.DURATION),
    "status": Field("Status", ValueKind.TEXT),
    "urgency": Field("Urgency", ValueKind.TEXT),
    "procedure": Field("Procedure", ValueKind.TEXT),
    "surgeon": Field("Surgeon", ValueKind.CODE),
    "anaesthetist": Field("Anaesthetist", ValueKind.CODE),
    "site": Field("Hospital site", ValueKind.CODE),
    "room_open": Field("Room opens", ValueKind.TIME),
    "room_close": Field("Room closes", ValueKind.TIME),
    "ward": Field("Ward", ValueKind.CODE),
    "equipment": Field("Equipment", ValueKind.LIST),
    "arrived": Field("Emergency arrived", ValueKind.TIME),
    "deadline": Field("Latest start", ValueKind.TIME),
    "cancelled": Field("Cancelled at", ValueKind.TIME),
    "cancel_reason": Field("Why cancelled", ValueKind.TEXT),
    "xray": Field("Needs X-ray", ValueKind.FLAG),
    "tissue": Field("Sends tissue", ValueKind.FLAG),
    "complex": Field("Complex", ValueKind.FLAG),
    "sent_for": Field("Sent for", ValueKind.TIME),
    "in_holding": Field("In holding", ValueKind.TIME),
    "closing": Field("Closing began", ValueKind.TIME),
    "ready": Field("Patient ready", ValueKind.TIME),
    "note": Field("Note", ValueKind.TEXT),
    "intended": Field("Decided start", ValueKind.TIME),
    "estimate": Field("Revised duration", ValueKind.DURATION),
    "pinned": Field("Pinned", ValueKind.FLAG),
    "skip_holding": Field("Skips holding", ValueKind.FLAG),
    "rooms": Field("Allowed rooms", ValueKind.LIST),
    "filled": Field("Filled in", ValueKind.LIST),
}

MEANINGS: dict[str, tuple[str, ...]] = {
    "urgency": ("elective", "emergency"),
    "status": ("booked", "running", "done", "cancelled"),
    "room": (),
    "equipment": (),
}
"""The fields whose local words can be mapped, and to what. With none listed, to any name."""
