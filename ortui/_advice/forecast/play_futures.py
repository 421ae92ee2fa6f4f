"""Many plans played out in many futures at once, a row for each pair.

It follows the simulation's rule for starting, with two differences. A resource that a case takes
only after its end, such as a recovery bed, delays nobody: it only costs. And each emergency still
to come breaks in where the advice would put it: within its allowance, and in the way of little.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.futures import NEVER, Futures
from ortui._advice.forecast.start_delays import Absences, Anaesthetists, NextCase, SharedUnits
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._planning.costs.tables import Array

JUMPING_MINUTES = 45
"""An emergency to come waits this long for another room rather than pass a case that was due."""
DELAY_SHIFT = 1
"""And it waits a minute for every 2 ** this by which it would delay the room's next case."""

_ROOM_BITS = 8
_TOO_LATE = NEVER // 4


class Played(NamedTuple):
    """Row `p * len(futures) + f` is plan p in the f-th future asked for."""

    future: Array
    starts: Array
    """By case and row; NEVER for an emergency that does not come."""
    rooms: Array
    """By case and row."""
    ends: Array
    """By room and row: when its last case ends, or 0."""
    clashes: Array
    """How often an anaesthetist turned out to be needed in two rooms at once."""


def play(futures: Futures, plans: Sequence[RoomOrders], which: range) -> Played:
    """Play each plan to the end of the day in each of the futures numbered `which`."""
    rows = _Playthrough(futures, plans, which)
    to_come = futures.present[futures.known :, which].sum(axis=0).max()
    for _ in range(futures.waiting + to_come):
        rows.start_next()
    return Played(rows.future, rows.starts, rows.rooms, rows.ends, rows.anaesthetists.clashes)


def _soonest(times: Array, ties: Array, bits: int = _ROOM_BITS) -> tuple[Array, Array]:
    """By row: the least time, and its room. Far quicker than argmin.

    `ties` settle equal times. They take up this many bits, of which the lowest are the room.
    """
    packed = ((times << bits) | ties).min(axis=0)
    return packed >> bits, packed & ((1 << _ROOM_BITS) - 1)


