"""One day's rooms, staff and cases, with whatever has been recorded of them."""

import datetime as dt
import itertools
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ortui._domain.errors import InputError, suggest
from ortui._domain.model.block import Block, blocks_known_at
from ortui._domain.model.clock import WallClock, hhmm
from ortui._domain.model.patient_status import ON_THE_WAY, Status
from ortui._domain.model.room import Periods, Room
from ortui._domain.model.site import Site

MAX_ROOMS = 200
MAX_CASES = 2000
MAX_URGENT = 100
"""Emergencies with a deadline in one room: ordering them takes the cube of their number."""

NO_ROOM = ""
"""The `room` of an unplaced case."""

MILESTONES = ("sent_for", "in_holding", "closing")
"""The optional times of a case, besides its start and end."""
CASE_TIMES = {"start": "actual_start", "end": "actual_end", **{name: name for name in MILESTONES}}
"""By the name that a site file gives a stage: the field of a case that holds its time."""


@dataclass(frozen=True, slots=True)
class Person:
    """A surgeon or an anaesthetist."""

    id: str
    from_: int = 0
    unavailable: Periods = ()


@dataclass(frozen=True, slots=True)
class Case:
    id: str
    room: str
    expected: int
    planned: int | None = None
    arrived: int | None = None
    procedure: str | None = None
    surgeon: str | None = None
    anaesthetist: str | None = None
    """Overrides the room's; "" means none."""
    xray: bool = False
    tissue: bool = False
    complex: bool = False
    skip_holding: bool = False
    ready: int | None = None
    deadline: int | None = None
    rooms: tuple[str, ...] | None = None
    intended: int | None = None
    estimate: int | None = None
    pinned: bool = False
    actual_start: int | None = None
    actual_end: int | None = None
    cancelled: int | None = None
    cancel_reason: str | None = None
    needs: tuple[str, ...] = ()
    """Equipment, by id."""
    ward: str | None = None
    note: str | None = None
    sent_for: int | None = None
    in_holding: int | None = None
    closing: int | None = None
    filled: tuple[str, ...] = ()
    """Which of "planned", "expected" and "arrived" an import had to fill in."""
    blocks: tuple[Block, ...] = ()
    no_bed: int | None = None
    """When surgery was over but the patient could not leave the room."""
    no_bed_reason: str | None = None

    @property
    def unplaced(self) -> bool:
        return self.room == NO_ROOM

    @property
    def status(self) -> Status:
        if self.cancelled is not None:
            return Status.OFF_THE_LIST
        if self.actual_end is not None:
            return Status.DONE
        if self.actual_start is not None:
            return Status.IN_THE_ROOM if self.no_bed is None else Status.WAITING_FOR_A_BED
        return self.status_before_the_room

    @property
    def status_before_the_room(self) -> Status:
        """How far the patient came before any start or cancellation."""
        if self.in_holding is not None:
            return Status.IN_HOLDING
        return Status.ON_THE_WARD if self.sent_for is None else Status.SENT_FOR

    @property
    def on_the_way(self) -> bool:
        return self.status in ON_THE_WAY

    @property
    def waiting(self) -> bool:
        return self.actual_start is None and self.cancelled is None

    @property
    def running(self) -> bool:
        return self.actual_start is not None and self.actual_end is None

    @property
    def block(self) -> Block | None:
        """What blocks it now. Starting or cancelling a case overrides any block."""
        if not (self.blocks and self.waiting):
            return None
        return next((block for block in self.blocks if block.until is None), None)

    @property
    def off_schedule(self) -> bool:
        """Blocked or unplaced: it has no start, holds no resource and delays nobody."""
        return self.unplaced or self.block is not None

    @property
    def emergency(self) -> bool:
        return self.arrived is not None

    @property
    def reference(self) -> int:
        """The model's P, which penalties count from."""
        return self.arrived if self.arrived is not None else self.planned or 0

    @property
    def not_before(self) -> int:
        """The start last decided for it; failing that, its planned time or its arrival."""
        return self.reference if self.intended is None else self.intended

    @property
    def on_the_way_since(self) -> int | None:
        """When the patient was sent for or, if that was not recorded, reached holding."""
        return self.in_holding if self.sent_for is None else self.sent_for

    @property
    def actual(self) -> int | None:
        if self.actual_start is None or self.actual_end is None:
            return None
        return self.actual_end - self.actual_start

    def started_by(self, minute: int) -> bool:
        return self.actual_start is not None and self.actual_start <= minute

    def known_at(self, now: int) -> "Case | None":
        """This case with nothing later than `now` in it; None if it has yet to arrive."""
        facts = ("actual_start", "actual_end", "cancelled", "no_bed", *MILESTONES)
        times = {name: getattr(self, name) for name in facts}
        later: dict[str, Any] = {f: None for f, t in times.items() if t is not None and t > now}
        if "cancelled" in later:
            later["cancel_reason"] = None
        if "no_bed" in later:
            later["no_bed_reason"] = None
        if self.blocks:
            later["blocks"] = blocks_known_at(self.blocks, now)
        case = replace(self, **later) if later else self
        return None if (case.arrived or 0) > now and case.actual_start is None else case


