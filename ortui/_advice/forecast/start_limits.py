"""What can keep a case from starting in a future: a full pool, a busy person, an absence.

As in the simulation, a case needs what its booking says. Once started, it holds its real span.
Each array's last axis is the row: one plan in one future.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ortui._advice.forecast.draws import clock_of
from ortui._advice.forecast.futures import NEVER, NOBODY, THE_ROOMS_OWN, Futures
from ortui._domain.model.room import Periods
from ortui._domain.schedule.shared_resources import Pool, Resource
from ortui._domain.schedule.slot import Slot
from ortui._planning.costs.tables import Array


class Start(NamedTuple):
    """By row: a case, and the minute at which it is tried, or starts."""

    case: Array
    room: Array
    cell: Array
    """Its place in the futures' tables, read flat."""
    minute: Array
    """-NEVER, when booking a row in which nothing starts."""


class Limit(Protocol):
    def resource(self, slot: Slot) -> Resource:
        """What this case waits for, when it waits for this limit."""

    def wait(self, tried: Start) -> Array:
        """By row: 0 if the case can start, or else minutes for which it certainly cannot."""

    def book(self, started: Start) -> None: ...


class _Periods(NamedTuple):
    begin: Array
    end: Array


def _minutes_to_clear(busy: _Periods, needed: _Periods) -> Array:
    """How much later a need must begin to miss those of the `busy` periods that it overlaps."""
    overlaps = np.maximum(busy.begin, needed.begin) < np.minimum(busy.end, needed.end)
    minutes: Array = np.maximum.reduce((busy.end - needed.begin) * overlaps)
    return minutes


def _latest_first(times: Sequence[Array | int], kept: int, size: int) -> Array:
    """The `kept` latest of these times, under a top line that is later than any."""
    table = np.full((1 + max(kept, len(times)), size), -NEVER, np.int32)
    table[0] = 2 * NEVER
    for line, time in zip(table[1:], times, strict=False):
        line[:] = time
    return np.sort(table, axis=0)[::-1][: 1 + kept]


def _insert(latest_first: Array, time: Array) -> None:
    """Add a time to each row's list, and drop its earliest."""
    pushed_down = np.minimum(latest_first[:-1], time)
    np.maximum(latest_first[1:], pushed_down, out=latest_first[1:])


class SharedUnits:
    """A limited pool: holding, recovery, radiology, or an item of equipment.

    The holds' begins and ends are each kept latest first. All `most` units are then taken from the
    k-th begin to the (k + most - 1)-th end. A unit that is off duty counts as held.
    """

    def __init__(self, futures: Futures, pool: Pool, future: Array) -> None:
        self.pool = pool
        self.needed = futures.booked_spans[pool]
        self.held = futures.spans[pool][0]
        self.taken_later = bool(futures.booked_spans[pool].begin.max() > 0)
        """Like a recovery bed, and unlike what a case takes as it starts."""

        shifts = _shifts(futures, pool)
        self.most = max(1, *(count for _, _, count in shifts))
        begins: list[Array | int] = []
        ends: list[Array | int] = []
        for begin, end, count in shifts:
            begins += [begin] * (self.most - count)
            ends += [end] * (self.most - count)

        # Only so many holds can lie ahead: the off-duty ones, and one for each running case.
        ahead = len(begins)
        if self.taken_later:
            ahead += max(len(futures.rooms), sum(slot.in_progress for slot in futures.slots))
        for case in futures.started:
            ends.append(futures.start[case] + self.held.end[case])
            if self.taken_later:
                begins.append(futures.start[case] + self.held.begin[case])
        self.begins = _latest_first(begins, ahead + 1, futures.count).take(future, axis=1)
        self.ends = _latest_first(ends, ahead + self.most, futures.count).take(future, axis=1)
        self.full = _Periods(self.begins[1:], self.ends[self.most :])

    def resource(self, slot: Slot) -> Resource:
        return self.pool.resource

    def wait(self, tried: Start) -> Array:
        begin = tried.minute + self.needed.begin.take(tried.cell)
        end = tried.minute + self.needed.end.take(tried.cell)
        return _minutes_to_clear(self.full, _Periods(begin, end))

    def book(self, started: Start) -> None:
        _insert(self.ends, started.minute + self.held.end.take(started.cell))
        if self.taken_later:
            _insert(self.begins, started.minute + self.held.begin.take(started.cell))


