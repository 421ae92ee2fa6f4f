"""Adding, editing and removing cases and rooms. An edit holds at every time of the day."""

from dataclasses import dataclass

from ortui._domain.events.day_builder import DayBuilder
from ortui._domain.events.kinds.base import CaseEvent, DayEvent
from ortui._domain.model.day import Case, Day
from ortui._domain.model.partial_fields import CaseFields, RoomFields
from ortui._domain.model.room import Room


@dataclass(frozen=True)
class Edit(DayEvent):
    """Its `at` only says when it was entered."""

    describes_the_day = True


@dataclass(frozen=True)
class AddCase(CaseEvent, Edit):
    fields: CaseFields

    def apply(self, day: DayBuilder) -> None:
        day.cases.add(Case(self.case, **self.fields))


@dataclass(frozen=True)
class EditCase(CaseEvent, Edit):
    fields: CaseFields

    def apply(self, day: DayBuilder) -> None:
        day.cases.edit(self.case, self.fields)


@dataclass(frozen=True)
class RemoveCase(CaseEvent, Edit):
    def apply(self, day: DayBuilder) -> None:
        day.cases.remove(self.case)

    def refuse_if_impossible(self, day: Day) -> None:
        self._refuse_if_started(day)


@dataclass(frozen=True)
class JoinCases(Edit):
    """Two cases turn out to be one."""

    kept: str
    removed: str
    fields: CaseFields
    """What the kept case takes over from the removed one."""

    @property
    def case_ids(self) -> frozenset[str]:
        return frozenset([self.kept, self.removed])

    def apply(self, day: DayBuilder) -> None:
        day.cases.remove(self.removed)
        day.cases.edit(self.kept, self.fields)


@dataclass(frozen=True)
class RoomEdit(Edit):
    room: str


@dataclass(frozen=True)
class AddRoom(RoomEdit):
    fields: RoomFields

    def apply(self, day: DayBuilder) -> None:
        day.rooms.add(Room(self.room, **self.fields))


@dataclass(frozen=True)
class EditRoom(RoomEdit):
    fields: RoomFields

    def apply(self, day: DayBuilder) -> None:
        day.rooms.edit(self.room, self.fields)


@dataclass(frozen=True)
class RemoveRoom(RoomEdit):
    def apply(self, day: DayBuilder) -> None:
        day.rooms.remove(self.room)
