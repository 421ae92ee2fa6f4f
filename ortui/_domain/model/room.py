"""An operating room and its hours."""

from dataclasses import dataclass

Periods = tuple[tuple[int, int], ...]


@dataclass(frozen=True, slots=True)
class Room:
    id: str
    open: int
    close: int
    anaesthetist: str | None = None
    unavailable: Periods = ()
    takes_emergencies: bool = True
    group: str | None = None
    """Electives may move between the rooms of one group."""
    filled: tuple[str, ...] = ()
    """Which of "open" and "close" were guessed."""


def room_name(room: str) -> str:
    """A bare number would not read as a room in a sentence."""
    return f"room {room}" if room.isdigit() else room
