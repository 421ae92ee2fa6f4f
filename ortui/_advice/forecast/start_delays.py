"""What delays a case in a played-out future: shared units, the anaesthetist, and absences."""

from typing import NamedTuple, Self

import numpy as np

from ortui._advice.forecast.futures import NEVER, Futures, Span
from ortui._domain.schedule.shared_resources import Pool
from ortui._planning.costs.tables import Array


class NextCase(NamedTuple):
    """By row: the case that starts next."""

    case: Array
    room: Array
    cell: Array
    """Its place in the futures' tables, read flat."""
    duration: Array
    procedure_end: Array
    expected: Array
    expected_procedure_end: Array
    induction: Array
    complex: Array

    @classmethod
    def of(cls, futures: Futures, case: Array, room: Array, future: Array) -> Self:
        cell = case * futures.count + future
        return cls(
            case=case,
            room=room,
            cell=cell,
            duration=futures.duration.take(cell),
            procedure_end=futures.procedure_end.take(cell),
            expected=futures.expected.take(cell),
            expected_procedure_end=futures.expected_procedure_end.take(cell),
            induction=futures.induction.take(cell),
            complex=futures.complex.take(cell),
        )

    @property
    def expected_induction(self) -> Array:
        """How long the anaesthetist is booked from the start."""
        return np.where(self.complex, self.expected, self.induction)


class SharedUnits:
    """A pool that a case takes as it starts, and when each unit comes back, latest first."""

    def __init__(self, futures: Futures, pool: Pool, span: Span, future: Array) -> None:
        self.span = span
        changes = [time for time, _ in pool.capacity[1:]]
        counts = [count for _, count in pool.capacity]
        since = futures.view.now + int(span.begin.min())
        self.shifts = [
            (begin, end, count)
            for begin, end, count in zip([-NEVER, *changes], [*changes, NEVER], counts, strict=True)
            if end > since and count < len(span.users)
        ]
        """Each stretch of the roster, from now on, in which the pool could run out."""
        most = max((count for _, _, count in self.shifts), default=0)
        started = span.users[(span.users >= futures.waiting) & (span.users < futures.known)]
        unused = np.full((most, futures.count), -NEVER, np.int32)
        back = np.concatenate([futures.start[started, None] + span.end[started], unused])
        self.back = np.sort(back, axis=0)[::-1][:most].take(future, axis=1)

    @classmethod
    def of_every_pool(cls, futures: Futures, future: Array) -> list[Self]:
        pools = (
            cls(futures, pool, span, future)
            for pool, spans in futures.spans.items()
            for span in spans
            if pool.limited and span.begin.max() <= 0
        )
        return [units for units in pools if units.shifts]

    def delay(self, starting: NextCase, start: Array) -> Array:
        """By row: the first minute from `start` at which a unit is free for the case."""
        begin, end = self.span.begin.take(starting.cell), self.span.end.take(starting.cell)
        for opens, closes, count in self.shifts:
            spare = np.minimum(self.back[count - 1], closes) if count else closes
            short = (np.maximum(start + begin, opens) < spare) & (start + end > opens)
            start = np.where(short & (end > begin), spare - begin, start)
        return start

    def book(self, starting: NextCase, start: Array) -> None:
        if len(self.back):
            begin, end = self.span.begin.take(starting.cell), self.span.end.take(starting.cell)
            back = np.where(end > begin, start + end, -NEVER)
            self.back[1:] = np.maximum(self.back[1:], np.minimum(self.back[:-1], back))
            self.back[0] = np.maximum(self.back[0], back)


class _AnaesthetistTimes(NamedTuple):
    """The times of a room's latest case that matter to its anaesthetist."""

    start: Array
    induced: Array
    expected_reversal: Array
    expected_end: Array
    reversal: Array
    end: Array

    @classmethod
    def of(cls, starting: NextCase, start: Array) -> Self:
        end = start + starting.duration
        return cls(
            start=start,
            induced=np.where(starting.complex, end, start + starting.induction),
            expected_reversal=start + starting.expected_procedure_end,
            expected_end=start + starting.expected,
            reversal=start + starting.procedure_end,
            end=end,
        )


