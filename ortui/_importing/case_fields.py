"""What a log can say about a case, and the kind of value that each field takes."""

from enum import Enum, auto
from typing import NamedTuple


class Kind(Enum):
    CODE = auto()
    TEXT = auto()
    LIST = auto()
    FLAG = auto()
    DATE = auto()
    TIME = auto()
    DURATION = auto()


class Field(NamedTuple):
    label: str
    kind: Kind


FIELDS = {
    "id": Field("Case number", Kind.CODE),
    "date": Field("Date", Kind.DATE),
    "room": Field("Room", Kind.CODE),
    "planned": Field("Planned start", Kind.TIME),
    "planned_end": Field("Planned end", Kind.TIME),
    "expected": Field("Booked duration", Kind.DURATION),
    "actual_start": Field("Actual start", Kind.TIME),
    "actual_end": Field("Actual end", Kind.TIME),
    "actual": Field("Actual duration", Kind.DURATION),
    "status": Field("Status", Kind.TEXT),
    "urgency": Field("Urgency", Kind.TEXT),
    "procedure": Field("Procedure", Kind.TEXT),
    "surgeon": Field("Surgeon", Kind.CODE),
    "anaesthetist": Field("Anaesthetist", Kind.CODE),
    "site": Field("Hospital site", Kind.CODE),
    "room_open": Field("Room opens", Kind.TIME),
    "room_close": Field("Room closes", Kind.TIME),
    "ward": Field("Ward", Kind.CODE),
    "equipment": Field("Equipment", Kind.LIST),
    "arrived": Field("Emergency arrived", Kind.TIME),
    "deadline": Field("Latest start", Kind.TIME),
    "cancelled": Field("Cancelled at", Kind.TIME),
    "cancel_reason": Field("Why cancelled", Kind.TEXT),
    "xray": Field("Needs X-ray", Kind.FLAG),
    "tissue": Field("Sends tissue", Kind.FLAG),
    "complex": Field("Complex", Kind.FLAG),
    "sent_for": Field("Sent for", Kind.TIME),
    "in_holding": Field("In holding", Kind.TIME),
    "closing": Field("Closing began", Kind.TIME),
    "ready": Field("Patient ready", Kind.TIME),
    "note": Field("Note", Kind.TEXT),
    "intended": Field("Decided start", Kind.TIME),
    "estimate": Field("Revised duration", Kind.DURATION),
    "pinned": Field("Pinned", Kind.FLAG),
    "skip_holding": Field("Skips holding", Kind.FLAG),
    "rooms": Field("Allowed rooms", Kind.LIST),
    "filled": Field("Filled in", Kind.LIST),
}

MEANINGS: dict[str, tuple[str, ...]] = {
    "urgency": ("elective", "emergency"),
    "status": ("booked", "running", "done", "cancelled"),
    "room": (),
    "equipment": (),
}
"""The fields whose local words can be mapped, and to what. With none listed, to any name."""