class _Playthrough:
    """The state of every row as it is played, one case at a time.

    Tables by room or case and by row are read flat, at `number * size + row`.
    """

    def __init__(self, futures: Futures, plans: Sequence[RoomOrders], which: range) -> None:
        self.futures, self.size = futures, len(plans) * len(which)
        self.row = np.arange(self.size)
        self.future = np.tile(np.array(which), len(plans))
        self.plan = self.row // len(which)
        self.room_numbers = np.arange(len(futures.rooms), dtype=np.int32)[:, None]
        self.starts = futures.start[:, None].repeat(self.size, axis=1)
        self.to_come = np.full(self.size, futures.known)
        """By row: the next emergency to come."""
        self.anaesthetists = Anaesthetists(futures, self.future)
        self.absences = Absences(futures)
        self.units = SharedUnits.of_every_pool(futures, self.future)
        self._read_started()
        self._read_plans(plans)

    def _read_started(self) -> None:
        futures, timing = self.futures, self.futures.site.timing
        ends = np.zeros((len(futures.rooms), futures.count), np.int32)
        free = futures.open[:, None].repeat(futures.count, axis=1)
        surgeons = np.zeros((futures.surgeon.max() + 1, futures.count), np.int32)
        for case in range(futures.waiting, futures.known):
            start, room, surgeon = futures.start[case], futures.room[case], futures.surgeon[case]
            end = start + futures.duration[case]
            ends[room] = np.maximum(ends[room], end)
            free[room] = np.maximum(free[room], end + timing.turnover)
            if surgeon and futures.slots[case].in_progress:
                done = start + futures.procedure_end[case]
                booked = start + futures.expected_procedure_end[case]
                spare = self._surgeon_spare(done, booked, end)
                surgeons[surgeon] = np.maximum(surgeons[surgeon], spare)
        self.ends, self.free, self.surgeons = (
            table.take(self.future, axis=1) for table in (ends, free, surgeons)
        )

    def _surgeon_spare(self, done: Array, booked: Array, end: Array) -> Array:
        """When the surgeon's next case may start: they must be free in fact, and as expected."""
        induction = self.futures.site.timing.induction
        return np.asarray(np.maximum(done - induction, np.minimum(booked - induction, end)))

    def _read_plans(self, plans: Sequence[RoomOrders]) -> None:
        futures, nobody = self.futures, self.futures.nobody
        first = np.full((len(plans), len(futures.rooms)), nobody)
        following = np.full((len(plans), nobody + 1), nobody)
        intended = np.zeros((len(plans), nobody + 1), np.int32)
        rooms = np.tile(futures.room, (len(plans), 1))
        for p, plan in enumerate(plans):
            # Plans differ from the first in a room or two, so the first is written to them all.
            rows = p or slice(None)
            for name, queue in plan.items():
                if p and queue == plans[0][name]:
                    continue
                room, behind = futures.rooms[name], nobody
                for queued in reversed(queue):
                    case = futures.number[queued.case]
                    rooms[rows, case], following[rows, case] = room, behind
                    intended[rows, case], behind = queued.not_before, case
                first[rows, room] = behind
        self.following, self.release = following, np.maximum(intended, futures.ready)
        self.plan_cells = self.plan * (nobody + 1)
        self.rooms = rooms.T.take(self.plan, axis=1)
        self.next = first.T.take(self.plan, axis=1)
        self.can_wait = (futures.deadline == NEVER).astype(np.int32) << _ROOM_BITS
        self.turn = self.can_wait.take(self.next) | self.room_numbers
        """Of rooms that are ready together, one whose case has a deadline starts first."""
        self.next_surgeon = futures.surgeon.take(self.next)
        self.next_reference = futures.reference[:, 0].take(self.next)
        self.ready = self._ready(self.next, self.next_surgeon, self.free)

    def _ready(self, case: Array, surgeon: Array, free: Array) -> Array:
        spare = self.surgeons.take(surgeon * self.size + self.row)
        return np.asarray(
            np.maximum(np.maximum(free, spare), self.release.take(self.plan_cells + case))
        )

    def _break_in(self) -> tuple[Array, Array]:
        """By row: when and where the next emergency to come would start."""
        futures = self.futures
        cell = self.to_come * futures.count + self.future
        arrival = futures.reference.take(cell)
        start = np.maximum(self.free, arrival)
        reluctance = np.maximum(start + futures.expected.take(cell) - self.ready, 0) >> DELAY_SHIFT
        reluctance += (self.next_reference < arrival) * np.int32(JUMPING_MINUTES)
        ranked = start
        if futures.barred.any():
            ranked = start + futures.barred.take(futures.kind.take(cell), axis=1)
        too_late = ranked > ranked.min(axis=0) + futures.site.safeguards.no_deadline_allowance
        _, room = _soonest(ranked + reluctance + too_late * np.int32(_TOO_LATE), self.room_numbers)
        return start.take(room * self.size + self.row), room

    def start_next(self) -> None:
        """In each row, the case that is ready first starts. A finished row starts `nobody`."""
        futures = self.futures
        start, room = _soonest(self.ready, self.turn, _ROOM_BITS + 1)
        breaks_in = np.zeros(self.size, bool)
        if futures.nobody > futures.known:
            its_start, its_room = self._break_in()
            breaks_in = (its_start <= start) & (its_start < NEVER)
            start, room = np.minimum(start, its_start), np.where(breaks_in, its_room, room)
        here = room * self.size + self.row
        listed = self.next.take(here)
        case = np.where(breaks_in, self.to_come, listed)
        self.to_come += breaks_in
        starting = NextCase.of(futures, case, room, self.future)
        start = self.absences.delay(starting, start)
        for units in self.units:
            start = units.delay(starting, start)
        start = np.minimum(self.anaesthetists.delay(starting, start), NEVER)
        start = np.where(case == futures.nobody, NEVER, np.minimum(start, NEVER // 2))
        for units in self.units:
            units.book(starting, start)
        self.anaesthetists.book(starting, start)
        following = np.where(breaks_in, listed, self.following.take(self.plan_cells + listed))
        self._book(starting, start, here, following)

    def _book(self, starting: NextCase, start: Array, here: Array, following: Array) -> None:
        futures, end = self.futures, start + starting.duration
        cell = starting.case * self.size + self.row
        self.starts.ravel()[cell], self.rooms.ravel()[cell] = start, starting.room
        self.ends.ravel()[here] = np.where(start < NEVER, end, self.ends.take(here))
        self.free.ravel()[here] = free = end + futures.site.timing.turnover
        surgeon = futures.surgeon.take(starting.case)
        done, booked = start + starting.procedure_end, start + starting.expected_procedure_end
        spare = self._surgeon_spare(done, booked, end) * (surgeon > 0)
        self.surgeons.ravel()[surgeon * self.size + self.row] = spare
        np.maximum(self.ready, (self.next_surgeon == surgeon) * spare, out=self.ready)
        self.next.ravel()[here] = following
        self.turn.ravel()[here] = self.can_wait.take(following) | starting.room
        self.next_surgeon.ravel()[here] = next_surgeon = futures.surgeon.take(following)
        self.next_reference.ravel()[here] = futures.reference[:, 0].take(following)
        self.ready.ravel()[here] = self._ready(following, next_surgeon, free)
