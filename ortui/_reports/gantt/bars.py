"""One room's cases as bars. Every state has its own mark as well as its own colour."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from rich.cells import cell_len

from ortui._domain.model.patient_status import ON_THE_WAY, WAITING, Status
from ortui._domain.model.room import Room
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._reports.double_bookings import layers
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.gantt.legend import BROKEN, CUT, EMERGENCY, PINNED, WITHOUT_BED
from ortui._reports.gantt.time_axis import Axis, Cells
from ortui._reports.styled_text import Line, fit, safe, tail
from ortui._reports.wording.patient_status import progress, stage

_FILL = {
    Status.IN_THE_ROOM: "»",
    Status.WAITING_FOR_A_BED: WITHOUT_BED,
    Status.DONE: "·",
    Status.OFF_THE_LIST: "x",
}
_OVERDUE = "+"
_SHORTEST_TEXT = 5
"""Fewer letters of a procedure than this say nothing."""
_SHORTEST_CUT_ID = 3
_LONG_ID = 8
"""An id longer than this, such as a feed's, gives way to the procedure."""
_NOTICEABLE_SHIFT = 10
"""A case this many minutes from its plan has its planned place drawn too."""


class _Marks(NamedTuple):
    """What stands round an id."""

    opening: str
    urgent: str = ""
    flags: str = ""


@dataclass(frozen=True)
class _Bar:
    slot: Slot
    start: int
    status: Status
    marked: bool
    selected: bool

    @property
    def end(self) -> int:
        return self.start + self.slot.duration

    @property
    def waiting(self) -> bool:
        return self.status in WAITING

    @property
    def cancelled(self) -> bool:
        return self.status is Status.OFF_THE_LIST

    @property
    def running_to_time(self) -> bool:
        return self.status is Status.IN_THE_ROOM and not self.slot.overdue

    @property
    def fill(self) -> str:
        if self.status is Status.IN_THE_ROOM and self.slot.overdue:
            return _OVERDUE
        return _FILL.get(self.status, " ")

    @property
    def opening(self) -> str:
        if not self.waiting:
            return self.fill
        return "(" if self.status in ON_THE_WAY else "["

    @property
    def marks(self) -> _Marks:
        case, flags = self.slot.case, BROKEN if self.marked else ""
        if case.pinned and not self.slot.fixed:
            flags += PINNED
        return _Marks(self.opening, EMERGENCY if case.emergency else "", flags)

    @property
    def role(self) -> str:
        if self.slot.case.emergency and self.waiting:
            return "emergency"
        if self.marked and self.waiting:
            return "conflict"
        return stage(self.status, overdue=self.slot.overdue)


def _bars(picture: DrawnSchedule, slots: Iterable[Slot], selected: str | None) -> list[_Bar]:
    """In the order of drawing: where two share a cell, the later one gets it."""
    bars = []
    for slot in slots:
        start, status = slot.start, slot.status
        if start is None:
            start, status = slot.case.reference, Status.OFF_THE_LIST
        elif status is Status.OFF_THE_LIST:  # the schedule reinstates it
            status = slot.case.status_before_the_room
        bars.append(_Bar(slot, start, status, slot.id in picture.marked, slot.id == selected))
    return sorted(bars, key=lambda bar: (not bar.cancelled, bar.selected, -bar.slot.duration))


def _share_out(row: Cells, periods: Sequence[tuple[int, int]]) -> dict[int, range]:
    """By period, from left to right, the longest stretch that no later period covers."""
    owners = [-1] * row.axis.width
    for number, period in enumerate(periods):
        columns = row.columns(*period)
        owners[columns.start : columns.start + len(columns)] = [number] * len(columns)
    stretches: dict[int, range] = {}
    column = 0
    for number, run in groupby(owners):
        width = len(list(run))
        if number >= 0 and width > len(stretches.get(number, ())):
            stretches.pop(number, None)
            stretches[number] = range(column, column + width)
        column += width
    return stretches


