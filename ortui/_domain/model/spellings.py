"""One spelling for each surgeon, anaesthetist and ward, so that all else can compare by `==`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from ortui._domain.model.day import Case, Day, Person
from ortui._domain.model.names import name_key
from ortui._domain.model.room import Room

NAME_FIELDS = ("surgeon", "anaesthetist", "ward")

_Item = TypeVar("_Item", Case, Room)


class Spellings:
    """Remembers the first spelling that it meets of each name, and gives that for the others."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, str], str] = {}

    def of(self, field: str, name: str) -> str:
        return self._first.setdefault((field, name_key(name)), name)

    def applied_to(self, day: Day) -> Day:
        surgeons = self._people("surgeon", day.surgeons)
        anaesthetists = self._people("anaesthetist", day.anaesthetists)
        rooms = tuple(self._respelt(room, ("anaesthetist",)) for room in day.rooms)
        cases = tuple(self._respelt(case, NAME_FIELDS) for case in day.cases)
        return replace(
            day, surgeons=surgeons, anaesthetists=anaesthetists, rooms=rooms, cases=cases
        )

    def _respelt(self, item: _Item, fields: Iterable[str]) -> _Item:
        for field in fields:
            if (name := getattr(item, field)) and (usual := self.of(field, name)) != name:
                item = replace(item, **{field: usual})  # type: ignore[arg-type]
        return item

    def _people(self, role: str, listed: Iterable[Person]) -> tuple[Person, ...]:
        """Someone who is listed under two spellings is away whenever either says so."""
        people: dict[str, Person] = {}
        for person in listed:
            name = self.of(role, person.id)
            known = people.get(name, Person(name))
            people[name] = Person(
                name, max(known.from_, person.from_), known.unavailable + person.unavailable
            )
        return tuple(people.values())
