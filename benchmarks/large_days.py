"""Days of many rooms, made by putting smaller days side by side."""

from dataclasses import replace
from pathlib import Path

from ortui._domain.model.day import Day, validate
from ortui._simulation.sample_days import scaled_site
from ortui._storage.days.day_file import read_day

GROUP = 5


def side_by_side(paths: list[Path]) -> Day:
    """Each day keeps its own staff. The departments are shared, and grow with the rooms."""
    rooms, cases, days = [], [], [read_day(path) for path in paths]
    for part, day in enumerate(days, 1):

        def renamed(name: str | None, part: int = part) -> str | None:
            return name and f"{part}-{name}"

        rooms += [
            replace(room, id=renamed(room.id), anaesthetist=renamed(room.anaesthetist))
            for room in day.rooms
        ]
        cases += [
            replace(
                case,
                id=renamed(case.id),
                room=renamed(case.room),
                surgeon=renamed(case.surgeon),
                needs=(),
                rooms=None,
            )
            for case in day.cases
        ]
    rooms = [replace(room, group=f"group {k // GROUP + 1}") for k, room in enumerate(rooms)]
    return validate(Day(days[0].date, tuple(rooms), tuple(cases), site=scaled_site(len(rooms))))
