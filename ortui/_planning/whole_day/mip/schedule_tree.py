"""Branch and bound over a day's program, in terms of schedules and their totals."""

from collections.abc import Callable

import numpy as np

from ortui._planning.costs.tables import OUT, Array, Rank
from ortui._planning.whole_day.mip.branch_and_bound import BranchAndBound
from ortui._planning.whole_day.mip.start_variables import StartVariables
from ortui._planning.whole_day.problem import Choices

_FINEST_DIFFERENCE = 1e-8
"""HiGHS cannot tell objectives apart that are closer than this."""
_INTEGRALITY_ERROR = 1e-4
"""HiGHS takes 1e-6 off a whole number as whole, and a cancellation costs about 100."""


class ScheduleTree(BranchAndBound):
    """It passes each schedule that it finds to `offer`, which returns the best rank known."""

    def __init__(
        self, variables: StartVariables, offer: Callable[[Array], Rank], **options: int
    ) -> None:
        self.variables = variables
        super().__init__(
            variables.program,
            variables.case_columns(),
            max(0.5 * variables.movement_cost, _FINEST_DIFFERENCE),
            lambda values: self.must_beat_rank(offer(variables.decode(values))),
            **options,
        )

    def must_beat_rank(self, rank: Rank) -> None:
        """From now on, look only for schedules better than this rank."""
        if rank.feasible:
            self.must_beat(self.variables.objective(rank))

    def as_total(self, objective: float) -> float:
        """Turn a bound on the objective into one on the total. Ties add under half a quantum."""
        return objective - 0.5 * self.variables.quantum

    def proves(self, rank: Rank) -> bool:
        """Whether the bound shows that no schedule has a lower total than this rank's."""
        error = _INTEGRALITY_ERROR if self.finished else 0
        return (
            rank.feasible
            and rank.total - self.as_total(self.bound) <= self.variables.quantum + error
        )

    def worth_keeping(self, choices: Choices) -> Choices:
        """Drop the choices whose reduced cost at the root is enough to pass the cutoff."""
        assert self.root
        slack = self.cutoff - self.root.bound + _FINEST_DIFFERENCE
        cheap, kept = self.root.reduced_costs <= slack, dict(choices)
        for case in self.variables.open:
            for place in self.variables.problem.places[case]:
                block = self.variables.in_room.get(place)
                kept[place] = block.times[cheap[block.columns]] if block else np.zeros(0, int)
            if case in self.variables.cancelled and cheap[self.variables.cancelled[case]]:
                kept[case] = np.append(OUT, kept[case])
        return kept
