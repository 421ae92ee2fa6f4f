"""The Gantt of all rooms, with its selection, zoom and scroll. Only visible rooms are drawn."""

from collections.abc import Mapping

from ortui._advice.advice import RoomOutlook
from ortui._domain.day import Room
from ortui._domain.slot import Slot
from ortui._domain.view import View
from ortui._reports import gantt
from ortui._reports.axis import Axis, extent, ruler
from ortui._reports.lines import Line, Span, fit
from ortui._scoring.score import Score

_MOST_ZOOM = 8.0


class Chart:
    def __init__(self) -> None:
        self.room_number, self.case = 0, ""
        """With no case picked, the selection follows the room's running or next case."""
        self.top, self.zoom, self.centre = 0, 1.0, 0.0
        self.rows = 1
        self._extent = (0, 0)

    def room(self, view: View) -> Room | None:
        rooms = view.day.rooms
        self.room_number = max(min(self.room_number, len(rooms) - 1), 0)
        return rooms[self.room_number] if rooms else None

    def slot(self, view: View) -> Slot | None:
        room = self.room(view)
        slots = view.by_room[room.id] if room else []
        likely = (
            [s for s in slots if s.id == self.case]
            or [s for s in slots if s.in_progress]
            or [s for s in slots if not s.fixed]
            or slots[-1:]
        )
        return likely[0] if likely else None

    def pick_room(self, view: View, name: str) -> None:
        self.room_number, self.case = view.day.rooms.index(view.day.room(name)), ""

    def pick_case(self, view: View, name: str) -> None:
        self.pick_room(view, view.slots[name].case.room)
        self.case, self.centre = name, view.slots[name].position

    def move_room(self, by: int) -> None:
        self.room_number, self.case = self.room_number + by, ""

    def move_case(self, view: View, by: int) -> None:
        if slot := self.slot(view):
            slots = view.by_room[slot.case.room]
            self.pick_case(view, slots[max(min(slots.index(slot) + by, len(slots) - 1), 0)].id)

    def rescale(self, view: View, factor: float) -> None:
        if self.zoom == 1:
            self.centre = view.now
        self.zoom = max(min(self.zoom * factor, _MOST_ZOOM), 1.0)

    def scroll(self, direction: int) -> None:
        self.centre += direction * (self._extent[1] - self._extent[0]) / self.zoom / 4

    def _axis(self, score: Score, width: int) -> Axis:
        begin, end = self._extent = extent([score])
        half = (end - begin) / self.zoom / 2
        self.centre = max(min(self.centre, end - half), begin + half)
        return Axis.between(round(self.centre - half), round(self.centre + half), width)

    def draw(
        self,
        score: Score,
        width: int,
        height: int,
        *,
        marks: Mapping[str, str] | None = None,
        outlooks: Mapping[str, RoomOutlook] | None = None,
    ) -> list[Line]:
        """Given the height, each room gets a lane for planned positions, then a spacer."""
        view, rooms, marks = score.view, score.view.day.rooms, marks or {}
        left, right = gantt.label_width(view) + 1, 39 if width >= 130 else 10
        axis = self._axis(score, width - left - right - 1)
        lanes = max(min((height - 3) // max(len(rooms), 1), 3), 1)
        self.rows = max((height - 3 - (lanes == 1)) // lanes, 1)
        chosen, slot, marked = self.room(view), self.slot(view), gantt.in_conflict(score)
        self.top = max(
            min(self.top, self.room_number, len(rooms) - self.rows),
            self.room_number - self.rows + 1,
            0,
        )
        selected, blank = slot.id if slot else None, Span(" " * left)
        hidden = f" {self.top + 1}-{self.top + self.rows}/{len(rooms)}" * (len(rooms) > self.rows)
        heads = " ends" + "       likely (80% range)  overtime" * (right > 10)
        lines = [[Span(fit(hidden, left), "dim"), *ruler(view, axis), Span(heads, "dim")]]
        for room in rooms[self.top : self.top + self.rows]:
            click, role = ("pick_room", room.id), "heading selected" * (room is chosen)
            label = Span(fit((">" if room is chosen else " ") + room.id, left - 2), role, click)
            mark = Span("! " if room.id in marks else "  ", marks.get(room.id, ""), click)
            ending = gantt.room_ending(score, room)
            line = [
                label,
                mark,
                *gantt.room_row(score, room, axis, selected=selected, marked=marked),
            ]
            line.append(Span(" " + fit(ending.text, 10), ending.role))
            if right > 10 and outlooks and room.id in outlooks:
                line += _outlook(view, outlooks[room.id])
            lines.append(line)
            extra = (
                [gantt.planned_row(score, room, axis, selected), gantt.guide_row(view, room, axis)]
                if lanes > 1
                else []
            )
            lines += [[blank, *row] for row in extra[: lanes - 1]]
        if lanes == 1 and chosen:
            lines.append(
                [
                    Span(fit(" planned", left), "dim"),
                    *gantt.planned_row(score, chosen, axis, selected),
                ]
            )
        for name in ("holding", "recovery"):
            lines.append(
                [Span(fit(f" {name.title()}", left), "dim"), *gantt.load_row(score, name, axis)]
            )
        return lines


def likely_end(view: View, outlook: RoomOutlook) -> str:
    show = view.day.clock.show
    return f"{show(outlook.likely)} ({show(outlook.soonest)}-{show(outlook.latest)})"


def _outlook(view: View, outlook: RoomOutlook) -> Line:
    risk = Span(f"{outlook.overtime:9.0%}", "warning" if outlook.overtime >= 0.5 else "dim")
    return [Span(f" {likely_end(view, outlook)}", "dim"), risk]
