"""The time axis, and a row of cells along it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import groupby

from rich.cells import get_character_cell_size

from ortui._domain.clock import round_up
from ortui._domain.view import View
from ortui._reports.lines import Line, Span
from ortui._scoring.score import Score


@dataclass(frozen=True)
class Axis:
    begin: float
    scale: float
    """Minutes to a cell."""
    width: int

    @classmethod
    def between(cls, begin: int, end: int, width: int) -> "Axis":
        return cls(begin, max(end - begin, 60) / max(width - 1, 1), max(width, 1))

    def column(self, minute: float) -> int:
        return round((minute - self.begin) / self.scale)

    @property
    def end(self) -> float:
        return self.begin + self.scale * self.width


def extent(scores: Iterable[Score], rooms: Collection[str] | None = None) -> tuple[int, int]:
    """From the first opening or start to the last closing or end, in whole hours or halves."""
    times = []
    for score in scores:
        view = score.view
        for room in (each for each in view.day.rooms if rooms is None or each.id in rooms):
            starts = (score.starts[slot.id] for slot in view.by_room[room.id])
            times += [room.open, room.close + 30, score.room_end(room.id) or room.open]
            times += [start + 10 for start in starts if start is not None]
    return min(times, default=480) // 30 * 30, round_up(max(times, default=990), 60)


class Cells:
    """One row being drawn. A wide character takes its cell and empties the next."""

    def __init__(self, axis: Axis, click: tuple[str, str] | None = None) -> None:
        self.axis, self.cells = axis, [Span(" ", "", click)] * axis.width

    def put(self, column: int, text: str, role: str, click: tuple[str, str] | None = None) -> None:
        cells = self.cells
        for character in text:
            size = get_character_cell_size(character)
            if not size:
                if 0 < column <= len(cells) and cells[column - 1].text:
                    cells[column - 1] = cells[column - 1]._replace(
                        text=cells[column - 1].text + character
                    )
            elif 0 <= column <= len(cells) - size:
                if not cells[column].text:
                    cells[column - 1] = cells[column - 1]._replace(text=" ")
                if column + size < len(cells) and not cells[column + size].text:
                    cells[column + size] = cells[column + size]._replace(text=" ")
                cells[column] = Span(character, role, click)
                cells[column + 1 : column + size] = [Span("", role, click)] * (size - 1)
            column += size

    def restyle(self, columns: range, role: str) -> None:
        for column in columns:
            self.cells[column] = self.cells[column]._replace(role=role)

    def mark(self, minute: int, character: str, role: str) -> None:
        """Only where nothing else is."""
        column = self.axis.column(minute)
        if 0 <= column < len(self.cells) and not self.cells[column].role:
            self.cells[column] = self.cells[column]._replace(text=character, role=role)

    def columns(self, begin: int, end: int) -> range:
        first = self.axis.column(begin)
        return range(max(first, 0), min(max(self.axis.column(end), first + 1), self.axis.width))

    def line(self) -> Line:
        runs = groupby(self.cells, lambda cell: cell[1:])
        return [Span("".join(cell.text for cell in run), *look) for look, run in runs]


def ruler(view: View, axis: Axis) -> Line:
    row = Cells(axis)
    every = next((m for m in (15, 30, 60, 120, 240) if m / axis.scale >= (8 if m < 60 else 3)), 720)
    now = axis.column(view.now) if view.timed else -1
    for minute in range(round_up(int(axis.begin), every), int(axis.end), every):
        shown, column = view.day.clock.show(minute), axis.column(minute)
        label = shown if every / axis.scale >= 8 else shown[:2]
        if column >= 0 and column + len(label) <= axis.width:
            if column == now:
                row.put(column + 1, label, "dim")
            elif not column < now < column + len(label):
                row.put(column, label, "dim")
    if now >= 0:
        row.put(now, "v", "now")
    return row.line()
