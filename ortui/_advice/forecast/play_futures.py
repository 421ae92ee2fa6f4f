"""Many plans played out in many futures at once, a row for each pair.

It is the simulation's rule for starting, with delays. In each step, every row tries the case that
is ready first: that starts, or is put off until what it waits for could be free. An emergency still
to come breaks in where the advice would put it: within its allowance, and in the way of little.
At a hospital whose emergencies wait their turn, `PlanTables` has already queued them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.futures import NEVER, Futures
from ortui._advice.forecast.plan_tables import PlanTables
from ortui._advice.forecast.start_limits import Limit, Start, start_limits
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._planning.costs.tables import Array

JUMPING_MINUTES = 45
"""An emergency to come waits this long for another room rather than pass a case that was due."""
MINUTES_OF_DELAY_A_MINUTE = 2
"""And it waits a minute for each so many by which it would delay the room's next case."""

ENDLESS = NEVER // 2
"""A wait this long is for something that will never be free."""
STEPS_A_CASE = 4
SPARE_STEPS = 400
"""Past so many steps, a case that must wait is not tried again, but starts after that one wait.

Only a very large day that is far beyond its departments' means takes so many."""

_ROOM_BITS = 8
_RANK_BITS = 12
_ROOM_MASK = (1 << _ROOM_BITS) - 1
_TOO_LATE = NEVER // 4


class Waits(NamedTuple):
    """Parallel arrays: each time that a case was put off, what did most to hold it up."""

    row: Array
    case: Array
    limit: Array
    """Its place in `Played.limits`."""
    minutes: Array


class Played(NamedTuple):
    """Row `p * len(which) + f` is plan p in the f-th future asked for."""

    future: Array
    starts: Array
    """By case and row; NEVER for an emergency that does not come."""
    rooms: Array
    """By case and row."""
    ends: Array
    """By room and row: when its last case ends, or 0."""
    stuck: Array
    """By case and row: it needs what will never be free. It keeps its turn, to spare the rest."""
    limits: Sequence[Limit]
    waits: Waits


def play(futures: Futures, plans: Sequence[RoomOrders], which: range) -> Played:
    """Play each plan to the end of the day in each of the futures numbered `which`."""
    tables = PlanTables(futures, plans, which)
    limits = start_limits(futures, tables.future, tables.rooms_of_cases)
    rows = _Playthrough(futures, tables, limits)
    while rows.try_next():
        pass
    rows.starts[futures.nobody] = NEVER
    ends = np.maximum(tables.ends, 0)
    waits = Waits(*map(np.concatenate, zip(*rows.waits, strict=True)))
    return Played(tables.future, rows.starts, tables.room, ends, rows.stuck, limits, waits)


