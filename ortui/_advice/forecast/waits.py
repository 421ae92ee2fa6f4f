"""What a case waits for: the limit that holds it up in the futures, told at the expected times."""

import numpy as np

from ortui._advice.forecast.play_futures import ENDLESS
from ortui._advice.forecast.sampled_times import SampledTimes, median_of
from ortui._domain.schedule.case_usage import uses
from ortui._domain.schedule.resources_in_use import ResourcesInUse, Wait
from ortui._domain.schedule.shared_resources import FAR, Resource
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View

LONG_WAIT = 15
"""A wait that only some futures have is told if it puts the expected start back by this much."""


def waits_in(expected: View, sampled: SampledTimes) -> dict[str, Wait]:
    """By case that is likely to wait. Each slot of `expected` has its median times."""
    awaited = _awaited(expected, sampled)
    if not awaited:
        return {}
    in_use = ResourcesInUse()
    for slot in expected.slots.values():
        if slot.start is not None and slot.id not in sampled.never_start:
            in_use.book(expected.day, slot, slot.start)

    waits = {}
    for name, resource in awaited.items():
        slot = expected.slots[name]
        if name in sampled.never_start:
            waits[name] = _endless_wait(expected, slot, resource)
        else:
            waits[name] = _last_relief(expected, in_use, slot, resource)
    return waits


def _awaited(expected: View, sampled: SampledTimes) -> dict[str, Resource]:
    """By case that is likely to wait: what it waits for longest."""
    futures, limits = sampled.futures, sampled.limits
    if not limits:
        return {}
    waited = sampled.minutes_waited[:, : futures.waiting]
    longest = waited.mean(axis=2).argmax(axis=0)

    # A case that is stuck in a future keeps its turn there, so that wait shifts nothing.
    waited_in_fact = np.where(waited < ENDLESS, waited, 0)
    longest_in_fact = waited_in_fact.mean(axis=2).argmax(axis=0)
    in_all = waited_in_fact.sum(axis=0)
    starts = sampled.starts[: futures.waiting]
    put_back = median_of(starts) - median_of(starts - in_all)
    likely = (median_of(in_all) > 0) | (put_back >= LONG_WAIT)

    awaited = {}
    for name in (name for queue in expected.queues.values() for name in queue):
        case = futures.number[name]
        if name in sampled.never_start:
            awaited[name] = limits[longest[case]].resource(expected.slots[name])
        elif likely[case]:
            awaited[name] = limits[longest_in_fact[case]].resource(expected.slots[name])
    return awaited


def _first_needed(expected: View, slot: Slot, resource: Resource) -> list[int]:
    """Minutes from the case's start at which it takes the resource; twice for an anaesthetist."""
    return [use.begin for use in uses(slot, expected.site) if use.resource == resource] or [0]


def _endless_wait(expected: View, slot: Slot, resource: Resource) -> Wait:
    at_end = _first_needed(expected, slot, resource)[0] > slot.induction
    return Wait(resource, FAR, None, at_end)


def _last_relief(expected: View, in_use: ResourcesInUse, slot: Slot, resource: Resource) -> Wait:
    """The last time that the resource comes free before the case takes it, and who frees it."""
    own_room = {other.id for other in expected.by_room[slot.case.room]}
    is_a_person = resource.rule in ("surgeon", "anaesthetist")
    by_slack = {}
    offsets = _first_needed(expected, slot, resource)
    for offset in offsets:
        needed = slot.position + offset
        for relief in in_use.reliefs(expected.day, resource):
            only_its_turn = is_a_person and relief.case in own_room
            if expected.now < relief.until <= needed and not only_its_turn:
                by_slack[needed - relief.until] = relief._replace(at_end=offset > slot.induction)
    if by_slack:
        return by_slack[min(by_slack)]
    # No one case has it in most futures: it may be an emergency that is still to come.
    return Wait(resource, slot.position + offsets[0], None, offsets[0] > slot.induction)