def _label(view: View, name: str, marks: _Marks, width: int, *, bare: bool = False) -> str:
    """An id is whole, cut to an end that no other id has, or left out: 110 never reads as 10.

    With `bare`, it may do without the opening mark.
    """
    opening, urgent, flags = marks
    if cell_len(whole := opening + urgent + safe(name) + flags) <= width:
        return whole
    if (urgent or bare) and cell_len(whole) - 1 <= width:
        return whole[1:]
    end = tail(safe(name), width - len(urgent + CUT + flags))
    if len(end) >= _SHORTEST_CUT_ID and sum(each.endswith(end) for each in view.slots) == 1:
        return urgent + CUT + end + flags
    return opening + urgent + flags if len(urgent + flags) < width else (urgent + flags)[:width]


def _label_beside_procedure(view: View, name: str, marks: _Marks, width: int) -> str | None:
    """A long id cut to an end that no other has or, if that leaves no room, only its marks.

    None if there is no room for a procedure at all.
    """
    opening, urgent, flags = marks
    ends = (name[-size:] for size in range(_SHORTEST_CUT_ID + 1, len(name)))
    unique = next((end for end in ends if sum(n.endswith(end) for n in view.slots) == 1), name)
    labels = (opening + urgent + CUT + safe(unique) + flags + " ", opening + urgent + flags)
    return next((each for each in labels if width - cell_len(each) > _SHORTEST_TEXT), None)


def _texts(bar: _Bar, view: View, lanes: int) -> list[str]:
    """What each lane says, after the id on the first."""
    case, show = bar.slot.case, view.day.clock.show
    procedure, surgeon = case.procedure or "", case.surgeon or ""
    if lanes == 1:
        return [procedure]
    if lanes == 2:
        return [surgeon, procedure]
    when = "" if bar.cancelled else show(bar.start)
    more = progress(bar.slot) or case.ward
    return [when, procedure, ", ".join(filter(None, [surgeon, more]))]


def _top_lane(bar: _Bar, view: View, text: str, columns: range, row: Cells, closes: int) -> str:
    """`closes` is the column from which it is in overtime."""
    case, width, axis = bar.slot.case, len(columns), row.axis
    ahead = 0 if bar.waiting else axis.width
    if bar.running_to_time:
        ahead = axis.column(view.now)
    # Without its opening mark, an id must not run into the one before it, or read as a time.
    apart = not (row.text_before(columns.start).isalnum() or case.id[:1].isdigit())
    label = _label(view, case.id, bar.marks, width, bare=apart)
    spare = width - cell_len(label) - 2
    crowded = len(case.id) > _LONG_ID and text == case.procedure and cell_len(text) > spare
    if crowded and (short := _label_beside_procedure(view, case.id, bar.marks, width)):
        label = short + fit(text, width - cell_len(short) - 1).rstrip()
    elif text and (cell_len(text) <= spare or (spare >= _SHORTEST_TEXT and text == case.procedure)):
        label += " " + fit(text, spare).rstrip()
    for column in columns[cell_len(label) :]:
        if column == axis.width - 1 and axis.column(bar.end) > axis.width:
            label += CUT
        elif column == columns[-1] and column >= ahead:
            label += "]"
        elif column >= closes:
            label += "="
        else:
            label += " " if column >= ahead else bar.fill
    return label


def _lower_lane(bar: _Bar, text: str, width: int) -> str:
    to_come = bar.waiting or bar.running_to_time
    closing = "]" if to_come and width > 1 else ""
    room = width - 1 - len(closing)
    if room < min(cell_len(text), _SHORTEST_TEXT):
        text = ""
    return bar.opening + fit(text, room) + closing