class _Playthrough:
    """The state of every row as it is played. It works on `tables` in place.

    Tables by room or case and by row are read flat, at `number * size + row`.
    """

    def __init__(self, futures: Futures, tables: PlanTables, limits: Sequence[Limit]) -> None:
        self.futures = futures
        self.tables = tables
        self.size = len(tables.future)
        self.row = np.arange(self.size)
        self.limits = limits
        nothing = np.zeros(0, np.int32)
        self.waits = [Waits(nothing, nothing, nothing, nothing)]
        self.steps_left = STEPS_A_CASE * futures.nobody + SPARE_STEPS

        self.starts = futures.start[:, None].repeat(self.size, axis=1)
        self.stuck = np.zeros(self.starts.shape, bool)
        self.clock = np.full(self.size, futures.view.now, np.int32)
        self.to_come = np.full(self.size, futures.known)
        """By row: the next emergency to come."""

        # Of the rooms that are ready together, the earliest deadline is first, then the first room.
        _, rank = np.unique(futures.deadline, return_inverse=True)
        self.rank = rank << _ROOM_BITS
        self.room_numbers = np.arange(len(futures.rooms), dtype=np.int32)[:, None]

        self.next = tables.first
        """By room and row: the case whose turn it is."""
        opens = futures.open[:, None]
        self.least_free = np.maximum(tables.ends + futures.site.timing.turnover, opens)
        self.ready = self._ready(self.next, self.least_free, tables.turned_over)
        self.turn = _packed(self.ready, self.rank.take(self.next) | self.room_numbers)
        self.takes_emergency = self._takes_emergency(self.next, self.least_free, tables.turned_over)
        self.next_reference = futures.reference[:, 0].take(self.next)

    def _ready(self, case: Array, least_free: Array, turned_over: Array) -> Array:
        """When the case and its room are both ready for it."""
        room_ready = np.minimum(turned_over, self.futures.hurry_from.take(case))
        at_hand = self.tables.at_hand.take(case * self.size + self.row)
        return np.asarray(np.maximum(np.maximum(least_free, room_ready), at_hand))

    def _takes_emergency(self, next_case: Array, least_free: Array, turned_over: Array) -> Array:
        """When one could break in. It passes no emergency that is already waiting."""
        emergency_waits = self.tables.emergency_waits.take(next_case * self.size + self.row)
        return np.where(emergency_waits, NEVER, np.maximum(least_free, turned_over))

    def try_next(self) -> bool:
        """In each row, try the case that is ready first. False once every row has finished."""
        futures = self.futures
        if not futures.rooms:
            return False
        turn = self.turn.min(axis=0)
        minute = (turn >> (_RANK_BITS + _ROOM_BITS)).astype(np.int32)
        room = turn & _ROOM_MASK
        case = self.next.take(room * self.size + self.row)
        if self.tables.breaking_in:
            minute, room, case = self._with_breaking_in(minute, room, case)
        if minute.min() >= NEVER:
            return False

        self.clock = minute
        tried = Start(case, room, case * futures.count + self.tables.future, minute)
        wait = self._wait(tried)
        self.steps_left -= 1
        if self.steps_left < 0:
            tried = tried._replace(minute=minute + wait)
            wait = np.zeros_like(wait)
        self._start_or_put_off(tried, wait)
        return True

    def _wait(self, tried: Start) -> Array:
        """By row: the minutes until the case is worth trying again, or 0 if it starts."""
        if not self.limits:
            return np.zeros(self.size, np.int32)
        by_limit = np.array([limit.wait(tried) for limit in self.limits])
        wait: Array = by_limit.max(axis=0)
        held = wait.nonzero()[0]
        if len(held):
            limit = by_limit.take(held, axis=1).argmax(axis=0)
            self.waits.append(Waits(held, tried.case.take(held), limit, wait.take(held)))
            if self.waits[-1].minutes.max() >= ENDLESS:
                endless = np.flatnonzero(wait >= ENDLESS)
                self.stuck[tried.case[endless], endless] = True
                wait[endless] = 0
        return wait

    def _with_breaking_in(
        self, minute: Array, room: Array, case: Array
    ) -> tuple[Array, Array, Array]:
        """The same three, but of the next emergency to come where that is ready no later."""
        futures, tables = self.futures, self.tables
        cell = self.to_come * futures.count + tables.future
        own = self.to_come * self.size + self.row

        # By room and row.
        start = np.maximum(self.takes_emergency, np.maximum(tables.at_hand.take(own), self.clock))
        if futures.barred.any():
            start += futures.barred.take(futures.kind.take(cell), axis=1)
        np.minimum(start, NEVER, out=start)
        delays_next = np.maximum(start + futures.booked.duration.take(cell) - self.ready, 0)
        jumps = self.next_reference < futures.reference.take(cell)
        too_late = start > start.min(axis=0) + futures.site.safeguards.no_deadline_allowance
        merit = start + delays_next // MINUTES_OF_DELAY_A_MINUTE
        merit += jumps * np.int32(JUMPING_MINUTES) + too_late * np.int32(_TOO_LATE)

        # Far quicker than argmin.
        its_room = ((merit << _ROOM_BITS) | self.room_numbers).min(axis=0) & _ROOM_MASK
        there = its_room * self.size + self.row
        its_minute = start.take(there)
        breaks_in = (its_minute <= minute) & (its_minute < NEVER)

        tables.behind.ravel()[own] = np.where(breaks_in, self.next.take(there), futures.nobody)
        case = np.where(breaks_in, self.to_come, case)
        self.to_come += breaks_in
        return np.minimum(minute, its_minute), np.where(breaks_in, its_room, room), case

    def _start_or_put_off(self, tried: Start, wait: Array) -> None:
        futures, tables = self.futures, self.tables
        starts = (wait == 0) & (tried.minute < NEVER)
        started = tried._replace(minute=np.where(starts, tried.minute, -NEVER))
        for limit in self.limits:
            limit.book(started)

        own = tried.case * self.size + self.row
        self.starts.ravel()[own] = tried.minute  # a later try writes over it
        tables.room.ravel()[own] = tried.room

        # Where nothing starts, `end` is long ago, and so changes none of the room's times.
        here = tried.room * self.size + self.row
        end = np.minimum(started.minute + futures.real.duration.take(tried.cell), ENDLESS)
        unscaled = futures.unscaled_turnover.take(tried.cell)
        turned_over = futures.turnover_factors.turned_over(tried.room, end, unscaled)
        turned_over = np.where(starts, turned_over, tables.turned_over.take(here))
        end = np.maximum(end, tables.ends.take(here))
        tables.ends.ravel()[here] = end
        tables.turned_over.ravel()[here] = turned_over

        least_free = np.maximum(end + futures.site.timing.turnover, futures.open.take(tried.room))
        next_case = np.where(starts, tables.behind.take(own), tried.case)
        ready = np.maximum(self._ready(next_case, least_free, turned_over), tried.minute + wait)
        self.next.ravel()[here] = next_case
        self.ready.ravel()[here] = ready
        self.turn.ravel()[here] = _packed(ready, self.rank.take(next_case) | tried.room)
        if self.tables.breaking_in:
            takes_emergency = self._takes_emergency(next_case, least_free, turned_over)
            self.takes_emergency.ravel()[here] = takes_emergency
            self.next_reference.ravel()[here] = futures.reference[:, 0].take(next_case)


def _packed(ready: Array, tie: Array) -> Array:
    """One number whose least is the soonest, so that a plain minimum also finds the room."""
    return np.asarray((ready.astype(np.int64) << (_RANK_BITS + _ROOM_BITS)) | tie)
