"""A view of a day: which cases are known, how long they last, and the schedule in force."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from ortui._domain.errors import InputError
from ortui._domain.model.clock import WITH_OFFSET, WallClock, hhmm, parse_time, parse_typed
from ortui._domain.model.day import Case, Day
from ortui._domain.model.patient_status import Status
from ortui._domain.model.site import Site
from ortui._domain.schedule.room_queue import order_and_push
from ortui._domain.schedule.slot import Slot, make_slot, waiting_slot

Schedule = Mapping[str, int | None]
"""Starts by case id; None is cancelled."""


class NamedView(StrEnum):
    PLAN = "plan"
    REALISED = "realised"
    HINDSIGHT = "hindsight"


At = NamedView | int


def parse_at(text: str, clock: WallClock | None = None) -> At:
    """Read a view's name or a time. With `clock`, the time is as the wall shows it."""
    name = text.strip().lower().replace("realized", "realised")
    if name in tuple(NamedView):
        return NamedView(name)
    if not name[:1].isdigit():
        raise InputError(f"'{text}' is not a view. Use plan, realised, hindsight or HH:MM.")
    if clock and (zoned := WITH_OFFSET.fullmatch(name)):
        return clock.with_offset(clock.readings(parse_typed(zoned[1])), zoned[2])[0]
    minute = parse_time(name) if ":" in name else parse_typed(name)
    return clock.from_wall(minute) if clock else minute


def parse_minute(text: str, clock: WallClock) -> int:
    """Read a time of day, and refuse a view's name."""
    if not isinstance(minute := parse_at(text, clock), int):
        raise InputError(f"This needs a time of day, such as 10:30, not '{text}'.")
    return minute


@dataclass(frozen=True)
class View:
    """A day as known at one minute, or as planned or realised. `slots` is by case id."""

    day: Day
    at: At
    slots: Mapping[str, Slot]
    queues: Mapping[str, tuple[str, ...]]
    """Each room's waiting cases, in order."""
    free: Mapping[str, int]
    """When each room is free of its started cases."""

    @property
    def site(self) -> Site:
        return self.day.site

    @property
    def timed(self) -> bool:
        """Whether this is the view at a time of day."""
        return isinstance(self.at, int)

    @property
    def now(self) -> int:
        return self.at if isinstance(self.at, int) else 0

    @property
    def name(self) -> str:
        return hhmm(self.at) if isinstance(self.at, int) else self.at.value

    @cached_property
    def in_force(self) -> Schedule:
        return {name: slot.start for name, slot in self.slots.items()}

    @cached_property
    def by_room(self) -> Mapping[str, list[Slot]]:
        rooms: dict[str, list[Slot]] = {room.id: [] for room in self.day.rooms}
        for slot in sorted(self.slots.values(), key=lambda s: s.position):
            rooms[slot.case.room].append(slot)
        return rooms

    @property
    def blocked(self) -> list[Case]:
        """The cases that are not ready and have no time, longest blocked first. None has a slot."""
        cases = [case for case in self.day.cases if case.block and case.id not in self.slots]
        return sorted(cases, key=lambda case: case.blocks[-1].since)

    @property
    def unplaced(self) -> list[Case]:
        """The waiting cases that have no room, earliest deadline first. None has a slot."""
        cases = [case for case in self.day.cases if case.unplaced and case.waiting]
        return sorted(
            cases, key=lambda case: (case.deadline is None, case.deadline, case.reference)
        )

    def queue(self, room: str) -> list[Slot]:
        return [self.slots[name] for name in self.queues[self.day.room(room).id]]

    def soonest(self, slot: Slot) -> int:
        """The first minute a proposal may offer: notice given, and the room free."""
        notice = self.now + self.site.timing.notice
        if slot.case.emergency:
            notice = 0
        elif slot.start is not None:
            notice = min(slot.start, notice)
        return max(slot.earliest, notice, self.free[slot.case.room])

    def minutes_over(self, slot: Slot) -> int:
        """How far a running case is past its expected end."""
        return self.now - slot.position - (slot.case.estimate or slot.case.expected)

    def in_room(self, slot: Slot, room: str) -> Slot:
        """The case as it would be in another room, with the same start in force."""
        case = replace(slot.case, room=room)
        return slot.changed(self.day, case, slot.start, slot.duration)

    def with_rooms(self, rooms: Mapping[str, str]) -> "View":
        """This view with some cases in other rooms, for scoring. Nothing is pushed along."""
        if not rooms:
            return self
        moved = {name: self.in_room(self.slots[name], room) for name, room in rooms.items()}
        cases = tuple(moved[c.id].case if c.id in moved else c for c in self.day.cases)
        slots = {**self.slots, **moved}
        day = replace(self.day, cases=cases)
        return replace(self, day=day, slots=slots, queues=_queues(day, slots.values()))

    def with_starts(self, schedule: Schedule) -> "View":
        """This view with other starts in force. Nothing is pushed along."""
        slots = dict(self.slots)
        for name, slot in self.slots.items():
            if (start := schedule[name]) != slot.start:
                slots[name] = replace(slot, start=start, case=replace(slot.case, intended=start))
        return replace(self, slots=slots, queues=_queues(self.day, slots.values()))

    def only(self, movable: Iterable[str]) -> "View":
        """This view with every other case fixed where it is in force."""
        keep = set(movable)
        slots = {n: s if n in keep else replace(s, fixed=True) for n, s in self.slots.items()}
        return replace(self, slots=slots)


