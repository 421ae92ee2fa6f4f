"""Whether a column tells hospitals apart whose rooms have the same names."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ortui._importing.cells import dates_and_times
from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import Column, share
from ortui._importing.columns.role_checks import suits
from ortui._importing.import_options import shell_flag
from ortui._importing.problems import Problem

_ENOUGH_PAIRS = 8
_SHORTEST_CASE = 15


class _Use(NamedTuple):
    """One row of the sample in its room."""

    date: str
    room: str
    start: int
    end: int
    row: int


def choose_site(choice: ColumnChoice) -> None:
    """Choose the column that names each case's hospital, or warn that one seems needed."""
    uses = sorted(_uses(choice))
    neighbours = [(a, b) for a, b in pairwise(uses) if (a.date, a.room) == (b.date, b.room)]
    clashes = [(a, b) for a, b in neighbours if b.start < a.end]

    def apart(column: Column, pairs: list[tuple[_Use, _Use]]) -> list[bool]:
        return [column.sample[a.row] != column.sample[b.row] for a, b in pairs]

    for column in choice.named("site"):
        # Where cases of several "sites" take turns in one room, it is the body's site.
        if sum(apart(column, neighbours)) >= _ENOUGH_PAIRS and not any(apart(column, clashes)):
            choice.explained.add(column)
        elif choice.take("site", column):
            return
    if not choice.is_open("site") or 4 * len(clashes) < len(neighbours):
        return
    ward = choice.taken.get("ward")
    for column in (*choice.unused, *([ward] if ward and "unit" in ward.ideas else ())):
        few = len(column.categories) <= max(2, len(uses) // 4)
        could_be = few and not column.private and suits(column, "site", choice.meanings)
        if could_be and share(apart(column, clashes)) > 0.8:
            choice.explained.add(column)
            choice.warnings.append(
                Problem(
                    f"Cases overlap in their rooms, and '{column.name}' would keep them apart.",
                    f"If it names a hospital, use {shell_flag('site', column.name)}.",
                    ("site",),
                )
            )
            return
    room = choice.taken.get("room")
    if clashes and room and "room" not in room.ideas and "room" not in choice.options.columns:
        choice.doubt("room", f"'{room.name}' is taken as 'room', but cases overlap there.")


def _uses(choice: ColumnChoice) -> Iterator[_Use]:
    taken = choice.taken
    kind = "actual" if "actual_start" in taken and taken["actual_start"].given else "planned"
    start = taken.get("actual_start" if kind == "actual" else "planned")
    if not start or "room" not in taken:
        return
    end, length = taken.get(f"{kind}_end"), taken.get("expected") or taken.get("actual")
    for row, stamp in enumerate(start.stamps):
        if stamp and stamp.minute is not None:
            date = taken["date"].sample[row] if "date" in taken else stamp.date or ""
            ends = end.minutes[row] if end else None
            if ends is None:
                minutes = dates_and_times.duration_or_none(length.sample[row]) if length else None
                ends = stamp.minute + (minutes or _SHORTEST_CASE)
            yield _Use(date, taken["room"].sample[row], stamp.minute, ends, row)
