"""What happens to a day. A fact, an edit and a decision are all events."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ortui._domain.day import Case, Day, Person, Room
from ortui._domain.errors import RefusedError, suggest
from ortui._domain.view import At, Named, View, view_of


@dataclass(frozen=True)
class Event:
    kind: str
    at: int
    subject: str = ""
    values: Mapping[str, Any] = field(default_factory=dict)


EDITS = ("add_case", "edit_case", "remove_case", "add_room", "edit_room", "remove_room")
"""These change the day's own description, so they hold in every view."""

_DATED = ("start", "end", "emergency")
"""These carry their time into the case, where a view hides what is later than now."""


@dataclass(frozen=True)
class Record:
    """A day and what has happened to it."""

    day: Day
    events: tuple[Event, ...] = ()

    def with_site(self, tables: Mapping[str, dict[str, Any]]) -> "Record":
        return replace(self, day=self.day.with_site(**tables))

    def merged(self) -> Day:
        return apply(self.day, self.events)

    def described(self) -> Day:
        """The day with its edits and emergencies, but nothing else that happened."""
        return apply(self.day, (e for e in self.events if e.kind in (*EDITS, "emergency")))

    def as_of(self, at: At) -> Day:
        if at is Named.PLAN:
            return self.described()
        if isinstance(at, int):
            return apply(self.day, self.events, until=at)
        return self.merged()

    def moments(self) -> list[int]:
        """Each minute at which something happened, in order."""
        cases = self.merged().cases
        facts = (t for c in cases for t in (c.arrived, c.actual_start, c.actual_end, c.cancelled))
        entered = (event.at for event in self.events if event.kind not in EDITS)
        return sorted({time for time in (*facts, *entered) if time is not None})

    def standing(self) -> At:
        """The view that shows the day as far as it has got."""
        day, moments = self.merged(), self.moments()
        if day.recorded and all(
            c.actual_end is not None or c.cancelled is not None for c in day.cases
        ):
            return Named.REALISED
        return moments[-1] if moments else Named.PLAN

    def view(self, at: At) -> View:
        return view_of(self.as_of(at), at)


def apply(day: Day, events: Iterable[Event], until: int | None = None) -> Day:
    draft = _Draft(day)
    for event in events:
        if until is None or event.at <= until or event.kind in (*EDITS, *_DATED):
            _HANDLERS[event.kind](draft, event)
    return draft.finish()


class _Draft:
    def __init__(self, day: Day) -> None:
        self.day, self.site = day, day.site
        self.cases = {case.id: case for case in day.cases}
        self.rooms = {room.id: room for room in day.rooms}
        self.people = dict(day.people)

    def finish(self) -> Day:
        def listed(role: str) -> tuple[Person, ...]:
            return tuple(each for (kind, _), each in self.people.items() if kind == role)

        return replace(
            self.day,
            site=self.site,
            cases=tuple(self.cases.values()),
            rooms=tuple(self.rooms.values()),
            surgeons=listed("surgeon"),
            anaesthetists=listed("anaesthetist"),
        )

    def case(self, name: str) -> Case:
        if name not in self.cases:
            raise RefusedError(f"There is no case '{name}'. {suggest(name, self.cases)}")
        return self.cases[name]

    def room(self, name: str) -> Room:
        if name not in self.rooms:
            raise RefusedError(f"There is no room '{name}'. {suggest(name, self.rooms)}")
        return self.rooms[name]

    def set_case(self, name: str, **values: Any) -> None:
        self.cases[name] = replace(self.case(name), **values)

    def set_room(self, name: str, **values: Any) -> None:
        self.rooms[name] = replace(self.room(name), **values)

    def person(self, role: str, name: str) -> Person:
        return self.people.get((role, name), Person(name))


def _add_case(draft: _Draft, event: Event) -> None:
    if event.subject in draft.cases:
        raise RefusedError(f"There is already a case '{event.subject}'. Choose another id.")
    arrived = {"arrived": event.at} if event.kind == "emergency" else {}
    draft.cases[event.subject] = Case(event.subject, **{**event.values, **arrived})


def _add_room(draft: _Draft, event: Event) -> None:
    if event.subject in draft.rooms:
        raise RefusedError(f"There is already a room '{event.subject}'. Choose another id.")
    draft.rooms[event.subject] = Room(event.subject, **event.values)