def view_of(day: Day, at: At) -> View:
    """Build the view of a day, using nothing later than `at`."""
    if isinstance(at, int):
        return _view_now(day.known_at(at), at)
    if at is NamedView.PLAN:
        electives = [case for case in day.cases if not (case.emergency or case.unplaced)]
        slots = [waiting_slot(day, c, c.planned, c.expected) for c in electives]
    else:
        _require_finished(day, at)
        placed = (case for case in day.cases if not case.unplaced)
        slots = [_as_realised(day, case, fixed=at is NamedView.REALISED) for case in placed]
    queues = _queues(day, slots)
    return View(day, at, {s.id: s for s in slots}, queues, dict.fromkeys(queues, 0))


def _queues(day: Day, slots: Iterable[Slot]) -> dict[str, tuple[str, ...]]:
    queues: dict[str, list[str]] = {room.id: [] for room in day.rooms}
    for slot in sorted(slots, key=lambda s: s.position):
        if not slot.fixed and slot.start is not None:
            queues[slot.case.room].append(slot.id)
    return {room: tuple(names) for room, names in queues.items()}


def _require_finished(day: Day, at: NamedView) -> None:
    if not day.recorded:
        raise InputError(f"The '{at}' view needs recorded times, and this day has none. Use plan.")
    for case in day.cases:
        if case.running:
            raise InputError(
                f"The '{at}' view needs a finished day, and case {case.id} is still running. "
                "Record its end, or use a time such as 14:00."
            )


def _as_realised(day: Day, case: Case, *, fixed: bool) -> Slot:
    if case.actual is None:
        return make_slot(day, case, Status.OFF_THE_LIST, None, case.expected, fixed=fixed)
    status = Status.DONE if fixed else case.status_before_the_room
    return make_slot(day, case, status, case.actual_start, case.actual, fixed=fixed)


def finished_view(day: Day) -> View:
    """A played-out day, scored like `realised` even if nothing ever started."""
    slots = {
        case.id: _as_realised(day, case, fixed=True) for case in day.cases if not case.unplaced
    }
    rooms = [room.id for room in day.rooms]
    return View(day, NamedView.REALISED, slots, dict.fromkeys(rooms, ()), dict.fromkeys(rooms, 0))


def slot_at(day: Day, case: Case, now: int) -> Slot:
    """The slot at `now` of a case with no later facts in it. A waiting one has no start yet."""
    start, expected, status = case.actual_start, case.estimate or case.expected, case.status
    if start is None:
        return make_slot(day, case, status, None, expected, fixed=not case.waiting)
    if case.actual is not None:
        return make_slot(day, case, status, start, case.actual, fixed=True)
    if now - start >= expected or status is Status.WAITING_FOR_A_BED:
        return make_slot(day, case, status, start, now - start + 1, fixed=True, overdue=True)
    return make_slot(day, case, status, start, expected, fixed=True)


def _view_now(day: Day, now: int) -> View:
    slots = {case.id: slot_at(day, case, now) for case in day.cases if not case.off_schedule}
    turnover = day.site.timing.turnover
    free = {room.id: now for room in day.rooms}
    waiting: dict[str, list[Slot]] = {room: [] for room in free}
    for slot in slots.values():
        room = slot.case.room
        if not slot.fixed:
            waiting[room].append(slot)
        elif slot.start is not None:
            free[room] = max(free[room], slot.start + slot.duration + turnover)
    queues = {}
    for room, unordered in waiting.items():
        pushed = order_and_push(unordered, free[room], turnover)
        queues[room] = tuple(slot.id for slot in pushed)
        slots.update((slot.id, slot) for slot in pushed)
    return View(day, now, slots, queues, free)
