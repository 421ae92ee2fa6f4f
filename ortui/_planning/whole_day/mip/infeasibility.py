"""Whether any schedule is feasible and, if none is, the fewest cases and rules to blame."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ortui._domain.site import STAKEHOLDERS
from ortui._planning.costs.tables import OUT
from ortui._planning.whole_day.messages import Infeasible
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.mip.highs import Outcome, solve
from ortui._planning.whole_day.problem import Limits, Problem

_PLENTY = 10_000
_Item = TypeVar("_Item")


class Feasibility:
    """Cancelling never breaks a rule, so only the cases that cannot be cancelled matter."""

    def __init__(self, problem: Problem, stop_at: float) -> None:
        free = problem.view.day.with_site(priorities=dict.fromkeys(STAKEHOLDERS, 0.0))
        self.problem, self.stop_at = problem, stop_at
        self.view = replace(problem.view, day=free)
        self.needed = [case for case in problem.offers if not problem.cancellable[case]]

    def test(
        self, cases: list[int], resources: Iterable[int] | None = None, *, deadlines: bool = True
    ) -> Outcome:
        """Place these cases alone, under the capacities of these resources alone."""
        problem = Problem(self.view, Limits(self.problem.limits.cancel))
        if resources is not None:
            waived = np.setdiff1d(np.arange(len(problem.tables.resources)), list(resources))
            problem.tables.capacity[waived] = problem.tables.slack[waived] = _PLENTY
        choices = problem.choices(deadlines=deadlines)
        choices = {c: starts if c in cases else np.array([OUT]) for c, starts in choices.items()}
        seconds = self.stop_at - time.monotonic()
        return solve(formulate(problem, choices), seconds, any_will_do=True)

    def _narrow(self, items: list[_Item], test: Callable[[list[_Item]], Outcome]) -> list[_Item]:
        for item in items.copy():
            if time.monotonic() < self.stop_at:
                outcome = test(rest := [other for other in items if other != item])
                if outcome.settled and outcome.schedule is None:
                    items = rest
        return items

    def blame(self) -> Infeasible:
        """Given that the needed cases cannot all be placed."""
        tables, choices = self.problem.tables, self.problem.choices()
        hopeless = [case for case in self.needed if not len(choices[case])]
        cases = hopeless[:1] or self._narrow(self.needed, self.test)
        used = sorted({resource for case in cases for resource, _, _ in tables.uses[case]})
        used = self._narrow(used, lambda rest: self.test(cases, rest))
        return Infeasible(
            tuple(tables.slots[case].id for case in cases),
            tuple(tables.resources[resource] for resource in used),
            deadlines=self.test(cases, used, deadlines=False).schedule is not None,
        )
