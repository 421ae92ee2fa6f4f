"""One view of the suite: a day's board together with all that other days have open.

A case of another day's list is a *guest*. On the board its times count from this day's midnight,
so they may be negative, and it has a name that no other case there has.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ortui._domain.events.applying import apply
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.resource_news import PersonLate, RoomOutOfUse
from ortui._domain.events.open_work import (
    FOR_GOOD,
    STILL_DUE,
    OtherDay,
    Outage,
    is_pressing,
    outages_among,
)
from ortui._domain.model.case_times import shifted
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import NO_ROOM, Case, Day
from ortui._domain.model.room import Room, with_room
from ortui._domain.model.spellings import Spellings

_RECOVERING = 2 * 60
"""How long a case that ran past midnight stays in view once it has ended."""


class Guest(NamedTuple):
    name: str
    home: OtherDay
    case: Case
    """With its id and times as its own day has them."""
    offset: int
    """The board's minute at which its own day began."""

    @property
    def lasting_name(self) -> str:
        """It means this patient on any day's board, whoever else comes to have the id."""
        date = self.home.date
        return f"{self.case.id}@{date.day}{date:%b}"

    @property
    def is_removed(self) -> bool:
        return self.case.id in self.home.told.removed

    def is_set_aside(self, now: int) -> bool:
        return self.home.set_aside.get(self.case.id, FOR_GOOD) + self.offset <= now

    def on_board(self, case: Case | None = None) -> Case:
        """Its case, or an earlier state of that, with the board's name and times."""
        return replace(shifted(case or self.case, self.offset), id=self.name)

    def known_at(self, now: int, as_of: Day) -> Case | None:
        case = as_of.find(self.case.id)
        known = case and case.known_at(now - self.offset)
        return self.on_board(known) if known else None


@dataclass(frozen=True, eq=False)
class Suite:
    """The other days that bear on one. Each method takes that day as `own`."""

    days: tuple[OtherDay, ...] = ()
    """Oldest first."""
    last_starts: Sequence[Mapping[str, float]] = ()
    """`OtherDay.last_starts` of the days that are closed, and so not among `days`."""
    unreadable: tuple[dt.date, ...] = ()
    backlog: tuple[dt.date, ...] = ()
    """Older days that have only loose ends. They wait until those of later days are closed."""
    has_begun: bool = True
    """A day that is still to come is shown without today's patients."""

    def guests(self, own: Day) -> dict[str, Guest]:
        """By name. They are the same all day long, in view or not."""
        found = [guest for other in self.days for guest in _guests_from(other, own)]
        holders = Counter(guest.name for guest in found)
        own_ids = own.removed | {case.id for case in own.cases}
        guests: dict[str, Guest] = {}
        for guest in found:
            name = guest.name
            if name in own_ids or holders[name] > 1:
                is_yesterdays = (own.date - guest.home.date).days == 1
                name = f"{name}'" if is_yesterdays else guest.lasting_name
                while name in own_ids or name in guests or name in holders:
                    name += "'"
            guests[name] = guest._replace(name=name)
        return guests

    def guests_by(self, own: Day, now: int) -> list[Guest]:
        """Those whose own day has begun."""
        guests = self.guests(own).values() if self.has_begun else ()
        return [guest for guest in guests if guest.offset <= now]

    def name_on_board(self, own: Day, typed: str) -> str:
        """A guest's lasting name gives its name here. Any other text is given back."""
        guests = {} if own.find(typed) else self.guests(own)
        return next((name for name, each in guests.items() if each.lasting_name == typed), typed)

    def with_guests(self, own: Day) -> Day:
        """The day with every guest as it now stands, for an entry to be about."""
        guests = [guest for guest in self.guests(own).values() if not guest.is_removed]
        return _joined(own, [(guest, guest.on_board()) for guest in guests])

    def board(self, own: Day, events: Sequence[DayEvent], now: int) -> Day:
        """The day as its board has it at a minute. `events` are those that made `own`."""
        if not self.days:
            return own
        if outages := self.outages(own, events, now):
            own = apply(own, outages)
        shown = []
        for guest, case in self._known_at(own, now):
            if self._is_in_view(own, case, now):
                shown.append((guest, _as_drawn(case)))
        return _kept_open(_joined(own, shown), now)

    def left_over(self, own: Day, now: int) -> list[tuple[Guest, Case]]:
        """The open guests that have no place on the chart, and are asked about."""
        known = self._known_at(own, now)
        still_open = ((guest, case) for guest, case in known if case.waiting or case.running)
        return [(g, case) for g, case in still_open if not self._is_in_view(own, case, now)]

    def outages(self, own: Day, events: Sequence[DayEvent], now: int) -> list[Outage]:
        """Those of other days that reach into this one, in its times."""
        revised = {
            (e.role, e.person) for e in outages_among(events, now) if isinstance(e, PersonLate)
        }
        rooms, found = {room.id for room in own.rooms}, []
        for other in self.days:
            offset = own.clock.midnight_of(other.day.clock)
            for outage in other.outages(now - offset) if offset <= now else ():
                if isinstance(outage, PersonLate) and (outage.role, outage.person) in revised:
                    continue
                if isinstance(outage, RoomOutOfUse) and outage.room not in rooms:
                    continue
                if outage.until + offset > 0:
                    found.append(_shifted_outage(outage, offset))
        return found

    def _known_at(self, own: Day, now: int) -> Iterator[tuple[Guest, Case]]:
        as_of: dict[dt.date, Day] = {}
        for guest in self.guests_by(own, now):
            if guest.is_set_aside(now):
                continue
            if guest.home.date not in as_of:
                as_of[guest.home.date] = guest.home.as_of(now - guest.offset)
            if case := guest.known_at(now, as_of[guest.home.date]):
                yield guest, case

    def _is_in_view(self, own: Day, case: Case, now: int) -> bool:
        if case.cancelled is not None:
            return case.cancelled >= 0
        if case.actual_start is None:
            due = max(case.reference, case.not_before, _time(case.ready), _time(case.sent_for))
            return is_pressing(case) or due >= 0 or now < due + STILL_DUE
        if case.actual_end is None:
            return not self.was_never_ended(own, case, now)
        return case.actual_start >= 0 or max(now - _RECOVERING, 0) < case.actual_end

    def was_never_ended(self, own: Day, running: Case, now: int) -> bool:
        """Whether a later case has been in its room, so that it cannot be running still."""
        rooms = [*self.last_starts, *(other.last_starts for other in self.days)]
        starts = [own.clock.elapsed(each[running.room]) for each in rooms if running.room in each]
        starts += [_time(case.actual_start) for case in own.cases if case.room == running.room]
        return any(_time(running.actual_start) < start <= now for start in starts)

    def moved_to(self, own: Day) -> dict[str, dt.date]:
        """By guest that has gone to another day: which."""
        guests = self.guests(own).items()
        dates = {name: guest.home.told.moved_to.get(guest.case.id) for name, guest in guests}
        return {name: date for name, date in dates.items() if date}

    def with_day(self, day: OtherDay, without: dt.date | None = None) -> "Suite":
        """With this in place of any day of its date."""
        kept = [other for other in self.days if other.date not in (day.date, without)]
        return replace(self, days=tuple(sorted([*kept, day], key=lambda other: other.date)))


