"""The Gantt of all rooms, as one line-API widget."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from rich.cells import cell_len
from rich.segment import Segment
from textual import events
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from ortui._domain.model.room import Room
from ortui._domain.schedule.shared_resources import Pool, Resource
from ortui._domain.schedule.view import View
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.gantt import chart
from ortui._reports.gantt.bars import planned_row, room_rows
from ortui._reports.gantt.legend import CURSOR, DECIDE
from ortui._reports.gantt.time_axis import Axis, extent, ruler
from ortui._reports.styled_text import Line, Span, fit, fit_line
from ortui._reports.wording.sentences import capital
from ortui._tui.runtime.terminal_app import TerminalApp
from ortui._tui.widgets.gantt_cursor import GanttCursor
from ortui._tui.widgets.styled_lines import changed_regions, click_under
from ortui._tui.widgets.window_sizes import TALL, WIDE

_OTHER_ROWS, _OTHER_ROWS_TALL = 11, 16
"""Rows that the rest of the page should have."""
_RANGE_HEAD, _CHANCE_HEAD = " 8 days in 10", "  overtime"
_TALLEST_BAR = 3
_LEAST_PANEL = 3
"""Rows that the chart leaves for what stands under it, when it has to scroll."""


@dataclass(frozen=True)
class GanttContent:
    """What a page gives the Gantt to draw."""

    schedule: DrawnSchedule
    alert_roles: Mapping[str, str] = field(default_factory=dict)
    """For each room that needs a decision, the theme's role for its mark."""
    show_ranges: bool = False
    """Whether a wide window has columns for each room's range and chance of overtime."""
    show_ends: bool = True
    rows_below: int = 0
    """How many rows the page lists straight under the chart."""


@dataclass(frozen=True)
class _Layout:
    """How the Gantt's rows are shared among the rooms' bars, their plans and the resources."""

    bar_lanes: int
    each_planned: bool
    """Every room has a lane for where its cases were planned."""
    one_planned: bool
    """Only the selected room has, under the last."""
    loads: list[Pool]

    @property
    def lanes(self) -> int:
        return self.bar_lanes + self.each_planned

    @property
    def fixed_rows(self) -> int:
        return 1 + self.one_planned + len(self.loads)


def _pools_to_show(schedule: DrawnSchedule, rows: int) -> list[Pool]:
    """Choose the resources whose load is drawn, given this many spare rows.

    Holding and recovery are always shown, and so is one item of equipment that has run short.
    """
    pools = chart.load_pools(schedule.drawn)
    short = {Resource(each.rule, each.resource) for each in schedule.conflicts}
    short |= {wait.resource for wait in schedule.waits.values()}
    departments, equipment = pools[:2], sorted(pools[2:], key=lambda p: p.resource not in short)
    least = 1 if equipment and equipment[0].resource in short else 0
    kept = [*departments, *equipment[: max(rows - len(departments), least)]]
    return [pool for pool in pools if pool in kept]