@dataclass(frozen=True)
class Day:
    date: dt.date
    rooms: tuple[Room, ...] = ()
    cases: tuple[Case, ...] = ()
    surgeons: tuple[Person, ...] = ()
    anaesthetists: tuple[Person, ...] = ()
    site: Site = field(default_factory=Site)
    note: str | None = None
    removed: frozenset[str] = field(default=frozenset(), compare=False)
    """The ids of the cases that entries took off it. No guest is given one."""
    guests: Mapping[str, dt.date] = field(default_factory=dict, hash=False)
    """In a view of the whole suite: the cases that are on other days' lists, with those dates."""
    guest_rooms: frozenset[str] = frozenset()
    """The ids of the rooms that are there only to hold those."""

    def without_guests(self) -> "Day":
        """Only what is this day's own, which is all that may be stored or learnt from."""
        if not self.guests:
            return self
        return replace(
            self,
            cases=tuple(case for case in self.cases if case.id not in self.guests),
            rooms=tuple(room for room in self.rooms if room.id not in self.guest_rooms),
            guests={},
            guest_rooms=frozenset(),
        )

    @cached_property
    def clock(self) -> WallClock:
        return WallClock(self.date, self.site.zone)

    @cached_property
    def _rooms(self) -> dict[str, Room]:
        return {room.id: room for room in self.rooms}

    @cached_property
    def _cases(self) -> dict[str, Case]:
        return {case.id: case for case in self.cases}

    @cached_property
    def people(self) -> dict[tuple[str, str], Person]:
        roles = {"surgeon": self.surgeons, "anaesthetist": self.anaesthetists}
        return {(role, each.id): each for role, listed in roles.items() for each in listed}

    @property
    def opens(self) -> int:
        return min((room.open for room in self.rooms), default=8 * 60)

    @property
    def closes(self) -> int:
        return max((room.close for room in self.rooms), default=self.opens)

    @property
    def recorded(self) -> bool:
        return any(case.actual_start is not None for case in self.cases)

    @property
    def synthetic(self) -> bool:
        return (self.note or "").lower().startswith("synthetic")

    def room(self, name: str) -> Room:
        if name not in self._rooms:
            raise InputError(f"There is no room '{name}'. {suggest(name, self._rooms)}")
        return self._rooms[name]

    def case(self, name: str) -> Case:
        if name not in self._cases:
            raise InputError(f"There is no case '{name}'. {suggest(name, self._cases)}")
        return self._cases[name]

    def find(self, name: str) -> Case | None:
        return self._cases.get(name)

    def allowed_rooms(self, case: Case) -> tuple[str, ...]:
        """Where a case may be put without anyone's say-so."""
        if case.rooms is not None:
            return case.rooms
        if case.emergency:
            return tuple(room.id for room in self.rooms if room.takes_emergencies)
        if case.unplaced:
            return tuple(room.id for room in self.rooms)
        if group := self.room(case.room).group:
            return tuple(room.id for room in self.rooms if room.group == group)
        return (case.room,)

    def known_at(self, now: int) -> "Day":
        cases = (case.known_at(now) for case in self.cases)
        return replace(self, cases=tuple(case for case in cases if case))

    def with_site(self, **tables: dict[str, Any]) -> "Day":
        return replace(self, site=self.site.changed(**tables))


