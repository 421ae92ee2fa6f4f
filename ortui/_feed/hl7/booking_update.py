"""What one message says of its case."""

from dataclasses import dataclass, field
from enum import Enum

from ortui._domain.model.case_report import NameClaim
from ortui._domain.model.day import NO_ROOM
from ortui._domain.upstream.feed_notices import Notice
from ortui._domain.upstream.reported_fields import STAGE_FIELDS
from ortui._feed.hl7.booking import BookingFields, MessageOrder
from ortui._storage.toml_values import MAX_TEXT

_AND = " + "


class Trigger(Enum):
    """The SIU trigger events that are acted on, by their code in MSH-9.2."""

    BOOKED = "S12"
    MOVED = "S13"
    CHANGED = "S14"
    CANCELLED = "S15"
    DISCONTINUED = "S16"
    ENTERED_IN_ERROR = "S17"
    RESOURCE_ADDED = "S18"
    RESOURCE_CHANGED = "S19"
    RESOURCE_CANCELLED = "S20"
    RESOURCE_DISCONTINUED = "S21"
    RESOURCE_DELETED = "S22"
    NO_SHOW = "S26"

    @property
    def is_about_a_resource(self) -> bool:
        """Such a message may list only the service, room or person that it is about."""
        return "S18" <= self.value <= "S22"


@dataclass
class BookingUpdate:
    source_id: str
    """The record system's id for the case."""
    trigger: Trigger
    order: MessageOrder
    made_at: float
    """MSH-7, or a likelier time if the sender's clock is wrong."""
    fields: BookingFields
    sender: str = ""
    sources: dict[str, str] = field(default_factory=dict)
    """By field: the HL7 field that it was read from."""
    withdrawn: dict[str, list[str]] = field(default_factory=dict)
    """By field: the procedures, room or people that the message takes off the case."""
    names: list[NameClaim] = field(default_factory=list)
    """The room's and people's names, where a code comes with them."""
    readings: dict[str, list[float]] = field(default_factory=dict)
    """By stage: each moment that its time can mean, which is two in the repeated hour."""
    notices: set[Notice] = field(default_factory=set)

    def fields_given(self, known: BookingFields) -> BookingFields:
        """Its fields, once those that depend on what is `known` of the case are worked out."""
        fields = self.fields.copy()
        for stage in STAGE_FIELDS:
            if known.get(stage) in self.readings.get(stage, ()):
                fields[stage] = known[stage]
        for person in ("surgeon", "anaesthetist"):
            if person not in fields and known.get(person) in self.withdrawn.get(person, ()):
                fields[person] = None
        is_room_lost = "room" not in fields and known.get("room") in self.withdrawn.get("room", ())
        if is_room_lost and known.get("actual_start") is None:
            fields["room"] = NO_ROOM
        listed, dropped = fields.get("procedure"), self.withdrawn.get("procedure", ())
        is_partial = dropped and (self.trigger.is_about_a_resource or not listed)
        if is_partial or (listed and self.trigger is Trigger.RESOURCE_ADDED):
            every = (*(known.get("procedure") or "").split(_AND), *(listed or "").split(_AND))
            fields["procedure"] = joined([each for each in every if each not in dropped])
        return fields


def joined(procedures: list[str]) -> str | None:
    """A case's procedures as one text, each once."""
    return _AND.join(dict.fromkeys(filter(None, procedures)))[:MAX_TEXT].strip() or None
