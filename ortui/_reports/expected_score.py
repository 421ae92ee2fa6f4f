"""The loads and conflicts of a schedule at its expected times. It has no penalties.

The scorer cannot give these: two cases' medians may overlap, though in each future one waits for
the other.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._domain.model.site import count_at
from ortui._domain.schedule.case_usage import capacity
from ortui._domain.schedule.shared_resources import Pool, pools
from ortui._domain.schedule.view import View
from ortui._scoring.score import Load, Score, Violation


def expected_score(times: ExpectedTimes) -> Score:
    view = times.view
    loads = {pool.key: list(_loads(view, pool)) for pool in pools(view.site)}
    return Score(view, view.in_force, list(_conflicts(times)), [], loads)


def _conflicts(times: ExpectedTimes) -> Iterator[Violation]:
    """What no waiting can settle: a deadline, or a need that will never be met."""
    for slot in times.view.slots.values():
        if slot.fixed or slot.start is None:
            continue
        deadline = slot.case.deadline
        if deadline is not None and slot.start > deadline:
            yield Violation("deadline", "", deadline, slot.start, True, slot.id)
        if times.start(slot.id) is None:
            rule, name = times.waits[slot.id].resource
            yield Violation(rule, name, slot.start, slot.end, True, slot.id, peak=1, capacity=0)


def _loads(view: View, pool: Pool) -> Iterator[Load]:
    """Only the cases that have started can put a pool over its capacity."""
    started_changes, waiting_changes = Counter[int](), Counter[int]()
    for slot in view.slots.values():
        changes = started_changes if slot.fixed else waiting_changes
        for hold in pool.holds:
            if slot.start is not None and hold.applies(slot.case):
                begin, end = hold.span(slot.duration, slot.procedure_end)
                changes[slot.start + begin] += 1
                changes[slot.start + end] -= 1

    roster = capacity(view.day, pool.resource)
    edges = {*started_changes, *waiting_changes, *(time for time, _ in roster[1:])}
    started = waiting = 0
    for begin, end in pairwise(sorted(edges)):
        started += started_changes[begin]
        waiting += waiting_changes[begin]
        units = count_at(roster, begin)
        if load := max(started, min(started + waiting, units)):
            yield Load(begin, end, load, units)
