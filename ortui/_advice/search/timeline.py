"""One start and end for each case under a plan, by which to pick moves and tell which are due."""

from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from ortui._advice.forecast.sampled_times import SampledTimes
from ortui._advice.search.surgeons import needs_its_surgeon
from ortui._domain.model.day import Case
from ortui._domain.schedule.room_queue import RoomOrder, push
from ortui._planning.costs.tables import Array

WELL_MAY = 0.1
"""A case may well miss its deadline if it does so in this share of the futures."""


class Timeline(NamedTuple):
    """When things could well happen: a quarter of the futures are sooner. It is never shown."""

    starts: Mapping[str, int]
    ends: Mapping[str, int]
    free: Mapping[str, int]
    """By room: of its started cases."""
    lists: Mapping[str | None, Sequence[str]]
    """By surgeon: the cases that still need them, the soonest first."""
    at_risk: frozenset[str]
    turnover: int
    overlap: int
    """A surgeon's next case can start in another room this long before the last one ends."""

    @classmethod
    def of(cls, sampled: SampledTimes) -> Self:
        futures = sampled.futures
        timing = futures.site.timing
        turnover = futures.basis.delays.usual_turnover(timing.turnover)
        starts = dict(zip(futures.number, _lower_quartiles(sampled.starts), strict=True))
        ends = dict(zip(futures.number, _lower_quartiles(sampled.ends), strict=True))

        free = {room.id: max(room.open, futures.view.now) for room in futures.view.day.rooms}
        for slot in futures.slots[futures.waiting :]:
            room = slot.case.room
            free[room] = max(free[room], ends[slot.id] + turnover)

        lists: dict[str | None, list[str]] = {}
        for slot in sorted(futures.slots, key=lambda slot: starts[slot.id]):
            if needs_its_surgeon(slot):
                lists.setdefault(slot.case.surgeon, []).append(slot.id)

        late = sampled.starts[: futures.waiting] > futures.deadline[: futures.waiting, None]
        risky = np.flatnonzero(late.mean(axis=1) > WELL_MAY)
        at_risk = frozenset(futures.slots[case].id for case in risky)
        overlap = timing.reversal + timing.induction
        return cls(starts, ends, free, lists, at_risk, turnover, overlap)

    def with_its_surgeon(self, case: Case, ready: int, same_room: Container[str]) -> int:
        """When a case that is otherwise ready could start, after its surgeon's cases elsewhere."""
        start = ready
        for name in self.lists.get(case.surgeon, ()):
            goes_first = self.starts[name] <= start
            if goes_first and name != case.id and name not in same_room:
                start = max(start, self.ends[name] - self.overlap)
        return start

    def pushed(self, room: str, queue: RoomOrder) -> Self:
        """Estimate the timeline after one room's order changes, without playing it again."""
        starts, ends = dict(self.starts), dict(self.ends)
        cases = [(not_before, ends[name] - starts[name]) for name, not_before in queue]
        pushed = push(cases, self.free[room], self.turnover).starts
        for (name, _), (_, duration), start in zip(queue, cases, pushed, strict=True):
            starts[name] = start
            ends[name] = start + duration
        return self._replace(starts=starts, ends=ends)


def _lower_quartiles(by_case_and_future: Array) -> list[int]:
    futures = by_case_and_future.shape[1]
    return list(np.sort(by_case_and_future)[:, futures // 4].tolist())
