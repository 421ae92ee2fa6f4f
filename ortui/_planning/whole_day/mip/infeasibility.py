"""Whether any schedule is feasible and, if none is, the fewest cases and rules to blame."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ortui._domain.model.site import ALL_STAKEHOLDERS
from ortui._domain.schedule.shared_resources import UNLIMITED
from ortui._planning.costs.tables import OUT, Array
from ortui._planning.whole_day.messages import Infeasible
from ortui._planning.whole_day.mip.formulation import changes, formulate
from ortui._planning.whole_day.mip.highs_solver import Outcome, solve
from ortui._planning.whole_day.mip.program import Term
from ortui._planning.whole_day.problem import Problem

_ANY_TOTAL = 1e20
_Item = TypeVar("_Item")


class Feasibility:
    """Feasibility tests on a problem with its penalties removed.

    Cancelling never breaks a rule, so only the cases that cannot be cancelled, `needed`, matter.
    """

    def __init__(self, problem: Problem, stop_at: float) -> None:
        day = problem.view.day.with_site(
            priorities=dict.fromkeys(ALL_STAKEHOLDERS, 0.0), penalties={"cancellation": 0.0}
        )
        self.problem, self.stop_at = problem, stop_at
        self.view = replace(problem.view, day=day)
        self.limits = replace(problem.limits, max_moves=None)
        self.needed = [case for case in problem.places if not problem.cancellable[case]]

    def test(
        self,
        cases: list[int],
        resources: Iterable[int] | None = None,
        *,
        deadlines: bool = True,
        room_move_cap: bool = True,
    ) -> Outcome:
        """Try to place only these cases, under only these resources' capacities (default: all)."""
        problem = Problem(self.view, self.limits)
        tables = problem.tables
        if not room_move_cap:
            problem.room_moves = len(cases)
        if resources is not None:
            waived = np.setdiff1d(np.arange(len(tables.resources)), list(resources))
            tables.capacity[waived] = tables.slack[waived] = UNLIMITED
        choices = problem.choices(deadlines=deadlines)
        choices = {p: starts for p, starts in choices.items() if tables.owner[p] in cases}
        choices |= {case: np.array([OUT]) for case in problem.places if case not in cases}
        seconds = self.stop_at - time.monotonic()
        return solve(formulate(problem, choices), seconds, within=_ANY_TOTAL)

    def fewest_changes(self) -> Array | None:
        """A feasible schedule that changes as few cases as any can, if there is time to find it."""
        problem = Problem(self.view, self.limits)
        if variables := formulate(problem, problem.choices()):
            count = variables.program.add_columns(
                np.ones(1), -len(variables.open), len(variables.open)
            )
            variables.program.add_row([*changes(variables), Term(count, -1)], 0)
        # Ties are priced below half a change, so this gap cannot hide one.
        outcome = solve(variables, self.stop_at - time.monotonic(), within=0.4)
        return outcome.schedule if outcome.conclusive else None

    def _narrow(self, items: list[_Item], test: Callable[[list[_Item]], Outcome]) -> list[_Item]:
        """Drop the items one at a time, as long as `test` still finds the rest infeasible."""
        for item in items.copy():
            if time.monotonic() < self.stop_at:
                outcome = test(rest := [other for other in items if other != item])
                if outcome.conclusive and outcome.schedule is None:
                    items = rest
        return items

    def find_cause(self) -> Infeasible:
        """Narrow a day that is known to be infeasible to the cases and rules that make it so."""
        problem, tables, choices = self.problem, self.problem.tables, self.problem.choices()
        hopeless = [case for case in self.needed if not problem.options(choices, case)]
        cases = hopeless[:1] or self._narrow(self.needed, self.test)
        places = [place for case in cases for place in problem.places[case]]
        used = sorted({resource for place in places for resource, _, _ in tables.uses[place]})
        used = self._narrow(used, lambda rest: self.test(cases, rest))
        capped = 0 < problem.room_moves < len(cases)
        return Infeasible(
            tuple(tables.slots[case].id for case in cases),
            tuple(tables.resources[resource] for resource in used),
            deadlines=self.test(cases, used, deadlines=False).schedule is not None,
            room_move_cap=capped and self.test(cases, room_move_cap=False).schedule is not None,
        )
