"""One start and end for each case under a plan, by which to tell which moves are due."""

from collections.abc import Mapping
from typing import NamedTuple

from ortui._domain.schedule.room_queue import RoomOrder, push


class Timeline(NamedTuple):
    """When things could well happen under a plan: a quarter of the futures are sooner."""

    starts: Mapping[str, int]
    ends: Mapping[str, int]
    free: Mapping[str, int]
    """By room: of its started cases."""
    surgeons: Mapping[str | None, int]
    """By surgeon who is operating: when their next case could start in another room."""
    at_risk: frozenset[str]
    """The cases that may well miss a deadline."""

    def pushed(self, room: str, queue: RoomOrder, turnover: int) -> "Timeline":
        """Estimate the timeline after one room's order changes, without playing it again."""
        starts, ends = dict(self.starts), dict(self.ends)
        cases = [(not_before, ends[name] - starts[name]) for name, not_before in queue]
        pushed = push(cases, self.free[room], turnover).starts
        for (name, _), (_, duration), start in zip(queue, cases, pushed, strict=True):
            starts[name], ends[name] = start, start + duration
        return self._replace(starts=starts, ends=ends)
