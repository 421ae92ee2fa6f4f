"""The best starts for one room's cases in a given order, by dynamic programming over minutes."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from ortui._planning.costs.tables import OUT, Array, overtime_cost
from ortui._planning.whole_day.problem import Problem

Costs = Mapping[int, Array]
"""By case or relocation: what each of its offers costs."""


class FixedOrderSolver:
    """Works on *layers*: arrays of the least cost so far, by the minute the room is free."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.tables = problem, problem.tables
        tables = problem.tables
        self.begins = {case: starts - tables.origin for case, starts in problem.offers.items()}
        self.frees = {case: at + tables.length[case] for case, at in self.begins.items()}
        self.optional = problem.cancellable[tables.owner].tolist()
        self.reference = tables.reference.tolist()
        self.cancellation = tables.site.penalties.cancellation
        ends = np.arange(tables.size) + tables.origin - tables.site.timing.turnover
        closes = set(tables.close.tolist())
        self._overtime = {close: overtime_cost(tables.site, ends - close) for close in closes}

    def overtime(self, room: int, already: int) -> Array:
        """A room's overtime cost by the minute it is free, given `already` minutes of overtime."""
        cost = self._overtime[self.tables.close[room]]
        return np.maximum(cost, overtime_cost(self.tables.site, already)) if already else cost

    def swap_cost(self, order: Sequence[int]) -> float:
        planned = [self.reference[case] for case in order]
        return self.tables.swap_cost * sum(a > b for a, b in combinations(planned, 2))

    def after(self, layer: Array, case: int, cost: Array) -> Array:
        """The forward layer that follows `layer` when `case` is next."""
        following = np.full(len(layer), np.inf)
        following[self.frees[case]] = layer[self.begins[case]] + cost
        np.minimum.accumulate(following, out=following)
        if self.optional[case]:
            np.minimum(following, layer + self.cancellation, out=following)
        return following

    def forward(self, order: Sequence[int], costs: Costs) -> list[Array]:
        """Layer k, column m: the least cost of the first k cases with the room free by m."""
        layers = [np.zeros(self.tables.size)]
        for case in order:
            layers.append(self.after(layers[-1], case, costs[case]))
        return layers

    def backward(self, order: Sequence[int], costs: Costs, overtime: Array) -> list[Array]:
        """Layer k, column m: the least cost of all but the first k, with the room free from m."""
        layers = [overtime]
        for case in reversed(order):
            layer = np.full(self.tables.size, np.inf)
            layer[self.begins[case]] = layers[-1][self.frees[case]] + costs[case]
            layer = np.minimum.accumulate(layer[::-1])[::-1]
            if self.optional[case]:
                layer = np.minimum(layer, layers[-1] + self.cancellation)
            layers.append(layer)
        return layers[::-1]

    def trace(
        self, order: Sequence[int], costs: Costs, layers: list[Array], free: int
    ) -> dict[int, int]:
        """Trace back from column `free` of the last forward layer, and return each case's start."""
        starts = {}
        for k, case in reversed(list(enumerate(order))):
            at = self.begins[case][: self.frees[case].searchsorted(free, "right")]
            through = layers[k][at] + costs[case][: len(at)]
            if not len(at) or through[best := through.argmin()] > layers[k + 1][free]:
                starts[case] = OUT
            else:
                free = int(at[best])
                starts[case] = free + self.tables.origin
        return starts
