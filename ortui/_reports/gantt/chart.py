"""Rooms and loads on one time axis."""

from collections.abc import Iterable, Sequence

from rich.cells import cell_len

from ortui._domain.model.clock import DAY
from ortui._domain.model.room import Room
from ortui._domain.model.site import step_cost
from ortui._domain.schedule.shared_resources import RADIOLOGY, Pool, pools
from ortui._reports.drawn_schedule import DrawnSchedule, as_booked
from ortui._reports.gantt.bars import unstacked_rows
from ortui._reports.gantt.legend import BROKEN
from ortui._reports.gantt.time_axis import Axis, Cells, extent, ruler
from ortui._reports.styled_text import Line, Span, fit, shortened
from ortui._reports.wording.sentences import capital
from ortui._scoring.score import Score

_ENDING_WIDTH = len(" 17:59 +119")
_LABEL_WIDTH = len("Recovery")


def load_pools(score: Score) -> list[Pool]:
    """Those that get a row: holding, recovery, and whatever equipment the day uses."""
    return [
        pool
        for pool in pools(score.view.site)
        if pool.resource != RADIOLOGY
        and (pool.resource.rule in ("holding", "recovery") or score.peak(pool.key))
    ]


def load_row(score: Score, pool: Pool, axis: Axis) -> Line:
    """The most in use, a figure every few cells, marked where that is more than there are."""
    view, row, stretches = score.view, Cells(axis), score.loads.get(pool.key, [])
    stride = max(len(str(score.peak(pool.key))) + 1, 3 if axis.width > 100 else 2)
    peaks: dict[int, tuple[int, int]] = {}
    for begin, end, load, capacity in stretches:
        if load and (columns := row.columns(begin, end)):
            for cell in range(columns.start // stride, columns[-1] // stride + 1):
                most, spare = peaks.get(cell, (0, capacity))
                peaks[cell] = max(most, load), min(spare, capacity - load)
    for cell, (load, spare) in peaks.items():
        past = view.timed and (cell + 1) * stride <= axis.column(view.now)
        tight = step_cost(pool.crowding.steps, load) if pool.crowding else not spare
        if spare < 0:
            row.put(cell * stride, f"{load}{BROKEN}", "dim" if past else "bad")
        else:
            row.put(cell * stride, str(load), "warning" if tight and not past else "dim")
    if view.timed:
        row.mark(view.now, "│", "now")
    return row.line()


def room_ending(schedule: DrawnSchedule, room: Room) -> Span:
    """When the room ends, and its minutes of overtime unless "+1 day" stands in their place."""
    if (end := schedule.times.room_end(room.id)) is None:
        return Span("")
    clock, over = schedule.view.day.clock, end - room.close
    if over <= 0:
        return Span(clock.show(end), "dim")
    if clock.to_wall(end) >= DAY:
        return Span(clock.show(end), "warning")
    return Span(f"{clock.show(end)} +{over}", "warning")


def ending_width(schedules: Iterable[DrawnSchedule]) -> int:
    """The width of the column of rooms' ends, with the space before it."""
    endings = (room_ending(each, room) for each in schedules for room in each.view.day.rooms)
    return max([_ENDING_WIDTH, *(len(ending.text) + 1 for ending in endings)])


def row_labels(names: Sequence[str], width: int) -> tuple[dict[str, str], int]:
    """What to call each row of a chart that is `width` wide, and the room that this takes."""
    labels = shortened(names, max(width // 6 + 1, _LABEL_WIDTH))
    return labels, max([_LABEL_WIDTH, *map(cell_len, labels.values())])


def chart(score: Score, width: int) -> list[Line]:
    """The whole day as booked."""
    return schedule_chart(as_booked(score), width)


def schedule_chart(schedule: DrawnSchedule, width: int) -> list[Line]:
    """The whole day, as the commands print it."""
    view, score = schedule.view, schedule.drawn
    loads = load_pools(score)
    names = [*(room.id for room in view.day.rooms), *(pool.label for pool in loads)]
    labels, left = row_labels(names, width)
    axis = Axis.between(*extent([score]), width - left - 1 - ending_width([schedule]))
    lines = [[Span(" " * (left + 1)), *ruler(view, axis)]]
    for room in view.day.rooms:
        label = Span(fit(labels[room.id], left + 1))
        first, *rest = unstacked_rows(schedule, room, axis)
        lines.append([label, *first, Span(" "), room_ending(schedule, room)])
        lines += [[label, *bars] for bars in rest]
    for pool in loads:
        label = Span(fit(capital(labels[pool.label]), left + 1), "dim")
        lines.append([label, *load_row(score, pool, axis)])
    return lines
