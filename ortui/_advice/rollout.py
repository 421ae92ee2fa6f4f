"""Many plans played out in many futures at once, a row for each pair.

It follows the simulation's rule for starting, except that a full holding or recovery area delays
nobody here: it only costs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ortui._advice.futures import Futures
from ortui._advice.plans import Plan
from ortui._domain.slot import ready_time
from ortui._domain.usage import FAR, count_at
from ortui._planning.costs.tables import Array


class Played(NamedTuple):
    future: Array
    starts: Array
    """By row and case."""
    rooms: Array
    """By plan and case."""
    clashes: Array
    """How often the anaesthetist turned out to be needed in two rooms at once."""


def play(futures: Futures, plans: Sequence[Plan], count: int) -> Played:
    """Row `p * count + f` is plan p in future f."""
    day = _Rows(futures, plans, count)
    for _ in range(futures.waiting):
        day.start_next()
    return Played(day.future, day.starts, day.rooms, day.clashes)


class _Rows:
    def __init__(self, futures: Futures, plans: Sequence[Plan], count: int) -> None:
        self.f = futures
        self.plan, self.future = np.divmod(np.arange(len(plans) * count), count)
        self.rows = np.arange(len(self.plan))
        self.starts = np.tile(futures.start, (len(self.rows), 1))
        self.clashes = np.zeros(len(self.rows), int)
        self._read_plans(plans)
        self._read_started()
        self._read_absences()

    def _read_plans(self, plans: Sequence[Plan]) -> None:
        f, day = self.f, self.f.view.day
        nobody = f.waiting
        first = np.full((len(plans), len(f.rooms)), nobody)
        self.following = np.full((len(plans), nobody + 1), nobody)
        self.rooms = np.tile(f.room, (len(plans), 1))
        self.release = np.full((len(plans), nobody + 1), FAR)
        cells = []
        for p, plan in enumerate(plans):
            for room, queue in plan.items():
                r, behind = f.rooms[room], nobody
                for name, intended in reversed(queue):
                    cells.append((p, f.number[name], r, intended, behind))
                    behind = f.number[name]
                first[p, r] = behind
        p, case, room, intended, behind = np.array(cells, int).reshape(-1, 5).T
        own = [ready_time(day, slot.case) for slot in f.slots]
        opens = np.array([max(room.open, f.view.now) for room in day.rooms], int)
        self.release[p, case] = np.maximum.reduce([intended, np.array(own, int)[case], opens[room]])
        self.rooms[p, case], self.following[p, case] = room, behind
        self.next = first[self.plan]

    def _read_started(self) -> None:
        f, timing, count = self.f, self.f.site.timing, self.f.count
        free = np.zeros((count, len(f.rooms)), int)
        surgeons = np.zeros((count, f.surgeon.max(initial=0) + 1), int)
        # For each room's latest case: its start, end of induction, expected reversal, expected
        # end, real end and real reversal.
        latest = np.full((6, count, len(f.rooms) + 1), -FAR)
        on_duty = min(count_at(f.site.radiology.technicians, f.view.now), int(f.xray.sum()))
        leaving = [np.zeros(count, int)] * max(on_duty, 1)
        for case in range(f.waiting, len(f.slots)):
            start, room = f.start[case], f.room[case]
            end, done = start + f.duration[:, case], start + f.procedure_end[:, case]
            free[:, room] = np.maximum(free[:, room], end + timing.turnover)
            surgeons[:, f.surgeon[case]] = np.maximum(surgeons[:, f.surgeon[case]], done)
            if f.slots[case].in_progress:
                marks = self._marks(np.full(count, case), np.full(count, start), end, done)
                latest[:, :, room] = marks
                leaving += [done] * int(f.xray[case])
        surgeons[:, 0] = 0
        self.surgeons, self.latest = surgeons[self.future], latest[:, self.future]
        self.technicians = np.sort(leaving, axis=0)[-max(on_duty, 1) :].T[self.future]
        self.ready = np.maximum(free[self.future], self.release[self.plan[:, None], self.next])

    def _marks(self, case: Array, start: Array, end: Array, done: Array) -> list[Array]:
        f, expected = self.f, start + self.f.expected[case]
        induced = np.where(f.complex[case], end, start + f.induction[case])
        return [start, induced, expected - f.reversal[case], expected, end, done]

    def _read_absences(self) -> None:
        f, day = self.f, self.f.view.day
        self.absences: list[tuple[int, int, str, Array]] = []
        for number, room in enumerate(day.rooms):
            here = np.arange(len(day.rooms)) == number
            self.absences += [(a, b, "room", here) for a, b in room.unavailable]
            if person := day.people.get(("anaesthetist", room.anaesthetist or "")):
                self.absences += [(a, b, "anaesthetist", here) for a, b in person.unavailable]
        for person in day.surgeons:
            theirs = np.array([slot.case.surgeon == person.id for slot in f.slots], bool)
            self.absences += [(a, b, "surgeon", theirs) for a, b in person.unavailable]
        self.absences.sort(key=lambda absence: absence[0])

    def _after_absences(self, case: Array, room: Array, start: Array) -> Array:
        f = self.f
        whole, induced = f.expected[case], f.induction[case]
        operated = whole - f.reversal[case]
        needs: dict[str, list[tuple[Array | int, Array]]] = {
            "room": [(0, whole + f.site.timing.turnover)],
            "surgeon": [(induced, operated)],
            "anaesthetist": [(0, np.where(f.complex[case], whole, induced)), (operated, whole)],
        }
        for begin, end, kind, concerned in self.absences:
            for a, b in needs[kind]:
                hit = concerned[case if kind == "surgeon" else room]
                start = np.where(hit & (start + a < end) & (start + b > begin), end - a, start)
        return start

    def _after_anaesthetist(self, case: Array, start: Array, others: list[Array]) -> Array:
        f = self.f
        whole = f.expected[case]
        induction = np.where(f.complex[case], whole, f.induction[case])
        operated = whole - f.reversal[case]
        for _ in range(2):
            for began, induced, reversing, expected, end, _done in others:
                start = np.where((start < induced) & (start + induction > began), induced, start)
                # A reversal is booked until the case ends or falls overdue.
                booked = np.minimum(end, expected)
                start = np.where((start < booked) & (start + induction > reversing), booked, start)
                both = (
                    (start < booked) & (start + operated < expected) & (start + whole > reversing)
                )
                start = np.where(both, np.minimum(expected - operated, booked), start)
        return start

    def start_next(self) -> None:
        f, rows = self.f, self.rows
        room = self.ready.argmin(axis=1)
        case = self.next[rows, room]
        surgeon, xray = f.surgeon[case], f.xray[case]
        technician = self.technicians.argmin(axis=1)
        spare = self.technicians[rows, technician]
        start = np.maximum(self.ready[rows, room], spare * xray)
        start = np.maximum(start, self.surgeons[rows, surgeon] - f.induction[case])
        if self.absences:
            start = self._after_absences(case, room, start)
        others = [self.latest[:, rows, partner] for partner in f.partners[room].T]
        start = self._after_anaesthetist(case, start, others)
        end = start + f.duration[self.future, case]
        done = start + f.procedure_end[self.future, case]
        marks = self._marks(case, start, end, done)
        for began, induced, _, _, ended, reversing in others:
            self.clashes += (start < ended) & (marks[1] > reversing)
            self.clashes += (done < ended) & (end > reversing)
            self.clashes += (done < induced) & (end > began)
        self.starts[rows, case] = start
        self.latest[:, rows, room] = marks
        self.surgeons[rows, surgeon] = done * (surgeon > 0)
        self.technicians[rows, technician] = np.where(xray, done, spare)
        self.next[rows, room] = following = self.following[self.plan, case]
        free = end + f.site.timing.turnover
        self.ready[rows, room] = np.maximum(free, self.release[self.plan, following])