class Anaesthetists:
    """Keeps a case waiting while its anaesthetist is needed in another room."""

    def __init__(self, futures: Futures, future: Array) -> None:
        self.partners, self.size = futures.partners, len(future)
        self.row = np.arange(self.size)
        self.clashes = np.zeros(self.size, np.int32)
        shape = (len(_AnaesthetistTimes._fields), len(futures.rooms) + 1, futures.count)
        latest = np.full(shape, -NEVER, np.int32)
        every = np.arange(futures.count)
        for case in range(futures.waiting, futures.known):
            if futures.slots[case].in_progress:
                room = futures.room[case]
                running = NextCase.of(futures, np.full(futures.count, case), room, every)
                latest[:, room] = _AnaesthetistTimes.of(
                    running, np.full(futures.count, futures.start[case])
                )
        self.latest = latest.take(future, axis=2).reshape(len(latest), -1)
        self._others: list[_AnaesthetistTimes] = []

    def delay(self, starting: NextCase, start: Array) -> Array:
        cells = (rooms.take(starting.room) * self.size + self.row for rooms in self.partners)
        self._others = [_AnaesthetistTimes(*self.latest.take(cell, axis=1)) for cell in cells]
        induction, operated = starting.expected_induction, starting.expected_procedure_end
        for other in self._others * 2:  # clearing one clash can cause another
            inducing = (start < other.induced) & (start + induction > other.start)
            start = np.where(inducing, other.induced, start)
            # A reversal is booked until the case ends or falls overdue.
            booked = np.minimum(other.end, other.expected_end)
            reversing = (start < booked) & (start + induction > other.expected_reversal)
            start = np.where(reversing, booked, start)
            both = (start < booked) & (start + operated < other.expected_end)
            both &= start + starting.expected > other.expected_reversal
            start = np.where(both, np.minimum(other.expected_end - operated, booked), start)
        return start

    def book(self, starting: NextCase, start: Array) -> None:
        """Record the start, and count any clash. Call `delay` for the same case first."""
        if not len(self.partners):
            return
        own = _AnaesthetistTimes.of(starting, start)
        for other in self._others:
            self.clashes += (start < other.end) & (own.induced > other.reversal)
            self.clashes += (own.reversal < other.end) & (own.end > other.reversal)
            self.clashes += (own.reversal < other.induced) & (own.end > other.start)
        cell = starting.room * self.size + self.row
        for times, new in zip(self.latest, own, strict=True):
            times[cell] = new


class _Absence(NamedTuple):
    begin: int
    end: int
    role: str
    concerned: Array
    """By case for a surgeon, and otherwise by room."""


class Absences:
    """Keeps a case waiting while its room, surgeon or anaesthetist is unavailable."""

    def __init__(self, futures: Futures) -> None:
        day, self.turnover = futures.view.day, futures.site.timing.turnover
        absences = []
        for number, room in enumerate(day.rooms):
            here = np.arange(len(day.rooms)) == number
            absences += [_Absence(*period, "room", here) for period in room.unavailable]
            if person := day.people.get(("anaesthetist", room.anaesthetist or "")):
                absences += [
                    _Absence(*period, "anaesthetist", here) for period in person.unavailable
                ]
        for person in day.surgeons:
            theirs = np.zeros(futures.nobody + 1, bool)
            theirs[: futures.known] = [slot.case.surgeon == person.id for slot in futures.slots]
            absences += [_Absence(*period, "surgeon", theirs) for period in person.unavailable]
        ahead = (absence for absence in absences if absence.end > futures.view.now)
        self.absences = sorted(ahead, key=lambda absence: absence.begin)

    def delay(self, starting: NextCase, start: Array) -> Array:
        if not self.absences:
            return start
        operated = starting.expected_procedure_end
        needs: dict[str, list[tuple[Array | int, Array]]] = {
            "room": [(0, starting.expected + self.turnover)],
            "surgeon": [(starting.induction, operated)],
            "anaesthetist": [(0, starting.expected_induction), (operated, starting.expected)],
        }
        for absence in self.absences:
            concerned = absence.concerned[
                starting.case if absence.role == "surgeon" else starting.room
            ]
            for begin, end in needs[absence.role]:
                away = (start + begin < absence.end) & (start + end > absence.begin)
                start = np.where(concerned & away, absence.end - begin, start)
        return start