def _shifts(futures: Futures, pool: Pool) -> list[tuple[int, int, int]]:
    """The (begin, end, count) of each stretch of a roster from now on, counting users at most."""
    span = futures.booked_spans[pool]
    since = clock_of(futures.view.now) - futures.site.holding.stay  # nothing is needed sooner
    changes = [time for time, _ in pool.capacity[1:]]
    stretches = zip([-NEVER, *changes], [*changes, NEVER], pool.capacity, strict=True)
    return [
        (begin, end, min(count, len(span.users)))
        for begin, end, (_, count) in stretches
        if end > since
    ]


def _can_run_out(futures: Futures, pool: Pool) -> bool:
    users = len(futures.booked_spans[pool].users)
    return any(count < users for _, _, count in _shifts(futures, pool))


class Surgeons:
    """Keeps a case waiting until its surgeon is free, in fact and as booked, by its incision."""

    def __init__(self, futures: Futures, future: Array) -> None:
        self.futures = futures
        self.size = len(future)
        self.row = np.arange(self.size)
        busy_until = np.full((len(futures.surgeons), futures.count), -NEVER, np.int32)
        # Nobody knows that a case will end early until it has.
        released = np.minimum(
            futures.booked.procedure_end, futures.real.duration + futures.site.timing.induction
        )
        self.busy_for = np.maximum(futures.real.procedure_end, released)
        self.busy_for[futures.surgeon == NOBODY] = -NEVER
        for case in futures.started:
            if futures.slots[case].in_progress:
                line = busy_until[futures.surgeon[case]]
                np.maximum(line, futures.start[case] + self.busy_for[case], out=line)
        self.busy_until = busy_until.take(future, axis=1).ravel()
        self.first_cell = futures.surgeon.astype(int) * self.size

    def resource(self, slot: Slot) -> Resource:
        return Resource("surgeon", slot.case.surgeon or "")

    def wait(self, tried: Start) -> Array:
        incision = tried.minute + self.futures.induction.take(tried.cell)
        busy_until = self.busy_until.take(self.first_cell.take(tried.case) + self.row)
        return np.asarray(np.maximum(busy_until - incision, 0))

    def book(self, started: Start) -> None:
        cell = self.first_cell.take(started.case) + self.row
        until = started.minute + self.busy_for.take(started.cell)
        self.busy_until[cell] = np.maximum(self.busy_until.take(cell), until)


def _a_surgeon_spans_rooms(futures: Futures, rooms_of_cases: Array) -> bool:
    """In any plan. One who stays in a room is always free by the time that it is."""
    home: dict[int, int] = {}
    for case, slot in enumerate(futures.slots):
        surgeon = int(futures.surgeon[case])
        if surgeon != NOBODY and (slot.in_progress or not slot.fixed):
            room = home.setdefault(surgeon, int(rooms_of_cases[0, case]))
            if (rooms_of_cases[:, case] != room).any():
                return True
    return False


def _anaesthetist_of(futures: Futures, start: Start) -> Array:
    own = futures.own_anaesthetist.take(start.case)
    return np.where(own == THE_ROOMS_OWN, futures.room_anaesthetist.take(start.room), own)


class Anaesthetists:
    """Keeps a case waiting while its induction or its reversal would meet another of theirs.

    Tables are by anaesthetist and row, read flat. `begins` and `ends` hold, latest first, the
    reversals of their cases in other rooms.
    """

    def __init__(self, futures: Futures, future: Array, other_rooms: int) -> None:
        self.futures = futures
        self.size = len(future)
        self.row = np.arange(self.size)
        people = len(futures.anaesthetists)
        induced = np.full((people, futures.count), -NEVER, np.int32)
        begins = np.tile(_latest_first([], other_rooms, futures.count)[:, None], (1, people, 1))
        ends = begins.copy()
        for case in futures.started:
            slot = futures.slots[case]
            if slot.in_progress and slot.anaesthetist:
                who = futures.anaesthetists[slot.anaesthetist]
                induced[who] = np.maximum(induced[who], slot.position + futures.induction[case])
                _insert(begins[:, who], slot.position + futures.real.attended_from[case])
                _insert(ends[:, who], slot.position + futures.real.duration[case])
        self.induced = induced.take(future, axis=1).ravel()
        self.begins = begins.take(future, axis=2).reshape(1 + other_rooms, -1)
        self.ends = ends.take(future, axis=2).reshape(1 + other_rooms, -1)

    def resource(self, slot: Slot) -> Resource:
        return Resource("anaesthetist", slot.anaesthetist or "")

    def wait(self, tried: Start) -> Array:
        futures, minute = self.futures, tried.minute
        self._who = _anaesthetist_of(futures, tried)
        self._cell = self._who * self.size + self.row
        self._induced = self.induced.take(self._cell)
        self._begins = self.begins.take(self._cell, axis=1)
        self._ends = self.ends.take(self._cell, axis=1)

        self._induction = futures.induction.take(tried.cell)
        induction = _Periods(minute, minute + self._induction)
        reversal = _Periods(
            minute + futures.booked.attended_from.take(tried.cell),
            minute + futures.booked.duration.take(tried.cell),
        )
        busy = _Periods(self._begins[1:], self._ends[1:])
        wait = np.maximum(_minutes_to_clear(busy, induction), _minutes_to_clear(busy, reversal))
        return np.asarray(np.maximum(wait, self._induced - minute))

    def book(self, started: Start) -> None:
        """`wait` must just have been asked about the same cases, and has fetched their tables."""
        real = self.futures.real
        minute = np.where(self._who == NOBODY, -NEVER, started.minute)
        _insert(self._begins, minute + real.attended_from.take(started.cell))
        _insert(self._ends, minute + real.duration.take(started.cell))
        self.induced[self._cell] = np.maximum(self._induced, minute + self._induction)
        for line in range(1, len(self.begins)):
            self.begins[line][self._cell] = self._begins[line]
            self.ends[line][self._cell] = self._ends[line]


