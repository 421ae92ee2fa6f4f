"""A view's cases and the emergencies still to come, as tables of what is drawn for each future."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.draws import clock_of
from ortui._advice.forecast.past_days import ForecastBasis
from ortui._advice.forecast.sample_arrivals import sample_arrivals
from ortui._advice.forecast.sample_delays import DelaySampler, TurnoverFactors
from ortui._advice.forecast.sample_durations import sample_durations
from ortui._domain.model.day import Case, Day
from ortui._domain.schedule.shared_resources import Hold, Pool, pools
from ortui._domain.schedule.view import View
from ortui._planning.costs.tables import Array

NEVER = 1 << 21
"""Later than any start, yet small enough to be packed with a room's number into 32 bits."""

FUTURES = 255
"""An odd number, so that a median is the time of one future."""
FEWEST_FUTURES = 15
MOST_CASES_FOR_ALL = 100
"""Each doubling of a day's cases beyond this halves its futures."""

NOBODY = 0
"""The number of the surgeon or anaesthetist of a case that has none."""
THE_ROOMS_OWN = -1
"""In place of an anaesthetist's number, for a case that names none."""


def future_count(day: Day) -> int:
    """It changes in few steps, since another number of futures means other draws."""
    count = FUTURES
    cases = len(day.cases)
    while cases > MOST_CASES_FOR_ALL and count > FEWEST_FUTURES:
        count //= 2
        cases //= 2
    return count


class Lengths(NamedTuple):
    """By case and future, in minutes from the start."""

    duration: Array
    procedure_end: Array
    attended_from: Array
    """From then until the end it needs its anaesthetist: the reversal, or all of a complex case."""


class Span(NamedTuple):
    """One hold of a pool, in minutes from the start.

    A case that does not use it has an empty span, so long ago that it is in nobody's way.
    """

    users: Array
    """The cases that use it in some future."""
    begin: Array
    end: Array


