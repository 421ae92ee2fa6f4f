"""Lower bounds from each room solved by itself, and the starts that they rule out."""

from typing import NamedTuple

import numpy as np

from ortui._planning.costs.added_cost import running_sum
from ortui._planning.costs.room_chain import SHARED
from ortui._planning.costs.tables import OUT, Array, overtime_cost
from ortui._planning.whole_day.problem import Choices, Problem

_MOST_IN_A_SUBSET_SEARCH = 9


class Bounds(NamedTuple):
    least: float
    """No feasible schedule within the choices costs less."""
    with_choice: dict[int, Array]
    """The same for the schedules that make each choice."""

    def keep(self, choices: Choices, ceiling: float) -> Choices:
        limit = min(ceiling + 1e-5, np.finfo(float).max)
        return {case: starts[self.with_choice[case] <= limit] for case, starts in choices.items()}


def room_bounds(problem: Problem, choices: Choices) -> Bounds:
    tables, alone = problem.tables, problem.alone
    crowding = [running_sum(_least_crowding(problem, resource)) for resource in SHARED]
    least = tables.total(alone.starts, alone.load)
    least -= tables.site.penalties.cancellation * len(choices)
    excess = {}
    for members in problem.rooms:
        cases = members.tolist()
        costs = {case: _own_costs(problem, case, choices[case], crowding) for case in cases}
        if len(cases) <= _MOST_IN_A_SUBSET_SEARCH:
            through = _Room(problem, cases, choices, costs).through()
        else:
            floors = {case: cost.min(initial=np.inf) for case, cost in costs.items()}
            with np.errstate(invalid="ignore"):
                through = {c: costs[c] - floors[c] + sum(floors.values()) for c in cases}
        best = through[cases[0]].min(initial=np.inf)
        if not np.isfinite(best):
            return Bounds(np.inf, {case: np.full(len(s), np.inf) for case, s in choices.items()})
        least += best
        for case in cases:
            placed = choices[case] != OUT
            excess[case] = through[case] - best
            excess[case][placed] += alone.department_cost(case, choices[case][placed])
    return Bounds(float(least), {case: least + extra for case, extra in excess.items()})


def _least_crowding(problem: Problem, resource: int) -> Array:
    """The least that a patient adds each minute, whoever else is there."""
    slack = problem.tables.slack[resource]
    rate = problem.alone.crowding_rate(resource)
    for extra in range(1, min(int(slack.max()), len(problem.offers))):
        with_company = np.minimum(rate, problem.alone.crowding_rate(resource, extra))
        rate = np.where(extra < slack, with_company, rate)
    return rate


def _own_costs(problem: Problem, case: int, choices: Array, crowding: list[Array]) -> Array:
    tables, starts = problem.tables, choices[choices != OUT]
    cost = tables.shift_cost(case, starts) + tables.swap_cost * problem.alone.swaps(case, starts)
    at = starts - tables.origin
    for resource, begin, end in tables.uses[case]:
        if resource in SHARED:
            cost += crowding[resource][at + end] - crowding[resource][at + begin]
    cancel = [tables.site.penalties.cancellation] * (len(choices) - len(starts))
    return np.concatenate([cancel, cost])


class _Room:
    """Dynamic programming over the set of cases done and the minute the room is free."""

    def __init__(
        self, problem: Problem, cases: list[int], choices: Choices, costs: dict[int, Array]
    ) -> None:
        self.tables = tables = problem.tables
        self.cases, self.costs, self.sets = cases, costs, 1 << len(cases)
        self.placed = {case: choices[case] != OUT for case in cases}
        self.at = {case: choices[case][self.placed[case]] - tables.origin for case in cases}
        self.members = (np.arange(self.sets)[:, None] >> np.arange(len(cases))) & 1 > 0
        self.sizes, reference = self.members.sum(axis=1), tables.reference[cases]
        self.swaps = tables.swap_cost * (
            self.members @ (reference[:, None] > reference).astype(int)
        )
        """By set and case: the interchanges if the case follows the set."""
        cancel = [costs[c][~self.placed[c]].min(initial=np.inf) for c in cases]
        self.cancelling_rest = np.where(self.members, 0, cancel).sum(axis=1)
        room = tables.room[cases[0]]
        already = tables.overtime(problem.alone.starts)[room]
        past = np.arange(tables.size) + tables.origin - tables.site.timing.turnover
        overtime = np.maximum(past - tables.close[room], already)
        self.overtime = overtime_cost(tables.site, overtime) - overtime_cost(tables.site, already)
        if tables.site.assistants.overtime != "last_end":
            self.overtime *= 0
        self.instant = any(tables.length[case] == 0 for case in cases)

    def _steps(self, size: int) -> list[tuple[int, Array, Array, Array]]:
        """For each case: the sets of this size that it can follow, those sets with it, the cost."""
        layer, steps = self.sizes == size, []
        for k, case in enumerate(self.cases):
            before = np.flatnonzero(layer & ~self.members[:, k])
            cost = self.swaps[before, k, None] + self.costs[case][self.placed[case]]
            steps.append((case, before[:, None], before[:, None] | 1 << k, cost))
        return steps

    def through(self) -> dict[int, Array]:
        """By case and choice: the least that the room can cost."""
        if self.instant:  # a case of no length can stand inside another, so order says nothing
            return {case: np.zeros(len(cost)) for case, cost in self.costs.items()}
        length, layers = self.tables.length, [self._steps(n) for n in range(len(self.cases))]
        done = np.full((self.sets, self.tables.size), np.inf)
        done[0] = 0
        for size, steps in enumerate(layers):
            for case, before, after, cost in steps:
                free = self.at[case] + length[case]
                done[after, free] = np.minimum(
                    done[after, free], done[before, self.at[case]] + cost
                )
            sets = self.sizes == size + 1
            done[sets] = np.minimum.accumulate(done[sets], axis=1)
        rest = self.cancelling_rest[:, None] + self.overtime
        finished = (done + rest).min(axis=1)
        through = {}
        for k, case in enumerate(self.cases):
            through[case] = np.full(len(self.placed[case]), np.inf)
            through[case][~self.placed[case]] = finished[~self.members[:, k]].min()
        for size, steps in reversed(list(enumerate(layers))):
            for case, before, after, cost in steps:
                at, placed = self.at[case], self.placed[case]
                onward = cost + rest[after, at + length[case]]
                rest[before, at] = np.minimum(rest[before, at], onward)
                least = (done[before, at] + onward).min(axis=0)
                through[case][placed] = np.minimum(through[case][placed], least)
            sets = self.sizes == size
            rest[sets] = np.minimum.accumulate(rest[sets, ::-1], axis=1)[:, ::-1]
        return through