def free_id(letter: str, first: int, taken: Container[str]) -> str:
    """Such as C07."""
    names = (f"{letter}{number:02}" for number in itertools.count(first))
    return next(name for name in names if name not in taken)


def validate(day: Day) -> Day:
    """Refuse a day that contradicts itself. Breaking a scheduling rule is not a contradiction."""
    check_size(len(day.rooms), len(day.cases))
    validate_rooms(day.rooms)
    for kind in ("cases", "surgeons", "anaesthetists"):
        _refuse_twins(kind, getattr(day, kind))
    urgent = Counter(c.room for c in day.cases if c.emergency and c.deadline is not None)
    for room, count in urgent.items():
        if count > MAX_URGENT:
            raise InputError(
                f"room {room}: more than the limit of {MAX_URGENT} emergencies with a deadline. "
                "Spread them over the rooms."
            )
    for case in day.cases:
        validate_case(day, case)
    return day


def _refuse_twins(kind: str, items: Sequence[Room | Case | Person]) -> None:
    for name, count in Counter(each.id for each in items).items():
        if count > 1:
            raise InputError(f"{count} {kind} have the id '{name}'. Give each its own.")


def validate_rooms(rooms: Sequence[Room]) -> None:
    _refuse_twins("rooms", rooms)
    for room in rooms:
        if room.close <= room.open:
            raise InputError(
                f"room {room.id}: 'close' ({hhmm(room.close)}) must be after 'open' "
                f"({hhmm(room.open)}). Write 02:00 the next morning as 26:00."
            )


def validate_case(day: Day, case: Case) -> None:
    try:
        _validate_case(day, case)
    except InputError as error:
        raise InputError(f"case {case.id}: {error}") from None


def check_size(rooms: int, cases: int) -> None:
    for count, limit, kind in ((rooms, MAX_ROOMS, "rooms"), (cases, MAX_CASES, "cases")):
        if count > limit:
            raise InputError(f"{count:,} {kind} is past the limit of {limit:,} a day. Split it.")


def _validate_case(day: Day, case: Case) -> None:
    for room in filter(None, (case.room, *(case.rooms or ()))):
        day.room(room)
    known = [item.id for item in day.site.equipment]
    for name in case.needs:
        if name not in known:
            raise InputError(
                f"it needs '{name}', which no [[equipment]] declares. {suggest(name, known)}"
            )
    if (case.planned is None) == (case.arrived is None):
        raise InputError("give either 'planned' (an elective) or 'arrived' (an emergency).")
    if case.actual_start is None:
        if case.actual_end is not None:
            raise InputError("it has an 'actual_end' but no 'actual_start'. Record its start.")
        return
    if case.unplaced:
        raise InputError("it has started, but has no room. Place it first.")
    if case.cancelled is not None:
        raise InputError("it has both an 'actual_start' and 'cancelled'. Keep only one.")
    if case.actual_end is not None and case.actual_end < case.actual_start:
        raise InputError(
            f"'actual_end' ({hhmm(case.actual_end)}) is before 'actual_start' "
            f"({hhmm(case.actual_start)}). Write 01:10 the next morning as 25:10."
        )
