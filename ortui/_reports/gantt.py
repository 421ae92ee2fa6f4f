"""Rooms and loads on one time axis. Every state has its own mark as well as its own colour."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import groupby

from rich.cells import cell_len, chop_cells, get_character_cell_size

from ortui._domain.clock import round_up
from ortui._domain.day import Room
from ortui._domain.site import step_cost
from ortui._domain.slot import Slot, State
from ortui._domain.view import View
from ortui._reports.lines import Line, Span, fit, safe
from ortui._scoring.score import Score

LEGEND = (
    ("·C01···", "done", "done"),
    (">C02>>>", "running", "running"),
    ("+C03+++", "overrunning", "overrunning"),
    ("[C04  ]", "waiting", "waiting"),
    ("[!E05 ]", "emergency", "emergency"),
    ("[C06* ]", "conflict", "in a conflict"),
    ("[C07^ ]", "waiting", "pinned"),
    ("[C08==]", "overtime", "in overtime"),
    ("xC09xxx", "cancelled", "cancelled"),
    ("└─C04─┘", "ghost", "where it was planned"),
    ("   │   ", "now", "now"),
    ("   :   ", "dim", "closing time"),
    ("///////", "dim", "out of use"),
)
_MARKS = {
    State.DONE: "···",
    State.RUNNING: ">>>",
    State.OVERDUE: "+++",
    State.WAITING: "[ ]",
    State.CANCELLED: "xxx",
}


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
    for minute in range(round_up(int(axis.begin), every), int(axis.end), every):
        shown = view.day.clock.show(minute)
        label = shown if every / axis.scale >= 8 else shown[:2]
        if axis.column(minute) + len(label) <= axis.width:
            row.put(axis.column(minute), label, "dim")
    if view.timed:
        row.mark(view.now, "v", "now")
    return row.line()


def _tail(name: str, width: int) -> str:
    """The end of an id tells cases apart, where its start seldom does; one character does not."""
    name = safe(name)
    if cell_len(name) <= width:
        return name
    return chop_cells(name[::-1], width)[0][::-1] if width > 1 else ""


def _bar_text(slot: Slot, marks: str, width: int, flags: str) -> str:
    first, fill, last = tuple(marks)
    urgent = "!" * slot.case.emergency
    label = urgent + _tail(slot.id, width - 1 - len(urgent + flags)) + flags
    if slot.case.procedure and width - cell_len(label) > 6:
        label += " " + fit(slot.case.procedure, width - cell_len(label) - 3).rstrip()
    rest = width - 1 - cell_len(label)
    return fit(first + label + fill * (rest - 1) + last * (rest > 0), width + 1)[:-1]


def _role(slot: Slot, state: State, conflict: bool) -> str:
    if conflict and state is State.WAITING:
        return "conflict"
    return "emergency" if slot.case.emergency and state is State.WAITING else state.value


def _guides(row: Cells, view: View, room: Room) -> Line:
    if view.timed:
        row.mark(view.now, "│", "now")
    row.mark(room.close, ":", "dim")
    return row.line()


def room_row(
    score: Score,
    room: Room,
    axis: Axis,
    *,
    selected: str | None = None,
    marked: Collection[str] = (),
) -> Line:
    """`marked` are the cases in a conflict."""
    view, row = score.view, Cells(axis, ("pick_room", room.id))
    for period in room.unavailable:
        columns = row.columns(*period)
        row.put(columns.start, "/" * len(columns), "dim")
    slots = sorted(
        view.by_room[room.id], key=lambda s: (score.starts[s.id] is not None, s.id == selected)
    )
    for slot in slots:
        start = score.starts[slot.id]
        state = State.CANCELLED if start is None else slot.state
        state = State.WAITING if start is not None and state is State.CANCELLED else state
        start = slot.case.reference if start is None else start
        if not (columns := row.columns(start, start + slot.duration)):
            continue
        flags = "*" * (slot.id in marked) + "^" * (slot.case.pinned and not slot.fixed)
        marks = _MARKS[state]
        if axis.column(start + slot.duration) > axis.width:  # it runs on, off the screen
            marks = marks[:2] + "…"
        text = _bar_text(slot, marks, len(columns), flags)
        chosen, click = " selected" * (slot.id == selected), ("pick_case", slot.id)
        row.put(columns.start, text, _role(slot, state, slot.id in marked) + chosen, click)
        _shade(row, slot, state, columns, max(axis.column(room.close), columns.start), view, chosen)
    return _guides(row, view, room)


def _shade(
    row: Cells, slot: Slot, state: State, columns: range, closes: int, view: View, chosen: str
) -> None:
    """Tell a bar's overtime, and a running case's time still to come, from the rest of it."""
    ahead = row.axis.column(view.now) if state is State.RUNNING else columns.stop
    filled = columns.stop
    while filled > columns.start + 1 and row.cells[filled - 1].text in tuple(_MARKS[state][1:]):
        filled -= 1
    for column in columns if state is not State.CANCELLED else ():
        cell = row.cells[column]
        if column >= closes:
            padding = column >= filled and cell.text != "]"
            role = (
                "overtime" + chosen
                if padding or state is not State.WAITING or column > columns.start + 1
                else cell.role
            )
            row.cells[column] = cell._replace(text="=" if padding else cell.text, role=role)
        elif column >= max(ahead, filled):
            row.cells[column] = cell._replace(text="]" if column == columns[-1] else " ")


def planned_row(score: Score, room: Room, axis: Axis, selected: str | None = None) -> Line:
    """Where the room's moved and cancelled electives were planned."""
    view, row = score.view, Cells(axis, ("pick_room", room.id))
    for slot in sorted(view.by_room[room.id], key=lambda s: s.id == selected):
        start, case = score.starts[slot.id], slot.case
        moved = start is None or (abs(start - case.reference) >= 10 and not case.emergency)
        wanted = slot.id == selected or slot.state is not State.DONE or not view.timed
        if (
            moved
            and wanted
            and (columns := row.columns(case.reference, case.reference + case.expected))
        ):
            ends, role = ("xxx", "cancelled") if start is None else ("└─┘", "ghost")
            label = _tail(slot.id, len(columns) - 2)
            inside = label + ends[1] * (len(columns) - 2 - cell_len(label))
            row.put(
                columns.start,
                (ends[0] + inside + ends[2] * (len(columns) > 1)),
                role,
                ("pick_case", slot.id),
            )
    return _guides(row, view, room)


