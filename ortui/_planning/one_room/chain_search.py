"""The best starts for a chain of cases, by dynamic programming.

Partial schedules grow one case at a time. Where two leave the later cases the same choices at the
same costs, only the better is kept.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from ortui._planning.costs.tables import (
    Array,
    overtime_cost,
    pathology_cost,
    radiology_cost,
    round_cost,
)
from ortui._planning.one_room.case_chain import HARM_WEIGHT, Chain, Stay

DISTINCT = 15
"""Two options differ when some start does by this many minutes."""

_BEAM = 400
_FINALISTS = 3000
_MOST_STEPS = 600_000


@dataclass
class _States:
    """Partial schedules, one to a row, sorted by their starts."""

    starts: Array
    harm: Array
    cost: Array
    movement: Array
    differs: Array
    """A bit for each earlier option, set once this schedule differs enough from it."""
    presence: Array
    latest_tissue: Array
    late_tissues: Array
    operating: Array
    """Minutes operated after closing, where overtime is counted that way."""

    def take(self, rows: Array) -> "_States":
        return _States(*(getattr(self, each.name)[rows] for each in fields(self)))


class ChainResult(NamedTuple):
    best_first: Array
    """A row of starts for each schedule. The first is the best; the runners-up may be missing."""
    costs: Array
    proven: bool

    @property
    def cost(self) -> float:
        return float(self.costs.min(initial=np.inf))


def search(chain: Chain, unlike: Sequence[Array] = (), stop_at: float | None = None) -> ChainResult:
    """Find the best schedule that differs from each of `unlike` by `DISTINCT` minutes somewhere.

    A beam search finds a good one. If the beam dropped anything, a wide pass then proves or beats
    it, skipping whatever costs more. That pass narrows at `stop_at` (monotonic clock), and is left
    out without one.
    """
    if not chain.possible:
        return ChainResult(np.zeros((0, 0), int), np.zeros(0), chain.complete)
    quick = _sweep(chain, unlike, np.inf, 0)
    if quick.proven or stop_at is None:
        return quick
    wide = _sweep(chain, unlike, quick.cost + 1e-5, stop_at)
    return wide if wide.proven or wide.cost < quick.cost else quick


def best_fallback(chain: Chain) -> Array | None:
    """The starts of the least bad schedule, for a room with no feasible one.

    Violations can merge, so the sweep only estimates their number, and its best schedules are then
    counted exactly. With few cases, that is all of them.
    """
    if not chain.possible:
        return None
    results = [_sweep(chain, (), np.inf, 0, merge=merge) for merge in (False, True)]
    results = [each for each in results if len(each.best_first)]
    if not results:
        return None
    starts = np.concatenate([each.best_first[:_FINALISTS] for each in results])
    costs = round_cost(np.concatenate([each.costs[:_FINALISTS] for each in results]))
    cases = [link.case for link in chain.links]
    late = np.maximum(starts - chain.tables.deadline[cases], 0)
    least = late.sum(axis=1) == late.sum(axis=1).min()
    starts, costs = starts[least], costs[least]
    violations = chain.added_cost.violations_with(cases, starts) + (late[least] > 0).sum(axis=1)
    moved = np.abs(starts - chain.tables.in_force[cases]).sum(axis=1)
    return np.asarray(starts[np.lexsort((moved, costs, violations))[0]])


def _sweep(
    chain: Chain, unlike: Sequence[Array], ceiling: float, stop_at: float, *, merge: bool = True
) -> ChainResult:
    """One pass along the chain. It drops schedules above `ceiling`, and narrows at `stop_at`."""
    states, proven = _initial(chain), chain.complete
    widest = _MOST_STEPS // (chain.max_break // chain.tables.site.timing.step + 3)
    for position, link in enumerate(chain.links):
        states, chosen = _extend(chain, states, position, unlike)
        bound = states.cost + link.ahead[chosen] + _closing_cost(chain, states)
        alive = np.isfinite(bound) & (bound <= ceiling) & (chain.fallback | (states.harm == 0))
        if position == len(chain.links) - 1:
            alive &= states.differs == (1 << len(unlike)) - 1
        states, bound = states.take(alive), bound[alive]
        if position == len(chain.links) - 1 or not len(bound):
            break
        rows = _merge_equivalent(chain, states, position) if merge else np.arange(len(bound))
        width = widest if time.monotonic() < stop_at else min(_BEAM, widest)
        if len(rows) > width:
            rows, proven = _beam(states, bound, rows, width), False
        states = states.take(np.sort(rows))
    order = np.lexsort((states.movement, round_cost(bound), states.harm))
    return ChainResult(states.starts[order], bound[order], proven)


def _beam(states: _States, bound: Array, rows: Array, width: int) -> Array:
    rows = rows[np.lexsort((states.movement[rows], (states.harm * HARM_WEIGHT + bound)[rows]))]
    # Each pattern of differences gets places, or copies of option 1 would take them all.
    return np.concatenate([rows[states.differs[rows] == bits][:width] for bits in range(4)])


def _initial(chain: Chain) -> _States:
    added_cost, room = chain.added_cost, chain.tables.room[chain.links[0].case]
    # What is sure to come counts from the outset: it sharpens bounds and merges more states.
    sure = [link.presence.min(axis=0) for link in chain.links if link.presence is not None]
    latest, count = added_cost.late_tissue
    return _States(
        starts=np.zeros((1, 0), int),
        harm=np.zeros(1, int),
        cost=np.zeros(1),
        movement=np.zeros(1, int),
        differs=np.zeros(1, int),
        presence=np.maximum.reduce([added_cost.presence, *sure])[None],
        latest_tissue=np.array([latest]),
        late_tissues=np.array([count]),
        operating=chain.tables.overtime(added_cost.starts)[[room]],
    )


def _extend(
    chain: Chain, states: _States, position: int, unlike: Sequence[Array]
) -> tuple[_States, Array]:
    """Add the next case at each allowed start. Return the states, and the index of each start."""
    tables, link = chain.tables, chain.links[position]
    free = chain.free_after(position - 1, states.starts[:, -1]) if position else np.zeros(1, int)
    parents, chosen = np.nonzero(chain.offered(link, free))
    states, starts = states.take(parents), link.starts[chosen]
    states.harm += link.harm[chosen]
    states.cost += link.cost[chosen]
    states.movement += link.movement[chosen]
    states.starts = np.column_stack([states.starts, starts])
    for stay in link.stays:
        _charge_stay(chain, states, stay)
    for bit, other in enumerate(unlike):
        states.differs |= (np.abs(starts - other[position]) >= DISTINCT) << bit
    if link.presence is not None:
        states.presence = np.maximum(states.presence, link.presence[chosen])
    if link.lateness is not None:
        states.latest_tissue = np.maximum(states.latest_tissue, link.lateness[chosen])
        states.late_tissues += link.lateness[chosen] > 0
    if tables.site.assistants.overtime == "operating":
        duration, close = tables.duration[link.case], tables.close[tables.room[link.case]]
        states.operating += np.clip(starts + duration - close, 0, duration)
    return states, chosen


def _charge_stay(chain: Chain, states: _States, stay: Stay) -> None:
    """Charge the newest case's stay in a pool, given the earlier cases that are still in it."""
    added_cost, origin, resource = chain.added_cost, chain.tables.origin, stay.resource
    begin, end = (states.starts[:, -1] + (offset - origin) for offset in (stay.begin, stay.end))
    leaving = [
        np.clip(states.starts[:, other.position] + (other.end - origin), begin, end)
        for other in stay.overlapping
    ]
    edges = [end, *(np.sort(leaving, axis=0)[::-1] if leaving else ()), begin]
    for extra in range(len(edges) - 1):
        a, b = edges[extra + 1], edges[extra]
        if resource in chain.tables.crowded:
            sums = added_cost.crowding(resource, extra)
            states.cost += sums[b] - sums[a]
        if extra:
            full, alone = added_cost.full(resource, extra), added_cost.full(resource)
            states.harm += (full[b] > full[a]) & (alone[b] == alone[a])


