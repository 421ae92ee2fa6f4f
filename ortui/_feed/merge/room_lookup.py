"""Finding the room that a record system's name for it stands for."""

from collections.abc import Sequence

from ortui._domain.model.room import Room


def find_room(name: str, rooms: Sequence[Room]) -> Room | None:
    """The room with this id. Capitals and spaces matter only if they tell two rooms apart."""

    def folded(text: str) -> str:
        return text.casefold().replace(" ", "")

    exact = next((room for room in rooms if room.id == name), None)
    return exact or next((room for room in rooms if folded(room.id) == folded(name)), None)
