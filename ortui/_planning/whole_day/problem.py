"""The whole-day problem: who may move, to which starts, and within what limits."""

from dataclasses import dataclass, replace

import numpy as np

from ortui._domain.view import View, view_of
from ortui._planning.costs.added_cost import Margins
from ortui._planning.costs.offered_starts import whole_day_starts
from ortui._planning.costs.tables import OUT, Array, Rank, Tables


@dataclass(frozen=True)
class Limits:
    cancel: bool = True
    max_moves: int | None = None
    """A cancellation or a reinstatement counts as a move."""


Choices = dict[int, Array]
"""By movable case: its starts in rising order, after OUT if it may be cancelled."""


class Problem:
    def __init__(self, view: View, limits: Limits) -> None:
        self.view, self.limits = view, limits
        slots = enumerate(view.slots.values())
        self.offers = {i: whole_day_starts(view, slot) for i, slot in slots if not slot.fixed}
        latest = max((int(starts.max(initial=0)) for starts in self.offers.values()), default=0)
        self.tables = tables = Tables(view, latest)
        self.cancellable = np.array([limits.cancel and s.cancellable for s in tables.slots], bool)
        self.alone = Margins(
            tables, np.where(tables.movable, OUT, tables.in_force), tables.fixed_load
        )
        """Each movable case against the fixed ones alone."""
        self.rooms = [
            movable
            for members in tables.members
            if len(movable := members[tables.movable[members]])
        ]

    def choices(self, *, deadlines: bool = True) -> Choices:
        """The full search space, less the starts that break a rule whatever else is done."""
        found = {}
        for case, starts in self.offers.items():
            usable = self.alone.clash_minutes(case, starts) == 0
            if deadlines:
                usable &= starts <= self.tables.deadline[case]
            found[case] = np.r_[[OUT] * int(self.cancellable[case]), starts[usable]].astype(int)
        return found

    def excess_moves(self, starts: Array) -> int:
        most = self.limits.max_moves
        return 0 if most is None else max(int((starts != self.tables.in_force).sum()) - most, 0)

    def rank(self, starts: Array, load: Array | None = None) -> Rank:
        """As `Tables.rank`, with each breach of the limits counted as a violation."""
        rank = self.tables.rank(starts, load)
        dropped = np.count_nonzero((starts == OUT) & self.tables.movable & ~self.cancellable)
        return rank._replace(blocking=rank.blocking + int(dropped) + self.excess_moves(starts))


def fresh(view: View) -> View:
    """The paper's scenario 4: nobody has been told a time yet, so moving costs nothing."""
    free = dict.fromkeys(("patient", "ward", "logistics"), 0.0)
    return replace(view, day=view.day.with_site(priorities=free))


def pinned(view: View, names: list[str]) -> View:
    wanted = {view.day.case(name).id for name in names}
    cases = tuple(replace(c, pinned=True) if c.id in wanted else c for c in view.day.cases)
    return view_of(replace(view.day, cases=cases), view.at)
