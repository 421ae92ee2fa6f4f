"""A changeable copy of a day, which events are applied to one after another."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Generic, TypeVar

from ortui._domain.errors import RefusedError, suggest
from ortui._domain.model.day import Case, Day, Person
from ortui._domain.model.names import name_key
from ortui._domain.model.partial_fields import CaseFields, RoomFields
from ortui._domain.model.room import Room, with_room
from ortui._domain.model.spellings import Spellings

_Item = TypeVar("_Item", bound=Case | Room)
_Fields = TypeVar("_Fields", bound=Mapping[str, Any])


class RemovedLaterError(Exception):
    """The event is about a case or room that a later journal entry removed."""


class _ItemsById(dict[str, _Item], Generic[_Item, _Fields]):
    """A day's cases, or its rooms.

    An edit wins over whatever was entered before it, even over an event with a later time. So a
    room that is corrected at 09:00 stays corrected when an earlier entry's 10:00 move is replayed.
    """

    def __init__(self, noun: str, items: tuple[_Item, ...]) -> None:
        super().__init__({item.id: item for item in items})
        self.noun = noun
        self.position = 0
        """Where the event being applied stands in the order of entry."""
        self._added_at: dict[str, int] = {}
        self._edited_at: dict[tuple[str, str], int] = {}
        self._removed_at: dict[str, int] = {}

    def _removed_later(self, item_id: str) -> bool:
        return self._removed_at.get(item_id, -1) > self.position

    def edited_later(self, item_id: str, key: str) -> bool:
        return self._edited_at.get((item_id, key), -1) > self.position

    def named(self, item_id: str) -> _Item:
        if self._removed_later(item_id):
            raise RemovedLaterError
        if item_id not in self:
            raise RefusedError(f"There is no {self.noun} '{item_id}'. {suggest(item_id, self)}")
        return self[item_id]

    def add(self, item: _Item) -> None:
        if item.id in self:
            raise RefusedError(f"There is already a {self.noun} '{item.id}'. Choose another id.")
        self[item.id], self._added_at[item.id] = item, self.position

    def change(self, item_id: str, fields: _Fields) -> None:
        """Set these fields, except any that a later entry edited."""
        if self._removed_later(item_id):
            return
        item = self.named(item_id)
        values = {key: new for key, new in fields.items() if not self.edited_later(item_id, key)}
        if item.filled and "filled" not in values:
            values["filled"] = tuple(key for key in item.filled if key not in values)
        self[item_id] = replace(item, **values)

    def edit(self, item_id: str, fields: _Fields) -> None:
        """As `change`, and no earlier entry may set these fields afterwards."""
        self.change(item_id, fields)
        self._edited_at.update({(item_id, key): self.position for key in fields})

    def remove(self, item_id: str) -> None:
        del self[self.named(item_id).id]
        self._removed_at[item_id] = self.position

    def in_order_of_entry(self) -> tuple[_Item, ...]:
        if not self._added_at:
            return tuple(self.values())
        return tuple(sorted(self.values(), key=lambda item: self._added_at.get(item.id, -1)))

    @property
    def removed(self) -> frozenset[str]:
        return frozenset(self._removed_at)

    def was_added(self, item_id: str) -> bool:
        return item_id in self._added_at


class DayBuilder:
    def __init__(self, day: Day) -> None:
        self._day, self.site = day, day.site
        self.cases: _ItemsById[Case, CaseFields] = _ItemsById("case", day.cases)
        self.rooms: _ItemsById[Room, RoomFields] = _ItemsById("room", day.rooms)
        self.people = dict(day.people)
        """By role and id."""
        self.last_lateness: dict[tuple[str, str], tuple[int, int]] = {}
        """By role and id: the period for which someone was last reported late."""

    def move_to(self, position: int) -> None:
        """Say where the next event to be applied stands in the order of entry."""
        self.cases.position = self.rooms.position = position

    def person_key(self, role: str, name: str) -> tuple[str, str]:
        """The key in `people` for this name, however it is spelt there."""
        same = (key for key in self.people if key[0] == role and name_key(key[1]) == name_key(name))
        return next(same, (role, name))

    def _rooms_in_order(self) -> tuple[Room, ...]:
        rooms: tuple[Room, ...] = ()
        for room in self.rooms.in_order_of_entry():
            rooms = with_room(rooms, room) if self.rooms.was_added(room.id) else (*rooms, room)
        return rooms

    def build(self) -> Day:
        """Names get one spelling here, and not on reading: a journal fingerprints the file's."""

        def with_role(role: str) -> tuple[Person, ...]:
            return tuple(person for (theirs, _), person in self.people.items() if theirs == role)

        day = replace(
            self._day,
            site=self.site,
            cases=self.cases.in_order_of_entry(),
            removed=self._day.removed | self.cases.removed,
            rooms=self._rooms_in_order(),
            surgeons=with_role("surgeon"),
            anaesthetists=with_role("anaesthetist"),
        )
        return Spellings().applied_to(day)
