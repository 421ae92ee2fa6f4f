"""Where expected times show a surgeon in two rooms at once.

No future has that. But where it is a toss-up which of two rooms is ready for a surgeon first, each
case's median can be that of going first. Nobody could act on such a plan.
"""

from itertools import combinations

from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._domain.schedule.slot import Slot


def needs_its_surgeon(slot: Slot) -> bool:
    """Whether it is yet to be operated on, or is being, by a surgeon who is named."""
    if not slot.case.surgeon or slot.start is None:
        return False
    return not slot.fixed or (slot.in_progress and slot.case.no_bed is None)


def vying_for_a_surgeon(times: ExpectedTimes) -> set[str]:
    """The cases that are shown as operated on while their surgeon is shown in another room."""
    by_surgeon: dict[str | None, list[Slot]] = {}
    for slot in filter(needs_its_surgeon, times.view.slots.values()):
        by_surgeon.setdefault(slot.case.surgeon, []).append(slot)

    vying = set()
    for slots in by_surgeon.values():
        for one, other in combinations(slots, 2):
            both_begun = max(slot.position + slot.induction for slot in (one, other))
            first_done = min(slot.position + slot.procedure_end for slot in (one, other))
            if first_done - both_begun > SMALL_SHIFT:
                vying |= {one.id, other.id}
    return vying