ALONE = Suite()
_NEVER = -(10**9)


def _guests_from(other: OtherDay, own: Day) -> Iterator[Guest]:
    """An earlier day sends what it has open. The next day sends those who have come already."""
    offset = own.clock.midnight_of(other.day.clock)
    for case, open_until in other.cases:
        if other.date < own.date:
            is_guest = open_until + offset >= 0
        else:
            is_guest = case.emergency or case.actual_start is not None
        if is_guest:
            yield Guest(case.id, other, case, offset)


def _time(minute: int | None) -> int:
    return _NEVER if minute is None else minute


def _shifted_outage(outage: Outage, offset: int) -> Outage:
    at, until = max(outage.at + offset, 0), min(outage.until + offset, LAST_MINUTE)
    if isinstance(outage, PersonLate):
        return replace(outage, at=at, until=until)
    return replace(outage, at=at, begin=max(outage.begin + offset, 0), until=until)


def _as_drawn(case: Case) -> Case:
    """A cancellation is a cost to the case's own day."""
    return case if case.cancelled is None else replace(case, room=NO_ROOM)


def _joined(own: Day, guests: Sequence[tuple[Guest, Case]]) -> Day:
    if not guests:
        return own
    rooms, ids = own.rooms, {room.id for room in own.rooms}
    items = {item.id for item in own.site.equipment}
    cases, lacking = [], set()
    for guest, case in guests:
        if case.room not in ids and case.actual_start is not None and case.room not in lacking:
            room = guest.home.merged.room(case.room)
            rooms = with_room(rooms, Room(room.id, room.open, room.close, takes_emergencies=False))
            lacking.add(room.id)
        is_usable = case.room in ids or case.actual_start is not None
        allowed = tuple(room for room in case.rooms or () if room in ids)
        needs = tuple(item for item in case.needs if item in items)
        room_id = case.room if is_usable else NO_ROOM
        cases.append(replace(case, room=room_id, rooms=allowed or None, needs=needs))
    joined = replace(
        own,
        rooms=rooms,
        cases=(*own.cases, *cases),
        guests={guest.name: guest.home.date for guest, _ in guests},
        guest_rooms=frozenset(lacking),
    )
    return Spellings().applied_to(joined)


def _kept_open(day: Day, now: int) -> Day:
    """Midnight does not close a room in which last night's patient is next."""
    kept_open = set()
    for case in map(day.case, day.guests):
        if case.waiting and not case.off_schedule:
            due = max(case.not_before, case.ready or 0, now)
            if due < day.room(case.room).open:
                kept_open.add(case.room)
    rooms = (replace(room, open=0) if room.id in kept_open else room for room in day.rooms)
    return replace(day, rooms=tuple(rooms))
