"""What a site says of its record system's messages, under [feed]."""

from dataclasses import dataclass

Words = tuple[tuple[str, tuple[str, ...]], ...]
"""Each of our names, with what the site's messages have for it."""

FIELDS: Words = (
    ("id", ("SCH-2.1", "SCH-1.1")),
    ("planned", ("TQ1-7", "SCH-11.4", "AIL-6", "AIS-4")),
    (
        "expected",
        ("TQ1-8 less TQ1-7", "SCH-9 in SCH-10", "SCH-11.5 less SCH-11.4", "AIS-7 in AIS-8"),
    ),
    ("room", ("AIL-3.2", "AIL-3.1")),
    ("procedure", ("AIS-3.2", "AIS-3.1")),
    ("surgeon", ("AIP-3.2 where AIP-4 says primary or surgeon", "AIP-3.2")),
    ("status", ("SCH-25.1",)),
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
URGENCY: Words = (
    ("emergency", ("S", "Stat", "E", "Emergency")),
    ("immediate", ("Immediate",)),
    ("urgent", ("Urgent",)),
    ("soon", ("Soon",)),
)


@dataclass(frozen=True)
class FeedSettings:
    fields: Words = FIELDS
    events: Words = EVENTS
    urgency: Words = URGENCY
    """Any other word is an elective."""
    rooms: Words = ()
    cancelled: tuple[str, ...] = ("Can", "Noshow")
    """How the statuses that mean a cancellation begin."""
    silence: int = 60
    """Minutes without news, while a room is open, after which the board warns. 0 is never."""