def _layout_for(content: GanttContent, window: Size, height: int | None = None) -> _Layout:
    """Choose the layout by the window's size, so that a passing notice does not reshape it.

    If the chart is then given less `height` than that needs, bars get thinner before a room hides.
    """
    schedule = content.schedule
    rooms = max(len(schedule.view.day.rooms), 1)
    others = (_OTHER_ROWS_TALL if window.height >= TALL else _OTHER_ROWS) + content.rows_below
    usual = window.height - others
    rows = (usual if height is None else min(height, usual)) - 1
    loads = _pools_to_show(schedule, rows - rooms)
    rows -= len(loads)
    lanes = min(max(rows // rooms, 1), _TALLEST_BAR + 1)
    if lanes > 2:
        return _Layout(lanes - 1, each_planned=True, one_planned=False, loads=loads)
    return _Layout(lanes, each_planned=False, one_planned=rows > lanes * rooms, loads=loads)


def _beside_rooms(content: GanttContent, wide: bool) -> tuple[str, dict[str, Line]]:
    """Return the heads of the columns to the right of the bars, and each room's cells in them."""
    schedule, view = content.schedule, content.schedule.view
    width = chart.ending_width([schedule])
    heads, cells = fit(" ends", width), dict[str, Line]()
    for room in view.day.rooms:
        ending = chart.room_ending(schedule, room) if content.show_ends else Span("")
        cells[room.id] = [Span(fit(f" {ending.text}", width), ending.role)]
    if not (content.show_ranges and wide):
        return heads, cells
    forecasts = schedule.times.room_forecasts
    ranges = {room: f" {each.range.show(view.day.clock)}" for room, each in forecasts.items()}
    width = max([len(_RANGE_HEAD), *map(len, ranges.values())])
    for name, text in ranges.items():
        chance = forecasts[name].overtime
        risk = Span(f"{chance:{len(_CHANCE_HEAD)}.0%}", "warning" if chance >= 0.5 else "dim")
        cells[name] += [Span(fit(text, width), "dim"), risk]
    return heads + fit(_RANGE_HEAD, width) + _CHANCE_HEAD, cells


class GanttView(Widget):
    """The Gantt. It draws only the rooms in view, and repaints only what has changed."""

    app: TerminalApp[Any]

    def __init__(self, cursor: GanttCursor, get_content: Callable[[], GanttContent]) -> None:
        super().__init__()
        self.cursor, self._get_content = cursor, get_content
        self._lines: list[Line] = []
        self._drawn_for = Size(0, 0)
        self._wanted_height = 0
        self._top = 0

    def _full_height(self) -> int:
        content = self._get_content()
        layout = _layout_for(content, self.app.size)
        return layout.fixed_rows + layout.lanes * len(content.schedule.view.day.rooms)

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        self._wanted_height = self._full_height()
        spare = container.height - _LEAST_PANEL - self._get_content().rows_below
        return min(self._wanted_height, max(spare, 4))

    def redraw(self) -> None:
        if self._full_height() != self._wanted_height:
            self._drawn_for = Size(0, 0)
            self.refresh(layout=True)
        elif self._drawn_for == self.size:
            before, self._lines = self._lines, self._draw()
            if regions := list(changed_regions(before, self._lines, self.size.width)):
                self.refresh(*regions)

    def render_lines(self, crop: Region) -> list[Strip]:
        if self._drawn_for != self.size:
            self._drawn_for, self._lines = self.size, self._draw()
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        width, style = self._drawn_for.width, self.app.user_theme.style
        line = fit_line(self._lines[y] if y < len(self._lines) else [], width)
        return Strip([Segment(text, style(role)) for text, role, _ in line if text], width)

    def _rooms_in_view(self, view: View, layout: _Layout) -> tuple[Room, ...]:
        rooms, cursor = view.day.rooms, self.cursor
        cursor.room(view)
        cursor.rooms_in_view = max((self.size.height - layout.fixed_rows) // layout.lanes, 1)
        top = min(self._top, cursor.room_number, len(rooms) - cursor.rooms_in_view)
        self._top = max(top, cursor.room_number - cursor.rooms_in_view + 1, 0)
        return rooms[self._top : self._top + cursor.rooms_in_view]

    def _draw(self) -> list[Line]:
        content, width = self._get_content(), self.size.width
        schedule, view = content.schedule, content.schedule.view
        squeezed = self.size.height < self._full_height()
        layout = _layout_for(content, self.app.size, self.size.height if squeezed else None)
        rooms, chosen = self._rooms_in_view(view, layout), self.cursor.room(view)
        names = [*(room.id for room in view.day.rooms), *(pool.label for pool in layout.loads)]
        labels, label_width = chart.row_labels(names, width)
        longest = max((cell_len(labels[room.id]) for room in view.day.rooms), default=0)
        left = len(CURSOR) + max(label_width + 1, longest + len(f" {DECIDE} "))
        heads, beside = _beside_rooms(content, width >= WIDE)
        axis = Axis.between(
            *self.cursor.period(*extent([schedule.drawn])), width - left - len(heads)
        )
        if self.cursor.off_chart_case(view):
            chosen = None
        slot = self.cursor.slot(view)
        selected = slot.id if slot else None

        def labelled(label: str, row: Line) -> Line:
            return [Span(fit(f" {label}", left), "dim"), *row]

        place = f"{self._top + 1}-{self._top + len(rooms)} of {len(view.day.rooms)}"
        if len(rooms) == len(view.day.rooms):
            place = ""
        elif len(place) >= left - 1:
            place = place.replace(" of ", "/")
        lines = [[*labelled(place, ruler(view, axis)), Span(heads, "dim")]]
        for room in rooms:
            first, *rest = room_rows(
                schedule, room, axis, selected=selected, lanes=layout.bar_lanes
            )
            label = _room_label(
                labels[room.id], longest, room is chosen, content.alert_roles.get(room.id)
            )
            label = [span._replace(click=("pick_room", room.id)) for span in fit_line(label, left)]
            line = [*label, *first, *beside[room.id]]
            if layout.each_planned:
                rest.append(planned_row(schedule, room, axis, selected))
            lines += [line, *(labelled("", row) for row in rest)]
        if layout.one_planned:
            planned = (
                labelled("Planned", planned_row(schedule, chosen, axis, selected)) if chosen else []
            )
            lines.append(planned)
        for pool in layout.loads:
            row = chart.load_row(schedule.drawn, pool, axis)
            lines.append(labelled(capital(labels[pool.label]), row))
        return lines

    def on_click(self, event: events.Click) -> None:
        self.app.handle_click(click_under(self._lines, event))

    def on_mouse_scroll_down(self) -> None:
        self.app.handle_click(("down", ""))

    def on_mouse_scroll_up(self) -> None:
        self.app.handle_click(("up", ""))


def _room_label(name: str, width: int, chosen: bool, alert_role: str | None) -> Line:
    line = [Span(CURSOR + name, "heading selected") if chosen else Span(f" {name}")]
    if alert_role:
        line += [Span(" " * (width - cell_len(name) + 1)), Span(DECIDE, f"{alert_role} heading")]
    return line
