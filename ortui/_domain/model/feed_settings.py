"""What a site says of its record system's messages, under [feed]."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

Words = tuple[tuple[str, tuple[str, ...]], ...]
"""Each of our names, with what the site's messages have for it."""

FIELDS: Words = (
    ("id", ("SCH-2.1", "SCH-1.1")),
    ("planned", ("TQ1-7", "SCH-11.4", "AIL-6", "AIS-4")),
    (
        "expected",
        (
            *("TQ1-8 less TQ1-7", "SCH-9 in SCH-10", "SCH-11.5 less SCH-11.4"),
            *("TQ1-6", "SCH-11.3", "AIS-7 in AIS-8"),
        ),
    ),
    ("room", ("AIL-3.2", "AIL-3.1")),
    ("procedure", ("AIS-3.2", "AIS-3.1")),
    (
        "surgeon",
        (
            "AIP-3.2 where AIP-4 says primary but not assist or anesth or anaesth or nurse",
            "AIP-3.2 where AIP-4 says surgeon but not assist",
            "AIP-3.2 where AIP-4 is empty",
        ),
    ),
    ("status", ("SCH-25.1", "AIS-10.1")),
    ("urgency", ("TQ1-9", "SCH-11.6", "PV1-4")),
    *((name, ()) for name in ("anaesthetist", "ward", "arrived", "ready", "deadline")),
    *((name, ()) for name in ("xray", "tissue", "complex")),
)
EVENTS: Words = (
    ("start", ("In Room",)),
    ("end", ("Out of Room",)),
    ("sent_for", ("Sent For",)),
    ("in_holding", ("In Holding",)),
    ("closing", ("Closing",)),
)
IGNORED_EVENTS = "ignored"
"""The key of [feed.events] for those that are known, and of no use here."""
URGENCY: Words = (
    ("emergency", ("S", "Stat", "A", "ASAP", "E", "Emergency")),
    ("immediate", ("Immediate",)),
    ("urgent", ("U", "Urgent")),
    ("soon", ("Soon",)),
)
_ELECTIVE = ("r", "routine", "c", "elective")


class Status(Enum):
    BOOKED = auto()
    CANCELLED = auto()
    NO_SHOW = auto()
    DISCONTINUED = auto()
    DELETED = auto()


_STATUSES = {
    **dict.fromkeys(("booked", "pending", "waitlist", "overbook", "blocked"), Status.BOOKED),
    **dict.fromkeys(("sch", "scheduled", "rescheduled", "confirmed", "arrived"), Status.BOOKED),
    **dict.fromkeys(("started", "complete", "completed"), Status.BOOKED),
    **dict.fromkeys(("cancelled", "canceled"), Status.CANCELLED),
    **dict.fromkeys(("noshow", "no show", "no-show"), Status.NO_SHOW),
    **dict.fromkeys(("dc", "discontinued"), Status.DISCONTINUED),
    "deleted": Status.DELETED,
}
"""HL7's table 0278, and other spellings of its words."""


def _names(words: Words) -> dict[str, str]:
    """Our name for each of the site's words, which are put in lower case."""
    return {word.casefold(): name for name, site_words in words for word in site_words}


@dataclass(frozen=True)
class FeedSettings:
    fields: Words = FIELDS
    events: Words = EVENTS
    urgency: Words = URGENCY
    rooms: Words = ()
    cancelled: tuple[str, ...] = ("Can", "Noshow")
    """How the statuses that mean a cancellation begin, besides HL7's own."""
    booked: tuple[str, ...] = ()
    """The statuses of a case that is going ahead, besides HL7's own."""
    silence: int = 60
    """Minutes without news, while a room is open, after which the board warns. 0 is never."""

    @cached_property
    def event_names(self) -> dict[str, str]:
        return _names(self.events)

    @cached_property
    def urgency_names(self) -> dict[str, str]:
        return dict.fromkeys(_ELECTIVE, "elective") | _names(self.urgency)

    @cached_property
    def room_names(self) -> dict[str, str]:
        return _names(self.rooms)

    def status_of(self, word: str) -> Status | None:
        """What a status means, or None if it is not understood. The site's words come first."""
        word = word.casefold()
        if word in map(str.casefold, self.booked):
            return Status.BOOKED
        standard = _STATUSES.get(word)
        cancels = word.startswith(tuple(map(str.casefold, self.cancelled)))
        return Status.CANCELLED if cancels and standard in (None, Status.BOOKED) else standard
