"""What each plan costs in each future: the scorer's twin for days that have not happened."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ortui._advice.futures import Futures
from ortui._advice.plans import Plan
from ortui._advice.rollout import Played, play
from ortui._domain.clock import DAY
from ortui._domain.site import LOAD_PERIOD, Steps
from ortui._domain.usage import FAR, HOLDING, RECOVERY, Resource, capacity, technicians_due
from ortui._planning.costs.tables import (
    Array,
    overtime_cost,
    pathology_cost,
    radiology_cost,
    shift_cost,
    step,
)


class Outcomes(NamedTuple):
    """Each by plan and future."""

    total: Array
    missed: Array
    """Deadlines missed by cases that are waiting now."""
    late: Array
    """By how many minutes in all."""
    violations: Array
    """Roughly, how many of the other rules get broken."""
    delay: Array
    """Summed over waiting cases: minutes from now until they start."""
    ends: Array
    """Also by room: when its last case ends, or 0."""


def outcomes(futures: Futures, plans: Sequence[Plan], count: int, grain: int = 1) -> Outcomes:
    """Holding and recovery are counted every `grain` minutes."""
    f, site, played = futures, futures.site, play(futures, plans, count)
    starts, duration = played.starts, f.duration[played.future]
    ends = starts + duration
    shift = np.clip(starts - f.reference, -2 * DAY, 4 * DAY)
    span = np.arange(shift.min(initial=0), shift.max(initial=0) + 1)
    by_shift = np.array([shift_cost(site, span, emergency) for emergency in (False, True)])
    total = by_shift[f.emergency * 1, shift - span[0]].sum(axis=1)
    total += site.penalties.cancellation * (len(f.view.slots) - len(f.slots))
    last, overtime = _room_ends(f, played.rooms.repeat(count, axis=0), starts, ends)
    total += overtime_cost(site, overtime).sum(axis=1) + _departments(f, played)
    swaps = [_interchanges(f, *each) for each in zip(played.rooms, starts[::count], strict=True)]
    total += site.priorities.logistics * site.penalties.logistics * np.repeat(swaps, count)
    leave = ends + np.maximum(site.recovery.min_stay, -(-duration // 2))
    cost, crowded = _crowding(f, RECOVERY, site.penalties.recovery, ends, leave, -FAR, grain)
    total += cost
    held, since = starts[:, f.held], site.holding.penalty_from
    arrive = held - site.holding.stay
    total += _crowding(f, HOLDING, site.penalties.holding, arrive, held, since, grain)[0]
    late = np.maximum(starts - f.deadline, 0)[:, : f.waiting]
    delay = (starts[:, : f.waiting] - f.view.now).sum(axis=1)
    found = (total, (late > 0).sum(axis=1), late.sum(axis=1), played.clashes + crowded, delay)
    by_plan = [each.reshape(len(plans), count) for each in found]
    return Outcomes(*by_plan, last.reshape(len(plans), count, len(f.rooms)))  # type: ignore[call-arg]


def _room_ends(f: Futures, rooms: Array, starts: Array, ends: Array) -> tuple[Array, Array]:
    size = len(starts) * len(f.rooms)
    cells = (np.arange(len(starts))[:, None] * len(f.rooms) + rooms).ravel()
    last: Array = np.zeros(size, int)
    np.maximum.at(last, cells, ends.ravel())
    last = last.reshape(len(starts), len(f.rooms))
    if f.site.assistants.overtime == "last_end":
        return last, last - f.close
    past = np.maximum(ends - np.maximum(starts, f.close[rooms]), 0)
    return last, np.bincount(cells, past.ravel(), size).reshape(last.shape)


def _interchanges(f: Futures, rooms: Array, starts: Array) -> int:
    swapped = (f.reference[:, None] > f.reference) & (starts[:, None] < starts)
    return int(np.count_nonzero(swapped & (rooms[:, None] == rooms)))


def _departments(f: Futures, played: Played) -> Array:
    site, operating = f.site, f.procedure_end[played.future]
    done = played.starts + operating
    late = done[:, f.tissue] - site.pathology.closes
    cost = pathology_cost(site, late.max(axis=1, initial=0), (late > 0).sum(axis=1))
    begin, end = played.starts[:, f.xray], done[:, f.xray]
    at_end = ((begin[:, None] < end[:, :, None]) & (end[:, None] >= end[:, :, None])).sum(axis=2)
    stay = np.maximum(end - technicians_due(f.view.day), 0)
    present = np.zeros(len(end), int)
    for k in range(min(site.radiology.most, end.shape[1])):
        present += (stay * (at_end > k)).max(axis=1)
    dropped = (s for s in f.view.slots.values() if s.start is None and s.case.xray)
    work = operating[:, f.xray].sum(axis=1) + sum(slot.procedure_end for slot in dropped)
    return np.asarray(cost + radiology_cost(site, present, work))


def _crowding(
    f: Futures, resource: Resource, steps: Steps, begin: Array, end: Array, since: int, grain: int
) -> tuple[Array, Array]:
    """The weighted cost, and the stretches over capacity from now on."""
    first = int(begin.min(initial=f.view.now)) // grain * grain
    width = min(int(end.max(initial=first)) - first, 3 * DAY) // grain + 2
    rows = np.arange(len(begin))[:, None] * width

    def tally(times: Array) -> Array:
        cells = np.minimum((times - first + grain // 2) // grain, width - 1) + rows
        return np.bincount(cells.ravel(), minlength=len(begin) * width)

    load = (tally(begin) - tally(end)).cumsum().reshape(len(begin), width)
    times = first + grain * np.arange(width)
    rate = step(steps, np.arange(begin.shape[1] + 1)) * grain / LOAD_PERIOD
    cost = rate[load[:, times.searchsorted(since) :]].sum(axis=1)
    changes, units = np.array(capacity(f.view.day, resource)).T
    ahead = times.searchsorted(f.view.now)
    over = load[:, ahead:] > units[changes.searchsorted(times[ahead:], "right") - 1]
    return f.site.priorities.of(resource.rule) * cost, (over[:, :-1] > over[:, 1:]).sum(axis=1)
