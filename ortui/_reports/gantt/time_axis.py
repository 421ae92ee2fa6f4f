"""The time axis, and a row of cells along it."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import groupby

from rich.cells import split_graphemes

from ortui._domain.model.clock import round_up
from ortui._domain.schedule.view import View
from ortui._reports.styled_text import Click, Line, Span
from ortui._scoring.score import Score

_NARROW = re.compile("[ -~·»…│─└┘]*")
"""The characters of nearly every row, which take one cell each."""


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
    begin = max(min(times, default=480), 0)  # a case may have run since an earlier day
    return begin // 30 * 30, round_up(max(times, default=990), 60)


class Cells:
    """One row being drawn. A wide character takes its cell and empties the next."""

    def __init__(self, axis: Axis, click: Click = None) -> None:
        self.axis = axis
        self._texts = [" "] * axis.width
        self._looks: list[tuple[str, Click]] = [("", click)] * axis.width

    def put(self, column: int, text: str, role: str, click: Click = None) -> None:
        """Whatever would pass the right edge is left off."""
        texts, cells = self._texts, _cells(text)
        room = len(texts) - column
        if not cells or column < 0 or room <= 0:
            return
        if len(cells) > room:
            cells = cells[:room] if cells[room] else [*cells[: room - 1], " "]
        end = column + len(cells)
        # Half of a wide character cannot stay.
        if not texts[column]:
            texts[column - 1] = " "
        if end < len(texts) and not texts[end]:
            texts[end] = " "
        texts[column:end] = cells
        self._looks[column:end] = [(role, click)] * len(cells)

    def text_before(self, column: int) -> str:
        return self._texts[column - 1] if column else ""

    def restyle(self, columns: range, role: str) -> None:
        for column in columns:
            self._looks[column] = role, self._looks[column][1]

    def mark(self, minute: int, character: str, role: str) -> None:
        """Only where nothing else is."""
        column = self.axis.column(minute)
        if 0 <= column < len(self._texts) and not self._looks[column][0]:
            self.put(column, character, role, self._looks[column][1])

    def columns(self, begin: int, end: int) -> range:
        first = self.axis.column(begin)
        return range(max(first, 0), min(max(self.axis.column(end), first + 1), self.axis.width))

    def line(self) -> Line:
        line, begin = [], 0
        for look, run in groupby(self._looks):
            end = begin + len(list(run))
            line.append(Span("".join(self._texts[begin:end]), *look))
            begin = end
        return line


def _cells(text: str) -> list[str]:
    if _NARROW.fullmatch(text):
        return list(text)
    cells: list[str] = []
    for begin, end, size in split_graphemes(text)[0]:
        if size:
            cells += [text[begin:end], *[""] * (size - 1)]
    return cells


def ruler(view: View, axis: Axis) -> Line:
    row = Cells(axis)
    every = next((m for m in (15, 30, 60, 120, 240) if m / axis.scale >= (8 if m < 60 else 3)), 720)
    now = axis.column(view.now) if view.timed else -1
    for minute in range(round_up(int(axis.begin), every), int(axis.end), every):
        shown, column = view.day.clock.time_of_day(minute), axis.column(minute)
        label = shown if every / axis.scale >= 8 else shown[:2]
        if column >= 0 and column + len(label) <= axis.width:
            if column == now:
                row.put(column + 1, label, "dim")
            elif not column < now < column + len(label):
                row.put(column, label, "dim")
    if now >= 0:
        row.put(now, "v", "now")
    return row.line()