def _other_rooms_of_an_anaesthetist(futures: Futures) -> int:
    """The most in which one of them could have a case at once, besides the one that is to start."""
    rooms = futures.view.day.rooms
    places = Counter(room.anaesthetist for room in rooms)
    places.update(slot.case.anaesthetist for slot in futures.slots)
    most = max((count for name, count in places.items() if name), default=1)
    return min(most, len(rooms)) - 1


class Absences:
    """Keeps a case waiting while its room, its surgeon or its anaesthetist is unavailable."""

    def __init__(self, futures: Futures, role: str, periods: Sequence[Periods]) -> None:
        """`periods` are by the number of the room or the person."""
        self.futures = futures
        self.role = role
        away = np.full((2, max(map(len, periods)), len(periods)), -NEVER, np.int32)
        for owner, own in enumerate(periods):
            for line, period in enumerate(own):
                away[:, line, owner] = period
        self.away = _Periods(*away)

    def resource(self, slot: Slot) -> Resource:
        names = {
            "room": slot.case.room,
            "surgeon": slot.case.surgeon,
            "anaesthetist": slot.anaesthetist,
        }
        return Resource(self.role, names[self.role] or "")

    def wait(self, tried: Start) -> Array:
        futures, start = self.futures, tried.minute
        induced = start + futures.induction.take(tried.cell)
        end = start + futures.booked.duration.take(tried.cell)
        if self.role == "room":
            owner = tried.room
            needs = [_Periods(start, end + futures.site.timing.turnover)]
        elif self.role == "surgeon":
            owner = futures.surgeon.take(tried.case)
            needs = [_Periods(induced, start + futures.booked.procedure_end.take(tried.cell))]
        else:
            owner = _anaesthetist_of(futures, tried)
            attended_from = start + futures.booked.attended_from.take(tried.cell)
            needs = [_Periods(start, induced), _Periods(attended_from, end)]
        away = _Periods(self.away.begin.take(owner, axis=1), self.away.end.take(owner, axis=1))
        return np.asarray(np.max([_minutes_to_clear(away, needed) for needed in needs], axis=0))

    def book(self, started: Start) -> None:
        pass


def _absences(futures: Futures) -> list[Absences]:
    day = futures.view.day
    by_role = {"room": [room.unavailable for room in day.rooms]}
    for role, names in (("surgeon", futures.surgeons), ("anaesthetist", futures.anaesthetists)):
        people = (day.people.get((role, name)) for name in names)
        by_role[role] = [person.unavailable if person else () for person in people]
    return [
        Absences(futures, role, periods)
        for role, periods in by_role.items()
        if any(end > futures.view.now for own in periods for _, end in own)
    ]


def start_limits(futures: Futures, future: Array, rooms_of_cases: Array) -> list[Limit]:
    """Those that could hold up a case. `future` is by row; `rooms_of_cases` by plan and case."""
    limits: list[Limit] = [*_absences(futures)]
    if _a_surgeon_spans_rooms(futures, rooms_of_cases):
        limits.append(Surgeons(futures, future))
    other_rooms = _other_rooms_of_an_anaesthetist(futures)
    if other_rooms > 0:
        limits.append(Anaesthetists(futures, future, other_rooms))
    for pool in futures.booked_spans:
        if _can_run_out(futures, pool):
            limits.append(SharedUnits(futures, pool, future))
    return limits