def _draw(bar: _Bar, columns: range, rows: Sequence[Cells], view: View, room: Room) -> None:
    axis, click = rows[0].axis, ("pick_case", bar.slot.id)
    # A bar that lies wholly in overtime still shows its state's colour, in its first cell.
    plain = bar.role == "waiting"
    closes = max(axis.column(room.close), columns.start if plain else columns.start + 1)
    if bar.cancelled:
        closes = axis.width
    first, *rest = _texts(bar, view, len(rows))
    top = _top_lane(bar, view, first, columns, rows[0], closes)
    lower = [_lower_lane(bar, text, len(columns)) for text in rest]
    role = f"{bar.role} selected" if bar.selected else bar.role
    for row, text in zip(rows, [top, *lower], strict=True):
        row.put(columns.start, text, role, click)
        if not (bar.selected or bar.slot.case.emergency or bar.status is Status.DONE):
            row.restyle(range(closes, columns.start + cell_len(text)), "overtime")
    # Running or selected, an emergency keeps some of its colour.
    if bar.slot.case.emergency and bar.status is not Status.DONE:
        named = 2 if bar.selected else 2 + cell_len(safe(bar.slot.id))
        rows[0].restyle(columns[:named], "emergency")


def _guides(row: Cells, view: View, room: Room) -> Line:
    if view.timed:
        row.mark(view.now, "│", "now")
    row.mark(room.close, ":", "dim")
    return row.line()


def room_rows(
    picture: DrawnSchedule,
    room: Room,
    axis: Axis,
    *,
    selected: str | None = None,
    lanes: int = 1,
    only: Iterable[Slot] | None = None,
) -> list[Line]:
    """Bars one to three lanes tall, for all the room's cases or `only` some.

    Taller ones name the surgeon and the procedure.
    """
    rows = [Cells(axis, ("pick_room", room.id)) for _ in range(lanes)]
    for period in room.unavailable:
        columns = rows[0].columns(*period)
        for row in rows:
            row.put(columns.start, "/" * len(columns), "dim")
    bars = _bars(picture, picture.view.by_room[room.id] if only is None else only, selected)
    for number, columns in _share_out(rows[0], [(bar.start, bar.end) for bar in bars]).items():
        _draw(bars[number], columns, rows, picture.view, room)
    return [_guides(row, picture.view, room) for row in rows]


def unstacked_rows(picture: DrawnSchedule, room: Room, axis: Axis) -> list[Line]:
    """One row of bars, and more where cases would otherwise be drawn over each other."""
    rows = layers(picture.view.by_room[room.id])
    return [line for slots in rows for line in room_rows(picture, room, axis, only=slots)]


def planned_row(
    picture: DrawnSchedule, room: Room, axis: Axis, selected: str | None = None
) -> Line:
    """Where the room's cancelled cases, and the electives that are off their plan, were to be."""
    view, row = picture.view, Cells(axis, ("pick_room", room.id))

    def wanted(bar: _Bar) -> bool:
        case = bar.slot.case
        if bar.cancelled:
            return True
        moved = abs(bar.start - case.reference) >= _NOTICEABLE_SHIFT and not case.emergency
        return moved and (bar.selected or not (view.timed and bar.slot.fixed))

    bars = sorted(
        filter(wanted, _bars(picture, view.by_room[room.id], selected)),
        key=lambda bar: bar.selected,
    )
    plans = [(b.slot.case.reference, b.slot.case.reference + b.slot.case.expected) for b in bars]
    for number, columns in _share_out(row, plans).items():
        bar = bars[number]
        cancelled = bar.cancelled
        opening, fill, closing = ("x", "x", "x") if cancelled else ("└", "─", "┘")
        text = _label(view, bar.slot.id, _Marks(opening), len(columns))
        if spare := len(columns) - cell_len(text):
            text += fill * (spare - 1) + closing
        role = "cancelled" if cancelled else "ghost"
        if cancelled and bar.selected:
            role += " selected"
        row.put(columns.start, text, role, ("pick_case", bar.slot.id))
    return _guides(row, view, room)
