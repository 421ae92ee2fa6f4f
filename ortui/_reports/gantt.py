"""Rooms and loads on one time axis. Every state has its own mark as well as its own colour."""

from collections.abc import Collection

from rich.cells import cell_len, chop_cells

from ortui._domain.day import Room
from ortui._domain.site import step_cost
from ortui._domain.slot import Slot, State
from ortui._domain.view import View
from ortui._reports.axis import Axis, Cells, extent, ruler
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
            role = "overtime" + chosen if column > columns.start else cell.role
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
