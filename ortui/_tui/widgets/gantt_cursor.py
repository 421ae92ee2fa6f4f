"""Where the user is in the Gantt: the selected room and case, and the stretch of time in view."""

from ortui._domain.model.day import Case
from ortui._domain.model.room import Room
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View

_MOST_ZOOM = 8.0


class GanttCursor:
    def __init__(self) -> None:
        self.room_number = 0
        self.case: str | None = None
        """With no case picked, the selection follows the room's running or next case."""
        self.zoom, self.centre = 1.0, 0.0
        self.rooms_in_view = 1
        """How many rooms are in view."""
        self._whole_day = 0

    def room(self, view: View) -> Room | None:
        """Return the selected room, or None if the day has no rooms."""
        rooms = view.day.rooms
        if self.case and self.case in view.slots:  # it may have been moved, here or by a colleague
            self.room_number = rooms.index(view.day.room(view.slots[self.case].case.room))
        self.room_number = max(min(self.room_number, len(rooms) - 1), 0)
        return rooms[self.room_number] if rooms else None

    def off_chart_case(self, view: View) -> Case | None:
        """Return the picked case if it has no bar, being blocked or without a room."""
        return view.day.find(self.case) if self.case and self.case not in view.slots else None

    def slot(self, view: View) -> Slot | None:
        """Return the picked case, or else the room's running, next or last one, if it has any.

        It is None while a case with no bar is picked, so that no key reaches another patient.
        """
        if self.off_chart_case(view):
            return None
        room = self.room(view)
        slots = view.by_room[room.id] if room else []
        likely = (
            [s for s in slots if s.id == self.case]
            or [s for s in slots if s.in_progress]
            or [s for s in slots if not s.fixed]
            or slots[-1:]
        )
        return likely[0] if likely else None

    def reset(self) -> None:
        self.room_number, self.case, self.zoom = 0, None, 1.0

    def pick_room(self, view: View, name: str) -> None:
        self.room_number, self.case = view.day.rooms.index(view.day.room(name)), None

    def pick_case(self, view: View, name: str) -> None:
        if not (case := view.day.case(name)).unplaced:
            self.pick_room(view, case.room)
        self.case = name
        if name in view.slots:
            self.centre = view.slots[name].position

    def move_room(self, by: int) -> None:
        self.room_number, self.case = self.room_number + by, None

    def move_case(self, view: View, by: int) -> None:
        if slot := self.slot(view):
            slots = view.by_room[slot.case.room]
            self.pick_case(view, slots[max(min(slots.index(slot) + by, len(slots) - 1), 0)].id)

    def rescale(self, view: View, factor: float) -> None:
        if self.zoom == 1:
            self.centre = view.now
        self.zoom = max(min(self.zoom * factor, _MOST_ZOOM), 1.0)

    def scroll(self, direction: int) -> None:
        self.centre += direction * self._whole_day / self.zoom / 4

    def period(self, begin: int, end: int) -> tuple[int, int]:
        """Return the first and last minute in view, of a day that runs from `begin` to `end`."""
        self._whole_day = end - begin
        half = self._whole_day / self.zoom / 2
        self.centre = max(min(self.centre, end - half), begin + half)
        return round(self.centre - half), round(self.centre + half)
