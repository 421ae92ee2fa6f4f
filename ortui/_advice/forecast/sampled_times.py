"""One plan's starts and ends in every future, and how long each limit held each case up."""

from functools import cached_property

import numpy as np

from ortui._advice.forecast.futures import Futures
from ortui._advice.forecast.play_futures import ENDLESS, Played
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._domain.schedule.shared_resources import Resource
from ortui._domain.schedule.slot import Slot
from ortui._planning.costs.tables import Array


def median_of(by_future: Array) -> Array:
    """Over the last axis. It is always the time of one future, so medians keep a room's order."""
    middle = by_future.shape[-1] // 2
    return np.partition(by_future, middle, axis=-1)[..., middle]


class SampledTimes:
    """Tables are by known case, as `Futures` numbers them, and by future."""

    def __init__(self, futures: Futures, played: Played, plan: int, orders: RoomOrders) -> None:
        self.futures = futures
        self.limits = played.limits
        self._waits = played.waits
        self._plan = plan
        rows = slice(plan * futures.count, (plan + 1) * futures.count)
        self.starts = played.starts[: futures.known, rows].copy()
        self.ends = self.starts + futures.real.duration[: futures.known]
        self._bring_up_to_now(orders)

        mostly_stuck = played.stuck[: futures.known, rows].mean(axis=1) > 0.5
        self.never_start = {futures.slots[case].id for case in np.flatnonzero(mostly_stuck)}
        """The cases that, in most futures, need something that will never be free."""

    def _bring_up_to_now(self, orders: RoomOrders) -> None:
        """In some futures a running case has ended since `clock_of`. Push its room along."""
        futures = self.futures
        for case in futures.started:
            slot = futures.slots[case]
            if not slot.in_progress or self.ends[case].min() > futures.view.now:
                continue
            self.ends[case] = np.maximum(self.ends[case], futures.view.now + 1)
            ahead = case
            for queued in orders[slot.case.room]:
                number = futures.number[queued.case]
                free = self.ends[ahead] + futures.site.timing.turnover
                self.starts[number] = np.maximum(self.starts[number], free)
                self.ends[number] = self.starts[number] + futures.real.duration[number]
                ahead = number

    def starts_of(self, case: str) -> Array:
        return np.asarray(self.starts[self.futures.number[case]])

    def ends_of(self, case: str) -> Array:
        return np.asarray(self.ends[self.futures.number[case]])

    @cached_property
    def minutes_waited(self) -> Array:
        """By limit, case and future: the minutes for which that limit most held the case up."""
        futures, waits = self.futures, self._waits
        own = waits.row // futures.count == self._plan
        waited = np.zeros((len(self.limits), futures.nobody + 1, futures.count), np.int32)
        cells = waits.limit[own], waits.case[own], waits.row[own] % futures.count
        np.add.at(waited, cells, waits.minutes[own])
        return waited

    def waited_for(self, resource: Resource, slot: Slot) -> Array:
        """By future. A case that is stuck keeps its turn, so it has not waited."""
        own = [place for place, limit in enumerate(self.limits) if limit.resource(slot) == resource]
        waited = self.minutes_waited[own, self.futures.number[slot.id]].sum(axis=0)
        return np.where(waited < ENDLESS, waited, 0)
