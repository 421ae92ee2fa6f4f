"""What each kind of event does to a day."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from ortui._domain.errors import RefusedError, suggest
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import MILESTONES, Case, Day, Person
from ortui._domain.model.room import Room
from ortui._domain.model.site import Roster

if TYPE_CHECKING:
    from ortui._domain.events.day_record import Event

_Item = TypeVar("_Item", bound=Case | Room)


class _RemovedError(Exception):
    """The event is about a case or room that a later entry removed."""


class _Items(dict[str, _Item]):
    """Cases or rooms by id. An edit outranks what was entered before it, whatever their times."""

    def __init__(self, noun: str, items: tuple[_Item, ...]) -> None:
        super().__init__({item.id: item for item in items})
        self.noun = noun
        self.place = 0
        """Where the event being applied stands in the order of entry."""
        self._added: dict[str, int] = {}
        self._edited: dict[tuple[str, str], int] = {}
        self._removed: dict[str, int] = {}

    def _gone(self, name: str) -> bool:
        return self._removed.get(name, -1) > self.place

    def named(self, name: str) -> _Item:
        if self._gone(name):
            raise _RemovedError
        if name not in self:
            raise RefusedError(f"There is no {self.noun} '{name}'. {suggest(name, self)}")
        return self[name]

    def outranked(self, name: str, key: str) -> bool:
        return self._edited.get((name, key), -1) > self.place

    def add(self, item: _Item) -> None:
        if item.id in self:
            raise RefusedError(f"There is already a {self.noun} '{item.id}'. Choose another id.")
        self[item.id], self._added[item.id] = item, self.place

    def in_order_of_entry(self) -> tuple[_Item, ...]:
        if not self._added:
            return tuple(self.values())
        return tuple(sorted(self.values(), key=lambda item: self._added.get(item.id, -1)))

    def change(self, name: str, **values: Any) -> None:
        if self._gone(name):
            return
        item = self.named(name)
        values = {key: value for key, value in values.items() if not self.outranked(name, key)}
        if item.filled and "filled" not in values:
            values["filled"] = tuple(key for key in item.filled if key not in values)
        self[name] = replace(item, **values)

    def edit(self, name: str, values: Mapping[str, Any]) -> None:
        self.change(name, **values)
        self._edited.update({(name, key): self.place for key in values})

    def remove(self, name: str) -> None:
        del self[self.named(name).id]
        self._removed[name] = self.place


class DayBuilder:
    """A day while events are being applied to it."""

    def __init__(self, day: Day) -> None:
        self.day, self.site = day, day.site
        self.cases = _Items("case", day.cases)
        self.rooms = _Items("room", day.rooms)
        self.people = dict(day.people)
        self._lateness: dict[tuple[str, str], tuple[int, int]] = {}

    def take(self, place: int, event: "Event") -> "Event | None":
        """Apply an event. Gives it back as it was settled, or None if a later edit voids it."""
        self.cases.place = self.rooms.place = place
        try:
            settled = self._settled(event)
            if settled:
                HANDLERS[event.kind](self, settled)
        except _RemovedError:
            return None
        return settled

    def _settled(self, event: "Event") -> "Event | None":
        """The event, with whatever it leaves to earlier events written out."""
        if event.kind == "estimate" and "more" in event.values:
            case = self.cases.named(event.subject)
            if self.cases.outranked(case.id, "estimate"):
                return None
            estimate = estimate_with(case, event.values["more"], event.at)
            return replace(event, values={"estimate": estimate})
        if event.kind == "late":
            who = (event.values["role"], event.subject)
            earlier = self._lateness.get(who)
            self._lateness[who] = (event.at, event.values["until"])
            if earlier:
                return replace(event, values={**event.values, "replaces": earlier})
        return event

    def person(self, role: str, name: str) -> Person:
        return self.people.get((role, name), Person(name))

    def finish(self) -> Day:
        def listed(role: str) -> tuple[Person, ...]:
            return tuple(each for (kind, _), each in self.people.items() if kind == role)

        return replace(
            self.day,
            site=self.site,
            cases=self.cases.in_order_of_entry(),
            rooms=self.rooms.in_order_of_entry(),
            surgeons=listed("surgeon"),
            anaesthetists=listed("anaesthetist"),
        )


def _begun(case: Case, at: int) -> bool:
    return case.actual_start is not None and case.actual_start <= at


def estimate_with(case: Case, more: int, at: int) -> int:
    """For a running case the minutes count from `at`; for a waiting one they add to its length."""
    so_far = at - (case.actual_start or 0) if _begun(case, at) else case.estimate or case.expected
    return min(so_far + more, LAST_MINUTE)


def count_at(roster: Roster, time: int) -> int:
    return next((count for begin, count in reversed(roster) if begin <= time), roster[0][1])


def _add_case(draft: DayBuilder, event: "Event") -> None:
    arrived = {"arrived": event.at} if event.kind == "emergency" else {}
    draft.cases.add(Case(event.subject, **{**event.values, **arrived}))


def _join(draft: DayBuilder, event: "Event") -> None:
    draft.cases.remove(event.values["other"])
    draft.cases.edit(event.subject, event.values["takes"])


def _end(draft: DayBuilder, event: "Event") -> None:
    # The record system may report an end before anyone has reported the start.
    if _begun(draft.cases.named(event.subject), event.at) or not event.values.get("once_started"):
        draft.cases.change(event.subject, actual_end=event.at)


def _milestone(draft: DayBuilder, event: "Event") -> None:
    draft.cases.change(event.subject, **{event.kind: event.at})


def _cancel(draft: DayBuilder, event: "Event") -> None:
    draft.cases.change(event.subject, cancelled=event.at, **event.values)


def _reinstate(draft: DayBuilder, event: "Event") -> None:
    """A patient who had been sent for has gone back to the ward."""
    case = draft.cases.named(event.subject)
    called = ("sent_for", "in_holding")
    past = [key for key in called if (getattr(case, key) or 0) <= (case.cancelled or 0)]
    draft.cases.change(case.id, **dict.fromkeys(("cancelled", "cancel_reason", *past)))


def _decide(draft: DayBuilder, event: "Event") -> None:
    for name, room in event.values.get("rooms", {}).items():
        draft.cases.change(name, room=room)
    for name, start in event.values.get("starts", {}).items():
        if start is None:
            draft.cases.change(name, cancelled=event.at)
        else:
            draft.cases.change(name, intended=start)
    for name, pinned in event.values.get("pins", {}).items():
        draft.cases.change(name, pinned=pinned)


def _unavailable(draft: DayBuilder, event: "Event") -> None:
    room = draft.rooms.named(event.subject)
    period = (event.values["from"], event.values["until"])
    draft.rooms.change(room.id, unavailable=(*room.unavailable, period))


def _late(draft: DayBuilder, event: "Event") -> None:
    role, until = event.values["role"], event.values["until"]
    person = draft.person(role, event.subject)
    periods = []
    for period in person.unavailable:
        if period != event.values.get("replaces"):
            periods.append(period)
        elif period[0] < event.at:
            periods.append((period[0], min(period[1], event.at)))
    begun = any(c.surgeon == person.id and _begun(c, event.at) for c in draft.cases.values())
    if role == "surgeon" and not begun:
        begins = until
    else:  # a later `from` would brand the past cases of a surgeon who has begun as early
        begins = min(person.from_, event.at)
        if until > event.at:
            periods.append((event.at, until))
    draft.people[role, person.id] = Person(person.id, begins, tuple(periods))


def _change_anaesthetist(draft: DayBuilder, event: "Event") -> None:
    room = draft.rooms.named(event.subject)
    for case in list(draft.cases.values()):
        if case.room == room.id and _begun(case, event.at) and case.anaesthetist is None:
            draft.cases.change(case.id, anaesthetist=room.anaesthetist or "")
    draft.rooms.change(room.id, anaesthetist=event.values["anaesthetist"])


def _change_surgeon(draft: DayBuilder, event: "Event") -> None:
    first = draft.cases.named(event.subject)
    for case in list(draft.cases.values()):
        waiting = not _begun(case, event.at) and (case.arrived or 0) <= event.at
        theirs = first.surgeon and case.surgeon == first.surgeon
        if case is first or (event.values["rest"] and theirs and waiting):
            draft.cases.change(case.id, surgeon=event.values["surgeon"])


def _staff(draft: DayBuilder, event: "Event") -> None:
    key = "technicians" if event.subject == "radiology" else "nurses"
    roster, begin = getattr(getattr(draft.site, event.subject), key), event.values["from"]
    earlier = [entry for entry in roster if entry[0] < begin]
    if begin > 0 and not earlier:
        earlier = [(0, roster[0][1])]
    later = [entry for entry in roster[1:] if entry[0] > begin]
    changed = (*earlier, (begin, event.values["count"]), *later)
    draft.site = draft.site.changed(**{event.subject: {key: changed}})


def _equipment_out(draft: DayBuilder, event: "Event") -> None:
    """An item that the site no longer lists has no count to lower."""
    begin, until, out = (event.values[key] for key in ("from", "until", "count"))
    for item in draft.site.equipment:
        if item.id != event.subject:
            continue
        roster: list[tuple[int, int]] = []
        for time in sorted({0, begin, until, *(time for time, _ in item.count)}):
            count = count_at(item.count, time)
            if begin <= time < until:
                count = max(count - out, 0)
            if not roster or roster[-1][1] != count:
                roster.append((time, count))
        draft.site = draft.site.with_equipment([replace(item, count=tuple(roster))])


def _set_on_case(draft: DayBuilder, event: "Event") -> None:
    draft.cases.change(event.subject, **event.values)


HANDLERS: dict[str, Callable[[DayBuilder, "Event"], None]] = {
    "start": lambda draft, e: draft.cases.change(e.subject, actual_start=e.at),
    "end": _end,
    **dict.fromkeys(MILESTONES, _milestone),
    "cancel": _cancel,
    "reinstate": _reinstate,
    "estimate": _set_on_case,
    "ready": _set_on_case,
    "surgeon": _change_surgeon,
    "emergency": _add_case,
    "close": lambda draft, e: draft.rooms.change(e.subject, **e.values),
    "unavailable": _unavailable,
    "late": _late,
    "anaesthetist": _change_anaesthetist,
    "staff": _staff,
    "equipment": _equipment_out,
    "decision": _decide,
    "add_case": _add_case,
    "edit_case": lambda draft, e: draft.cases.edit(e.subject, e.values),
    "remove_case": lambda draft, e: draft.cases.remove(e.subject),
    "join": _join,
    "add_room": lambda draft, e: draft.rooms.add(Room(e.subject, **e.values)),
    "edit_room": lambda draft, e: draft.rooms.edit(e.subject, e.values),
    "remove_room": lambda draft, e: draft.rooms.remove(e.subject),
}
