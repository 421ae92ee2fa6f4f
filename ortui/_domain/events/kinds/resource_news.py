"""News of rooms, staff and equipment."""

from dataclasses import dataclass, replace
from typing import ClassVar, Literal

from ortui._domain.events.day_builder import DayBuilder
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.model.day import Person
from ortui._domain.model.names import name_key
from ortui._domain.model.site import Roster, count_at

Role = Literal["surgeon", "anaesthetist"]


@dataclass(frozen=True)
class _ResourceNews(DayEvent):
    is_outside_news = True


@dataclass(frozen=True)
class NewClosingTime(_ResourceNews):
    room: str
    close: int

    def apply(self, day: DayBuilder) -> None:
        day.rooms.change(self.room, {"close": self.close})


@dataclass(frozen=True)
class RoomOutOfUse(_ResourceNews):
    room: str
    begin: int
    until: int

    def apply(self, day: DayBuilder) -> None:
        periods = (*day.rooms.named(self.room).unavailable, (self.begin, self.until))
        day.rooms.change(self.room, {"unavailable": periods})


@dataclass(frozen=True)
class AnaesthetistChanges(_ResourceNews):
    """Cases that have started keep the anaesthetist that the room had."""

    room: str
    anaesthetist: str

    def apply(self, day: DayBuilder) -> None:
        room = day.rooms.named(self.room)
        for case in list(day.cases.values()):
            if case.room == room.id and case.started_by(self.at) and case.anaesthetist is None:
                day.cases.change(case.id, {"anaesthetist": room.anaesthetist or ""})
        day.rooms.change(room.id, {"anaesthetist": self.anaesthetist})


@dataclass(frozen=True)
class PersonLate(_ResourceNews):
    role: Role
    person: str
    until: int
    replaces: tuple[int, int] | None = None
    """The period of an earlier report that this one revises. It is worked out, never stored."""

    def resolve(self, day: DayBuilder) -> "PersonLate":
        earlier = day.last_lateness.get(day.person_key(self.role, self.person))
        return replace(self, replaces=earlier) if earlier else self

    def apply(self, day: DayBuilder) -> None:
        who = day.person_key(self.role, self.person)
        person, periods = day.people.get(who, Person(self.person)), []
        for begin, end in person.unavailable:
            if (begin, end) != self.replaces:
                periods.append((begin, end))
            elif begin < self.at:
                periods.append((begin, min(end, self.at)))
        has_operated = any(
            name_key(case.surgeon) == name_key(person.id) and case.started_by(self.at)
            for case in day.cases.values()
        )
        if self.role == "surgeon" and not has_operated:
            begins = self.until
        else:  # a later `from` would make the cases that they have already done count as early
            begins = min(person.from_, self.at)
            if self.until > self.at:
                periods.append((self.at, self.until))
        day.people[who] = Person(person.id, begins, tuple(periods))
        day.last_lateness[who] = (self.at, self.until)


@dataclass(frozen=True)
class StaffingChanges(_ResourceNews):
    """The count holds from `begin` until the roster's next change."""

    department: str
    begin: int
    count: int

    def apply(self, day: DayBuilder) -> None:
        key = "technicians" if self.department == "radiology" else "nurses"
        roster: Roster = getattr(getattr(day.site, self.department), key)
        earlier = [(time, count) for time, count in roster if time < self.begin]
        if self.begin > 0 and not earlier:
            earlier = [(0, roster[0][1])]
        later = [(time, count) for time, count in roster[1:] if time > self.begin]
        changed = (*earlier, (self.begin, self.count), *later)
        day.site = day.site.changed(**{self.department: {key: changed}})


@dataclass(frozen=True)
class _EquipmentNews(_ResourceNews):
    """It does nothing if the site no longer lists the item."""

    item: str
    begin: int
    until: int
    count: int

    sign: ClassVar[int]

    def apply(self, day: DayBuilder) -> None:
        for item in day.site.equipment:
            if item.id == self.item:
                day.site = day.site.with_equipment([replace(item, count=self._changed(item.count))])

    def _changed(self, usual: Roster) -> Roster:
        roster: list[tuple[int, int]] = []
        for time in sorted({0, self.begin, self.until, *(time for time, _ in usual)}):
            count = count_at(usual, time)
            if self.begin <= time < self.until:
                count = max(count + self.sign * self.count, 0)
            if not roster or roster[-1][1] != count:
                roster.append((time, count))
        return tuple(roster)


@dataclass(frozen=True)
class EquipmentOutOfUse(_EquipmentNews):
    sign = -1


@dataclass(frozen=True)
class ExtraEquipment(_EquipmentNews):
    """There are more than the roster says, as when a team stays on."""

    sign = 1
