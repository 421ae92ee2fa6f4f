"""One room's waiting cases in a given order: their starts, costs and optimistic bounds."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ortui._planning.costs.added_cost import Margins, running_sum
from ortui._planning.costs.offered_starts import own_starts, starts_between
from ortui._planning.costs.tables import Array, overtime_cost

LATE_MINUTE = 1000
"""In `harm`, a minute past a deadline outweighs any number of violations."""

_MOST_STARTS = 2000
"""For one case. Past it, the latest starts are left out and the result is unproven."""

HARM = 1e6
"""Only orders partial fallbacks for the beam; complete ones are compared exactly."""


class Stay(NamedTuple):
    """A unit of a pool that the room's other cases may be holding at the same time."""

    place: int
    """Which link holds it."""
    resource: int
    begin: int
    end: int
    company: list["Stay"]
    """The earlier stays in this pool that may not have ended."""


@dataclass
class Link:
    """One case of the chain. Arrays run over `starts`."""

    case: int
    starts: Array
    always: Array
    """On offer however long the break."""
    harm: Array
    cost: Array
    movement: Array
    presence: Array | None
    lateness: Array | None
    stays: list[Stay]
    ahead: Array
    """No more than the rest of the chain will cost."""


class Chain:
    def __init__(self, margins: Margins, order: list[int], max_break: int, fallback: bool) -> None:
        self.margins, self.tables = margins, margins.tables
        self.max_break, self.fallback = max_break, fallback
        self.offsets = running_sum(self.tables.length[order])
        """Each link's start if the chain runs back to back from 0."""
        self.complete = True
        self.links: list[Link] = []
        self.contested = self._contested(order)
        for case in order:
            self.links.append(self._link(case))
            if not len(self.links[-1].starts):
                break
        self.possible = all(len(link.starts) for link in self.links)
        if self.possible:
            self._look_ahead()

    def _contested(self, order: list[int]) -> set[int]:
        """The pools that these cases could crowd, or fill between them."""
        tables, load = self.tables, self.margins.load
        held = Counter(resource for case in order for resource, _, _ in tables.uses[case])
        return {
            pool
            for pool in tables.stacking
            if pool in tables.crowded or (load[pool] + held[pool] > tables.capacity[pool]).any()
        }

    def _stays(self, case: int) -> list[Stay]:
        place, own = len(self.links), list[Stay]()
        earlier = [stay for link in self.links for stay in link.stays]
        for resource, begin, end in self.tables.uses[case]:
            if resource in self.contested:
                company = [
                    stay
                    for stay in (*earlier, *own)
                    if stay.resource == resource
                    and self.offsets[stay.place] + stay.end > self.offsets[place] + begin
                ]
                own.append(Stay(place, resource, begin, end, company))
        return own

    def _last_offer(self, case: int, free: Array) -> Array:
        tables = self.tables
        step, soonest = tables.site.timing.step, tables.view.soonest(tables.slots[case])
        first = -(-np.maximum(free, soonest) // step) * step
        return np.asarray(np.maximum(first, tables.in_force[case]) + self.max_break)

    def free_after(self, place: int, starts: Array) -> Array:
        return np.asarray(starts + self.tables.length[self.links[place].case])

    def offered(self, link: Link, free: Array) -> Array:
        """A row per time at which the room is free: which of the link's starts may follow."""
        within = link.starts <= self._last_offer(link.case, free)[:, None]
        return np.asarray((link.starts >= free[:, None]) & (within | link.always))

    def _link(self, case: int) -> Link:
        tables, margins, slot = self.tables, self.margins, self.tables.slots[case]
        place = len(self.links)
        free = self.free_after(place - 1, self.links[-1].starts) if place else np.zeros(1, int)
        soonest = max(tables.view.soonest(slot), int(free[0]))
        starts = starts_between(tables.view, slot, soonest, int(self._last_offer(case, free)[-1]))
        self.complete &= len(starts) <= _MOST_STARTS
        starts = starts[:_MOST_STARTS]
        late = np.maximum(starts - tables.deadline[case], 0)
        if self.fallback:
            harm = late * LATE_MINUTE + (late > 0) + margins.added_violations(case, starts)
        else:
            starts = starts[late + margins.clash_minutes(case, starts) == 0]
            harm = np.zeros(len(starts), int)
        return Link(
            case,
            starts,
            np.isin(starts, own_starts(slot)),
            harm,
            tables.shift_cost(case, starts),
            np.abs(starts - tables.in_force[case]),
            margins.presence_with(case, starts) if margins.needs_technician(case) else None,
            margins.lateness(case, starts) if slot.case.tissue else None,
            self._stays(case),
            np.zeros(len(starts)),
        )

    def _least_crowding(self, link: Link) -> Array:
        """Step functions need not be convex, so company can make a patient cheaper."""
        at, cost = link.starts - self.tables.origin, np.zeros(len(link.starts))
        for place, resource, begin, end, company in link.stays:
            if resource in self.tables.crowded:
                # Its own longer stays are sure to be there.
                extras = range(sum(stay.place == place for stay in company), len(company) + 1)
                rates = [self.margins.crowding_rate(resource, extra) for extra in extras]
                sums = running_sum(np.minimum.reduce(rates))
                cost += sums[at + end] - sums[at + begin]
        return cost

    def _look_ahead(self) -> None:
        tables, last = self.tables, self.links[-1]
        if tables.site.assistants.overtime == "last_end":
            ends = last.starts + tables.duration[last.case]
            past = ends - tables.close[tables.room[last.case]]
            last.cost = last.cost + overtime_cost(tables.site, past)
        for place in reversed(range(len(self.links) - 1)):
            link, after = self.links[place], self.links[place + 1]
            rest = after.harm * HARM + after.cost + self._least_crowding(after) + after.ahead
            offered = self.offered(after, self.free_after(place, link.starts))
            link.ahead = np.where(offered, rest, np.inf).min(axis=1)
