"""What a site says of its record system's messages, under [feed]."""

from dataclasses import dataclass

Words = tuple[tuple[str, tuple[str, ...]], ...]
"""Each of our names, with what the site gives for it."""


@dataclass(frozen=True)
class FeedSettings:
    """Only what the site file gives: the defaults are in `_feed/layout.py`."""

    fields: Words = ()
    events: Words = ()
    urgency: Words = ()
    rooms: Words = ()
    cancelled: tuple[str, ...] = ("Can", "Noshow")
    """How the statuses that mean a cancellation begin."""
    silence: int = 60
    """Minutes without news, while a room is open, after which the board warns. 0 is never."""
