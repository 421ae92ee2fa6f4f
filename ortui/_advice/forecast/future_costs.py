"""What each plan costs in each future: the array twin of the scorer."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.futures import NEVER, Futures
from ortui._advice.forecast.play_futures import play
from ortui._domain.model.site import LOAD_PERIOD
from ortui._domain.schedule.case_usage import technicians_due
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._domain.schedule.shared_resources import RADIOLOGY, Pool
from ortui._planning.costs.tables import (
    Array,
    overtime_cost,
    pathology_cost,
    radiology_cost,
    shift_cost,
    step,
)

_LATE = np.iinfo(np.int16).max


class _Load(NamedTuple):
    """By row and stretch: `units[k]` are in use from `times[k]` to `times[k + 1]`."""

    times: Array
    units: Array

    def minutes(self, since: int) -> Array:
        return np.diff(np.maximum(self.times, max(since, -NEVER)), axis=1)


class _Crowded(NamedTuple):
    """By row and stretch."""

    rates: Array
    minutes: Array


class Outcomes:
    """Plans played out in futures, and their weighted costs.

    Every array's last axis is the row: one plan in one future, as in `Played`.
    """

    def __init__(self, futures: Futures, plans: Sequence[RoomOrders], which: range) -> None:
        self.futures = futures
        self.site = futures.site
        self.plans = plans
        self.played = play(futures, plans, which)
        self.starts = self.played.starts
        self._loads: dict[Pool, _Load] = {}
        self._crowded: dict[Pool, _Crowded] = {}

    def by_plan(self, values: Array) -> Array:
        """Split the rows of `values` into an axis of plans and one of futures."""
        return values.reshape(*values.shape[:-1], len(self.plans), -1)

    def _by_row(self, table: Array) -> Array:
        return table.take(self.played.future, axis=1)

    @cached_property
    def stakeholders_cost(self) -> Array:
        """By row: the total that the scorer would give the finished day, less cancellations."""
        swaps = self.site.priorities.logistics * self.site.penalties.logistics * self.interchanges
        in_the_rooms = self.waiting_costs.sum(axis=0) + self.overtime_costs.sum(axis=0)
        return np.asarray(in_the_rooms + swaps + sum(self.department_costs.values()))

    @cached_property
    def department_costs(self) -> dict[str, Array]:
        """By stakeholder and row."""
        costs = {"radiology": self.radiology_cost, "pathology": self.pathology_cost}
        for pool in self.futures.spans:
            if pool.crowding:
                costs[pool.crowding.stakeholder] = self.crowding_cost(pool)
        return costs

    @property
    def minutes_waited(self) -> Array:
        """By row: the waiting patients' minutes after their planned times or arrivals."""
        return np.asarray(np.maximum(self.shifts[: self.futures.waiting], 0).sum(axis=0))

    @cached_property
    def shifts(self) -> Array:
        """By case: minutes from its planned time or arrival to its start."""
        return np.asarray(self.starts - self._by_row(self.futures.reference))

    @cached_property
    def waiting_costs(self) -> Array:
        """By case: what its patient and ward pay."""
        least = int(self.shifts.min())
        span = np.arange(least, min(int(self.shifts.max()), 10_000) + 1)
        costs = np.concatenate([shift_cost(self.site, span, urgent) for urgent in (False, True)])
        first = (self.futures.emergency * len(span) - least)[:, None]
        return np.asarray(costs.take(np.minimum(self.shifts, span[-1]) + first))

    @cached_property
    def overtime_costs(self) -> Array:
        """The assistants' weighted penalty, by room."""
        return overtime_cost(self.site, self.overtime)

    @cached_property
    def overtime(self) -> Array:
        """Minutes, by room; negative where there is none."""
        futures, played = self.futures, self.played
        minutes: Array = played.ends - futures.close[:, None]
        if self.site.assistants.overtime == "operating":
            close = np.append(futures.close, NEVER).take(played.rooms)
            past = (
                self.starts + self._by_row(futures.real.duration) - np.maximum(self.starts, close)
            )
            size = len(played.future)
            cells = (played.rooms * size + np.arange(size)).ravel()
            summed = np.bincount(cells, np.maximum(past, 0).ravel(), minutes.size + size)
            minutes = summed[: minutes.size].reshape(minutes.shape)
        return minutes

    @cached_property
    def interchanges(self) -> Array:
        """By row: the pairs of cases in one room that start out of their planned order."""
        futures, rooms = self.futures, self.played.rooms
        known, each = futures.known, len(self.played.future) // len(self.plans)
        # The known cases keep their order in every future, so one future a plan serves.
        planned = futures.reference[:known, 0]
        later, earlier = np.nonzero(planned[:, None] > planned)
        starts, where = self.starts[:known, ::each], rooms[:known, ::each]
        swapped = (starts[later] < starts[earlier]) & (where[later] == where[earlier])
        pairs = swapped.sum(axis=0).repeat(each)
        # Narrow numbers, since this compares every emergency to come with every case before it.
        reference = np.minimum(self._by_row(futures.reference), _LATE).astype(np.int16)
        start, rooms = np.minimum(self.starts, _LATE).astype(np.int16), rooms.astype(np.uint8)
        for case in range(known, futures.nobody):
            crossed = (reference[:case] < reference[case]) != (start[:case] < start[case])
            crossed &= (rooms[:case] == rooms[case]) & (reference[:case] != reference[case])
            pairs += crossed.view(np.uint8).sum(axis=0, dtype=np.int16) * (reference[case] < _LATE)
        return np.asarray(pairs)

    def _load(self, pool: Pool) -> _Load:
        if pool not in self._loads:
            # An edge's last bit says that it takes a unit, so returns sort first within a minute.
            edges = [np.full((1, len(self.played.future)), -4 * NEVER, np.int32)]
            for span in self.futures.spans[pool]:
                starts = self.starts[span.users]
                edges.append(2 * (starts + self._by_row(span.begin[span.users])) + 1)
                edges.append(2 * (starts + self._by_row(span.end[span.users])))
            ordered = np.concatenate(edges).T.copy()
            ordered.sort(axis=1)
            takes_one = ordered[:, :-1] & 1
            # The first edge is only a marker, and counts as a return.
            units = (2 * takes_one - 1).cumsum(axis=1, dtype=np.int32) + 1
            self._loads[pool] = _Load(ordered >> 1, np.maximum(units, 0))
        return self._loads[pool]

    def _crowding(self, pool: Pool) -> _Crowded:
        if pool not in self._crowded:
            assert pool.crowding
            load = self._load(pool)
            rates = step(pool.crowding.steps, np.arange(load.units.shape[1] + 1)).take(load.units)
            self._crowded[pool] = _Crowded(rates, load.minutes(pool.crowding.since))
        return self._crowded[pool]

    def crowding_cost(self, pool: Pool) -> Array:
        assert pool.crowding
        weight = self.site.priorities.of(pool.crowding.stakeholder) / LOAD_PERIOD
        return np.asarray(weight * np.einsum("rs,rs->r", *self._crowding(pool)))

    @cached_property
    def technician_minutes(self) -> Array:
        pool = next(pool for pool in self.futures.spans if pool.resource == RADIOLOGY)
        load = self._load(pool)
        staying = np.maximum.accumulate(load.units[:, ::-1], axis=1)[:, ::-1]
        minutes = load.minutes(technicians_due(self.futures.view.day))
        return np.asarray((np.minimum(staying, self.site.radiology.most) * minutes).sum(axis=1))

    @cached_property
    def radiology_cost(self) -> Array:
        futures = self.futures
        (span,) = next(s for pool, s in futures.spans.items() if pool.resource == RADIOLOGY)
        dropped = (s for s in futures.view.slots.values() if s.start is None and s.case.xray)
        work = (span.end - span.begin).sum(axis=0) + sum(slot.procedure_end for slot in dropped)
        return radiology_cost(self.site, self.technician_minutes, work.take(self.played.future))

    @cached_property
    def tissue_lateness(self) -> Array:
        """By case that may send tissue: minutes after pathology closes, or 0."""
        futures = self.futures
        cases = np.flatnonzero(futures.tissue.any(axis=1))
        arrives = self.starts[cases] + self._by_row(futures.real.procedure_end[cases])
        late = np.maximum(arrives - self.site.pathology.closes, 0)
        return np.asarray(late * self._by_row(futures.tissue[cases]))

    @cached_property
    def pathology_cost(self) -> Array:
        late = self.tissue_lateness
        return pathology_cost(self.site, late.max(axis=0, initial=0), (late > 0).sum(axis=0))

    @cached_property
    def lateness(self) -> Array:
        """By waiting case: minutes past its deadline, or 0."""
        waiting = self.futures.waiting
        return np.asarray(
            np.maximum(self.starts[:waiting] - self.futures.deadline[:waiting, None], 0)
        )

    @cached_property
    def stuck_cases(self) -> Array:
        """By row: how many of the waiting cases need something that will never be free."""
        return np.asarray(self.played.stuck[: self.futures.waiting].sum(axis=0))
