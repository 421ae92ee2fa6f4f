"""A view's cases and the emergencies still to come, as arrays with sampled durations."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.past_days import ForecastBasis
from ortui._advice.forecast.sampling import arrivals, sample
from ortui._domain.model.day import Case
from ortui._domain.schedule.shared_resources import Pool, pools
from ortui._domain.schedule.slot import ready_time
from ortui._domain.schedule.view import View
from ortui._planning.costs.tables import Array

NEVER = 1 << 21
"""Later than any start, yet small enough to be packed with a room's number into 32 bits."""
MOST_PARTNERS = 5
"""An anaesthetist is matched against no more of their other rooms than this."""


class Span(NamedTuple):
    """One hold of a pool, in minutes from the start; empty for a case that does not use it."""

    users: Array
    """The cases that use it in some future."""
    begin: Array
    end: Array


class Futures:
    """Tables are by case and future.

    The cases are numbered: waiting, then started, then still to come, and last `nobody`, who
    stands in where a room or a future has no next case. Cancelled cases are left out.
    """

    def __init__(self, view: View, basis: ForecastBasis, count: int, seed: int) -> None:
        self.view, self.site, self.basis, self.count = view, view.site, basis, count
        placed = (slot for slot in view.slots.values() if slot.start is not None)
        self.slots = sorted(placed, key=lambda slot: slot.fixed)
        self.number = {slot.id: k for k, slot in enumerate(self.slots)}
        self.rooms = {room.id: k for k, room in enumerate(view.day.rooms)}
        self.arrivals = arrivals(view, basis, count, seed)
        self.waiting = sum(not slot.fixed for slot in self.slots)
        self.known = len(self.slots)
        self.nobody = self.known + len(self.arrivals.like)
        self.present = self._of_cases(lambda case: True) > 0
        self._read_times(seed)
        self._free_surgeons_of_no_bed_cases()
        self._read_needs()
        self._read_rooms()

    def _table(self, known: Iterable[int | Array], to_come: Array, otherwise: int = 0) -> Array:
        """Build a table by case and future. `otherwise` fills the cells with no case."""
        table = np.full((self.nobody + 1, self.count), otherwise, np.int32)
        for row, values in zip(table, known, strict=False):
            row[:] = values
        table[self.known : self.nobody] = np.where(self.arrivals.like < 0, otherwise, to_come)
        return table

    def _of_cases(self, read: Callable[[Case], int]) -> Array:
        """Build such a table from one fact about each case."""
        to_come = np.array([*map(read, self.arrivals.cases), 0], int)[self.arrivals.like]
        return self._table((read(slot.case) for slot in self.slots), to_come)

    def _column(self, known: Iterable[int], otherwise: int) -> Array:
        """By case, for what is the same in every future."""
        return np.array([*known, *[otherwise] * (self.nobody + 1 - self.known)], np.int32)

    def _procedure_end(self, duration: Array) -> Array:
        timing = self.site.timing
        return np.asarray(duration - np.clip(duration - timing.induction, 0, timing.reversal))

    def _read_times(self, seed: int) -> None:
        view, slots = self.view, self.slots
        drawn = (sample(slot, view.now, self.basis, self.count, seed) for slot in slots)
        self.duration = self._table(drawn, self.arrivals.duration)
        self.procedure_end = self._procedure_end(self.duration)
        self.expected = self._of_cases(lambda case: case.estimate or case.expected)
        self.expected_procedure_end = self._procedure_end(self.expected)
        self.induction = np.minimum(self.expected, self.site.timing.induction)
        self.reference = self._table((s.case.reference for s in slots), self.arrivals.time, NEVER)
        self.start = self._column((min(s.position, NEVER) for s in slots), NEVER)
        self.ready = self._column((ready_time(view.day, s.case) for s in slots), NEVER)
        deadlines = (NEVER if s.case.deadline is None else s.case.deadline for s in slots)
        self.deadline = self._column(deadlines, NEVER)

    def _free_surgeons_of_no_bed_cases(self) -> None:
        for number, slot in enumerate(self.slots):
            if slot.case.no_bed is not None:
                self.procedure_end[number] = slot.procedure_end
                self.expected_procedure_end[number] = slot.procedure_end

    def _read_needs(self) -> None:
        self.emergency = self._column((s.case.emergency for s in self.slots), True) > 0
        self.tissue = self._of_cases(lambda case: case.tissue) > 0
        self.complex = self._of_cases(lambda case: case.complex or _waits_for_a_bed(case)) > 0
        """It keeps its anaesthetist until it ends."""
        surgeons: dict[str | None, int] = {None: 0}
        numbers = (surgeons.setdefault(s.case.surgeon, len(surgeons)) for s in self.slots)
        self.surgeon = self._column(numbers, 0)
        """0 is none."""
        self.spans: dict[Pool, list[Span]] = {}
        for pool in pools(self.site):
            self.spans[pool] = []
            for hold in pool.holds:
                uses = self._of_cases(hold.applies)
                begin, end = hold.span(self.duration, self.procedure_end)
                span = Span(np.flatnonzero(uses.any(axis=1)), begin * uses, end * uses)
                self.spans[pool].append(span)

    def _read_rooms(self) -> None:
        rooms = self.view.day.rooms
        nowhere = len(rooms)
        self.room = self._column((self.rooms[s.case.room] for s in self.slots), nowhere)
        self.open = np.array([max(room.open, self.view.now) for room in rooms], np.int32)
        self.close = np.array([room.close for room in rooms], np.int32)
        shared = [
            [
                k
                for k, other in enumerate(rooms)
                if other is not room and room.anaesthetist
                if other.anaesthetist == room.anaesthetist
            ][:MOST_PARTNERS]
            for room in rooms
        ]
        width = max(map(len, shared), default=0)
        padded = [each + [nowhere] * (width - len(each)) for each in shared]
        self.partners = np.array(padded, int).reshape(len(rooms), width).T
        """By rank and room: the other rooms of its anaesthetist, or one that does not exist."""
        allowed = [self._rooms_for(case) for case in self.arrivals.cases]
        barred = [[0 if room.id in each else NEVER for each in allowed] + [0] for room in rooms]
        self.barred = np.array(barred, np.int32)
        """By room and kind of emergency to come: NEVER where it may not go, or else 0."""
        self.kind = self._table([], self.arrivals.like, -1)

    def _rooms_for(self, case: Case) -> set[str]:
        """Where today an emergency like this one, of an earlier day, could go."""
        rooms = self.view.day.rooms
        same = {room.id for room in rooms if room.id in (case.rooms or ())}
        return same or {room.id for room in rooms if room.takes_emergencies}


def _waits_for_a_bed(case: Case) -> bool:
    return case.no_bed is not None and case.actual_end is None
