from dataclasses import replace


def grouped(day):
    """The day with electives free to move between all its rooms."""
    return replace(day, rooms=tuple(replace(room, group="all") for room in day.rooms))
