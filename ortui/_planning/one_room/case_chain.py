"""One room's waiting cases in a fixed order, each with its starts, costs and lower bounds."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ortui._planning.costs.added_cost import AddedCost, running_sum
from ortui._planning.costs.offered_starts import own_starts, starts_between
from ortui._planning.costs.tables import Array, overtime_cost

LATE_MINUTE = 1000
"""In `harm`, a minute past a deadline outweighs any number of violations."""

_MOST_STARTS = 2000
"""For one case. Past it, the latest starts are left out and the result is unproven."""

HARM_WEIGHT = 1e6
"""Weighs `harm` against cost in partial fallbacks. Complete ones are compared exactly."""


class Stay(NamedTuple):
    """One case's use of a pool, which may overlap the uses of earlier cases of its room."""

    position: int
    """Of its case in the chain."""
    resource: int
    begin: int
    end: int
    overlapping: list["Stay"]
    """The earlier stays in this pool that may not have ended."""


@dataclass
class ChainLink:
    """One case of the chain. Each array has a value for each of `starts`."""

    case: int
    starts: Array
    always: Array
    """Whether the start is offered even after a break longer than `max_break`."""
    harm: Array
    """Violations and minutes past the deadline, as one number. 0 unless for a fallback."""
    cost: Array
    movement: Array
    presence: Array | None
    """For an X-ray case: the minutes for which each technician would be present."""
    lateness: Array | None
    stays: list[Stay]
    ahead: Array
    """A lower bound on the cost of the cases after this one."""


class Chain:
    """What `chain_search` needs to know about the cases in `order`.

    With `fallback`, starts that break a rule are kept and charged as `harm`; otherwise they are
    dropped. `possible` is False if a case has no start, and `complete` is False if some starts were
    left out.
    """

    def __init__(
        self, added_cost: AddedCost, order: list[int], max_break: int, fallback: bool
    ) -> None:
        self.added_cost, self.tables = added_cost, added_cost.tables
        self.max_break, self.fallback = max_break, fallback
        self.offsets = running_sum(self.tables.length[order])
        """Each link's start if the chain runs back to back from 0."""
        self.complete = True
        self.links: list[ChainLink] = []
        self.contested = self._contested(order)
        for case in order:
            self.links.append(self._link(case))
            if not len(self.links[-1].starts):
                break
        self.possible = all(len(link.starts) for link in self.links)
        if self.possible:
            self._look_ahead()

    def _contested(self, order: list[int]) -> set[int]:
        """The pools that have a crowding penalty, or that these cases together could overfill."""
        tables, load = self.tables, self.added_cost.load
        held = Counter(resource for case in order for resource, _, _ in tables.uses[case])
        return {
            pool
            for pool in tables.overlapping_pools
            if pool in tables.crowded or (load[pool] + held[pool] > tables.capacity[pool]).any()
        }

    def _stays(self, case: int) -> list[Stay]:
        position, own = len(self.links), list[Stay]()
        earlier = [stay for link in self.links for stay in link.stays]
        for resource, begin, end in self.tables.uses[case]:
            if resource in self.contested:
                overlapping = [
                    stay
                    for stay in (*earlier, *own)
                    if stay.resource == resource
                    and self.offsets[stay.position] + stay.end > self.offsets[position] + begin
                ]
                own.append(Stay(position, resource, begin, end, overlapping))
        return own

    def _last_offer(self, case: int, free: Array) -> Array:
        """The latest start on the grid for a case, for each time at which its room is `free`."""
        tables = self.tables
        step, soonest = tables.site.timing.step, tables.view.soonest(tables.slots[case])
        first = -(-np.maximum(free, soonest) // step) * step
        return np.asarray(np.maximum(first, tables.in_force[case]) + self.max_break)

    def free_after(self, position: int, starts: Array) -> Array:
        return np.asarray(starts + self.tables.length[self.links[position].case])

    def offered(self, link: ChainLink, free: Array) -> Array:
        """Which of the link's starts are allowed, with a row for each time the room is `free`."""
        within = link.starts <= self._last_offer(link.case, free)[:, None]
        return np.asarray((link.starts >= free[:, None]) & (within | link.always))

    def _link(self, case: int) -> ChainLink:
        tables, added_cost, slot = self.tables, self.added_cost, self.tables.slots[case]
        position = len(self.links)
        free = (
            self.free_after(position - 1, self.links[-1].starts) if position else np.zeros(1, int)
        )
        soonest = max(tables.view.soonest(slot), int(free[0]))
        starts = starts_between(tables.view, slot, soonest, int(self._last_offer(case, free)[-1]))
        self.complete &= len(starts) <= _MOST_STARTS
        starts = starts[:_MOST_STARTS]
        late = np.maximum(starts - tables.deadline[case], 0)
        if self.fallback:
            harm = late * LATE_MINUTE + (late > 0) + added_cost.added_violations(case, starts)
        else:
            starts = starts[late + added_cost.clash_minutes(case, starts) == 0]
            harm = np.zeros(len(starts), int)
        return ChainLink(
            case,
            starts,
            np.isin(starts, own_starts(slot)),
            harm,
            tables.shift_cost(case, starts),
            np.abs(starts - tables.in_force[case]),
            added_cost.presence_with(case, starts) if added_cost.needs_technician(case) else None,
            added_cost.lateness(case, starts) if slot.case.tissue else None,
            self._stays(case),
            np.zeros(len(starts)),
        )

    def _least_crowding(self, link: ChainLink) -> Array:
        """A lower bound on the case's crowding cost, whichever earlier stays overlap it.

        Step functions need not be convex, so a patient can cost less in a fuller pool.
        """
        at, cost = link.starts - self.tables.origin, np.zeros(len(link.starts))
        for position, resource, begin, end, overlapping in link.stays:
            if resource in self.tables.crowded:
                # Its own longer stays are sure to be there.
                extras = range(
                    sum(stay.position == position for stay in overlapping), len(overlapping) + 1
                )
                rates = [self.added_cost.crowding_rate(resource, extra) for extra in extras]
                sums = running_sum(np.minimum.reduce(rates))
                cost += sums[at + end] - sums[at + begin]
        return cost

    def _look_ahead(self) -> None:
        """Fill in each link's `ahead`, from the last link backwards."""
        tables, last = self.tables, self.links[-1]
        if tables.site.assistants.overtime == "last_end":
            ends = last.starts + tables.duration[last.case]
            past = ends - tables.close[tables.room[last.case]]
            last.cost = last.cost + overtime_cost(tables.site, past)
        for position in reversed(range(len(self.links) - 1)):
            link, after = self.links[position], self.links[position + 1]
            rest = after.harm * HARM_WEIGHT + after.cost + self._least_crowding(after) + after.ahead
            offered = self.offered(after, self.free_after(position, link.starts))
            link.ahead = np.where(offered, rest, np.inf).min(axis=1)
