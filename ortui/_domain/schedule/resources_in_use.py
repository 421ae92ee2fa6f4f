"""What the started cases are using, and what that keeps another case waiting for."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from ortui._domain.model.day import Day
from ortui._domain.model.site import Roster, count_at
from ortui._domain.schedule.case_usage import capacity, uses
from ortui._domain.schedule.shared_resources import FAR, Resource
from ortui._domain.schedule.slot import Slot


class Wait(NamedTuple):
    """What a case that cannot start is waiting for."""

    resource: Resource
    until: int
    """When the resource is free again; FAR if never."""
    case: str | None
    """The case that frees it; None if it is simply not on duty."""
    at_end: bool = False
    """The waiting case needs it only as it ends, so it can start well before `until`."""


class Obstacle(NamedTuple):
    """Why a case cannot start at some minute, and when to try next."""

    wait: Wait
    start: int
    """The first start that it leaves possible."""


class _Hold(NamedTuple):
    begin: int
    end: int
    case: str


class ResourcesInUse:
    """Which case holds each resource, and when."""

    def __init__(self) -> None:
        self._held: dict[Resource, list[_Hold]] = defaultdict(list)
        self._resources: dict[str, set[Resource]] = {}
        self._rosters: dict[Resource, Roster] = {}
        self._rosters_of: Day | None = None

    def book(self, day: Day, slot: Slot, start: int) -> None:
        """Record what the case uses from this start, in place of what it used before."""
        for resource in self._resources.get(slot.id, ()):
            self._held[resource] = [hold for hold in self._held[resource] if hold.case != slot.id]
        used = uses(slot, day.site)
        self._resources[slot.id] = {use.resource for use in used}
        for resource, begin, end in used:
            self._held[resource].append(_Hold(start + begin, start + end, slot.id))

    def obstacle(self, day: Day, slot: Slot, start: int) -> Obstacle | None:
        """What most delays this start, or None if starting breaks no rule."""
        obstacles = [
            Obstacle(wait._replace(at_end=begin > slot.induction), wait.until - begin)
            for resource, begin, end in uses(slot, day.site)
            if (wait := self._wait(day, resource, start + begin, start + end))
        ]
        return max(obstacles, key=lambda obstacle: obstacle.start, default=None)

    def reliefs(self, day: Day, resource: Resource) -> list[Wait]:
        """Each time at which a unit of the resource comes on duty, or a case gives one back."""
        reliefs = []
        for (_, before), (time, after) in pairwise(self._roster(day, resource)):
            if after > before:
                reliefs.append(Wait(resource, time, None))
        return reliefs + [Wait(resource, hold.end, hold.case) for hold in self._held[resource]]

    def _roster(self, day: Day, resource: Resource) -> Roster:
        """`capacity`, remembered for as long as it is asked of the same day."""
        if day is not self._rosters_of:
            self._rosters, self._rosters_of = {}, day
        if resource not in self._rosters:
            self._rosters[resource] = capacity(day, resource)
        return self._rosters[resource]

    def _wait(self, day: Day, resource: Resource, begin: int, end: int) -> Wait | None:
        roster = self._roster(day, resource)
        holds = [hold for hold in self._held[resource] if hold.begin < end and hold.end > begin]
        if len(holds) < min(count for _, count in roster):
            return None
        rises = [*(hold.begin for hold in holds), *(time for time, _ in roster)]
        for minute in sorted({begin, *(t for t in rises if begin < t < end)}, reverse=True):
            present = [hold for hold in holds if hold.begin <= minute < hold.end]
            if len(present) >= count_at(roster, minute):
                reliefs = [Wait(resource, hold.end, hold.case) for hold in present]
                reliefs += [Wait(resource, time, None) for time, _ in roster if time > minute]
                return min(reliefs, key=lambda w: w.until, default=Wait(resource, FAR, None))
        return None
