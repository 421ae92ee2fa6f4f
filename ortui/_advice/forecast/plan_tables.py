"""Plans as arrays, with the state in which their futures begin.

A *row* is one plan in one future. Row `p * len(which) + f` is plan p in the f-th future asked for.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.draws import clock_of
from ortui._advice.forecast.futures import NEVER, Futures
from ortui._advice.forecast.sample_delays import EmptyRoom, NextStart
from ortui._domain.schedule.recorded_delays import Due, due_of
from ortui._domain.schedule.room_queue import RoomOrder, RoomOrders
from ortui._domain.schedule.slot import Slot
from ortui._planning.costs.tables import Array


class _ByPlan(NamedTuple):
    """By plan and case, except `first`, which is by plan and room."""

    first: Array
    room: Array
    behind: Array
    due: Array
    floor: Array
    emergency_waits: Array


class PlanTables:
    """Every table is by case and row, or by room and row. A case that a plan omits never starts."""

    def __init__(self, futures: Futures, plans: Sequence[RoomOrders], which: range) -> None:
        self.futures = futures
        self.which = slice(which.start, which.stop)
        self.future = np.tile(np.array(which), len(plans))
        self.plan = np.arange(len(self.future)) // len(which)
        self._by_plan = by_plan = self._read_plans(plans)

        self.first = self._by_row(by_plan.first)
        """By room: its first waiting case."""
        self.room = self._by_row(by_plan.room)
        self.behind = self._by_row(by_plan.behind)
        """By case: the one that follows it in its room."""
        self.emergency_waits = self._by_row(by_plan.emergency_waits)
        """By case: whether it, or one behind it, is an emergency."""

        self._read_started()
        arrival = futures.reference[futures.known :].take(self.future, axis=1)
        due, floor = self._by_row(by_plan.due), self._by_row(by_plan.floor)
        due[futures.known :] = floor[futures.known :] = arrival
        at_hand = due + futures.lateness.take(self.future, axis=1)
        self._read_empty_rooms(at_hand)
        hurried = np.minimum(at_hand, futures.hurry_from[:, None])
        self.at_hand = np.maximum(hurried, floor)
        """By case: when it could start, if its room were ready."""

        self.breaking_in = futures.nobody > futures.known
        """Whether the emergencies to come have yet to be given a room and a place."""
        if futures.arrivals.room is not None:
            self._queue_in_turn(arrival[:-1], futures.arrivals.room.take(self.future, axis=1))
            self.breaking_in = False

    @property
    def rooms_of_cases(self) -> Array:
        """By plan and case."""
        return self._by_plan.room

    def _by_row(self, by_plan: Array) -> Array:
        return by_plan.T.take(self.plan, axis=1)

    def _read_plans(self, plans: Sequence[RoomOrders]) -> _ByPlan:
        futures = self.futures
        shape = (len(plans), futures.nobody + 1)
        tables = _ByPlan(
            first=np.full((len(plans), len(futures.rooms)), futures.nobody),
            room=np.tile(futures.room, (len(plans), 1)),
            behind=np.full(shape, futures.nobody),
            due=np.full(shape, NEVER, np.int32),
            floor=np.full(shape, NEVER, np.int32),
            emergency_waits=np.zeros(shape, bool),
        )
        tables.emergency_waits[:, futures.known : futures.nobody] = True

        # Plans differ from the first in a room or two, so the first is written to them all.
        for room, order in plans[0].items():
            self._write_order(tables, slice(None), room, order)
        for number, plan in enumerate(plans):
            for room, order in plan.items():
                if order != plans[0][room]:
                    self._write_order(tables, number, room, order)
        return tables

    def _write_order(self, tables: _ByPlan, plan: int | slice, room: str, order: RoomOrder) -> None:
        futures = self.futures
        behind = futures.nobody
        emergency_waits = False
        for queued in reversed(order):
            number = futures.number[queued.case]
            case = futures.slots[number].case
            due = due_of(futures.view.day, case, room, queued.not_before)
            emergency_waits |= case.emergency
            tables.room[plan, number] = futures.rooms[room]
            tables.behind[plan, number] = behind
            tables.due[plan, number] = due.time
            tables.floor[plan, number] = due.floor
            tables.emergency_waits[plan, number] = emergency_waits
            behind = number
        tables.first[plan, futures.rooms[room]] = behind

    def _queue_in_turn(self, arrival: Array, room: Array) -> None:
        """Put each emergency to come behind the last case of its room that is due as it arrives."""
        futures = self.futures
        row = np.arange(len(self.future))
        due = np.minimum(futures.reference.take(self.future, axis=1), self.at_hand)

        # By emergency and row.
        case = self.first[room, row]
        ahead = np.full(case.shape, futures.nobody)
        while (case != futures.nobody).any():
            is_due = (due[case, row] <= arrival) & (case != futures.nobody)
            ahead = np.where(is_due, case, ahead)
            case = self.behind[case, row]

        # The last to arrive is put in first, so that the others go in front of it.
        for place in reversed(range(len(arrival))):
            emergency = futures.known + place
            comes = arrival[place] < NEVER
            heads = np.flatnonzero(comes & (ahead[place] == futures.nobody))
            self.behind[emergency, heads] = self.first[room[place, heads], heads]
            self.first[room[place, heads], heads] = emergency
            others = np.flatnonzero(comes & (ahead[place] != futures.nobody))
            self.behind[emergency, others] = self.behind[ahead[place, others], others]
            self.behind[ahead[place, others], others] = emergency

    def _read_started(self) -> None:
        futures = self.futures
        shape = (len(futures.rooms), futures.count)
        ends = np.full(shape, -NEVER, np.int32)
        turned_over = np.full(shape, -NEVER, np.int32)
        self._last_started: dict[int, Slot] = {}
        for case in sorted(futures.started, key=lambda case: futures.slots[case].end):
            room = int(futures.room[case])
            ends[room] = np.maximum(ends[room], futures.start[case] + futures.real.duration[case])
            self._last_started[room] = futures.slots[case]

        for room, slot in self._last_started.items():
            unscaled = futures.unscaled_turnover[futures.number[slot.id]]
            factors = futures.turnover_factors
            turned_over[room] = factors.turned_over(np.array(room), ends[room], unscaled)
        self.ends = ends.take(self.future, axis=1)
        """By room: when its last started case ends."""
        self.turned_over = turned_over.take(self.future, axis=1)

    def _read_empty_rooms(self, at_hand: Array) -> None:
        """Draw each empty room's next start again, given that it has yet to happen."""
        futures, by_plan = self.futures, self._by_plan
        each = self.which.stop - self.which.start
        for room in futures.view.day.rooms:
            number = futures.rooms[room.id]
            last = self._last_started.get(number)
            if last and last.in_progress:
                continue
            drawn: dict[tuple[int, Due], NextStart] = {}
            for plan, case in enumerate(by_plan.first[:, number].tolist()):
                if case == futures.nobody:
                    continue
                due = Due(int(by_plan.due[plan, case]), int(by_plan.floor[plan, case]))
                if (case, due) not in drawn:
                    drawn[case, due] = self._next_start(room.id, last, futures.slots[case], due)
                rows = slice(plan * each, (plan + 1) * each)
                self.turned_over[number, rows] = drawn[case, due].turned_over[self.which]
                at_hand[case, rows] = drawn[case, due].at_hand[self.which]

    def _next_start(self, room: str, last: Slot | None, slot: Slot, due: Due) -> NextStart:
        now = clock_of(self.futures.view.now)
        empty = EmptyRoom(
            room=room,
            last_case=last.id if last else None,
            empty_since=last.end if last else 0,
            next_case=slot.id,
            next_is_an_emergency=slot.case.emergency,
            due=due.time,
        )
        soonest = due.floor
        if last:
            soonest = max(soonest, last.end + self.futures.site.timing.turnover)
        return self.futures.delays.next_start(empty, not_by=now if soonest < now else None)
