"""Which starts a search may offer a case."""

import numpy as np

from ortui._domain.model.clock import round_up
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._planning.costs.tables import Array


def own_starts(slot: Slot) -> list[int]:
    """The starts offered even off the grid: in force and, unless the case is pinned, planned."""
    in_force = [] if slot.start is None else [slot.start]
    return in_force if _is_pinned(slot) else [*in_force, slot.case.reference]


def _is_pinned(slot: Slot) -> bool:
    return slot.case.pinned and slot.start is not None


def starts_between(view: View, slot: Slot, soonest: int, latest: int) -> Array:
    """Multiples of the step from `soonest` to `latest`, and the case's own starts."""
    step = view.site.timing.step
    grid = () if _is_pinned(slot) else range(round_up(soonest, step), latest + 1, step)
    return np.array(sorted({*grid, *(s for s in own_starts(slot) if s >= soonest)}), int)


def whole_day_starts(view: View, slot: Slot) -> Array:
    """The starts that the whole-day search offers a case, in rising order."""
    soonest, close = view.soonest(slot), view.day.room(slot.case.room).close
    latest = max(soonest, close) + view.site.timing.search_window
    return starts_between(view, slot, soonest, latest)
