"""What a change gains on expected times, in minutes. Gains too small for a call are left out."""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import accumulate, pairwise
from typing import NamedTuple

from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._domain.schedule.case_usage import technicians_due
from ortui._domain.schedule.shared_resources import RADIOLOGY, Pool, pools
from ortui._domain.schedule.view import View

WORTH_TELLING = 15
"""Nobody makes a call for a gain, or about a loss, of fewer minutes."""
WORTH_TELLING_A_DEPARTMENT = 20
CLEAR_MARGIN = 15
EMERGENCY_MINUTE = 3
"""Set against other minutes, one of an emergency's waiting counts as this many."""


class GainKind(Enum):
    DEADLINE = auto()
    """A case is less late."""
    START = auto()
    OVERTIME = auto()
    CROWDING = auto()
    RADIOLOGY = auto()
    PATHOLOGY = auto()


class Gain(NamedTuple):
    kind: GainKind
    subject: str
    """A case, a room, or a department's name."""
    minutes: int


def gains(before: ExpectedTimes, after: ExpectedTimes) -> list[Gain]:
    """The gains of patients and rooms or, if they have none, those of the departments."""
    return list(_patients_and_rooms(before, after)) or list(_departments(before.view, after.view))


def worth_a_call(before: ExpectedTimes, after: ExpectedTimes) -> bool:
    """Whether a change has a gain to tell, and clearly saves more minutes than its losers lose.

    Only what would be told is counted, so that the coordinator's own sum comes out the same.
    """
    told = gains(before, after)
    if any(gain.kind is GainKind.DEADLINE for gain in told):
        return True
    losses = list(_patients_and_rooms(after, before))
    saved = sum(_weight(gain, before, after) for gain in told)
    lost = sum(_weight(loss, after, before) for loss in losses)
    return bool(told) and (not lost or saved >= lost + CLEAR_MARGIN)


def _weight(gain: Gain, before: ExpectedTimes, after: ExpectedTimes) -> int:
    """Its minutes, as set against others'. A start ahead of the planned time saves no waiting."""
    if gain.kind not in (GainKind.START, GainKind.DEADLINE):
        return gain.minutes
    old, new = before.view.slots[gain.subject], after.view.slots[gain.subject]
    waiting = max(old.position - max(new.position, old.case.reference), 0)
    return waiting * (EMERGENCY_MINUTE if old.case.emergency else 1)


def _patients_and_rooms(before: ExpectedTimes, after: ExpectedTimes) -> Iterator[Gain]:
    for name, slot in before.view.slots.items():
        old, new, deadline = before.start(name), after.start(name), slot.case.deadline
        if old is None or new is None or new >= old:
            continue
        if deadline is not None and old > deadline:
            yield Gain(GainKind.DEADLINE, name, old - new)
        elif old - new >= WORTH_TELLING:
            yield Gain(GainKind.START, name, old - new)
    for room in before.view.queues:
        if (saved := before.overtime(room) - after.overtime(room)) >= WORTH_TELLING:
            yield Gain(GainKind.OVERTIME, room, saved)


def _departments(before: View, after: View) -> Iterator[Gain]:
    saved = [Gain(GainKind.PATHOLOGY, "pathology", _late_tissue(before) - _late_tissue(after))]
    for pool in pools(before.site):
        if pool.crowding:
            minutes = _crowded_minutes(before, pool) - _crowded_minutes(after, pool)
            saved.append(Gain(GainKind.CROWDING, pool.label, minutes))
        elif pool.resource == RADIOLOGY:
            pairs = zip(_leaving_times(before, pool), _leaving_times(after, pool), strict=True)
            sooner = [old - new for old, new in pairs] or [0]
            saved.append(Gain(GainKind.RADIOLOGY, pool.label, min(max(sooner), sum(sooner))))
    return (gain for gain in saved if gain.minutes >= WORTH_TELLING_A_DEPARTMENT)


class _Stretch(NamedTuple):
    begin: int
    end: int
    units: int


def _load(view: View, pool: Pool) -> list[_Stretch]:
    edges = sorted(
        (slot.start + edge, change)
        for slot in view.slots.values()
        if slot.start is not None
        for hold in pool.holds
        if hold.applies(slot.case)
        for edge, change in zip(hold.span(slot.duration, slot.procedure_end), (1, -1), strict=True)
    )
    loads = zip(pairwise(time for time, _ in edges), accumulate(c for _, c in edges), strict=False)
    return [_Stretch(begin, end, units) for (begin, end), units in loads if end > begin]


def _crowded_minutes(view: View, pool: Pool) -> int:
    assert pool.crowding
    since = pool.crowding.since
    calm = min((above for above, cost in pool.crowding.steps if cost), default=None)
    crowded = (each for each in _load(view, pool) if calm is not None and each.units > calm)
    return sum(max(each.end, since) - max(each.begin, since) for each in crowded)


def _leaving_times(view: View, pool: Pool) -> list[int]:
    """When the first technician is last needed, then the second, and so on."""
    load, due = _load(view, pool), max(technicians_due(view.day), view.now)
    return [
        max([due, *(each.end for each in load if each.units > rank)])
        for rank in range(view.site.radiology.most)
    ]


def _late_tissue(view: View) -> int:
    """Minutes after pathology closes at which the last tissue arrives."""
    sent = (s for s in view.slots.values() if s.case.tissue and s.start is not None)
    closes = view.site.pathology.closes
    return max([closes, *(slot.position + slot.procedure_end for slot in sent)]) - closes
