"""The tree for one set of choices, tied to a search's best schedule."""

from collections.abc import Callable

import numpy as np

from ortui._planning.costs.tables import OUT, Array, Rank
from ortui._planning.whole_day.mip.starts import Starts
from ortui._planning.whole_day.mip.tree import Tree
from ortui._planning.whole_day.problem import Choices

_FINEST = 1e-8
"""HiGHS cannot tell objectives apart that are closer than this."""
_SLOP = 1e-4
"""HiGHS takes 1e-6 off a whole number as whole, and a cancellation costs about 100."""


class ScheduleTree(Tree):
    """`offer` takes each schedule that it finds, and gives the best rank known."""

    def __init__(self, starts: Starts, offer: Callable[[Array], Rank], **options: int) -> None:
        self.starts = starts
        super().__init__(
            starts.program,
            starts.case_columns(),
            max(0.5 * starts.movement_cost, _FINEST),
            lambda values: self.beat_rank(offer(starts.decode(values))),
            **options,
        )

    def beat_rank(self, rank: Rank) -> None:
        if rank.feasible:
            self.beat(self.starts.objective(rank))

    def as_total(self, objective: float) -> float:
        """A bound on the total. The objective also holds the ties, below half a quantum."""
        return objective - 0.5 * self.starts.quantum

    def proves(self, rank: Rank) -> bool:
        """No schedule has a lower total than this, and the tree agrees with that total."""
        slop = _SLOP if self.finished else 0
        return (
            rank.feasible and rank.total - self.as_total(self.bound) <= self.starts.quantum + slop
        )

    def worth_keeping(self, choices: Choices) -> Choices:
        """The choices whose reduced cost at the root does not by itself pass the cutoff."""
        assert self.root
        slack = self.cutoff - self.root.bound + _FINEST
        cheap, kept = self.root.reduced_costs <= slack, dict(choices)
        for case in self.starts.open:
            for place in self.starts.problem.places[case]:
                block = self.starts.in_room.get(place)
                kept[place] = block.times[cheap[block.columns]] if block else np.zeros(0, int)
            if case in self.starts.cancelled and cheap[self.starts.cancelled[case]]:
                kept[case] = np.append(OUT, kept[case])
        return kept