class Futures:
    """Tables are by case and future, and columns by case alone.

    The cases are numbered: waiting, then started, then still to come, and last `nobody`, who
    stands in where a room or a future has no next case. Cancelled cases are left out.
    """

    def __init__(self, view: View, basis: ForecastBasis, seed: int = 0, count: int = 0) -> None:
        self.view = view
        self.site = view.site
        self.basis = basis
        self.count = count or future_count(view.day)

        on_schedule = (slot for slot in view.slots.values() if slot.start is not None)
        self.slots = sorted(on_schedule, key=lambda slot: slot.fixed)
        self.number = {slot.id: number for number, slot in enumerate(self.slots)}
        self.rooms = {room.id: number for number, room in enumerate(view.day.rooms)}
        self.arrivals = sample_arrivals(view, basis, self.count, seed)
        self.waiting = sum(not slot.fixed for slot in self.slots)
        self.known = len(self.slots)
        self.nobody = self.known + len(self.arrivals.like)

        self._read_cases()
        self._draw_lengths(seed)
        self._draw_delays(seed)
        self._read_pools()
        self._read_people()
        self._read_rooms()

    @property
    def started(self) -> range:
        return range(self.waiting, self.known)

    def _table(self, known: Array, to_come: Array, otherwise: int = 0) -> Array:
        """Stack the rows of the known cases on those to come. `otherwise` is where none comes."""
        table = np.full((self.nobody + 1, self.count), otherwise, np.int32)
        table[: self.known] = known
        table[self.known : self.nobody] = np.where(self.arrivals.like < 0, otherwise, to_come)
        return table

    def table_of(self, read: Callable[[Case], int]) -> Array:
        """The table of one fact about each case."""
        known = np.array([read(slot.case) for slot in self.slots], np.int32)
        by_kind = np.array([*map(read, self.arrivals.cases), 0], np.int32)
        return self._table(known[:, None], by_kind[self.arrivals.like])

    def _column(self, known: Iterable[int], otherwise: int) -> Array:
        column = np.full(self.nobody + 1, otherwise, np.int32)
        column[: self.known] = list(known)
        return column

    def _read_cases(self) -> None:
        cases = [slot.case for slot in self.slots]
        references = np.array([case.reference for case in cases])
        self.reference = self._table(references[:, None], self.arrivals.time, NEVER)
        self.present = self.reference < NEVER
        self.tissue = self.table_of(lambda case: case.tissue) > 0
        self.emergency = self._column((case.emergency for case in cases), True) > 0
        self.start = self._column((s.position if s.fixed else NEVER for s in self.slots), NEVER)
        deadlines = (NEVER if case.deadline is None else case.deadline for case in cases)
        self.deadline = self._column(deadlines, NEVER)
        hurried = self.emergency & (self.deadline < NEVER)
        tight_from = self.deadline - self.site.safeguards.tight_deadline
        self.hurry_from = np.where(hurried, tight_from, NEVER)
        """By case: from then on it has only the least turnover, and is not late."""

    def _draw_lengths(self, seed: int) -> None:
        now = self.view.now
        drawn = [sample_durations(slot, now, self.basis, self.count, seed) for slot in self.slots]
        known = np.array(drawn).reshape(self.known, self.count)
        complex_ = self.table_of(lambda case: case.complex) > 0
        self.real = self._lengths(self._table(known, self.arrivals.duration), complex_)
        booked = self.table_of(lambda case: case.estimate or case.expected)
        self.booked = self._lengths(booked, complex_)
        self.induction = np.minimum(booked, self.site.timing.induction)

        for case in self.started:
            slot = self.slots[case]
            if slot.case.no_bed is not None:  # the surgeon has left, but not the anaesthetist
                for lengths in (self.real, self.booked):
                    lengths.procedure_end[case] = slot.procedure_end
                    lengths.attended_from[case] = 0 if slot.case.complex else slot.procedure_end

    def _lengths(self, duration: Array, complex_: Array) -> Lengths:
        timing = self.site.timing
        reversal = np.minimum(np.maximum(duration - timing.induction, 0), timing.reversal)
        procedure_end = duration - reversal
        return Lengths(duration, procedure_end, np.where(complex_, 0, procedure_end))

    def _draw_delays(self, seed: int) -> None:
        self.delays = DelaySampler(self.basis, self.site.timing.turnover, self.count, seed)
        self.turnover_factors = TurnoverFactors.of(self.basis, self.rooms)
        to_come = slice(self.known, self.nobody)

        turnover_shares = np.ones((self.nobody + 1, self.count))
        turnover_shares[to_come] = self.arrivals.turnover_share
        for case, slot in enumerate(self.slots):
            turnover_shares[case] = self.delays.turnover_shares(slot.id)
        self.unscaled_turnover = self.delays.unscaled_turnovers(turnover_shares).astype(np.float32)
        """The turnover after each case, as `DelaySampler` gives it."""

        self.lateness = np.zeros((self.nobody + 1, self.count), np.int32)
        self.lateness[to_come] = self.delays.lateness(self.arrivals.lateness_share, emergency=True)
        for case, slot in enumerate(self.slots[: self.waiting]):
            shares = self.delays.lateness_shares(slot.id)
            self.lateness[case] = self.delays.lateness(shares, emergency=slot.case.emergency)

    def _read_pools(self) -> None:
        self.spans: dict[Pool, list[Span]] = {}
        """What each case really holds."""
        self.booked_spans: dict[Pool, Span] = {}
        """Of the limited pools: what must be free for a case to start."""
        for pool in pools(self.site):
            self.spans[pool] = []
            for hold in pool.holds:
                uses = self.table_of(hold.applies)
                self.spans[pool].append(_span(hold, uses, self.real))
                if pool.limited:
                    self.booked_spans[pool] = _span(hold, uses, self.booked)

    def _read_people(self) -> None:
        cases = [slot.case for slot in self.slots]
        rooms = self.view.day.rooms
        self.surgeons = _numbered(case.surgeon for case in cases)
        self.surgeon = self._column((self.surgeons[case.surgeon or ""] for case in cases), NOBODY)

        self.anaesthetists = _numbered(
            [*(room.anaesthetist for room in rooms), *(case.anaesthetist for case in cases)]
        )
        own = (
            THE_ROOMS_OWN if case.anaesthetist is None else self.anaesthetists[case.anaesthetist]
            for case in cases
        )
        self.own_anaesthetist = self._column(own, THE_ROOMS_OWN)
        by_room = [self.anaesthetists[room.anaesthetist or ""] for room in rooms]
        self.room_anaesthetist = np.array(by_room, int)

    def _read_rooms(self) -> None:
        rooms = self.view.day.rooms
        nowhere = len(rooms)
        self.room = self._column((self.rooms[slot.case.room] for slot in self.slots), nowhere)
        now = self.view.now
        in_use = {slot.case.room for slot in self.slots if slot.in_progress}
        opens = (max(room.open, clock_of(now) if room.id in in_use else now) for room in rooms)
        self.open = np.array(list(opens), np.int32)
        """By room: nothing starts before this."""
        self.close = np.array([room.close for room in rooms], np.int32)

        self.barred = np.zeros((len(rooms), len(self.arrivals.cases) + 1), np.int32)
        """By room and kind of emergency to come: NEVER where it may not go, or else 0."""
        for kind, case in enumerate(self.arrivals.cases):
            allowed = self._rooms_for(case)
            self.barred[:, kind] = [0 if room.id in allowed else NEVER for room in rooms]
        self.kind = self._table(np.array(-1), self.arrivals.like, -1)

    def _rooms_for(self, case: Case) -> set[str]:
        """Where today an emergency like this one, of an earlier day, could go."""
        same = self.rooms.keys() & (case.rooms or ())
        return same or {room.id for room in self.view.day.rooms if room.takes_emergencies}


def _span(hold: Hold, uses: Array, lengths: Lengths) -> Span:
    begin, end = hold.span(lengths.duration, lengths.procedure_end)
    held = (uses > 0) & (end > begin)
    long_ago = np.int32(-NEVER)
    begin = np.where(held, begin, long_ago)
    end = np.where(held, end, long_ago)
    return Span(np.flatnonzero(held.any(axis=1)), begin, end)


def _numbered(names: Iterable[str | None]) -> dict[str, int]:
    numbers = {"": NOBODY}
    for name in names:
        numbers.setdefault(name or "", len(numbers))
    return numbers