def _remove_case(draft: _Draft, event: Event) -> None:
    del draft.cases[draft.case(event.subject).id]


def _remove_room(draft: _Draft, event: Event) -> None:
    del draft.rooms[draft.room(event.subject).id]


def _decide(draft: _Draft, event: Event) -> None:
    for name, room in event.values.get("rooms", {}).items():
        draft.set_case(name, room=room)
    for name, start in event.values.get("starts", {}).items():
        if start is None:
            draft.set_case(name, cancelled=event.at)
        else:
            draft.set_case(name, intended=start)
    for name, pinned in event.values.get("pins", {}).items():
        draft.set_case(name, pinned=pinned)


def _unavailable(draft: _Draft, event: Event) -> None:
    role, period = event.values["role"], (event.values["from"], event.values["until"])
    if role == "room":
        draft.set_room(event.subject, unavailable=(*draft.room(event.subject).unavailable, period))
    else:
        person = draft.person(role, event.subject)
        draft.people[role, person.id] = replace(person, unavailable=(*person.unavailable, period))


def _late(draft: _Draft, event: Event) -> None:
    role, until = event.values["role"], event.values["until"]
    own = (case for case in draft.cases.values() if case.surgeon == event.subject)
    begun = any(c.actual_start is not None and c.actual_start <= event.at for c in own)
    # Moving the `from` of a surgeon who has begun would brand their past cases early.
    if role == "surgeon" and not begun:
        draft.people[role, event.subject] = replace(draft.person(role, event.subject), from_=until)
    elif until > event.at:
        _unavailable(draft, replace(event, values={**event.values, "from": event.at}))


def _change_anaesthetist(draft: _Draft, event: Event) -> None:
    room = draft.room(event.subject)
    for case in list(draft.cases.values()):
        begun = case.actual_start is not None and case.actual_start <= event.at
        if case.room == room.id and begun and case.anaesthetist is None:
            draft.set_case(case.id, anaesthetist=room.anaesthetist or "")
    draft.set_room(room.id, anaesthetist=event.values["anaesthetist"])


def _change_surgeon(draft: _Draft, event: Event) -> None:
    first = draft.case(event.subject)
    for case in list(draft.cases.values()):
        waiting = case.actual_start is None or case.actual_start > event.at
        theirs = first.surgeon and case.surgeon == first.surgeon
        if case is first or (event.values["rest"] and theirs and waiting):
            draft.set_case(case.id, surgeon=event.values["surgeon"])


def _staff(draft: _Draft, event: Event) -> None:
    key = "technicians" if event.subject == "radiology" else "nurses"
    roster, begin = getattr(getattr(draft.site, event.subject), key), event.values["from"]
    kept = [entry for entry in roster if entry[0] < begin] or [(0, roster[0][1])][: begin > 0]
    later = [entry for entry in roster[1:] if entry[0] > begin]
    changed = (*kept, (begin, event.values["count"]), *later)
    draft.site = draft.site.changed(**{event.subject: {key: changed}})


def _set_on_case(draft: _Draft, event: Event) -> None:
    draft.set_case(event.subject, **event.values)


def _set_on_room(draft: _Draft, event: Event) -> None:
    draft.set_room(event.subject, **event.values)


_HANDLERS: dict[str, Callable[[_Draft, Event], None]] = {
    "start": lambda draft, e: draft.set_case(e.subject, actual_start=e.at),
    "end": lambda draft, e: draft.set_case(e.subject, actual_end=e.at),
    "cancel": lambda draft, e: draft.set_case(e.subject, cancelled=e.at),
    "reinstate": lambda draft, e: draft.set_case(e.subject, cancelled=None),
    "estimate": _set_on_case,
    "ready": _set_on_case,
    "surgeon": _change_surgeon,
    "emergency": _add_case,
    "close": _set_on_room,
    "unavailable": _unavailable,
    "late": _late,
    "anaesthetist": _change_anaesthetist,
    "staff": _staff,
    "decision": _decide,
    "add_case": _add_case,
    "edit_case": _set_on_case,
    "remove_case": _remove_case,
    "add_room": _add_room,
    "edit_room": _set_on_room,
    "remove_room": _remove_room,
}
