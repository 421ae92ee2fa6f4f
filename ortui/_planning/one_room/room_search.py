"""Dynamic programming along a chain: partial schedules with the same future are merged."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from ortui._planning.costs.room_chain import HARM, Chain, Stay
from ortui._planning.costs.tables import (
    Array,
    overtime_cost,
    pathology_cost,
    radiology_cost,
    settle,
)

DISTINCT = 15
"""Two options differ when some start does by this many minutes."""

_BEAM = 400
_FINALISTS = 3000
_MOST_STEPS = 600_000


@dataclass
class _States:
    """A row per partial schedule, in order of their starts."""

    starts: Array
    harm: Array
    cost: Array
    movement: Array
    differs: Array
    """A bit per earlier option."""
    presence: Array
    latest_tissue: Array
    late_tissues: Array
    operating: Array

    def take(self, rows: Array) -> "_States":
        return _States(*(getattr(self, each.name)[rows] for each in fields(self)))


class Found(NamedTuple):
    best_first: Array
    """A row of starts per complete schedule. Only the first is sure to be where it belongs."""
    costs: Array
    proven: bool

    @property
    def cost(self) -> float:
        return float(self.costs.min(initial=np.inf))


def search(chain: Chain, unlike: Sequence[Array] = (), stop_at: float | None = None) -> Found:
    """The best schedule that differs from each of `unlike`.

    A narrow pass finds a good one; if it had to drop anything, a wide pass, cut by that cost,
    proves or beats it, unless there is no time (`stop_at`, on the monotonic clock) to do so.
    """
    if not chain.possible:
        return Found(np.zeros((0, 0), int), np.zeros(0), chain.complete)
    quick = _sweep(chain, unlike, np.inf, 0)
    if quick.proven or stop_at is None:
        return quick
    wide = _sweep(chain, unlike, quick.cost + 1e-5, stop_at)
    return wide if wide.proven or wide.cost < quick.cost else quick


def least_bad(chain: Chain) -> Array | None:
    """The fallback. Violations can join up, so the chain only estimates their number.

    The finalists are therefore counted exactly. With few cases, every schedule is a finalist.
    """
    if not chain.possible:
        return None
    found = [_sweep(chain, (), np.inf, 0, merge=merge) for merge in (False, True)]
    found = [each for each in found if len(each.best_first)]
    if not found:
        return None
    starts = np.concatenate([each.best_first[:_FINALISTS] for each in found])
    costs = settle(np.concatenate([each.costs[:_FINALISTS] for each in found]))
    cases = [link.case for link in chain.links]
    late = np.maximum(starts - chain.tables.deadline[cases], 0)
    least = late.sum(axis=1) == late.sum(axis=1).min()
    starts, costs = starts[least], costs[least]
    violations = chain.margins.violations_with(cases, starts) + (late[least] > 0).sum(axis=1)
    moved = np.abs(starts - chain.tables.in_force[cases]).sum(axis=1)
    return np.asarray(starts[np.lexsort((moved, costs, violations))[0]])


def _sweep(
    chain: Chain, unlike: Sequence[Array], ceiling: float, stop_at: float, *, merge: bool = True
) -> Found:
    states, proven = _initial(chain), chain.complete
    widest = _MOST_STEPS // (chain.max_break // chain.tables.site.timing.step + 3)
    for place, link in enumerate(chain.links):
        states, chosen = _extend(chain, states, place, unlike)
        bound = states.cost + link.ahead[chosen] + _closing_cost(chain, states)
        alive = np.isfinite(bound) & (bound <= ceiling) & (chain.fallback | (states.harm == 0))
        if place == len(chain.links) - 1:
            alive &= states.differs == (1 << len(unlike)) - 1
        states, bound = states.take(alive), bound[alive]
        if place == len(chain.links) - 1 or not len(bound):
            break
        rows = _best_of_each_future(chain, states, place) if merge else np.arange(len(bound))
        width = widest if time.monotonic() < stop_at else min(_BEAM, widest)
        if len(rows) > width:
            rows, proven = _beam(states, bound, rows, width), False
        states = states.take(np.sort(rows))
    order = np.lexsort((states.movement, settle(bound), states.harm))
    return Found(states.starts[order], bound[order], proven)


def _beam(states: _States, bound: Array, rows: Array, width: int) -> Array:
    rows = rows[np.lexsort((states.movement[rows], (states.harm * HARM + bound)[rows]))]
    # Each pattern of differences gets places, or copies of option 1 would take them all.
    return np.concatenate([rows[states.differs[rows] == bits][:width] for bits in range(4)])


def _initial(chain: Chain) -> _States:
    margins, room = chain.margins, chain.tables.room[chain.links[0].case]
    # What is sure to come counts from the outset: it sharpens bounds and merges more states.
    sure = [link.presence.min(axis=0) for link in chain.links if link.presence is not None]
    latest, count = margins.late_tissue
    return _States(
        starts=np.zeros((1, 0), int),
        harm=np.zeros(1, int),
        cost=np.zeros(1),
        movement=np.zeros(1, int),
        differs=np.zeros(1, int),
        presence=np.maximum.reduce([margins.presence, *sure])[None],
        latest_tissue=np.array([latest]),
        late_tissues=np.array([count]),
        operating=chain.tables.overtime(margins.starts)[[room]],
    )


def _extend(
    chain: Chain, states: _States, place: int, unlike: Sequence[Array]
) -> tuple[_States, Array]:
    tables, link = chain.tables, chain.links[place]
    free = chain.free_after(place - 1, states.starts[:, -1]) if place else np.zeros(1, int)
    parents, chosen = np.nonzero(chain.offered(link, free))
    states, starts = states.take(parents), link.starts[chosen]
    states.harm += link.harm[chosen]
    states.cost += link.cost[chosen]
    states.movement += link.movement[chosen]
    states.starts = np.column_stack([states.starts, starts])
    for stay in link.stays:
        _share(chain, states, stay)
    for bit, other in enumerate(unlike):
        states.differs |= (np.abs(starts - other[place]) >= DISTINCT) << bit
    if link.presence is not None:
        states.presence = np.maximum(states.presence, link.presence[chosen])
    if link.lateness is not None:
        states.latest_tissue = np.maximum(states.latest_tissue, link.lateness[chosen])
        states.late_tissues += link.lateness[chosen] > 0
    if tables.site.assistants.overtime == "operating":
        duration, close = tables.duration[link.case], tables.close[tables.room[link.case]]
        states.operating += np.clip(starts + duration - close, 0, duration)
    return states, chosen


def _share(chain: Chain, states: _States, stay: Stay) -> None:
    """Add a stay in a pool, which the room's earlier cases leave one by one."""
    margins, origin, resource = chain.margins, chain.tables.origin, stay.resource
    begin, end = (states.starts[:, -1] + (offset - origin) for offset in (stay.begin, stay.end))
    leaving = [
        np.clip(states.starts[:, other.place] + (other.end - origin), begin, end)
        for other in stay.company
    ]
    edges = [end, *(np.sort(leaving, axis=0)[::-1] if leaving else ()), begin]
    for extra in range(len(edges) - 1):
        a, b = edges[extra + 1], edges[extra]
        if resource in chain.tables.crowded:
            sums = margins.crowding(resource, extra)
            states.cost += sums[b] - sums[a]
        if extra:
            full, alone = margins.full(resource, extra), margins.full(resource)
            states.harm += (full[b] > full[a]) & (alone[b] == alone[a])


