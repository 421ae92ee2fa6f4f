"""One plan's starts and ends in every future, and how long each limit held each case up."""

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from ortui._advice.forecast.futures import Futures
from ortui._advice.forecast.play_futures import Played, play
from ortui._advice.forecast.start_limits import Limit
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._domain.schedule.shared_resources import Resource
from ortui._planning.costs.tables import Array


def median_of(by_future: Array) -> Array:
    """Over the last axis. It is always the time of one future, so medians keep a room's order."""
    middle = by_future.shape[-1] // 2
    return np.partition(by_future, middle, axis=-1)[..., middle]


class SampledTimes:
    """Tables are by known case, as `Futures` numbers them, and by future."""

    def __init__(self, futures: Futures, played: Played, plan: int) -> None:
        self.futures = futures
        self._played = played
        self._rows = slice(plan * futures.count, (plan + 1) * futures.count)
        self.starts = played.starts[: futures.known, self._rows]
        self.ends = self.starts + futures.real.duration[: futures.known]

        mostly_stuck = played.stuck[: futures.known, self._rows].mean(axis=1) > 0.5
        self.never_start = {futures.slots[case].id for case in np.flatnonzero(mostly_stuck)}
        """The cases that, in most futures, need something that will never be free."""

    def starts_of(self, case: str) -> Array:
        return np.asarray(self.starts[self.futures.number[case]])

    def ends_of(self, case: str) -> Array:
        return np.asarray(self.ends[self.futures.number[case]])

    @cached_property
    def minutes_waited(self) -> dict[Limit, Array]:
        """By limit: a table of the minutes for which it was what most held a case up."""
        futures, limits = self.futures, self._played.limits
        waited = np.zeros((len(limits), futures.nobody + 1, futures.count), np.int32)
        future = np.arange(futures.count)
        for step in self._played.steps:
            waits = np.array(step.waits)[:, self._rows]
            waited[waits.argmax(axis=0), step.case[self._rows], future] += waits.max(axis=0)
        return dict(zip(limits, waited, strict=True))


def sample_times(
    futures: Futures, plans: Sequence[RoomOrders], unlimited: Collection[Resource] = ()
) -> list[SampledTimes]:
    played = play(futures, plans, range(futures.count), unlimited)
    return [SampledTimes(futures, played, plan) for plan in range(len(plans))]