def _closing_cost(chain: Chain, states: _States) -> Array:
    """The penalties that depend on the chain as a whole. They only rise as it grows."""
    tables, site = chain.tables, chain.tables.site
    cost = radiology_cost(site, states.presence.sum(axis=1), tables.xray_work)
    cost = cost + pathology_cost(site, states.latest_tissue, states.late_tissues)
    if site.assistants.overtime == "operating":
        cost = cost + overtime_cost(site, states.operating)
    return np.asarray(cost)


def _merge_equivalent(chain: Chain, states: _States, position: int) -> Array:
    """The rows to keep: the best of each set of states that the later cases cannot tell apart."""
    last = states.starts[:, -1]
    tissue = pathology_cost(chain.tables.site, states.latest_tissue, states.late_tissues)
    future = [last, states.differs, states.operating, states.late_tissues, tissue]
    future += list(states.presence.T)
    to_come = [stay for link in chain.links[position + 1 :] for stay in link.stays]
    for resource in chain.contested:
        if following := next((stay for stay in to_come if stay.resource == resource), None):
            soonest = (
                last + chain.offsets[following.position] - chain.offsets[position] + following.begin
            )
            future += [
                np.maximum(states.starts[:, stay.position] + stay.end, soonest)
                for stay in following.overlapping
            ]
    future = [key for key in future if key.min() != key.max()]
    order = np.lexsort((states.movement, round_cost(states.cost), states.harm, *future))
    first = np.zeros(len(order), bool)
    first[0] = True
    for key in future:
        first[1:] |= np.diff(key[order]) != 0
    return order[first]