def _closing_cost(chain: Chain, states: _States) -> Array:
    """The penalties that depend on the chain as a whole. They only rise as it grows."""
    tables, site = chain.tables, chain.tables.site
    cost = radiology_cost(site, states.presence.sum(axis=1), tables.xray_work)
    cost = cost + pathology_cost(site, states.latest_tissue, states.late_tissues)
    if site.assistants.overtime == "operating":
        cost = cost + overtime_cost(site, states.operating)
    return np.asarray(cost)


def _best_of_each_future(chain: Chain, states: _States, place: int) -> Array:
    last = states.starts[:, -1]
    tissue = pathology_cost(chain.tables.site, states.latest_tissue, states.late_tissues)
    future = [last, states.differs, states.operating, states.late_tissues, tissue]
    future += list(states.presence.T)
    to_come = [stay for link in chain.links[place + 1 :] for stay in link.stays]
    for resource in chain.contested:
        if following := next((stay for stay in to_come if stay.resource == resource), None):
            soonest = last + chain.offsets[following.place] - chain.offsets[place] + following.begin
            future += [
                np.maximum(states.starts[:, stay.place] + stay.end, soonest)
                for stay in following.company
            ]
    future = [key for key in future if key.min() != key.max()]
    order = np.lexsort((states.movement, settle(states.cost), states.harm, *future))
    first = np.zeros(len(order), bool)
    first[0] = True
    for key in future:
        first[1:] |= np.diff(key[order]) != 0
    return order[first]
