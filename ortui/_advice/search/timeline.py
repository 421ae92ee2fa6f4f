"""One start and end for each case under a plan, by which to pick moves and tell which are due."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from ortui._advice.forecast.sampled_times import SampledTimes
from ortui._domain.schedule.room_queue import RoomOrder, push

WELL_MAY = 0.1
"""A case may well miss its deadline if it does so in this share of the futures."""


class Timeline(NamedTuple):
    """When things could well happen: a quarter of the futures are sooner. It is never shown."""

    starts: Mapping[str, int]
    ends: Mapping[str, int]
    free: Mapping[str, int]
    """By room: of its started cases."""
    surgeons: Mapping[str | None, int]
    """By surgeon who is operating: when their next case could start in another room."""
    at_risk: frozenset[str]
    turnover: int

    @classmethod
    def of(cls, sampled: SampledTimes) -> Self:
        futures = sampled.futures
        timing = futures.site.timing
        turnover = futures.basis.delays.usual_turnover(timing.turnover)
        quartile = futures.count // 4
        starts = dict(
            zip(futures.number, np.sort(sampled.starts)[:, quartile].tolist(), strict=True)
        )
        ends = dict(zip(futures.number, np.sort(sampled.ends)[:, quartile].tolist(), strict=True))

        free = {room.id: max(room.open, futures.view.now) for room in futures.view.day.rooms}
        surgeons: dict[str | None, int] = {}
        for slot in futures.slots[futures.waiting :]:
            room, end = slot.case.room, ends[slot.id]
            free[room] = max(free[room], end + turnover)
            if slot.in_progress and slot.case.surgeon and slot.case.no_bed is None:
                surgeons[slot.case.surgeon] = end - timing.reversal - timing.induction

        late = sampled.starts[: futures.waiting] > futures.deadline[: futures.waiting, None]
        risky = np.flatnonzero(late.mean(axis=1) > WELL_MAY)
        at_risk = frozenset(futures.slots[case].id for case in risky)
        return cls(starts, ends, free, surgeons, at_risk, turnover)

    def pushed(self, room: str, queue: RoomOrder) -> Self:
        """Estimate the timeline after one room's order changes, without playing it again."""
        starts, ends = dict(self.starts), dict(self.ends)
        cases = [(not_before, ends[name] - starts[name]) for name, not_before in queue]
        pushed = push(cases, self.free[room], self.turnover).starts
        for (name, _), (_, duration), start in zip(queue, cases, pushed, strict=True):
            starts[name] = start
            ends[name] = start + duration
        return self._replace(starts=starts, ends=ends)
