"""An operating room and its hours."""

from dataclasses import dataclass

from ortui._domain.model.names import natural_sort_key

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


def with_room(rooms: tuple[Room, ...], new: Room) -> tuple[Room, ...]:
    """Add a room where natural order puts it among those named like it, or else among all.

    The others keep their order, which may be the hospital's own.
    """
    key = natural_sort_key(new.id)
    places = sorted((natural_sort_key(room.id), place) for place, room in enumerate(rooms))
    places = [(other, place) for other, place in places if other[0] == key[0]] or places
    lower = [place + 1 for other, place in places if other <= key]
    place = lower[-1] if lower else next((place for _, place in places), 0)
    return (*rooms[:place], new, *rooms[place:])