def guide_row(view: View, room: Room, axis: Axis) -> Line:
    return _guides(Cells(axis, ("pick_room", room.id)), view, room)


def load_row(score: Score, department: str, axis: Axis) -> Line:
    """The most patients present, a figure every few cells; "!" marks more than capacity."""
    view, row, stretches = score.view, Cells(axis), score.loads.get(department, [])
    stride = len(str(score.peak(department))) + 1
    stride = max(stride, 3 if axis.width > 100 else 2)
    peaks: dict[int, tuple[int, bool]] = {}
    for begin, end, load, capacity in stretches:
        if load and (columns := row.columns(begin, end)):
            for cell in range(columns.start // stride, columns[-1] // stride + 1):
                most, over = peaks.get(cell, (0, False))
                peaks[cell] = max(most, load), over or load > capacity
    steps = getattr(view.site.penalties, department)
    for cell, (load, over) in peaks.items():
        role = "bad" if over else "warning" if step_cost(steps, load) else "dim"
        row.put(cell * stride, f"{load}{'!' * over}", role)
    if view.timed:
        row.mark(view.now, "│", "now")
    return row.line()


def in_conflict(score: Score) -> set[str]:
    return {name for violation in score.conflicts for name in score.cases_in(violation)}


def room_ending(score: Score, room: Room) -> Span:
    if (end := score.room_end(room.id)) is None:
        return Span("")
    shown = score.view.day.clock.show(end)
    return (
        Span(f"{shown} +{end - room.close}", "warning") if end > room.close else Span(shown, "dim")
    )


def label_width(view: View) -> int:
    return min(max([8, *(cell_len(safe(room.id)) for room in view.day.rooms)]), 14) + 1


def chart(score: Score, width: int) -> list[Line]:
    """The whole day, as the commands print it."""
    view, marked = score.view, in_conflict(score)
    left = label_width(view)
    axis = Axis.between(*extent([score]), width - left - 11)
    lines = [[Span(" " * left), *ruler(view, axis)]]
    for room in view.day.rooms:
        bars = room_row(score, room, axis, marked=marked)
        lines.append(
            [Span(fit(room.id, left - 1) + " "), *bars, Span(" "), room_ending(score, room)]
        )
    for name in ("holding", "recovery"):
        lines.append([Span(fit(name.title(), left), "dim"), *load_row(score, name, axis)])
    return lines
